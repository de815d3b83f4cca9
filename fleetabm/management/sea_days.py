"""Limits on each vessel's days at sea, fixed or advised (TEMAS FLT-8, MGT-17, 21 and 26)."""

from collections.abc import Sequence

import numpy as np

from fleetabm.clock import Clock, step_edges
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import DaysLeft
from fleetabm.kernels import Floats
from fleetabm.management.advice import mixed_fisheries
from fleetabm.management.advice.adviser import Adviser
from fleetabm.management.advice.briefing import Briefing, Consultant
from fleetabm.management.advice.harvest_rules import advised_f, yearly_cut
from fleetabm.management.uptake import Uptake
from fleetabm.randomness import Streams, lognormal
from fleetabm.scenario.limits import SeaDays
from fleetabm.scenario.procedures import OwnProcedure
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
        self.fleet, self._number, self.bound = fleet, number, rule.vessels_bound(fleet.spec)
        self.gears = first_gear + np.flatnonzero(fleet.limits.left.covers[number])
        columns = fleet.spec.columns
        self.capacity = columns["trips_per_year"] * columns["trip_days"] if "trips_per_year" in columns else 365.0
        self.days = np.zeros(len(self.bound))
        self.start_year()

    def start_year(self) -> None:
        self._given = self._used = self._stopped = 0.0

    def total(self, each: Floats | float, only_bound: bool = True) -> float:
        """The sum of a value over the fleet's vessels as they now are."""
        vessels = self.fleet.roster.vessels
        return float(vessels["number"] @ (each * (self.bound | (not only_bound)))[vessels["template"]])

    def give(self, days: Floats | float) -> None:
        limits = self.fleet.limits
        limits.allowance[:, self._number] = np.where(self.bound, days, np.inf)
        limits.left.days[:, self._number] = limits.allowance[self.fleet.roster.vessels["template"], self._number]

    def lapse(self) -> None:
        """Count what was given and used since the limit last started afresh."""
        fleet, template = self.fleet, self.fleet.roster.vessels["template"]
        given = fleet.limits.allowance[template, self._number]
        rows = np.flatnonzero(np.isfinite(given))
        given, left, vessels = given[rows], fleet.limits.left.days[rows, self._number], fleet.holders[rows]
        self._given += given @ vessels
        self._used += np.maximum(given - left, 0.0) @ vessels
        self._stopped = max(self._stopped, (left < _A_MINUTE) @ vessels / max(fleet.holders.sum(), 1e-300))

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
        self._rule, self._adviser = rule, adviser
        self._parts = []
        for fleet, first_gear in zip(fleets, adviser.observer.first_gears, strict=False):
            if rule.binds(fleet.name, fleet.spec):
                number = [each is rule for each in scenario.rules_of(regime, SeaDays, fleet.name)].index(True)
                self._parts.append(_FleetDays(rule, fleet, number, first_gear))
        self._gears = np.isin(
            np.arange(adviser.observer.first_gears[-1]), np.concatenate([p.gears for p in self._parts])
        )
        self._afresh = np.isin(step_edges(scenario.step, 1970, 1), step_edges(rule.per, 1970, 1)).tolist()
        self._stream = streams("days kept to", *rule.advised_stocks)
        place = f"{scenario.name}: {scenario.place_of(regime, rule)}"
        self._own = Consultant(rule.procedure, place) if isinstance(rule.procedure, OwnProcedure) else None
        self._advised = self._has_cut = False
        self._shares, self._error = np.zeros(0), 1.0

    def _mean_days(self) -> float:
        return sum(part.total(part.days) for part in self._parts) / max(
            sum(part.total(1.0) for part in self._parts), 1e-300
        )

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
        advice = sum(part.total(part.days) for part in self._parts) * sum(self._afresh[:-1])
        return [part.uptake(self._rule, advice) for part in self._parts if self._rule.in_force(year)]

    def _set_year(self, year: int) -> None:
        rule = self._rule
        for part in self._parts if not self._advised else ():
            part.days[:] = in_year(rule.days, year)
        if rule.procedure and rule.in_force(year):
            briefing = self._adviser.brief(rule, year, self._mean_days(), self._gears)
            for part, days in zip(self._parts, self._advice(briefing), strict=True) if briefing else ():
                part.days[:] = days
            self._advised |= briefing is not None

    def _advice(self, briefing: Briefing) -> list[Floats | float]:
        rule, parts, cut = self._rule, self._parts, 1 - yearly_cut(self._rule)
        if self._own:
            return [self._own(briefing)] * len(parts)
        states = {name: stock.assessment for name, stock in briefing.stocks.items() if stock.assessment}
        if rule.method == "cod-plan":
            f, target = max(next(iter(states.values())).f[-1], 1e-300), rule.target_f or 0.0
            return [np.minimum(part.days * (cut if f >= 1.1 * target else target / f), 366.0) for part in parts]
        if rule.method == "stepwise":
            goals = {
                n: (rule.importance or {}).get(n, 1) * (s.reference_points.bpa or 0) for n, s in briefing.stocks.items()
            }
            if all(states[name].ssb[-1] >= goal for name, goal in goals.items()):
                return [part.days for part in parts]
            # The first cut is from the days that were fished, which may be far below those that were allowed.
            first, self._has_cut = not self._has_cut, True
            return [cut * np.minimum(part.days, self._fished(part) if first else np.inf) for part in parts]
        # Any factor that is this large is no limit.
        return [
            np.minimum(min(x, 1e6) * p.capacity, 366.0) for x, p in zip(self._factors(briefing), parts, strict=True)
        ]

    def _fished(self, part: _FleetDays) -> Floats:
        days = self._adviser.observer.statistics[-1].days[part.gears].sum()
        return part.capacity * days / max(part.total(part.capacity, only_bound=False), 1e-300)

    def _factors(self, briefing: Briefing) -> Floats:
        """The share of its capacity that each fleet may use (MGT-17), from the last year that was assessed."""
        rule, parts, adviser, names = self._rule, self._parts, self._adviser, self._rule.advised_stocks
        if not len(self._shares):
            self._shares = np.array([rule.advice_share or adviser.share_of(name, self._gears) for name in names])
        advised = self._shares * [advised_f(rule, briefing.stocks[name]) for name in names]
        estimates = [stock.assessment for stock in briefing.stocks.values() if stock.assessment]
        # A year in which these fleets did not fish says nothing of their catchability.
        known = min(len(each.f) for each in estimates)
        year = max((year for year in range(known) if briefing.days[year] > 0), default=0)
        seen, stocks = adviser.observer.statistics[year], [adviser.stocks.index(name) for name in names]
        amounts = {"landings": seen.landings.sum(axis=2)[:, stocks], "value": seen.value[:, stocks]}
        amounts["days"] = np.outer(seen.days, np.ones(len(names)))
        partial_f = amounts["landings"] / np.maximum(amounts["landings"].sum(axis=0), 1e-300)
        partial_f *= [each.f[year] for each in estimates]
        by_rigging = amounts[rule.rigging_weights or "days"]
        catchability = np.array(
            [
                mixed_fisheries.fleet_catchability(partial_f[p.gears], seen.days[p.gears], by_rigging[p.gears])
                for p in parts
            ]
        )
        capacity = np.array([part.total(part.capacity, only_bound=False) for part in parts])
        if rule.combine == "common":
            return np.full(len(parts), mixed_fisheries.common_factor(catchability, capacity, advised))
        if rule.combine == "by-fleet":
            return mixed_fisheries.factors_by_fleet(catchability, capacity, advised, most=1.0)
        by_fleet = {name: np.array([each[p.gears].sum(axis=0) for p in parts]) for name, each in amounts.items()}
        by_fleet["importance"] = np.array([[(rule.importance or {}).get(name, 1.0) for name in names]])
        f_shares = by_fleet["landings"] / np.maximum(by_fleet["landings"].sum(axis=0), 1e-300)
        how = rule.combine or "landings"
        days = mixed_fisheries.combined_days(catchability, f_shares, advised, how, by_fleet.get(how, f_shares))
        return days / np.maximum(capacity, 1e-300)
