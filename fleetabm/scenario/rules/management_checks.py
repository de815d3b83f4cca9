"""Whether the rules of each regime can work together: advice has its assessment, and a ladder its closures."""

from typing import TYPE_CHECKING

from fleetabm.clock import STEPS_PER_YEAR, periods_of_steps
from fleetabm.errors import InputError, listing
from fleetabm.scenario.rules.closures import Closure, Ladder
from fleetabm.scenario.rules.limits import HARVEST_RULES, Quota, SeaDays
from fleetabm.scenario.rules.monitoring import Assessment, Misreporting, ReferencePoints, Sampling
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.rules.technical import LandingObligation
from fleetabm.scenario.section import require_known
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

_POINTS = {**HARVEST_RULES, "stepwise": ("bpa",), "cod-plan": ()}


def assessed_ages(rule: Assessment, stock: AgeStructuredStockSpec) -> tuple[range, list[int], list[int]]:
    """The ages that are there on 1 January, and the first and last of the mean F and of the oldest ages' F."""
    first = stock.first_age + (stock.recruit_season is not None or (stock.recruit_month or 1) > 1)
    mean = list(rule.mean_f_ages or stock.mean_f_ages or (first, stock.last_age))
    oldest = rule.oldest_f_ages or [max(first, stock.last_age - 4), stock.last_age - 2]
    return (
        range(first, stock.last_age + 1),
        [max(mean[0], first) if rule.mean_f_ages is None else mean[0], mean[1]],
        oldest,
    )


def check_management(scenario: "Scenario") -> None:
    aged = [name for name, stock in scenario.stocks.items() if isinstance(stock, AgeStructuredStockSpec)]
    require_known("reference_points", "age-structured stock", scenario.reference_points, aged)
    for regime in scenario.regimes:
        for rule in scenario.rules_of(regime, Rule):
            place = scenario.place_of(regime, rule)
            if (stock := getattr(rule, "stock", None)) is not None:
                require_known(place, "stock", [stock], scenario.stocks)
            if isinstance(rule, Assessment | Ladder) and (rule.fleets or rule.countries):
                raise InputError(f"{place}: this kind of rule is about a whole stock. Remove its fleets and countries.")
            if isinstance(rule, Assessment):
                require_known(place, "age-structured stock", [rule.stock], aged)
                _check_assessment(place, scenario, regime, rule)
            if isinstance(rule, Quota | SeaDays):
                _check_advice(place, scenario, regime, rule)
            if isinstance(rule, Quota):
                _check_quota(place, scenario, regime, rule)
            if isinstance(rule, Misreporting):
                _check_misreporting(place, scenario, rule)
        _check_ladder(scenario, regime)
    assessed = any(scenario.rules_of(regime, Assessment) for regime in scenario.regimes)
    if not assessed and any(scenario.rules_of(regime, Sampling) for regime in scenario.regimes):
        raise InputError("a sampling rule does nothing until some regime has an assessment. Add one.")


def _check_assessment(place: str, scenario: "Scenario", regime: str, rule: Assessment) -> None:
    stock = scenario.stocks[rule.stock]
    assert isinstance(stock, AgeStructuredStockSpec)
    stock.check_at_age(f"{place}.natural_mortality", rule.natural_mortality)
    ages, mean, oldest = assessed_ages(rule, stock)
    if len(ages) < 3:
        raise InputError(f"{place}: a VPA needs three ages or more on 1 January. Raise the stock's last_age.")
    for name, (low, high), last in (("mean_f_ages", mean, ages[-1]), ("oldest_f_ages", oldest, ages[-3])):
        if not ages[0] <= low <= high <= last:
            raise InputError(f"{place}.{name} must run upward, within ages {ages[0]} to {last}.")
    if rule.first_year is not None or rule.last_year is not None:
        raise InputError(f"{place}: an assessment runs every year. Limit the years of the rules that use it instead.")
    twins = [
        scenario.place_of(regime, each) for each in scenario.rules_of(regime, Assessment) if each.stock == rule.stock
    ]
    if len({each.rpartition(".")[0] for each in twins}) < len(twins):
        raise InputError(f"{listing(twins)} all assess '{rule.stock}'. Keep one in each list.")


