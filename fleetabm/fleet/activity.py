"""When vessels sail, and for how long."""

import math

import numpy as np
import pandas as pd

from fleetabm.clock import Clock, month_edges
from fleetabm.fleet.trips import NO_AREA, TRIP, Trips
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.randomness import Streams, lognormal, uniform
from fleetabm.scenario.fleets import FleetSpec

# Times are whole minutes, so that a written logbook reads back to the same instants.
MINUTES_PER_DAY = 1440.0

_VESSEL = np.dtype(
    [
        ("key", np.int64),
        ("trips_per_year", np.float64),
        ("trip_days", np.float64),
        ("power", np.float64),
        ("occasion", np.int64),
        ("departs", np.float64),
    ]
)


class Activity:
    """Each vessel's chances to sail.

    Its n-th chance falls when the number of trips expected of it so far reaches n + u, with u uniform, or when it next
    lands if that is later. So its trips never overlap, and their mean number and seasonal spread are those given.
    """

    def __init__(self, spec: FleetSpec, vessels: pd.DataFrame, keys: Integers, clock: Clock, streams: Streams) -> None:
        self.state = np.zeros(len(vessels), _VESSEL)
        self.state["key"] = keys
        for name in ("trips_per_year", "trip_days", "power"):
            self.state[name] = vessels[name]
        season = np.cumsum(spec.month_weights(vessels), axis=1)
        self._calendar = (
            np.ascontiguousarray(season / season[:, -1:]),
            month_edges(clock.first_year, clock.years),
            streams("departure"),
        )
        self._noise = (streams("trip length"), spec.trip_days_cv, streams("luck"), spec.catch_cv)
        self._due = np.zeros(len(vessels), TRIP)
        _begin(self.state, *self._calendar)

    def due(self, before: float, ports: Integers) -> Trips:
        """The next trip of each vessel that is due to leave before this time, with no area yet."""
        return self._due[: _prepare(self.state, ports, before, self._due, *self._noise)]

    def move_on(self, trips: Trips, before: float, effort: Floats) -> bool:
        """Add these trips to the effort by area and plan the next. Returns whether any of those is due as well."""
        return _move_on(self.state, trips, before, effort, *self._calendar)


@kernel
def _planned(state: Trips, row: int, season: Floats, months: Floats, stream: int) -> float:
    """When a vessel's next chance falls. season (vessels, 12) is the share of its trips made by each month's end."""
    vessel = state[row]
    years = (vessel["occasion"] + uniform(stream, vessel["key"], vessel["occasion"], 0)) / vessel["trips_per_year"]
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
def _begin(state: Trips, season: Floats, months: Floats, stream: int) -> None:
    for row in range(len(state)):
        state[row]["departs"] = _planned(state, row, season, months, stream)


@kernel
def _prepare(
    state: Trips,
    ports: Integers,
    before: float,
    trips: Trips,
    length_stream: int,
    length_cv: float,
    luck_stream: int,
    luck_cv: float,
) -> int:
    count = 0
    for row in range(len(state)):
        vessel = state[row]
        if vessel["departs"] < before:
            who, when, trip = vessel["key"], vessel["occasion"], trips[count]
            days = vessel["trip_days"] * lognormal(length_stream, who, when, length_cv)
            minutes = max(np.rint(days * MINUTES_PER_DAY), 1.0)
            trip["vessel"], trip["occasion"], trip["port"] = row, when, ports[row]
            trip["departed"] = vessel["departs"]
            trip["landed"] = (np.rint(vessel["departs"] * MINUTES_PER_DAY) + minutes) / MINUTES_PER_DAY
            trip["days"] = minutes / MINUTES_PER_DAY
            trip["effort"] = trip["days"] * vessel["power"] * lognormal(luck_stream, who, when, luck_cv)
            count += 1
    return count


@kernel
def _move_on(
    state: Trips, trips: Trips, before: float, effort: Floats, season: Floats, months: Floats, stream: int
) -> bool:
    more = False
    for trip in trips:
        row, free = trip["vessel"], trip["departed"]
        if trip["area"] != NO_AREA:
            effort[trip["area"]] += trip["effort"]
            free = trip["landed"]
        state[row]["occasion"] += 1
        state[row]["departs"] = max(_planned(state, row, season, months, stream), free)
        more |= state[row]["departs"] < before
    return more
