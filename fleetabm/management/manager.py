"""One regime's rules at work."""

from collections.abc import Sequence

from fleetabm.clock import Clock
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import Limits
from fleetabm.management.closures import openness
from fleetabm.management.licensing import Licensing
from fleetabm.management.quotas import Quotas
from fleetabm.management.sea_days import DayLimit, no_days_used
from fleetabm.management.technical import TechnicalMeasures
from fleetabm.randomness import Streams
from fleetabm.scenario.regimes import SeaDays
from fleetabm.scenario.schema import Scenario


def starting_limits(scenario: Scenario, regime: str, fleet: str) -> Limits:
    left = no_days_used(scenario, regime, fleet)
    return Limits(openness(scenario, regime, fleet), left, left.days.copy())


class Manager:
    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], streams: Streams) -> None:
        self.measures = TechnicalMeasures(scenario, regime)
        self.licensing = Licensing(scenario, regime, fleets, streams)
        self.quotas = Quotas(scenario, regime, fleets)
        self._day_limits = [
            DayLimit(rule, fleet, number, scenario)
            for fleet in fleets
            for number, rule in enumerate(scenario.rules_of(regime, SeaDays, fleet.name))
        ]

    def begin_step(self, clock: Clock) -> None:
        self.licensing.begin_step(clock)
        for limit in self._day_limits:
            limit.begin_step(clock)
        self.quotas.begin_step(clock.year)
