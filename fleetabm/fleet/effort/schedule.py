"""When vessels have a chance to sail, and how long they stay out."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.clock import Clock, month_edges
from fleetabm.fleet.limits import DaysLeft, Openness
from fleetabm.fleet.trips import NO_AREA, Trips
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.randomness import Streams, lognormals, uniform
from fleetabm.scenario.fleets.fleet import FleetSpec

# Times are whole minutes, so that a written logbook reads back to the same instants.
MINUTES_PER_DAY = 1440.0
# With daily chances, a gap of k whole days and a bit between trips counts as k chances passed over, and one taken.
FIRST_CHANCE = 0.5


class Schedule(NamedTuple):
    """A vessel's n-th chance falls when the number expected of it so far reaches n + u, with u uniform, or when it next
    lands if that is later. So its trips never overlap, and their mean number and seasonal spread are those given.

    A `daily` fleet has a chance half a day after each landing instead, and each day from then on. `season` (rows of
    the starting roster, 12) is the share of a year's chances that have fallen by each month's end.
    """

    daily: bool
    season: Floats
    months: Floats
    situation_by_day: Integers
    situation_by_vessel: Integers
    surviving: Floats
    lost_stream: int
    departure_stream: int
    length_stream: int
    length_cv: float
    luck_stream: int
    luck_cv: float

    @classmethod
    def of(cls, spec: FleetSpec, clock: Clock, openness: Openness, streams: Streams) -> "Schedule":
        season = np.cumsum(spec.month_weights, axis=1)
        return cls(
            "trips_per_year" not in spec.vessels, np.ascontiguousarray(season / season[:, -1:]),
            month_edges(clock.first_year, clock.years), openness.by_day, openness.by_vessel,
            openness.surviving, streams("lost trip"), streams("departure"),
            streams("trip length"), float(spec.trip_days_cv), streams("luck"), float(spec.catch_cv),
        )  # fmt: skip

    def years_by(self, time: float) -> Floats:
        """How many years' worth of chances have fallen by this time, for each row of the starting roster."""
        number = min(int(np.searchsorted(self.months, time, side="right")), len(self.months) - 1) - 1
        years, month = divmod(number, 12)
        part = (time - self.months[number]) / (self.months[number + 1] - self.months[number])
        before = self.season[:, month - 1] if month else 0.0
        return years + before + part * (self.season[:, month] - before)


@kernel
def _planned(vessel: Any, season: Floats, months: Floats, stream: int) -> float:
    """When a vessel's next chance falls by the season."""
    row, chances = vessel["template"], vessel["occasion"] - vessel["plan_occasion"]
    years = (chances + uniform(stream, vessel["key"], vessel["occasion"], 0)) / vessel["trips_per_year"]
    years += vessel["plan_year"]
    if years >= len(months) // 12:
        return math.inf
    share, month = years - int(years), 0
    while season[row, month] <= share:
        month += 1
    before = season[row, month - 1] if month else 0.0
    start, end = months[12 * int(years) + month], months[12 * int(years) + month + 1]
    time = start + (end - start) * (share - before) / (season[row, month] - before)
    return math.floor(time * MINUTES_PER_DAY) / MINUTES_PER_DAY


@kernel
def begin(vessels: NDArray[Any], schedule: Schedule, now: float) -> None:
    """Plan the first chance of vessels that enter now, or whose number of trips a year has changed."""
    for vessel in vessels:
        vessel["occasion"], vessel["departs"] = vessel["plan_occasion"] - 1, -math.inf
        if schedule.daily:
            vessel["occasion"], vessel["departs"] = 2 * int(now - schedule.months[0]) + 1, now + FIRST_CHANCE
        while vessel["departs"] < now:
            vessel["occasion"] += 1
            vessel["departs"] = _planned(vessel, schedule.season, schedule.months, schedule.departure_stream)
        if vessel["number"] == 0.0:
            vessel["departs"] = math.inf
        elif vessel["departs"] < vessel["back"]:
            vessel["departs"] = vessel["back"] + FIRST_CHANCE * schedule.daily


