"""All of a regime's quotas together. Whichever runs out first stops a trip, which is how a species chokes a fleet."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from fleetabm.clock import Clock
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.landing import LAWFUL
from fleetabm.kernels import Floats
from fleetabm.management.advice.adviser import Adviser
from fleetabm.management.catch_limits.account import QuotaAccount
from fleetabm.management.catch_limits.closing import at_sea, closing_times, shares_by, sum_effort, worth
from fleetabm.management.uptake import Uptake
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.limits import Quota
from fleetabm.scenario.schema import Scenario

# Closing times aim this share below what is left, so that the search for them need only come that near.
_MARGIN, _ROUNDS = 1e-5, 40
# In a trial this share of a trip that is called off stays, so that its yield is still worked out.
_TRACE = 1e-30


class Quotas:
    def __init__(
        self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], adviser: Adviser, streams: Streams
    ) -> None:
        self._fleets, self._first_gears = fleets, adviser.observer.first_gears
        rules = scenario.rules_of(regime, Quota)
        self._accounts = [QuotaAccount(rule, scenario, regime, fleets, adviser, streams) for rule in rules]
        self._in_force: list[QuotaAccount] = []
        self._stopping: list[QuotaAccount] = []
        self._free = [np.ones((1, len(scenario.stocks)))] * len(fleets)

    @property
    def may_close(self) -> bool:
        return bool(self._stopping)

    def begin_step(self, clock: Clock) -> None:
        """Tell each fleet how much of its quotas is used, and where those that are used up have shut it out."""
        if clock.step == 0:
            self._in_force = [account for account in self._accounts if account.rule.in_force(clock.year)]
            self._stopping = [account for account in self._in_force if account.rule.when_used_up == "stop"]
            for account in self._in_force:
                account.start_year(clock.year)
        for fleet in self._fleets if self._accounts else ():
            fleet.limits.quota_used, fleet.limits.shut[:] = 0.0, False
        for account in self._in_force:
            for number in account.members:
                limits, used = self._fleets[number].limits, account.uptake_of(number)
                limits.quota_used = max(limits.quota_used, used)
                if account in self._stopping and account.closed[account.held.pools(number)].all():
                    limits.shut |= account.areas

    def close_fisheries(self, clock: Clock, effort: Floats, yields: Floats, try_effort: Callable[[], None]) -> None:
        """Call trips back as their quotas run out. `try_effort` sets `yields` from `effort`, which this cuts.

        Less effort leaves more fish for each day, so times and yields are worked out in turn until they agree.
        """
        every, parts = at_sea(self._fleets, self._first_gears, clock)
        draws = [account.draws(every, yields) for account in self._stopping]
        rooms = [account.room for account in self._stopping]
        for account, (pool, tonnes), room in zip(self._stopping, draws, rooms, strict=True):
            if account.market:
                account.market.note_demand(clock.step, tonnes.sum(), worth(every, yields, pool), room.sum())
        ends, kept = np.full((len(draws), len(every)), np.inf), np.ones(len(every))
        times: list[Floats] = []
        for turn in range(_ROUNDS + 2):
            fits = [
                (_by_pool(pool, tonnes * kept, room) <= room).all()
                for (pool, tonnes), room in zip(draws, rooms, strict=True)
            ]
            if turn == 0 and all(fits):
                return
            times, earlier = [], kept
            for number, ((pool, tonnes), room) in enumerate(zip(draws, rooms, strict=True)):
                ends[number] = np.inf if turn < _ROUNDS else ends[number]
                times.append(closing_times(every, pool, tonnes, ends.min(axis=0), room * (1 - _MARGIN)))
                ends[number] = np.minimum(ends[number], times[-1][pool])
            kept = shares_by(every, ends.min(axis=0))
            if (
                all(fits) and abs(kept - earlier) @ every["effort"] <= _MARGIN * every["effort"].sum()
            ) or turn > _ROUNDS:
                kept = np.minimum(kept, earlier) if turn > _ROUNDS else earlier
                break
            # If they never agree, the yields of an unfished step are the highest there can be, and so are safe.
            sum_effort(every, kept * (turn < _ROUNDS), _TRACE, effort)
            try_effort()
            draws = [account.draws(every, yields) for account in self._stopping]
        sum_effort(every, kept, 0.0, effort)
        for account, time in zip(self._stopping, times, strict=True):
            account.closed |= np.isfinite(time[:-1])
        for fleet, part in zip(self._fleets, parts, strict=True):
            if (kept[part] < 1).any():
                fleet.call_back(kept[part])

    def charge(self, clock: Clock, yields: Floats) -> list[Floats]:
        """Count the step's trips against their quotas. Returns the share (trips, stocks) that each fleet may land."""
        if not self._in_force:
            return self._free
        every, parts = at_sea(self._fleets, self._first_gears, clock)
        allowed, never = np.ones((len(every), yields.shape[1])), np.full(len(every), np.inf)
        draws = [account.draws(every, yields) for account in self._in_force]
        lawful = every["practice"] == LAWFUL
        for account, (pool, tonnes) in zip(self._in_force, draws, strict=True):
            if account not in self._stopping:
                times = closing_times(every, pool, tonnes, never, account.room)
                account.closed |= np.isfinite(times[:-1])
                shares = np.where(lawful, shares_by(every, times[pool]), 1.0)
                allowed[:, account.stock] = np.minimum(allowed[:, account.stock], shares)
        for account, (pool, tonnes) in zip(self._in_force, draws, strict=True):
            tonnes = tonnes if account.rule.counts == "catch" else tonnes * allowed[:, account.stock]
            account.used += _by_pool(pool, tonnes, account.used)
            if account.market:
                for fleet, part in zip(self._fleets, parts, strict=True):
                    fleet.trips["lease"] += account.market.price * tonnes[part]
                account.market.settle(tonnes.sum())
        return [allowed[part] for part in parts]

    def end_year(self, year: int) -> list[Uptake]:
        return [row for account in self._in_force for row in account.end_year(year)]


def _by_pool(pool: NDArray, tonnes: Floats, like: Floats) -> Floats:
    return np.asarray(np.bincount(pool + 1, tonnes, len(like) + 1)[1:], np.float64)