def _require_assessed(place: str, scenario: "Scenario", regime: str, stock: str, points: tuple[str, ...]) -> None:
    if not any(rule.stock == stock for rule in scenario.rules_of(regime, Assessment)):
        raise InputError(
            f"{place} follows the state of '{stock}', which the regime '{regime}' does not assess. Add the rule "
            f'{{ kind = "assessment", stock = "{stock}" }}.'
        )
    given = scenario.reference_points.get(stock, ReferencePoints())
    if missing := [name for name in points if getattr(given, name) is None]:
        raise InputError(f"{place} needs {listing(missing)} in reference_points.{stock}.")


def _check_advice(place: str, scenario: "Scenario", regime: str, rule: Quota | SeaDays) -> None:
    require_known(place, "stock", rule.advised_stocks, scenario.stocks)
    if rule.method in _POINTS:
        for stock in rule.advised_stocks:
            _require_assessed(place, scenario, regime, stock, _POINTS[rule.method])


def _check_quota(place: str, scenario: "Scenario", regime: str, rule: Quota) -> None:
    fleets = {name: fleet for name, fleet in scenario.fleets.items() if rule.draws(name, fleet)}
    require_known(place, "area", rule.areas or [], scenario.areas["area"])
    if rule.shared_by == "country" and not scenario.countries:
        raise InputError(f"{place} is shared by country, and the scenario has no countries. List them.")
    if rule.shares is not None:
        holders = [fleet.country or "" for fleet in fleets.values()] if rule.shared_by == "country" else list(fleets)
        require_known(f"{place}.shares", f"{rule.shared_by} that it binds", rule.shares, holders)
        if missing := [name for name in holders if name not in rule.shares]:
            raise InputError(f"{place}.shares has no share for '{missing[0]}'. Give it one, if only 0.")
    if rule.shared_by == "vessel" and len({"quota_share" in fleet.vessels for fleet in fleets.values()}) > 1:
        raise InputError(f"{place}: give the vessels of all its fleets a column quota_share, or of none.")
    if rule.leasing and STEPS_PER_YEAR[scenario.step] < 12:
        raise InputError(f"{place}: a lease price needs many steps to settle. Set step to 'month' or shorter.")
    used = [name for fleet in fleets.values() for spec in fleet.decisions.values() for name in spec.covariates]
    if rule.leasing and not any(word in name for name in used for word in ("revenue", "profit", "year_cash_flow")):
        raise InputError(f"{place}: a lease price acts through expected revenue, and no fleet's utility has any.")
    for obligation in scenario.rules_of(regime, LandingObligation) if rule.when_used_up == "fish-on" else ():
        years = any(rule.in_force(year) and obligation.in_force(year) for year in scenario.run_years)
        if obligation.stock == rule.stock and years and any(obligation.binds(*fleet) for fleet in fleets.items()):
            raise InputError(
                f"{place}: under a landing obligation the excess cannot be discarded. Let the fleets stop."
            )


def _check_misreporting(place: str, scenario: "Scenario", rule: Misreporting) -> None:
    named = [name for true, wrong in (rule.shares or {}).items() for name in (true, *wrong)]
    periods = [str(number + 1) for number in range(periods_of_steps(scenario.step)[-1] + 1)]
    known = {"stock": list(scenario.stocks), "area": scenario.areas["area"].tolist(), "period": periods}
    for name, fleet in scenario.fleets.items():
        if rule.binds(name, fleet):
            what = f"rigging in the fleet '{name}'" if rule.of == "rigging" else rule.of
            require_known(f"{place}.shares", what, named, known.get(rule.of, fleet.riggings))


def _check_ladder(scenario: "Scenario", regime: str) -> None:
    ladders = scenario.rules_of(regime, Ladder)
    steps = [rule for rule in scenario.rules_of(regime, Closure) if rule.ladder_step]
    if len(ladders) != bool(steps):
        place = scenario.place_of(regime, [*ladders, *steps][0])
        raise InputError(
            f"{place}: the regime '{regime}' needs one ladder and closures with a ladder_step, or neither."
        )
    for ladder in ladders:
        _require_assessed(scenario.place_of(regime, ladder), scenario, regime, ladder.stock, ("bpa",))
