"""What landings fetch (TEMAS ECO-1 to 3)."""

import numpy as np

from fleetabm.clock import mean_by_step
from fleetabm.kernels import Integers
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.kinds import priced_by_area

# A year with no landings would otherwise make the next year's price infinite.
_LEAST_LANDINGS = 0.01


class Market:
    """One stock's market price a tonne is `by_area` (areas) x `relative` (steps, cohorts). `minimum` is its floor."""

    def __init__(self, stock: str, scenario: Scenario, age_index: Integers) -> None:
        self._spec = spec = scenario.stocks[stock]
        self._by_area = scenario.by_area(spec.areas, "price") if priced_by_area(spec) else np.ones(len(scenario.areas))
        at_age = np.array(spec.price_at_age)[age_index] if spec.price_at_age else np.ones(len(age_index))
        self.relative = np.outer(mean_by_step(spec.price_by_month or [1.0] * 12, scenario.step), at_age)

    def start_year(self, year: int, last_landings: float | None) -> None:
        """Set the prices, given last year's tonnes by all fleets, which the first year lacks."""
        spec = self._spec
        level = 1.0 if spec.price is None and priced_by_area(spec) else in_year(spec.price or 0.0, year)
        if spec.reference_landings and last_landings is not None:
            level *= max(last_landings / spec.reference_landings, _LEAST_LANDINGS) ** spec.price_flexibility
        self.by_area = level * self._by_area
        self.minimum = in_year(spec.minimum_price, year)
