"""TEMAS's rule of thumb for effort: cut it while trips lose money (BEH-16)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.fleet.trips import Trips
from fleetabm.scenario.fleets.fleet import FleetSpec


class EffortCuts:
    """Each size class follows its own revenue less variable costs, period by period."""

    def __init__(self, spec: FleetSpec) -> None:
        assert spec.effort_rule
        self._rule, self._other_revenue = spec.effort_rule, spec.other_revenue
        self._margin, self._losing = np.zeros((2, len(spec.size_classes)))

    def count(self, trips: Trips, vessels: NDArray[Any], ends_period: bool) -> None:
        """Add a step's trips, and after a period's last set the vessels' keenness."""
        margin = trips["revenue"] + self._other_revenue * trips["days"] - trips["cost"]
        self._margin += np.bincount(vessels["size_class"][trips["vessel"]], margin, len(self._margin))
        if ends_period:
            self._losing = np.where(self._margin < 0, self._losing + 1, 0)
            self._margin[:] = 0.0
            cuts = np.maximum(self._losing - self._rule.losing_periods, 0)
            vessels["keenness"] = (self._rule.factor**cuts)[vessels["size_class"]]
