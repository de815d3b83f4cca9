"""What a closure's cost needs, on real and simulated trips alike: money's worth in utility, and each trip's fate."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fleetabm.choice.welfare import MarginalUtility
from fleetabm.errors import InputError, listing
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.decisions import ChoiceSpec
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.schema import Scenario

Z = float(ndtri(0.975))
# How the names begin of the covariates that count thousands a day. A general rise of revenue moves them all alike.
_A_DAY = ("expected_revenue", "expected_profit", "last_year_revenue_per_day")
_A_TRIP = "travel_cost"


class Worth(NamedTuple):
    """The utility of 1,000 of money: a day's, or else a trip's. `fault` says why none can be divided by."""

    value: float
    error: float
    per_day: bool
    fault: str | None
    of_model: MarginalUtility | None = None


def _money_terms(choice: ChoiceSpec) -> tuple[list[str], bool]:
    daily = [name for name in choice.covariates if name.startswith(_A_DAY)]
    return (daily, True) if daily or _A_TRIP not in choice.covariates else ([_A_TRIP], False)


def _summed(choice: ChoiceSpec, names: list[str], sign: int) -> tuple[float, float, MarginalUtility | None]:
    """The sum of some coefficients, and its variance."""
    if names and choice.model:
        found = choice.model._marginal_utility(names, sign)
        return found.value, float(found.slopes @ choice.model._covariance_matrix @ found.slopes), found
    given = choice.coefficients or {}
    if uneven := [term for term in given if ":" in term and term.partition(":")[0] in names]:
        raise InputError(f"Money is worth more in some options than in others ({listing(uneven, 3)}).")
    return sign * sum(given[name] for name in names), 0.0, None


def _through_riggings(area: ChoiceSpec, rigging: ChoiceSpec | None) -> list[str]:
    nested = rigging is not None and RIGGING_LOGSUM in area.covariates
    return _money_terms(rigging)[0] if rigging and nested else []


def has_money(area: ChoiceSpec, rigging: ChoiceSpec | None = None) -> bool:
    return bool(_money_terms(area)[0] or _through_riggings(area, rigging))


def worth_of(area: ChoiceSpec, rigging: ChoiceSpec | None = None) -> Worth:
    """From a choice of area, and the choice of rigging whose log-sum it may hold."""
    (names, per_day), inner = _money_terms(area), _through_riggings(area, rigging)
    if not has_money(area, rigging):
        return Worth(math.nan, math.nan, True, "No covariate is in money, so utility cannot be put in money.")
    if inner and not per_day:
        names, per_day = [], True
    try:
        value, variance, of_model = _summed(area, names, 1 if per_day else -1)
        if rigging and inner:
            if of_model and of_model.random:
                raise InputError("Money enters through the riggings too, so it may have no random coefficient.")
            # The two choices are fitted apart. To first order, the area's fit sees the riggings' weight as known.
            (weight, weight_variance, nest), (deep, deep_variance, _) = (
                _summed(area, [RIGGING_LOGSUM], 1),
                _summed(rigging, inner, 1),
            )
            variance += weight**2 * deep_variance + deep**2 * weight_variance
            if area.model and of_model and nest:
                variance += 2 * deep * float(of_model.slopes @ area.model._covariance_matrix @ nest.slopes)
            value += weight * deep
    except InputError as error:
        return Worth(math.nan, math.nan, per_day, str(error))
    error_of_sum, fault = math.sqrt(max(variance, 0.0)) if math.isfinite(variance) else math.nan, None
    if not value - Z * error_of_sum > 0:
        interval = f", with a 95% interval of {value - Z * error_of_sum:.3g} to {value + Z * error_of_sum:.3g}"
        stated = ", with no known error" if math.isnan(error_of_sum) else interval if error_of_sum else ""
        fault = f"The coefficient of money is not clearly positive ({value:.3g}{stated}), so a loss has no bound."
    return Worth(value, error_of_sum, per_day, fault, of_model)


class Fate(NamedTuple):
    """The shares of a trip that: could sail `before`; `moves` among what is left; is `stranded`; was `inside`."""

    before: Floats
    moves: Floats
    stranded: Floats
    inside: Floats


def fate(before: Floats, after: Floats, area: np.ndarray, kept_before: Floats, kept_after: Floats) -> Fate:
    """From the open shares (trips, areas), the `area` fished, and the shares of the trip that no closure deletes."""
    trips, possible = np.arange(len(area)), before.any(axis=1)
    sailed, sails = possible * kept_before, possible * after.any(axis=1) * kept_after
    was, still = before[trips, area], after[trips, area]
    left = np.divide(still, was, out=np.ones(len(area)), where=was > 0)
    return Fate(sailed, np.minimum(sailed, sails), sailed - sails, np.maximum(sailed - sails * left, 0.0))


def own_closures(scenario: Scenario, regime: str) -> list[Closure]:
    """The closures in the run's years that a later regime, or the first, states for itself."""
    first = next(iter(scenario.regimes))
    rules = [] if regime == first else [*scenario.regimes[first].rules, *scenario.regimes[regime].rules]
    return [rule for rule in rules if isinstance(rule, Closure) and any(map(rule.in_force, scenario.run_years))]


def on_a_ladder(scenario: Scenario, regime: str) -> bool:
    """Whether what a regime, or the first, closes depends on its own stock, so that no other run can foresee it."""
    names = (next(iter(scenario.regimes)), regime)
    return any(rule.ladder_step for name in names for rule in scenario.rules_of(name, Closure))


def valued_regimes(scenario: Scenario) -> list[str]:
    """The regimes whose closures get a cost over time."""
    return [name for name in scenario.regimes if own_closures(scenario, name) and not on_a_ladder(scenario, name)]


def valued_fleets(scenario: Scenario) -> dict[str, Worth]:
    """The fleets that get a cost over time, with money's worth as estimated: a replicate's draw may be near 0."""
    wanted = scenario.outputs.welfare
    if not (scenario.reference is not None if wanted is None else wanted) or not valued_regimes(scenario):
        return {}
    return {
        name: worth_of(fleet.area_choice, fleet.rigging_choice)
        for name, fleet in scenario.nominal.fleets.items()
        if fleet.effort != "prescribed" and has_money(fleet.area_choice, fleet.rigging_choice)
    }
