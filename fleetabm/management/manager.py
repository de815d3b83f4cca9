"""One regime's rules at work."""

from collections.abc import Sequence

import numpy as np

from fleetabm.clock import Clock
from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import Limits
from fleetabm.management.advice.adviser import Adviser
from fleetabm.management.catch_limits.quotas import Quotas
from fleetabm.management.closures import openness
from fleetabm.management.ladder import ClosureLadder
from fleetabm.management.licensing import Licensing
from fleetabm.management.sea_days import DayLimit, no_days_used
from fleetabm.management.technical import TechnicalMeasures
from fleetabm.management.uptake import Uptake
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.closures import Ladder
from fleetabm.scenario.rules.limits import Limit, SeaDays
from fleetabm.scenario.rules.monitoring import Assessment, Misreporting
from fleetabm.scenario.schema import Scenario


def starting_limits(scenario: Scenario, regime: str, fleet: str) -> Limits:
    left = no_days_used(scenario, regime, fleet)
    return Limits(openness(scenario, regime, fleet), left, left.days.copy(), np.zeros(len(scenario.areas), bool))


class Manager:
    """`uptakes` says how each limit fared in the year that last ended."""

    def __init__(
        self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], harvests: Sequence[Harvest], streams: Streams
    ) -> None:
        self._fleets = fleets
        self.measures = TechnicalMeasures(scenario, regime)
        self.licensing = Licensing(scenario, regime, fleets, streams)
        self.adviser = Adviser(scenario, regime, fleets, harvests, streams)
        self._observes = any(scenario.rules_of(regime, kind) for kind in (Limit, Assessment, Misreporting))
        parts = (scenario, regime, fleets, self.adviser, streams)
        self.quotas = Quotas(*parts)
        self._yearly: list[DayLimit | ClosureLadder] = [
            DayLimit(rule, *parts) for rule in scenario.rules_of(regime, SeaDays)
        ]
        self._yearly += [ClosureLadder(rule, *parts[:4]) for rule in scenario.rules_of(regime, Ladder)]
        self.uptakes: list[Uptake] = []

    def begin_step(self, clock: Clock) -> None:
        self.licensing.begin_step(clock)
        if clock.step == 0:
            self.adviser.start_year(clock.year)
        for rule in self._yearly:
            rule.begin_step(clock)
        self.quotas.begin_step(clock)

    def end_year(self, year: int) -> None:
        if self._observes:
            self.adviser.observer.end_year(year)
        self.uptakes = self.quotas.end_year(year) + [row for rule in self._yearly for row in rule.end_year(year)]
        for rule, limit, used, full in self.licensing.capacity.ceilings(year):
            fleets = [fleet.name for fleet in self._fleets if rule.binds(fleet.name, fleet.spec)]
            self.uptakes += [
                Uptake(name, rule, "all", rule.measure, limit, max(limit, 0.0), used, full) for name in fleets
            ]
