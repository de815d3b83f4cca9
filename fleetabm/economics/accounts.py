"""Each vessel's account for the year."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.kernels import Floats, kernel
from fleetabm.scenario.fleets import FleetSpec

TOTALS = np.dtype([(name, np.float64) for name in ("trips", "days", "distance", "landings", "revenue", "costs")])


class Accounts:
    """A trip costs so much a day and so much a kilometre, out and back. Fixed costs fall due on 1 January."""

    def __init__(self, spec: FleetSpec, vessels: pd.DataFrame, distance: Floats) -> None:
        self._spec = spec
        self._cost_per_day = np.array(vessels["cost_per_day"], np.float64)
        self._distance = distance
        self.totals = np.zeros(len(vessels), TOTALS)
        self.open = np.ones(len(vessels), bool)

    def start_year(self, active: NDArray[np.bool_]) -> None:
        """Open an account for each vessel that is in the fishery."""
        self.open[:] = active
        self.totals[:] = 0
        self.totals["costs"][active] = self._spec.fixed_cost

    def post(self, trips: NDArray[Any]) -> None:
        """Set each trip's cost, and add the trip to its vessel's totals."""
        _post(trips, self._cost_per_day, self._spec.cost_per_km, self._distance, self.totals)


@kernel
def _post(
    trips: NDArray[Any], cost_per_day: Floats, cost_per_km: float, distance: Floats, totals: NDArray[Any]
) -> None:
    for trip in trips:
        steamed = 2.0 * distance[trip["port"], trip["area"]]
        trip["cost"] = cost_per_day[trip["vessel"]] * trip["days"] + cost_per_km * steamed
        total = totals[trip["vessel"]]
        total["trips"] += 1.0
        total["days"] += trip["days"]
        total["distance"] += steamed
        total["landings"] += trip["weight"]
        total["revenue"] += trip["revenue"]
        total["costs"] += trip["cost"]
