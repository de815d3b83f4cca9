"""What each gear does to one stock: which fish it holds, which of those are kept, and how hard it fishes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetabm.biology.stocks import Stock
from fleetabm.clock import mean_by_step
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, positive_normal
from fleetabm.scenario.gears import GearSpec, MeshSelection
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks import AgeStructuredStockSpec

# How far a catch is sorted: not at all, by size, and by size and then grade.
KEPT_ALL, KEPT_SIZED, KEPT_GRADED = range(3)


class Gear(NamedTuple):
    """One rigging of one fleet."""

    fleet: str
    rigging: str
    spec: GearSpec


def all_gears(scenario: Scenario) -> list[Gear]:
    """In the order of the rows of every array by gear, whose last row is for prescribed fishing mortality."""
    return [Gear(name, *rigging) for name, fleet in scenario.fleets.items() for rigging in fleet.gears.items()]


class Measures(NamedTuple):
    """The year's least `mesh` (mm) and `landing_size` (cm) for each gear, and 0 where there is none."""

    mesh: Sequence[float]
    landing_size: Sequence[float]


class GearOnStock:
    """This year's `selectivity` (steps, gears, cohorts), and the share `kept` (steps, gears, sortings, cohorts).

    Catchability is `by_step` (steps, gears) x `by_area` (gears, areas) x relative density ^ `exponent` (gears).
    """

    def __init__(self, stock: Stock, scenario: Scenario, streams: Streams) -> None:
        self._stock, self._scenario, self._gears = stock, scenario, all_gears(scenario)
        spec, specs = scenario.stocks[stock.name], [gear.spec for gear in self._gears]
        aged = isinstance(spec, AgeStructuredStockSpec)
        self._usual = spec.selectivity if isinstance(spec, AgeStructuredStockSpec) else 1.0
        self._noise = {fleet: streams("catchability", fleet, stock.name) for fleet in scenario.fleets}
        self.size = scenario.areas["size"].to_numpy(np.float64)
        areas = scenario.areas["area"].tolist()
        by_area = [[gear.catchability_by_area.get(area, 1.0) for area in areas] for gear in specs]
        self.by_area = np.vstack([np.reshape(by_area, (-1, len(areas))) / self.size**aged, np.ones(len(areas))])
        self.exponent = np.array([*(gear.biomass_exponent.get(stock.name, 0.0) for gear in specs), 0.0])
        self._season = np.ones((len(stock.weight), len(self.exponent)))
        for row, gear in enumerate(specs):
            if by_month := gear.catchability_by_month.get(stock.name):
                self._season[:, row] = mean_by_step(by_month, scenario.step)

    def start_year(self, year: int, measures: Measures) -> None:
        stock, (steps, cohorts) = self._stock, self._stock.weight.shape
        self._curves: dict[Any, Floats] = {}
        self.selectivity = np.zeros((steps, len(self.exponent), cohorts))
        self.kept = np.ones((steps, len(self.exponent), 3, cohorts))
        level = np.zeros(len(self.exponent))
        for row, (fleet, _, gear) in enumerate(self._gears):
            if stock.name in gear.catchability:
                level[row] = self._level(fleet, gear, year)
                self._set_curves(row, gear, max(gear.mesh or 0.0, measures.mesh[row]), measures.landing_size[row])
        if stock.prescribed_f is not None:
            self.selectivity[:, -1], level[-1] = stock.prescribed_f, 1.0
        self.by_step = self._season * level

    def _level(self, fleet: str, gear: GearSpec, year: int) -> float:
        """Catchability x efficiency x exp(creep x years since the first) x the fleet's noise (FLT-13, FLT-14)."""
        level = in_year(gear.catchability[self._stock.name], year) * (
            1.0 if gear.efficiency is None else gear.efficiency
        )
        noise = positive_normal(self._noise[fleet], 0, year, self._scenario.fleets[fleet].catchability_cv)
        return level * noise * np.exp((gear.creep or 0.0) * (year - self._scenario.first_year))

    def _set_curves(self, row: int, gear: GearSpec, mesh: float, landing_size: float) -> None:
        name, length = self._stock.name, self._stock.length
        self.selectivity[:, row] = self._curve(gear.selectivity.get(name, self._usual), mesh)
        sized = self._curve(gear.retention.get(name, 1.0))
        if landing_size and length is not None:
            sized = sized * (length >= landing_size)
        self.kept[:, row, KEPT_SIZED] = sized
        self.kept[:, row, KEPT_GRADED] = sized * self._curve(gear.high_grading.get(name, 1.0))

    def _curve(self, curve: Any, mesh: float = 0.0) -> Floats:
        """Many gears share a curve, and each is worked out once a year."""
        key = (tuple(curve) if isinstance(curve, list) else curve, mesh)
        if key not in self._curves:
            self._curves[key] = self._stock.by_cohort(curve.at(mesh) if isinstance(curve, MeshSelection) else curve)
        return self._curves[key]