@kernel
def keep_due(rows: Integers, vessels: NDArray[Any], before: float) -> int:
    """Move to the front, in order, the rows whose vessel has a chance before this time. Returns how many there are."""
    count = 0
    for row in rows:
        # A sum in place of an `if`, whose outcome the processor could never guess.
        rows[count] = row
        count += vessels[row]["departs"] < before
    return count


@kernel
def prepare(rows: Integers, vessels: NDArray[Any], whereabouts: NDArray[Any], schedule: Schedule, trips: Trips) -> None:
    """Write the next chance of each of these vessels."""
    by_day, by_vessel, first_day = schedule.situation_by_day, schedule.situation_by_vessel, schedule.months[0]
    for number, row in enumerate(rows):
        trip, vessel, been = trips[number], vessels[row], whereabouts[row]
        trip["vessel"], trip["key"], trip["occasion"] = row, vessel["key"], vessel["occasion"]
        trip["home"], trip["origin"], trip["port"] = been["home"], been["origin"], been["home"]
        trip["last_area"], trip["last_rigging"], trip["area"] = been["last_area"], been["last_rigging"], 0
        trip["situation"] = by_day[int(vessel["departs"] - first_day)] + by_vessel[vessel["template"]]
        trip["departed"], trip["days"], trip["count"] = vessel["departs"], vessel["trip_days"], vessel["keenness"]
        trip["gain"] = 0.0


@kernel
def embark(trips: Trips, vessels: NDArray[Any], schedule: Schedule, left: DaysLeft) -> None:
    """Give each trip its length and luck, within the vessel's days left, and plan the vessel's next chance."""
    season, months, days_left, covers = schedule.season, schedule.months, left.days, left.covers
    surviving = schedule.surviving
    keys, occasions = np.empty(len(trips), np.int64), np.empty(len(trips), np.int64)
    for number, trip in enumerate(trips):
        keys[number], occasions[number] = trip["key"], trip["occasion"]
    length = lognormals(schedule.length_stream, keys, occasions, schedule.length_cv)
    luck = lognormals(schedule.luck_stream, keys, occasions, schedule.luck_cv)
    for number, trip in enumerate(trips):
        row, who, when = trip["vessel"], trip["key"], trip["occasion"]
        vessel, minute = vessels[row], np.rint(trip["departed"] * MINUTES_PER_DAY)
        share = 1.0 if trip["area"] == NO_AREA else surviving[trip["situation"], trip["area"], trip["rigging"]]
        if share < 1.0 and uniform(schedule.lost_stream, who, when, 0) >= share:
            trip["area"] = NO_AREA
        if trip["area"] != NO_AREA:
            minutes = max(np.rint(vessel["trip_days"] * length[number] * MINUTES_PER_DAY), 1.0)
            for limit in range(len(covers)):
                if covers[limit, trip["rigging"]]:
                    minutes = min(minutes, np.floor(days_left[row, limit] * MINUTES_PER_DAY + 1e-6))
            if minutes < 1.0:
                trip["area"] = NO_AREA
            else:
                minute += minutes
                trip["landed"], trip["days"] = minute / MINUTES_PER_DAY, minutes / MINUTES_PER_DAY
                vessel["back"] = trip["landed"]
                trip["effort"] = trip["days"] * vessel["power"] * luck[number]
                for limit in range(len(covers)):
                    days_left[row, limit] -= trip["days"] * covers[limit, trip["rigging"]]
        if schedule.daily:
            minute += MINUTES_PER_DAY * (1.0 if trip["area"] == NO_AREA else FIRST_CHANCE)
            vessel["departs"] = minute / MINUTES_PER_DAY
            # Chances are over half a day apart, so no two share a number, and regimes fall back into step.
            vessel["occasion"] = int(2.0 * (vessel["departs"] - months[0]))
        else:
            vessel["occasion"] += 1
            planned = _planned(vessel, season, months, schedule.departure_stream)
            vessel["departs"] = max(planned, minute / MINUTES_PER_DAY)
