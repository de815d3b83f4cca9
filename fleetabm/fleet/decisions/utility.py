"""Coefficients as weights on each alternative, and the logit's shares."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.decisions import ChoiceSpec
from fleetabm.scenario.section import require_known


def check_alternatives(spec: ChoiceSpec, alternatives: Sequence[str], place: str) -> None:
    """Refuse a fitted model that lacks a constant, a slope or a nest for one of these."""
    try:
        if spec.model:
            spec.model.on(alternatives)
    except InputError as error:
        raise InputError(f"{place}: the fitted model does not suit the scenario. {error}") from None


def weights_of(spec: ChoiceSpec, alternatives: Sequence[str], place: str) -> dict[str, Floats]:
    """Each covariate's coefficient in the utility of each alternative."""
    check_alternatives(spec, alternatives, place)
    positions = {name: position for position, name in enumerate(alternatives)}
    weights = {name: np.zeros(len(alternatives)) for name in spec.covariates}
    for term, coefficient in (spec.linear or {}).items():
        name, specific, alternative = term.partition(":")
        if specific and spec.model is None:
            require_known(f"{place}: '{term}'", "alternative", [alternative], alternatives)
        if not specific or alternative in positions:
            weights[name][positions[alternative] if specific else slice(None)] += coefficient
    return weights


def require_effect(weights: Mapping[str, Floats], alike: Sequence[str], place: str) -> None:
    """Refuse a coefficient that adds the same to every alternative, and so changes nothing."""
    for name in weights.keys() & alike:
        if len(weights[name]) > 1 and weights[name].any() and np.ptp(weights[name]) == 0:
            raise InputError(f"{place}: '{name}' is the same for every alternative. Write '{name}:ALTERNATIVE'.")


def slopes_of(spec: ChoiceSpec | None, known: Mapping[str, object], place: str) -> dict[str, float]:
    """The coefficients of a yes or no, in the utility of yes."""
    slopes = (spec and spec.linear) or {}
    require_known(place, "covariate", slopes, known)
    return slopes
