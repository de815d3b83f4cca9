"""The fishing mortality that a regime prescribes for one stock."""

import numpy as np

from fleetabm.biology.stocks import Stock
from fleetabm.clock import STEPS_PER_YEAR, mean_by_step
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, normal
from fleetabm.scenario.rules.on_stocks import FishingMortality
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.kinds import FixedStockSpec
from fleetabm.scenario.stocks.movement import MONTHS, covered


class PrescribedFishing:
    """This year's F is `selectivity` (steps, cohorts) x `rate` (steps, areas). `f` is as drawn, before any factor."""

    def __init__(self, stock: Stock, rules: list[FishingMortality], scenario: Scenario, streams: Streams) -> None:
        spec = scenario.stocks[stock.name]
        assert not isinstance(spec, FixedStockSpec), "the schema requires a living stock"
        self._stock, self._usual = stock, spec.selectivity
        self._rules = [(rule, _factors(rule, scenario)) for rule in rules]
        self._stream = streams("fishing mortality", stock.name)
        self.f = self.costs = 0.0
        self._curve: object = None
        self.selectivity, self.rate = np.zeros_like(stock.weight), np.zeros_like(self._rules[0][1])

    def start_year(self, year: int) -> None:
        for rule, factors in self._rules:
            if rule.in_force(year):
                self.f = in_year(rule.f, year)
                if rule.f_sd:
                    self.f = abs(self.f + rule.f_sd * normal(self._stream, 0, year))
                self.costs = in_year(rule.fixed_cost, year) + in_year(rule.cost_per_f, year) * self.f
                curve = self._usual if rule.selectivity is None else rule.selectivity
                # A list by age is the same every year. An ogive follows the year's lengths.
                if curve is not self._curve or not isinstance(curve, list):
                    self._curve, self.selectivity = curve, self._stock.by_cohort(curve)
                self.rate = self.f * factors
                return
        self.f = self.costs = self.rate[:] = 0.0


def _factors(rule: FishingMortality, scenario: Scenario) -> Floats:
    """The product of the rows that cover each area and month, as a mean over each step: (steps, areas)."""
    areas = scenario.areas["area"].to_numpy()
    if rule.factors is None:
        return np.ones((STEPS_PER_YEAR[scenario.step], len(areas)))
    by_month = np.ones((len(areas), 12))
    for row, months in zip(
        rule.factors.to_dict("records"), covered("factors", rule.factors, "month", MONTHS), strict=True
    ):
        where = areas == row["area"] if isinstance(row.get("area"), str) else np.ones(len(areas), bool)
        by_month[np.ix_(where, months)] *= row["factor"]
    return np.column_stack([mean_by_step(each, scenario.step) for each in by_month])
