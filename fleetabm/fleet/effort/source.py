"""What the three sources of effort share."""

from dataclasses import dataclass

import numpy as np

from fleetabm.clock import Clock
from fleetabm.fleet.decisions.plan import Plan
from fleetabm.fleet.effort.schedule import Schedule
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.limits import Limits
from fleetabm.fleet.roster import Roster
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Integers


@dataclass
class EffortSource:
    roster: Roster
    knowledge: Knowledge
    plan: Plan
    schedule: Schedule
    limits: Limits

    def enter(self, rows: Integers, now: float) -> None:
        """Take on the rows that have just been added to the roster, or all of them at the start."""

    def sail(self, clock: Clock) -> None:
        """Record the step's trips in the fleet's knowledge."""
        raise NotImplementedError

    def _stretches(self, clock: Clock) -> list[tuple[float, float, Integers]]:
        """The parts of the step in which no closure starts or ends: start, end and each vessel's situation."""
        openness, first = self.limits.openness, int(clock.start - self.limits.openness.first_day)
        days = openness.by_day[first : first + int(clock.end - clock.start)]
        starts = [0, *(np.flatnonzero(np.diff(days)) + 1).tolist()]
        by_vessel = openness.by_vessel[self.roster.vessels["template"]]
        ends = [*starts[1:], len(days)]
        return [(clock.start + a, clock.start + b, days[a] + by_vessel) for a, b in zip(starts, ends, strict=True)]

    def _send(self, trips: Trips, clock: Clock) -> None:
        """Record trips that each stand for a `count`, cut back to the days that their vessels have left (FLT-8)."""
        vessels, rows, left = self.roster.vessels, trips["vessel"], self.limits.left
        for limit, covers in enumerate(left.covers):
            covered = covers[trips["rigging"]]
            days = np.bincount(rows, covered * trips["count"] * vessels["trip_days"][rows], len(vessels))
            wanted = np.maximum(days / np.maximum(vessels["number"], 1e-300), 1e-300)
            trips["count"] *= np.where(covered, (np.minimum(left.days[:, limit], wanted) / wanted)[rows], 1.0)
        trips["days"] = trips["count"] * vessels["trip_days"][rows]
        trips["effort"] = trips["days"] * vessels["power"][rows]
        for limit, covers in enumerate(left.covers):
            days = np.bincount(rows, covers[trips["rigging"]] * trips["days"], len(vessels))
            left.days[:, limit] = np.maximum(left.days[:, limit] - days / np.maximum(vessels["number"], 1e-300), 0.0)
        trips["departed"] = clock.start
        # News of them comes with the next step, unless they last longer than this one.
        trips["landed"] = np.maximum(clock.end - 1e-3, clock.start + vessels["trip_days"][rows])
        self.knowledge.record(trips[trips["count"] > 0])
