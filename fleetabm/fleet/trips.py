"""The record of a trip, the same whether it was simulated or read from a logbook."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

TRIP = np.dtype(
    [
        ("vessel", np.int64),  # the vessel's row in its fleet
        ("occasion", np.int64),  # how many chances to sail the vessel had before this one
        ("area", np.int64),
        ("port", np.int64),  # where it lands
        ("departed", np.float64),
        ("landed", np.float64),
        ("days", np.float64),
        ("effort", np.float64),  # standard days: days x catching power x luck
        ("weight", np.float64),
        ("revenue", np.float64),
        ("cost", np.float64),
    ]
)
Trips = NDArray[Any]
# In place of an area: the vessel stays in port.
NO_AREA = -1


def trips_from(count: int, **columns: Any) -> Trips:
    """Trips with these fields set, and the rest 0."""
    trips = np.zeros(count, TRIP)
    for name, values in columns.items():
        trips[name] = values
    return trips
