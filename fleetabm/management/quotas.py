"""Yearly limits on landings. Fleets that share one draw on it in proportion, so their order never matters."""

from collections.abc import Sequence

import numpy as np

from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.landing import landable
from fleetabm.kernels import Floats
from fleetabm.scenario.regimes import Quota
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year

# What rounding can leave of a quota that has been landed to the last tonne.
_USED_UP = 1 - 1e-9


class Quotas:
    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet]) -> None:
        self._fleets, self._rules = fleets, scenario.rules_of(regime, Quota)
        self._free = np.ones((len(fleets), len(scenario.stocks)))
        self._stocks = [list(scenario.stocks).index(rule.stock) for rule in self._rules]
        self._sharers = [[n for n, fleet in enumerate(fleets) if _draws_on(rule, fleet)] for rule in self._rules]
        self._left: list[float] = []

    def begin_step(self, year: int) -> None:
        """Tell each fleet how much of its quotas is used, and stop those that have used one up."""
        if not self._rules:
            return
        self._left = []
        for fleet in self._fleets:
            fleet.limits.quota_used, fleet.limits.stopped = 0.0, False
        for rule, stock, sharers in zip(self._rules, self._stocks, self._sharers, strict=True):
            tonnes = in_year(rule.tonnes, year) if rule.in_force(year) else np.inf
            landed = sum(self._fleets[number].catch[0, :, stock].sum() for number in sharers)
            used = 1.0 if landed >= _USED_UP * tonnes else landed / tonnes
            self._left.append(0.0 if used == 1.0 else tonnes - landed)
            for limits in (self._fleets[number].limits for number in sharers):
                limits.quota_used = max(limits.quota_used, used)
                limits.stopped |= used == 1.0 and rule.when_used_up == "stop"

    def allowed(self, yields: Sequence[Floats]) -> Floats:
        """The share (fleets, stocks) of what this step's trips would land that their quotas have room for."""
        if not self._rules:
            return self._free
        wanted = np.array([landable(fleet.trips, each) for fleet, each in zip(self._fleets, yields, strict=True)])
        allowed = self._free.copy()
        for left, stock, sharers in zip(self._left, self._stocks, self._sharers, strict=True):
            if (total := wanted[sharers, stock].sum()) > left:
                allowed[sharers, stock] = np.minimum(allowed[sharers, stock], left / total)
        return allowed


def _draws_on(rule: Quota, fleet: Fleet) -> bool:
    return rule.binds(fleet.name, fleet.spec) and any(
        rule.stock in gear.catchability for gear in fleet.spec.gears.values()
    )
