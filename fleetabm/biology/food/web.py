"""Everything in a scenario that eats, in one step."""

from collections.abc import Sequence

import numpy as np

from fleetabm.biology.food.by_size import SizePredation
from fleetabm.biology.food.community import Community
from fleetabm.biology.food.food_limited import FoodLimitedStock
from fleetabm.biology.food.meals import NO_AGES, Meals
from fleetabm.biology.food.outside import Attacker
from fleetabm.biology.food.pool import Pool
from fleetabm.biology.food.pools import Pools
from fleetabm.biology.stocks import Stock, living
from fleetabm.clock import Clock
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.on_predators import NoPredation
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.predators import OTHER_FOOD, OutsidePredator, SizePredator


class FoodWeb:
    """`meals` holds who has eaten whom in the year so far, and `attackers` the outside predators by name.

    A web with no predator, pool or food-limited stock is false, and has no `meals`.
    """

    def __init__(self, scenario: Scenario, regime: str, stocks: Sequence[Stock]) -> None:
        pools = [stock for stock in stocks if isinstance(stock, Pool)]
        limited = [stock for stock in stocks if isinstance(stock, FoodLimitedStock)]
        self._eats = bool(scenario.predators or pools or limited)
        if not self:
            return
        self._names, self._stocks = list(scenario.stocks), {stock.name: stock for stock in living(stocks)}
        self._switches, self._predators, self._year = scenario.rules_of(regime, NoPredation), scenario.eaters, -1
        self.meals = meals = _no_meals(scenario)
        self.attackers = {
            name: Attacker(name, spec, scenario, regime, self._stocks, meals)
            for name, spec in scenario.predators.items()
            if isinstance(spec, OutsidePredator)
        }
        hunted = {prey for spec in scenario.predators.values() if isinstance(spec, SizePredator) for prey in spec.prey}
        self._by_size = SizePredation(scenario, self._stocks, meals) if hunted else None
        self._pools = Pools(scenario, pools, meals) if pools else None
        self._pools_hunted = any(pool.name in hunted for pool in pools)
        self.community = Community(scenario, limited, meals) if limited else None

    def __bool__(self) -> bool:
        return self._eats

    def feed(self, clock: Clock, pressures: Sequence[tuple[Floats, Floats]], trial: bool) -> None:
        """Set each prey's `predation`, given each stock's selectivity and exposure, and take pools and food-limited
        stocks through the step. A trial changes nothing that lasts, and may be repeated.
        """
        if not self._eats:
            return
        if clock.year != self._year:
            self._start_year(clock.year)
        by_stock = dict(zip(self._names, pressures, strict=True))
        for stock in self._stocks.values():
            stock.predation = None
        for attacker in self.attackers.values():
            attacker.attack()
        if self._pools:
            self._pools.prepare(clock, by_stock, self._pools_hunted)
        for part in (self._by_size, self._pools, self.community):
            if part:
                part.feed(clock, by_stock, trial)
        if not trial:
            for attacker in self.attackers.values():
                attacker.count(clock, by_stock)

    def _start_year(self, year: int) -> None:
        self._year = year
        self.meals.start_year()
        resting = {name for rule in self._switches if rule.in_force(year) for name in rule.predators or self._predators}
        for name, attacker in self.attackers.items():
            attacker.start_year(year, name in resting)
        for part in (self._by_size, self._pools):
            if part:
                part.start_year(resting)
        if self.community:
            self.community.start_year()


def _no_meals(scenario: Scenario) -> Meals:
    ages = dict.fromkeys([*scenario.stocks, *scenario.plankton, *scenario.forced_pools], NO_AGES)
    uncounted = {OTHER_FOOD, *scenario.forced_pools}
    for name, stock in scenario.stocks.items():
        if stock.kind == "age-structured":
            ages[name] = np.array(stock.ages, float)
        elif stock.kind == "food-limited":
            ages[name] = np.array(stock.class_ages)
        elif stock.kind == "pool" and stock.weight is None:
            uncounted.add(name)
    return Meals(dict.fromkeys(scenario.predators, NO_AGES) | ages, ages | {OTHER_FOOD: NO_AGES}, uncounted)
