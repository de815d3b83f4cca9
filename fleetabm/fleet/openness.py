"""Where a fleet may fish, as management tells it."""

from dataclasses import dataclass

import numpy as np

from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers


@dataclass(frozen=True)
class Openness:
    """The open share of each area, by day. Few days differ, so each day names a row of `shares` (patterns, areas)."""

    shares: Floats
    pattern: Integers
    first_day: float

    def on_departure(self, trips: Trips) -> Floats:
        """(trips, areas)."""
        return self.shares[self.pattern[(trips["departed"] - self.first_day).astype(np.int64)]]
