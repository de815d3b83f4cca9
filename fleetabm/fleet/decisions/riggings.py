"""The riggings within an area, as its nest.

P(rigging | area) is a logit of its own. The area's utility may hold their log-sum, whose coefficient is the nest
parameter. Without it these are TEMAS's two logits in a row (BEH-4, BEH-6).
"""

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.fleet.covariates import RIGGING_LOGSUM, RIGGING_LOGSUM_MEANING, Covariate
from fleetabm.fleet.decisions.logit import Gates, LinearLogit, Tables, rows_of, softmax
from fleetabm.fleet.trips import TRIP, Field
from fleetabm.kernels import Floats, kernel


def _logsums(riggings: LinearLogit, situations: int = 1) -> Floats:
    """ln sum of open share x exp(U) over the riggings: (situations, last riggings, areas).

    The first situation has every rigging allowed, and those of the fleet's closures follow.
    """
    areas, count = riggings.gates.shares.shape[1:]
    found = np.empty((situations, count + 1, areas))
    _nest_logsums(riggings.tables, found)
    return found


def logsum_covariate(riggings: LinearLogit) -> dict[str, Covariate]:
    """The log-sum with every rigging allowed. `riggings` must be refreshed before it is read."""
    return {RIGGING_LOGSUM: Covariate(lambda _: _logsums(riggings)[0], Field.LAST_RIGGING, RIGGING_LOGSUM_MEANING)}


def rigging_gates(open_share: Floats) -> Gates:
    """How open each rigging is beside the freest one in its area, from (situations, areas, riggings)."""
    freest = open_share.max(axis=2, keepdims=True)
    return Gates(np.where(freest > 0, ratio(open_share, freest), 1.0), Field.AREA.value)


def area_gates(riggings: LinearLogit, open_share: Floats, nest_parameter: Floats, gates: Floats) -> None:
    """Set how open each area is where only some riggings are: (situations, last riggings, areas).

    It is as open as its freest rigging, times exp(nest parameter x the log-sum that the others' bans take away).
    """
    _discount(_logsums(riggings, 1 + len(gates)), open_share, nest_parameter, gates)


@kernel
def _nest_logsums(tables: Tables, found: Floats) -> None:
    trip, gates = np.zeros(1, TRIP)[0], tables.gates.shares
    free, shares = np.ones(gates.shape[2]), np.empty(gates.shape[2])
    for last in range(found.shape[1]):
        for area in range(found.shape[2]):
            trip["last_rigging"], trip["area"] = last, area
            rows = rows_of(trip, tables.layout)
            found[0, last, area] = softmax(tables.utility, rows, free, shares)
            for situation in range(1, len(found)):
                found[situation, last, area] = found[0, last, area]
                if gates[situation - 1, area].min() < 1.0:
                    found[situation, last, area] = softmax(tables.utility, rows, gates[situation - 1, area], shares)


@kernel
def _discount(logsums: Floats, open_share: Floats, nest_parameter: Floats, gates: Floats) -> None:
    for situation, last, area in np.ndindex(gates.shape):
        lost = logsums[situation + 1, last, area] - logsums[0, last, area]
        kept = np.exp(nest_parameter[area] * lost) if lost < 0.0 else 1.0
        gates[situation, last, area] = open_share[situation, area].max() * kept
