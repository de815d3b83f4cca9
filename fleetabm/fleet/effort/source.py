"""What the three sources of effort share."""

from dataclasses import dataclass

import numpy as np

from fleetabm.clock import Clock
from fleetabm.fleet.decisions.plan import Plan
from fleetabm.fleet.effort.schedule import Schedule
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.limits import Limits
from fleetabm.fleet.roster import Roster
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.rules.moves import Move


@dataclass
class EffortSource:
    roster: Roster
    knowledge: Knowledge
    plan: Plan
    schedule: Schedule
    limits: Limits

    def enter(self, rows: Integers, now: float) -> None:
        """Take on the rows that have just been added to the roster, or all of them at the start."""
        raise NotImplementedError

    def steer(self, trips_per_year: Floats, daily: bool, move: Move | None, clock: Clock) -> None:
        """Start a year in which each row has this many chances, by a move or, if there is none, as it used to."""
        self.roster.vessels["trips_per_year"] = trips_per_year
        self.schedule = self.schedule._replace(daily=daily)

    def due(self, clock: Clock) -> Integers | None:
        """The rows that may sail in this step, if it saves work to know. None stands for all."""
        return None

    def sail(self, clock: Clock) -> None:
        """Record the step's trips in the fleet's knowledge."""
        raise NotImplementedError

    def call_back(self, kept: Floats) -> None:
        """Keep only this share of each of the step's trips. A subclass cuts them, and this drops the empty ones."""
        trips = self.knowledge.this_step
        self.knowledge.rewrite_step(trips.take(np.flatnonzero(kept)))
