"""The riggings within an area, as its nest.

P(rigging | area) is a logit of its own. The area's utility may hold their log-sum, whose coefficient is the nest
parameter. Without it these are TEMAS's two logits in a row (BEH-4, BEH-6).
"""

import numpy as np

from fleetabm.fleet.covariates import RIGGING_LOGSUM, RIGGING_LOGSUM_MEANING, Covariate
from fleetabm.fleet.decisions.logit import Gates, LinearLogit
from fleetabm.fleet.trips import Field
from fleetabm.kernels import Floats


def _logsums(riggings: LinearLogit, open_share: Floats | float = 1.0) -> Floats:
    """ln sum of open share x exp(U) over the riggings: (..., last riggings, areas), from (..., 1, areas, riggings)."""
    areas, count = riggings.gates.shares.shape[1:]
    utility = np.zeros((count + 1, areas, count)) + riggings.utility(Field.FLEET) + riggings.utility(Field.AREA)
    with np.errstate(divide="ignore"):
        return np.logaddexp.reduce(utility + riggings.utility(Field.LAST_RIGGING)[:, None] + np.log(open_share), -1)


def logsum_covariate(riggings: LinearLogit) -> dict[str, Covariate]:
    """The log-sum with every rigging allowed. `riggings` must be refreshed before it is read."""
    return {RIGGING_LOGSUM: Covariate(lambda _: _logsums(riggings), Field.LAST_RIGGING, RIGGING_LOGSUM_MEANING)}


def rigging_gates(open_share: Floats) -> Gates:
    """How open each rigging is beside the freest one in its area, from (situations, areas, riggings)."""
    freest = open_share.max(axis=2, keepdims=True)
    return Gates(np.where(freest > 0, open_share / np.maximum(freest, 1e-300), 1.0), Field.AREA.value)


def area_gates(riggings: LinearLogit, open_share: Floats, nest_parameter: Floats) -> Floats:
    """How open each area is where only some riggings are: (situations, last riggings, areas).

    It is as open as its freest rigging, times exp(nest parameter x the log-sum that the others' bans take away).
    """
    lost = _logsums(riggings, riggings.gates.shares[:, None]) - _logsums(riggings)
    return open_share.max(axis=2)[:, None] * np.exp(nest_parameter * np.minimum(lost, 0.0))
