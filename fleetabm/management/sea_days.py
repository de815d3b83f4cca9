"""Limits on each vessel's days at sea, fixed or advised (TEMAS FLT-8)."""

from collections.abc import Sequence

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.clock import Clock, step_edges
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import DaysLeft
from fleetabm.kernels import Floats
from fleetabm.management.advice.adviser import Adviser
from fleetabm.management.advice.effort_rules import DaysAdvice, Licence
from fleetabm.management.uptake import Uptake
from fleetabm.randomness import Streams, lognormal
from fleetabm.scenario.rules.limits import SeaDays
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope, in_year

# A vessel with less than this left cannot sail.
_A_MINUTE = 1 / 1440


def no_days_used(scenario: Scenario, regime: str, name: str) -> DaysLeft:
    fleet, rules = scenario.fleets[name], scenario.rules_of(regime, SeaDays, name)
    covers = np.array([[in_scope(rule.riggings, rigging) for rigging in fleet.riggings] for rule in rules], bool)
    return DaysLeft(np.full((len(fleet.roster), len(rules)), np.inf), covers.reshape(-1, len(fleet.riggings)))


class _FleetDays:
    """One fleet under one rule, which is this `number` among its limits. Arrays are by row of its starting roster."""

    def __init__(self, rule: SeaDays, fleet: Fleet, number: int, first_gear: int) -> None:
        self.fleet, self._number, self._bound = fleet, number, rule.vessels_bound(fleet.spec)
        self._gears = first_gear + np.flatnonzero(fleet.limits.left.covers[number])
        self.days = np.zeros(len(self._bound))
        self.start_year()

    def start_year(self) -> None:
        self._given = self._used = self._stopped = 0.0

    def licence(self) -> Licence:
        vessels = self.fleet.roster.vessels
        numbers = np.asarray(np.bincount(vessels["template"], vessels["number"]), np.float64)
        return Licence(self._gears, numbers, self._bound, self.fleet.spec.most_days, self.days)

    def give(self, days: Floats | float) -> None:
        limits = self.fleet.limits
        limits.allowance[:, self._number] = np.where(self._bound, days, np.inf)
        limits.left.days[:, self._number] = limits.allowance[self.fleet.roster.vessels["template"], self._number]

    def lapse(self) -> None:
        """Count what was given and used since the limit last started afresh."""
        fleet, template = self.fleet, self.fleet.roster.vessels["template"]
        given = fleet.limits.allowance[template, self._number]
        rows = np.flatnonzero(np.isfinite(given))
        given, left, vessels = given[rows], fleet.limits.left.days[rows, self._number], fleet.holders[rows]
        self._given += given @ vessels
        self._used += np.maximum(given - left, 0.0) @ vessels
        self._stopped = max(self._stopped, ratio((left < _A_MINUTE) @ vessels, fleet.holders.sum()))

    def uptake(self, rule: SeaDays, advice: float) -> Uptake:
        return Uptake(self.fleet.name, rule, "each vessel", "days", advice, self._given, self._used, self._stopped)


class DayLimit:
    """One rule. Days that are not used lapse."""

    def __init__(
        self,
        rule: SeaDays,
        scenario: Scenario,
        regime: str,
        fleets: Sequence[Fleet],
        adviser: Adviser,
        streams: Streams,
    ) -> None:
        self._rule, self._parts = rule, []
        for fleet, first_gear in zip(fleets, adviser.observer.first_gears, strict=False):
            if rule.binds(fleet.name, fleet.spec):
                number = [each is rule for each in scenario.rules_of(regime, SeaDays, fleet.name)].index(True)
                self._parts.append(_FleetDays(rule, fleet, number, first_gear))
        self._afresh = np.isin(step_edges(scenario.step, 1970, 1), step_edges(rule.per, 1970, 1)).tolist()
        self._stream = streams("days kept to", *rule.advised_stocks)
        self._advice = DaysAdvice(rule, adviser, f"{scenario.name}: {scenario.place_of(regime, rule)}")
        self._advised, self._error = False, 1.0

    def begin_step(self, clock: Clock) -> None:
        rule, year = self._rule, clock.year
        if clock.step == 0:
            self._set_year(year)
            self._error = lognormal(self._stream, 0, year, rule.implementation_cv)
        for part in self._parts if self._afresh[clock.step] else ():
            if clock.step == 0:
                part.start_year()
            else:
                part.lapse()
            part.give(part.days * self._error if rule.in_force(year) else np.inf)

    def end_year(self, year: int) -> list[Uptake]:
        for part in self._parts:
            part.lapse()
        advice = sum(part.licence().total_days for part in self._parts) * sum(self._afresh[:-1])
        return [part.uptake(self._rule, advice) for part in self._parts if self._rule.in_force(year)]

    def _set_year(self, year: int) -> None:
        for part in self._parts if not self._advised else ():
            part.days[:] = in_year(self._rule.days, year)
        if self._rule.procedure and self._rule.in_force(year):
            advice = self._advice(year, [part.licence() for part in self._parts])
            for part, days in zip(self._parts, advice, strict=True) if advice else ():
                part.days[:], self._advised = days, True
