"""Each year's recruits: those that earlier spawners leave, and those that a hatchery adds."""

from collections import deque

import numpy as np

from fleetabm.biology.blueprint import Blueprint
from fleetabm.biology.inflow import InflowYears
from fleetabm.biology.recruit_noise import yearly_factors
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.on_stocks import Stocking, rules_on
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec


class YearClasses:
    """All numbers are thousands by area. Spawners are tonnes, or thousands of eggs where the stock gives them."""

    def __init__(
        self, name: str, spec: AgeStructuredStockSpec, plan: Blueprint, scenario: Scenario, streams: Streams
    ) -> None:
        self._spec, self._plan, self._first_year = spec, plan, scenario.first_year
        self._luck = yearly_factors(spec, scenario.run_years, streams("recruitment", name))
        self.inflow_years = InflowYears(name, spec.inflow, streams)
        # For each year since this year's recruits were spawned.
        self._spawners = deque([plan.spawners] * max(spec.lag, 1), maxlen=max(spec.lag, 1))

    def spawned(self, spawners: Floats) -> None:
        self._spawners.append(spawners)

    def expected(self, year: int) -> Floats:
        """Before noise. The inflow that counts is that of the year when they were spawned (TEMAS BIO-19)."""
        spec, curve = self._spec, self._plan.curve
        conditions = self._plan.conditions[year - spec.lag in self.inflow_years]
        if curve:
            recruits = conditions.recruits(curve, conditions.larvae(self._spawners[0]))
        else:
            assert spec.recruits is not None
            recruits = conditions.factor * conditions.share * spec.recruits.set_index("year")["recruits"][year]
        return recruits * in_year(spec.recruitment_trend, year)

    def wild(self, year: int) -> Floats:
        return self.expected(year) * self._luck[year - self._first_year]


def stocked(name: str, scenario: Scenario, regime: str, usual_shares: Floats) -> Floats:
    """The hatchery fish that join each year's recruits: (years, areas)."""
    rules, joining = rules_on(scenario, regime, Stocking, name), np.zeros((scenario.years, len(usual_shares)))
    for number, year in enumerate(scenario.run_years):
        rule = next((rule for rule in rules if rule.in_force(year)), None)
        if rule and number + rule.delay < scenario.years:
            shares = (
                np.array([rule.areas.get(area, 0.0) for area in scenario.areas["area"]]) if rule.areas else usual_shares
            )
            joining[number + rule.delay] += in_year(rule.numbers, year) * shares / shares.sum()
    return joining
