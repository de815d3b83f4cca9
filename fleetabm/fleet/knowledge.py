"""What a fleet's vessels can know as they leave port. Fitting and simulating both feed their trips through it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetabm.fleet.trips import NO_AREA, TRIP, Trips
from fleetabm.geography.distance import distance_km
from fleetabm.kernels import Floats, Integers, kernel


class Scope(IntEnum):
    """What a piece of knowledge differs by, apart from the area. It names the rows of a covariate's table."""

    FLEET = 0
    PORT = 1
    LAST_AREA = 2


class Totals(NamedTuple):
    """Sums over some trips, each by area."""

    trips: Floats
    days: Floats
    revenue: Floats


def port_distances(ports: pd.DataFrame, areas: pd.DataFrame) -> Floats:
    """Kilometres from each port to each area: (ports, areas)."""
    start, end = ports[["lon", "lat"]].to_numpy(np.float64), areas[["lon", "lat"]].to_numpy(np.float64)
    return distance_km(start[:, :1], start[:, 1:], end[:, 0], end[:, 1])


class Knowledge:
    """The trips so far, of which only the knowable part is given out.

    A landing becomes known to the whole fleet when the next step begins. A vessel knows at once where it last fished
    and landed. `rows[scope, vessel]` is the vessel's row in a table of that scope; in a table by last area, the final
    row is for vessels that have not fished yet.
    """

    def __init__(self, distance: Floats, ports: Integers, window_days: float) -> None:
        self.distance = distance
        self.window_days = window_days
        self.areas = distance.shape[1]
        self.rows = np.zeros((len(Scope), len(ports)), np.int64)
        self.rows[Scope.PORT] = ports
        self.rows[Scope.LAST_AREA] = self.areas
        self.now = -np.inf
        self._log = np.zeros(1024, TRIP)
        self._count = self._step_began = self._window_began = 0
        self._recent: Totals | None = None

    def row_count(self, scope: Scope) -> int:
        return {Scope.FLEET: 1, Scope.PORT: len(self.distance), Scope.LAST_AREA: self.areas + 1}[scope]

    def begin_step(self, now: float) -> None:
        self.now = now
        self._step_began = self._count
        self._recent = None

    def record(self, trips: Trips) -> None:
        """Note departures, in the order that each vessel made them. Vessels that stayed in port are passed over."""
        if self._count + len(trips) > len(self._log):
            self._make_room(len(trips))
        self._count = _append(self._log, self._count, trips, self.rows[Scope.PORT], self.rows[Scope.LAST_AREA])

    @property
    def this_step(self) -> Trips:
        """The trips that left in this step. It is a view, in which the fleet writes what they caught."""
        return self._log[self._step_began : self._count]

    @property
    def recent(self) -> Totals:
        """The trips that landed in the window of days before this step began."""
        if self._recent is None:
            totals = np.zeros((3, self.areas))
            since = self.now - self.window_days
            self._window_began = _total(self._log, self._window_began, self._step_began, since, self.now, totals)
            self._recent = Totals(totals[0], totals[1], totals[2])
        return self._recent

    def _make_room(self, more: int) -> None:
        """Forget what can never again be in the window, so that a long run needs no more memory than a short one."""
        log = self._log[: self._count]
        kept = log[log["landed"] >= self.now - self.window_days]
        self._step_began -= self._count - len(kept)
        self._count, self._window_began = len(kept), 0
        self._log = np.zeros(max(4 * len(kept) + more, len(self._log)), TRIP)
        self._log[: len(kept)] = kept


@kernel
def _append(log: Trips, count: int, trips: Trips, port: Integers, last_area: Integers) -> int:
    for trip in trips:
        if trip["area"] != NO_AREA:
            log[count] = trip
            count += 1
            port[trip["vessel"]] = trip["port"]
            last_area[trip["vessel"]] = trip["area"]
    return count


@kernel
def _total(log: Trips, first: int, stop: int, since: float, now: float, totals: Floats) -> int:
    """Sum trips, days and revenue by area for since <= landed < now. Returns where the next search may start."""
    while first < stop and log[first]["landed"] < since:
        first += 1
    for trip in log[first:stop]:
        if since <= trip["landed"] < now:
            totals[0, trip["area"]] += 1.0
            totals[1, trip["area"]] += trip["days"]
            totals[2, trip["area"]] += trip["revenue"]
    return first
