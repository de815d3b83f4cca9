"""Whether all that eats can eat what it is given, and every setting for it acts."""

from typing import TYPE_CHECKING

from fleetabm.clock import STEPS_PER_YEAR
from fleetabm.errors import InputError
from fleetabm.scenario.rules.on_stocks import FishingMortality, in_any_regime
from fleetabm.scenario.section import require_known
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.fed import Feeder, FoodLimitedStockSpec, Integration, PoolSpec
from fleetabm.scenario.stocks.predators import OTHER_FOOD, OutsidePredator, PredationSolve, SizePredator

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


def check_food(scenario: "Scenario") -> None:
    _check_names(scenario)
    for name, predator in scenario.predators.items():
        if isinstance(predator, SizePredator):
            _check_by_size(f"predators.{name}", scenario, name, predator)
        else:
            _check_outside(f"predators.{name}", scenario, predator)
    by_size = any(isinstance(predator, SizePredator) for predator in scenario.predators.values())
    if not by_size and scenario.predation_solve != PredationSolve():
        raise InputError("predation_solve does nothing until some predator eats by size. Remove it.")
    _check_food_limited(scenario)
    _check_pools(scenario)


def _check_names(scenario: "Scenario") -> None:
    outside = [name for name, predator in scenario.predators.items() if isinstance(predator, OutsidePredator)]
    lists = {key: list(getattr(scenario, key)) for key in ("stocks", "plankton", "forced_pools")}
    taken = {OTHER_FOOD: "the results"}
    for key, names in (*lists.items(), ("predators", outside)):
        for name in names:
            if name in taken:
                raise InputError(f"{key}: the name '{name}' is taken by {taken[name]}. Choose another.")
            taken[name] = f"{key}.{name}"


def _require_kind(place: str, scenario: "Scenario", name: str, kinds: tuple[str, ...], limit: str) -> None:
    others = dict.fromkeys(scenario.plankton, "plankton") | dict.fromkeys(scenario.forced_pools, "forced pool")
    known = {each: stock.kind for each, stock in scenario.stocks.items()} | others
    require_known(place, "stock", [name], known)
    if known[name] not in kinds:
        raise InputError(
            f"{place}: '{name}' is of the kind '{known[name]}', and {limit}. Remove it, or change its kind."
        )


def _aged(place: str, scenario: "Scenario", name: str, limit: str) -> AgeStructuredStockSpec:
    _require_kind(place, scenario, name, ("age-structured",), limit)
    stock = scenario.stocks[name]
    assert isinstance(stock, AgeStructuredStockSpec)
    return stock


def _check_by_size(place: str, scenario: "Scenario", name: str, predator: SizePredator) -> None:
    stock = _aged(place, scenario, name, "a predator that eats by size must be age-structured")
    stock.check_at_age(f"{place}.other_food_suitability", predator.other_food_suitability)
    for prey in predator.prey:
        limit = "a predator by size eats only age-structured stocks and pools"
        _require_kind(f"{place}.prey", scenario, prey, ("age-structured", "pool"), limit)
        if isinstance(pool := scenario.stocks[prey], PoolSpec):
            if pool.weight is None:
                raise InputError(
                    f"{place} eats '{prey}' by size, so give stocks.{prey} a weight: one fish's kilograms."
                )
            if STEPS_PER_YEAR[scenario.step] < 12:
                raise InputError(
                    f"{place} eats the pool '{prey}', which grows monthly. Set step to 'month' or shorter."
                )


def _check_outside(place: str, scenario: "Scenario", predator: OutsidePredator) -> None:
    for prey in predator.prey:
        ages = _aged(f"{place}.prey", scenario, prey, "an outside predator attacks only age-structured stocks").ages
        if not any(map(predator.attacks, ages)):
            raise InputError(
                f"{place}: it attacks no age of '{prey}', which has {ages[0]} to {ages[-1]}. Change first_age or "
                "last_age."
            )


def _check_food_limited(scenario: "Scenario") -> None:
    stocks = {name: stock for name, stock in scenario.stocks.items() if isinstance(stock, FoodLimitedStockSpec)}
    for name, stock in stocks.items():
        for prey in stock.prey:
            limit = "a food-limited stock eats only its like and plankton"
            _require_kind(f"stocks.{name}.prey", scenario, prey, ("food-limited", "plankton"), limit)
    for name in scenario.plankton:
        if not any(name in stock.prey for stock in stocks.values()):
            raise InputError(f"plankton.{name}: nothing eats it. List it in a food-limited stock's prey, or remove it.")
    if not stocks and scenario.integration != Integration():
        raise InputError("integration does nothing until some stock is food-limited. Remove it.")


def _check_pools(scenario: "Scenario") -> None:
    pools = {name: stock for name, stock in scenario.stocks.items() if isinstance(stock, PoolSpec)}
    feeders: dict[str, Feeder] = {**pools, **scenario.forced_pools}
    if not pools and (scenario.forced_pools or scenario.pool_equilibrium):
        key = "forced_pools" if scenario.forced_pools else "pool_equilibrium"
        raise InputError(f"{key} does nothing until some stock is of the kind 'pool'. Remove it.")
    for name, feeder in feeders.items():
        place = f"{'stocks' if name in pools else 'forced_pools'}.{name}"
        for prey in feeder.diet:
            _require_kind(f"{place}.diet", scenario, prey, ("pool", "forced pool"), "a pool eats only pools")
        if not any(name in each.diet for each in feeders.values()):
            if feeder.max_eaten != 1:
                raise InputError(f"{place}.max_eaten limits the diets of pools, and it is in none. Remove it.")
            if name not in pools and not feeder.diet:
                raise InputError(f"{place} neither eats nor is eaten. Give it a diet, put it in one, or remove it.")
    search = scenario.pool_equilibrium
    require_known("pool_equilibrium.known", "pool", search.known if search else [], pools)
    for name, pool in pools.items():
        if pool.current_f is not None and not search:
            raise InputError(f"stocks.{name}.current_f acts only in the search for a balance. Add [pool_equilibrium].")
        if pool.constant_catch and not in_any_regime(scenario, FishingMortality, name):
            raise InputError(
                f"stocks.{name}.constant_catch scales a given F, and there is none. Add a rule of the kind "
                "'fishing-mortality', or hold vessels to a quota."
            )
        if not pool.recruitment_control and pool.max_compensation != PoolSpec.model_fields["max_compensation"].default:
            raise InputError(f"stocks.{name}.max_compensation limits recruitment_control, which is 0. Remove it.")
