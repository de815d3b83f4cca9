"""Effort from vessels that each draw their own decisions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm import kernels
from fleetabm.clock import Clock
from fleetabm.fleet.decisions.logit import LinearLogit, Tables, appraise, draw
from fleetabm.fleet.decisions.sailing import Resolve, settle, weigh
from fleetabm.fleet.effort.schedule import Schedule, begin, embark, keep_due, prepare
from fleetabm.fleet.effort.source import EffortSource
from fleetabm.fleet.knowledge import Log, note
from fleetabm.fleet.limits import DaysLeft
from fleetabm.fleet.trips import TRIP, Field, Trips
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.scenario.rules.moves import Move

# Each steered year numbers its occasions afresh, above those of any unsteered one, so that no draw is used twice.
_OCCASIONS_A_YEAR = 10**9


class AgentEffort(EffortSource):
    """A step goes in rounds of at most one chance a vessel, so that a trip always sees the one before it.

    `overrule` is given each round's trips once they have an area, where some vessels decide in Python.
    """

    overrule: Callable[[Trips], None] | None = None

    def enter(self, rows: Integers, now: float) -> None:
        begin(self.roster.vessels[rows[0] :], self.schedule, now)
        self._round = np.zeros(len(self.roster.vessels), TRIP)

    def steer(self, trips_per_year: Floats, daily: bool, move: Move | None, clock: Clock) -> None:
        super().steer(trips_per_year, daily, move, clock)
        vessels, year = self.roster.vessels, clock.year - clock.first_year
        vessels["plan_year"], vessels["plan_occasion"] = (year, (year + 1) * _OCCASIONS_A_YEAR) if move else (0, 0)
        begin(vessels, self.schedule, clock.start)

    def due(self, clock: Clock) -> Integers | None:
        return np.flatnonzero(self.roster.vessels["departs"] < clock.end) if Field.VESSEL in self.plan.scopes else None

    def sail(self, clock: Clock) -> None:
        plan, knowledge, due = self.plan, self.knowledge, self._round
        if not (len(knowledge.due) or knowledge.first_step or plan.sailing.resolve.may_break):
            return None
        plan.refresh()
        small = len(due) * knowledge.areas < kernels.THREADED_WORK
        if not (isinstance(plan.area, LinearLogit) and small) or self.overrule:
            return self._rounds(clock.end)
        choices = (plan.area.tables, (plan.rigging or plan.area).tables, (plan.port or plan.area).tables)
        while not _rounds(
            self.roster.vessels, self.schedule, plan.sailing.resolve, *choices, self.limits.left, knowledge.log,
            clock.end, due,
        ):  # fmt: skip
            knowledge.make_room(len(due))

    def call_back(self, kept: Floats) -> None:
        knowledge, left = self.knowledge, self.limits.left
        _call_back(knowledge.this_step, kept, knowledge.whereabouts, left.days, left.covers)
        super().call_back(kept)

    def _rounds(self, before: float) -> None:
        plan, vessels = self.plan, self.roster.vessels
        rows = np.arange(count := len(vessels))
        while count := keep_due(rows[:count], vessels, before):
            trips = self._round[:count]
            prepare(rows[:count], vessels, self.knowledge.whereabouts, self.schedule, trips)
            settle(trips, plan.sailing.resolve, plan.chances(trips))
            plan.area.choose(trips)
            if self.overrule:
                self.overrule(trips)
            for chooser in filter(None, (plan.rigging, plan.port)):
                chooser.choose(trips)
            embark(trips, vessels, self.schedule, self.limits.left)
            self.knowledge.record(trips)


@kernel
def _rounds(
    vessels: NDArray[Any],
    schedule: Schedule,
    resolve: Resolve,
    area: Tables,
    rigging: Tables,
    port: Tables,
    left: DaysLeft,
    log: Log,
    before: float,
    due: Trips,
) -> bool:
    """The same rounds with no Python between the kernels. The area's tables stand in for a choice that is not made.

    Returns False, to be called again, if the log has no room for another round.
    """
    legal, illicit, chances = np.empty((2, len(due))), np.empty((2, len(due))), np.empty((2, len(due)))
    rows, count = np.arange(len(due)), len(due)
    while True:
        count = keep_due(rows[:count], vessels, before)
        if count == 0 or log.length[0] + count > len(log.trips):
            return count == 0
        trips = due[:count]
        prepare(rows[:count], vessels, log.whereabouts, schedule, trips)
        for shift in range(2 if resolve.may_break else 1 if resolve.weighs_sailing else 0):
            appraise(trips, area, shift, resolve.rates, illicit if shift else legal)
        weigh(trips, resolve, legal, illicit, chances)
        settle(trips, resolve, chances)
        for number, tables in enumerate((area, rigging, port)):
            if number == 0 or tables.choice != area.choice:
                draw(count - count, count, trips, tables)  # a literal 0 would compile the kernel again
        embark(trips, vessels, schedule, left)
        note(trips, log)


@kernel
def _call_back(trips: Trips, kept: Floats, whereabouts: NDArray[Any], left: Floats, covers: NDArray[np.bool_]) -> None:
    """Shorten trips, and give their days back. A vessel whose last trips are called off is where it was before them."""
    sailed_later = np.zeros(len(whereabouts), np.bool_)
    for position in range(len(trips) - 1, -1, -1):
        trip, share = trips[position], kept[position]
        row, lost = trip["vessel"], trip["days"] * (1.0 - share)
        for limit in range(len(covers)):
            left[row, limit] += lost * covers[limit, trip["rigging"]]
        trip["days"], trip["landed"], trip["effort"] = (
            trip["days"] - lost,
            trip["landed"] - lost,
            trip["effort"] * share,
        )
        if share > 0.0:
            sailed_later[row] = True
        elif not sailed_later[row]:
            been = whereabouts[row]
            been["origin"], been["last_area"], been["last_rigging"] = (
                trip["origin"],
                trip["last_area"],
                trip["last_rigging"],
            )
