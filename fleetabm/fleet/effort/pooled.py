"""What shares and prescribed effort have in common: trips that each stand for many."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.arithmetic import ratio
from fleetabm.clock import Clock
from fleetabm.fleet.effort.source import EffortSource
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers


class PooledEffort(EffortSource):
    """A row of the starting roster and its later copies fish alike, as a pool. A trip's `vessel` is that row."""

    def enter(self, rows: Integers, now: float) -> None:
        if rows[0] == 0:
            self._count = len(rows)
            self._begin()

    def _begin(self) -> None:
        pass

    @property
    def _pools(self) -> NDArray[Any]:
        return self.roster.vessels[: self._count]

    def _numbers(self) -> Floats:
        return np.asarray(np.bincount(self.roster.vessels["template"], self.roster.vessels["number"]), np.float64)

    def _years_between(self, start: float, end: float) -> Floats:
        """How much of a year's chances each pool has in this time."""
        return self.schedule.years_by(end) - self.schedule.years_by(start)

    def _stretches(self, clock: Clock) -> list[tuple[float, float, Integers]]:
        """The parts of the step in which no closure starts or ends: start, end and each pool's situation."""
        openness, first = self.limits.openness, int(clock.start - self.limits.openness.first_day)
        days = openness.by_day[first : first + int(clock.end - clock.start)]
        starts = [0, *(np.flatnonzero(days[1:] != days[:-1]) + 1).tolist()]
        pairs = zip(starts, [*starts[1:], len(days)], strict=True)
        return [(clock.start + start, clock.start + end, days[start] + openness.by_vessel) for start, end in pairs]

    def call_back(self, kept: Floats) -> None:
        trips, left = self.knowledge.this_step, self.limits.left
        lost = trips["days"] * (1 - kept) / self._numbers()[trips["vessel"]]
        for days_left, covers in zip(left.days[: self._count].T, left.covers, strict=True):
            days_left += np.bincount(trips["vessel"], covers[trips["rigging"]] * lost, self._count)
        for name in ("count", "days", "effort"):
            trips[name] *= kept
        super().call_back(kept)

    def _send(self, trips: Trips, clock: Clock) -> None:
        """Record trips by their `count`, cut back to the days that their vessels have left (FLT-8)."""
        pools, rows, left = self._pools, trips["vessel"], self.limits.left
        trips["count"] *= self.limits.openness.surviving[trips["situation"], trips["area"], trips["rigging"]]
        each = ratio(pools["trip_days"][rows], self._numbers()[rows])
        for days_left, covers in zip(left.days[: self._count].T, left.covers, strict=True):
            covered = covers[trips["rigging"]]
            wanted = np.maximum(np.bincount(rows, covered * trips["count"] * each, self._count), 1e-300)
            trips["count"] *= np.where(covered, (np.minimum(days_left, wanted) / wanted)[rows], 1.0)
        for days_left, covers in zip(left.days[: self._count].T, left.covers, strict=True):
            days_left -= np.minimum(
                np.bincount(rows, covers[trips["rigging"]] * trips["count"] * each, self._count), days_left
            )
        trips["days"] = trips["count"] * pools["trip_days"][rows]
        trips["effort"] = trips["days"] * pools["power"][rows]
        trips["departed"] = clock.start
        # News of them comes with the next step, unless they last longer than this one.
        trips["landed"] = np.maximum(clock.end - 1e-3, clock.start + pools["trip_days"][rows])
        self.knowledge.record(trips.take(np.flatnonzero(trips["count"])))
