"""When, within a step, a quota runs out. Trips draw on it evenly over their time at sea, so order never matters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.clock import Clock
from fleetabm.fishing.gear import KEPT_ALL, KEPT_GRADED
from fleetabm.fishing.harvest import VALUE, WEIGHT
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers, kernel

AT_SEA = np.dtype(
    [(name, np.int32) for name in ("fleet", "vessel", "gear", "area", "practice")]
    + [(name, np.float64) for name in ("start", "span", "effort")],
    align=True,
)


class Draws(NamedTuple):
    """Each trip's `pool`, or -1, and the `tonnes` that it counts against it."""

    pool: Integers
    tonnes: Floats


def at_sea(fleets: Sequence[Fleet], first_gears: Integers, clock: Clock) -> tuple[NDArray, list[slice]]:
    """All fleets' trips of the step, and each fleet's part of them. Those of a pool are spread over the whole step."""
    every, parts, start = np.empty(sum(len(fleet.trips) for fleet in fleets), AT_SEA), [], 0
    for number, fleet in enumerate(fleets):
        parts.append(slice(start, start := start + len(fleet.trips)))
        span = 0.0 if fleet.spec.effort == "agents" else clock.end - clock.start
        _list(fleet.trips, number, first_gears[number], span, every[parts[-1]])
    return every, parts


@kernel
def _list(trips: Trips, fleet: int, first_gear: int, span: float, every: NDArray) -> None:
    for number, trip in enumerate(trips):
        each = every[number]
        each["fleet"], each["vessel"], each["gear"] = fleet, trip["vessel"], first_gear + trip["rigging"]
        each["area"], each["practice"], each["effort"] = trip["area"], trip["practice"], trip["effort"]
        each["start"], each["span"] = trip["departed"], span if span else trip["days"]


@kernel
def draws_on(
    every: NDArray,
    yields: Floats,
    stock: int,
    whole_catch: bool,
    areas: NDArray[np.bool_],
    counted: Floats,
    first_pool: Integers,
    rows: Integers,
    each_vessel: bool,
) -> tuple[Integers, Floats]:
    """`counted` (fleets) is the share that is reported. A vessel that missed the share-out has the last pool."""
    pool, tonnes = np.full(len(every), -1), np.zeros(len(every))
    for number, trip in enumerate(every):
        fleet, sorting = trip["fleet"], KEPT_ALL if whole_catch else min(trip["practice"], KEPT_GRADED)
        if first_pool[fleet] >= 0 and areas[trip["area"]]:
            pool[number] = first_pool[fleet]
            if each_vessel:
                pool[number] = first_pool[fleet] + trip["vessel"] if trip["vessel"] < rows[fleet] else rows.sum()
            tonnes[number] = (
                trip["effort"] * yields[trip["gear"], stock, sorting, WEIGHT, trip["area"]] * counted[fleet]
            )
    return pool, tonnes


@kernel
def worth(every: NDArray, yields: Floats, pool: Integers) -> float:
    """The market value of all that the trips with a pool would land."""
    total = 0.0
    for number, trip in enumerate(every):
        for stock in range(yields.shape[1] if pool[number] >= 0 else 0):
            total += (
                trip["effort"] * yields[trip["gear"], stock, min(trip["practice"], KEPT_GRADED), VALUE, trip["area"]]
            )
    return total


@kernel
def _share_by(time: float, start: float, span: float) -> float:
    return min(max((time - start) / span, 0.0), 1.0)


@kernel
def shares_by(every: NDArray, times: Floats) -> Floats:
    """The share of each trip that is over by its time."""
    shares = np.empty(len(every))
    for number, trip in enumerate(every):
        shares[number] = _share_by(times[number], trip["start"], trip["span"])
    return shares


@kernel
def closing_times(every: NDArray, pool: Integers, tonnes: Floats, ends: Floats, room: Floats) -> Floats:
    """The last instant at which each pool's draws fit its `room`, or infinity. Other limits end each trip at `ends`.

    One more infinity comes last, which the pool -1 picks.
    """
    wanted, low, high = np.zeros(len(room)), np.full(len(room) + 1, np.inf), np.full(len(room), -np.inf)
    for number, trip in enumerate(every):
        if pool[number] >= 0:
            wanted[pool[number]] += tonnes[number] * _share_by(ends[number], trip["start"], trip["span"])
    over, count = np.empty(len(every), np.int64), 0
    for number, trip in enumerate(every):
        at = pool[number]
        if at >= 0 and wanted[at] > room[at]:
            low[at], high[at] = min(low[at], trip["start"]), max(high[at], trip["start"] + trip["span"])
            over[count], count = number, count + 1
    for _ in range(44 if count else 0):
        wanted[:] = 0.0
        for position in range(count):
            number = over[position]
            trip, at = every[number], pool[number]
            time = min((low[at] + high[at]) / 2.0, ends[number])
            wanted[at] += tonnes[number] * _share_by(time, trip["start"], trip["span"])
        for at in range(len(room)):
            if high[at] > -np.inf:
                if wanted[at] > room[at]:
                    high[at] = (low[at] + high[at]) / 2.0
                else:
                    low[at] = (low[at] + high[at]) / 2.0
    return low


@kernel
def sum_effort(every: NDArray, kept: Floats, least: float, effort: Floats) -> None:
    """Set the fleets' rows of `effort` (gears, areas). At `least` this share of each trip counts."""
    effort[:-1] = 0.0
    for number, trip in enumerate(every):
        effort[trip["gear"], trip["area"]] += trip["effort"] * max(kept[number], least)
