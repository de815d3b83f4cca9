"""A stock of age classes whose weight follows what they eat, as it runs."""

from typing import Any

import numpy as np

from fleetabm.biology.food.fed_stock import FedStock, spread
from fleetabm.clock import Clock
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.fed import FoodLimitedStockSpec


class FoodLimitedStock(FedStock):
    """`numbers` (thousands) and `body_weight` (kg) are by class and area. `opening` and `caught` are the last step's.

    The fleets know one `weight` for a class, which is its mean over the step and the areas. So that each area's tonnes
    are right, `mean_numbers` are its mean biomass over that weight.
    """

    def __init__(self, name: str, spec: FoodLimitedStockSpec, scenario: Scenario) -> None:
        self.spec, self._share = spec, spread(scenario, spec)
        middles = np.array(spec.class_ages) + 0.5 / spec.classes_per_year
        numbers, weight = np.outer(spec.initial_numbers, self._share), np.array(spec.initial_weight)
        super().__init__(name, scenario, numbers, weight, middles, spec.maturity)
        self.body_weight = np.outer(weight, np.ones(len(self._share)))
        self.opening, self.caught = numbers.copy(), 0 * numbers
        self.count_on_january_first()

    def tonnes(self) -> Floats:
        return self.numbers * self.body_weight

    def start_year(self, clock: Clock) -> None:
        super().start_year(clock)
        self.recruits = float(self.numbers[0].sum())
        # Until the step is fished, a fleet that looks at the stock sees it as it is today.
        self.weight[0] = self.tonnes().sum(axis=1) / np.maximum(self.numbers.sum(axis=1), 5e-324)

    def grow_older(self, season: int, numbers: Floats, weight: Floats) -> None:
        """End a season of the year (from 1), in place: spawn if it is due, move up one class, and hatch.

        eggs E = egg_share x mature biomass / egg_weight, which the parents lose;  hatched = E C / (E + C)
        """
        spec, eggs = self.spec, np.zeros(len(self._share))
        if spec.spawning_seasons is None or season in spec.spawning_seasons:
            shed = spec.egg_share * self.maturity[:, None] * weight
            eggs = (shed * numbers).sum(axis=0) / spec.egg_weight
            weight -= shed
        oldest, biomass = numbers[-2:].sum(axis=0), (numbers * weight)[-2:].sum(axis=0)
        numbers[1:], weight[1:] = numbers[:-1].copy(), weight[:-1].copy()
        numbers[-1], weight[-1] = oldest, np.divide(biomass, oldest, out=0 * oldest, where=oldest > 0)
        most = spec.max_hatched * self._share
        numbers[0], weight[0] = np.divide(eggs * most, eggs + most, out=0 * eggs, where=eggs > 0), spec.egg_weight

    def step_population(self) -> dict[str, Any]:
        return self._population(np.floor(self.spec.class_ages), self.opening, self.caught)
