"""A stock that is one biomass in each area, as it runs."""

from typing import Any

import numpy as np

from fleetabm.biology.food.fed_stock import FedStock, spread
from fleetabm.biology.food.meals import NO_AGES
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.fed import PoolSpec


class Pool(FedStock):
    """One cohort of `kilograms` a fish, which is 1 where no weight is given: its thousands are then tonnes.

    `opening` and `caught` are the last step's thousands. `grown` are those that fishing and predators by size meet in
    this step, after growth and all other deaths.
    """

    def __init__(self, name: str, spec: PoolSpec, scenario: Scenario) -> None:
        self.spec, self.kilograms = spec, spec.weight or 1.0
        numbers = spec.biomass / self.kilograms * spread(scenario, spec)[None]
        super().__init__(name, scenario, numbers, np.array([self.kilograms]), NO_AGES, spec.maturity)
        self.start_with(self.tonnes()[0])

    def start_with(self, tonnes: Floats) -> None:
        """Set the first January's biomass by area."""
        self.numbers = self.mean_numbers = self.opening = self.grown = tonnes[None] / self.kilograms
        self.caught = 0 * self.numbers
        self.count_on_january_first()

    def tonnes(self) -> Floats:
        return self.numbers * self.kilograms

    def step_population(self) -> dict[str, Any]:
        counted = 1.0 if self.spec.weight else np.nan
        return self._population(NO_AGES, counted * self.opening, counted * self.caught)
