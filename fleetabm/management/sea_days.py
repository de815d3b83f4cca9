"""Limits on each vessel's days at sea (TEMAS FLT-8)."""

import numpy as np

from fleetabm.clock import Clock, step_edges
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import DaysLeft
from fleetabm.scenario.regimes import SeaDays
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope, in_year


def no_days_used(scenario: Scenario, regime: str, name: str) -> DaysLeft:
    fleet, rules = scenario.fleets[name], scenario.rules_of(regime, SeaDays, name)
    covers = [[in_scope(rule.riggings, rigging) for rigging in fleet.riggings] for rule in rules]
    return DaysLeft(
        np.full((len(fleet.roster), len(rules)), np.inf), np.array(covers, bool).reshape(-1, len(fleet.riggings))
    )


class DayLimit:
    """One rule for one fleet, of whose limits it is this `number`. Days that are not used lapse."""

    def __init__(self, rule: SeaDays, fleet: Fleet, number: int, scenario: Scenario) -> None:
        self._rule, self._fleet, self._number = rule, fleet, number
        self._bound = rule.vessels_bound(fleet.spec)
        self._afresh = np.isin(step_edges(scenario.step, 1970, 1), step_edges(rule.per, 1970, 1)).tolist()

    def begin_step(self, clock: Clock) -> None:
        if self._afresh[clock.step]:
            limits, bound = self._fleet.limits, self._bound & self._rule.in_force(clock.year)
            limits.allowance[:, self._number] = np.where(bound, in_year(self._rule.days, clock.year), np.inf)
            limits.left.days[:, self._number] = limits.allowance[self._fleet.roster.vessels["template"], self._number]
