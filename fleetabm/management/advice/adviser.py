"""Observing, assessing and briefing, year by year."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.management.advice.assessment import Assessor
from fleetabm.management.advice.briefing import Briefing, StockBriefing
from fleetabm.management.advice.forecast import Forecast
from fleetabm.management.advice.observation import Observer
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.limits import Quota, SeaDays
from fleetabm.scenario.rules.monitoring import Assessment, ReferencePoints
from fleetabm.scenario.schema import Scenario

Mask = NDArray[np.bool_]


class Tac(NamedTuple):
    """A year's quota, raised to the whole stock, and whether the fleets reached it."""

    tonnes: float
    counts: str
    reached: bool


class Adviser:
    """`tacs[stock, year]` lists the quotas of each year that has ended."""

    def __init__(
        self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], harvests: Sequence[Harvest], streams: Streams
    ) -> None:
        rules = {rule.stock: rule for rule in scenario.rules_of(regime, Assessment)}
        self.reference_points, self.stocks = (scenario.nominal.reference_points, list(scenario.stocks))
        self.observer = Observer(scenario, regime, fleets, harvests, rules, streams)
        self.assessors = {name: Assessor(rule, scenario) for name, rule in rules.items()}
        self.tacs: dict[tuple[str, int], list[Tac]] = {}

    def start_year(self, year: int) -> None:
        self.observer.start_year()
        for name, assessor in self.assessors.items():
            assessor.assess(year, self.observer.samples[name], partial(self._expected_f, name, year - assessor.lag))

    def _expected_f(self, stock: str, data_year: int, year: int, forecast: Forecast, usual: float) -> float:
        """The F that takes the year's tightest TAC. If none was reached in the last data year, no more than usual."""
        needed = [forecast.f_for(tac.tonnes, tac.counts) for tac in self.tacs.get((stock, year), [])]
        restrictive = any(tac.reached for tac in self.tacs.get((stock, data_year), []))
        return min(needed) if needed and restrictive else min([usual, *needed])

    def landings(self, stock: str, gears: Mask, areas: Mask | slice = slice(None)) -> Floats:
        """The reported tonnes of these gears in each year so far."""
        at = self.stocks.index(stock)
        return np.array([each.landings[gears, at][:, areas].sum() for each in self.observer.statistics])

    def share_of(self, stock: str, gears: Mask, areas: Mask | slice = slice(None)) -> float:
        """These gears' share of the stock's reported landings so far. It is 1 before any."""
        total = self.landings(stock, gears | True).sum()
        return float(self.landings(stock, gears, areas).sum() / total) if total else 1.0

    def brief(
        self, rule: Quota | SeaDays, year: int, previous: float, gears: Mask, areas: Mask | slice = slice(None)
    ) -> Briefing | None:
        """None until there is a year of data, and an assessment of each of the rule's stocks that gets one."""
        waiting = any(self.assessors[name].latest is None for name in rule.advised_stocks if name in self.assessors)
        if not self.observer.statistics or (waiting and rule.method != "catch-trend"):
            return None
        stocks = {
            name: StockBriefing(
                self.landings(name, gears, areas),
                self.reference_points.get(name, ReferencePoints()),
                self.assessors[name].latest if name in self.assessors else None,
            )
            for name in rule.advised_stocks
        }
        return Briefing(year, previous, np.array([each.days[gears].sum() for each in self.observer.statistics]), stocks)
