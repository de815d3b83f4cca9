"""A fleet's vessels, as arrays. A row is one agent, or `number` like vessels where effort does not come from agents."""

from itertools import chain, count

import numpy as np

from fleetabm.kernels import Floats, Integers, appended
from fleetabm.randomness import key
from fleetabm.scenario.fleets.fleet import FleetSpec

_GIVEN = (
    *("number", "age", "tonnage", "engine_power", "length", "trips_per_year", "trip_days", "power"),
    *("crew", "cost_per_day", "fixed_cost", "purchase_price"),
)
VESSEL = np.dtype(
    [
        ("departs", np.float64),  # when its next chance to sail falls
        ("back", np.float64),  # when it last landed, or will
        ("occasion", np.int64),
        ("plan_year", np.int64),  # its chances are counted from this year of the run, and from this occasion
        ("plan_occasion", np.int64),
        ("key", np.int64),
        ("template", np.int64),  # the row of the starting roster that it is, or is a copy of
        ("size_class", np.int64),
        ("keenness", np.float64),  # the share of its chances that it considers
        *((name, np.float64) for name in _GIVEN),
    ]
)


class Roster:
    """Rows are only ever added. One whose vessels have left has the number 0."""

    def __init__(self, fleet: str, spec: FleetSpec) -> None:
        self._fleet, table = fleet, spec.columns
        self.names: list[str] = table["vessel"].tolist()
        self.vessels = np.zeros(len(self.names), VESSEL)
        for name in table.keys() & _GIVEN:
            self.vessels[name] = table[name]
        # Luck follows the name, so that adding or reordering vessels leaves the others' draws alone.
        self.vessels["key"] = [key(fleet, name) for name in self.names]
        self.vessels["template"] = np.arange(len(self.names))
        self.vessels["size_class"] = [spec.size_classes.index(name) for name in table["size_class"]]
        self.vessels["keenness"], self.vessels["back"] = 1.0, -np.inf

    def add(self, parents: Integers, numbers: Floats, year: int) -> Integers:
        """Add a new copy of each parent row, named after it and the year. Returns the new rows."""
        taken, first = set(self.names), len(self.names)
        for parent in parents.tolist():
            stem = f"{self.names[parent]}+{year}"
            name = next(name for name in chain([stem], (f"{stem}.{n}" for n in count(2))) if name not in taken)
            taken.add(name)
            self.names.append(name)
        new = self.vessels.take(parents)
        new["key"] = [key(self._fleet, name) for name in self.names[first:]]
        new["number"], new["age"], new["back"] = numbers, 0, -np.inf
        self.vessels = appended(self.vessels, new)
        return np.arange(first, len(self.names))
