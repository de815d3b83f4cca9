"""Sums over trips, by the alternatives of a choice."""

from typing import NamedTuple

import numpy as np

from fleetabm.fleet.trips import Field, Trips
from fleetabm.kernels import Floats, kernel


class Totals(NamedTuple):
    """Each is (1, areas), (1, ports), for riggings (areas, riggings), or by origin (landing ports, areas)."""

    trips: Floats
    days: Floats
    revenue: Floats
    cost: Floats
    weight: Floats


def no_totals(by: Field, areas: int, riggings: int, ports: int) -> Floats:
    """Zeros, with the fields of `Totals` along the first axis."""
    shapes = {Field.AREA: (1, areas), Field.PORT: (1, ports), Field.ORIGIN: (ports, areas)}
    return np.zeros((len(Totals._fields), *shapes.get(by, (areas, riggings))))


@kernel
def add_landed(trips: Trips, since: float, before: float, by: int, totals: Floats) -> int:
    """Add up the trips with since <= landed < before. Returns how many at the start landed earlier than that.

    The revenue of a ground or a rigging is net of the quota's lease price, which is how that enters every utility.
    """
    first = 0
    while first < len(trips) and trips[first]["landed"] < since:
        first += 1
    # Listed first with no `if`, whose outcome the processor could not guess.
    within, count = np.empty(len(trips), np.uint64), 0
    for position in range(first, len(trips)):
        within[count], landed = position, trips[position]["landed"]
        count += (since <= landed) & (landed < before)
    for position in within[:count]:
        trip = trips[position]
        row = np.uint32(trip["area"] if by == Field.RIGGING else trip["port"] if by == Field.ORIGIN else 0)
        column = np.uint32(
            trip["rigging"] if by == Field.RIGGING else trip["port"] if by == Field.PORT else trip["area"]
        )
        totals[0, row, column] += trip["count"]
        totals[1, row, column] += trip["days"]
        totals[2, row, column] += trip["revenue"] - (0.0 if by == Field.PORT else trip["lease"])
        totals[3, row, column] += trip["cost"]
        totals[4, row, column] += trip["weight"]
    return first
