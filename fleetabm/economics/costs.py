"""A fleet's named operating costs, as rates (TEMAS ECO-6)."""

from collections.abc import Sequence

import numpy as np

from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.section import in_scope, in_year

# What a cost is in proportion to.
BASES = ("per_day", "per_km", "per_tonne", "per_value")
# How the items are summed: all, those paid before the crew's share, their subsidy, and what shadow prices add.
GROSS, BEFORE_SHARE, SUBSIDY, SHADOW = range(4)


class Costs:
    """This year's rates: `by_item` (items, size classes, riggings, areas, bases), and `summed` with sums for items."""

    def __init__(self, spec: FleetSpec, areas: Sequence[str]) -> None:
        self._items = list(spec.costs.values())
        self._applies = np.zeros((len(self._items), len(spec.size_classes), len(spec.riggings), len(areas), 1))
        for applies, item in zip(self._applies, self._items, strict=True):
            scopes = ((item.size_classes, spec.size_classes), (item.riggings, spec.riggings), (item.areas, areas))
            applies[np.ix_(*([in_scope(scope, name) for name in names] for scope, names in scopes))] = 1.0
        sums = [(1.0, item.before_crew_share, item.subsidy, item.shadow_price - 1) for item in self._items]
        self._sums = np.array(sums).reshape(-1, 4)
        self._rates: list[list[float]] | None = None

    def start_year(self, year: int) -> None:
        rates = [[in_year(getattr(item, basis), year) for basis in BASES] for item in self._items]
        if rates != self._rates:
            self._rates = rates
            self.by_item = self._applies * np.array(rates).reshape(-1, 1, 1, 1, len(BASES))
            self.summed = np.ascontiguousarray(np.einsum("is,icgab->scgab", self._sums, self.by_item))

    @property
    def per_km(self) -> Floats:
        """By area, as a mean over size classes and riggings."""
        return self.summed[GROSS, ..., BASES.index("per_km")].mean(axis=(0, 1))
