"""What each gear does to one stock: which fish it holds, which of those are kept, and how hard it fishes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fleetabm.biology.stocks import Stock
from fleetabm.clock import mean_by_step
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, positive_normal
from fleetabm.scenario.fleets.gears import GearSpec, MeshSelection
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.kinds import FixedStockSpec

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
    """The year's least `mesh` (mm) and `landing_size` (cm) for each gear, and 0 where there is none.

    `obligation` (gears, 3) is a landing obligation's de minimis, compliance and price share. Without one all are 0.
    """

    mesh: Sequence[float]
    landing_size: Sequence[float]
    obligation: Floats


class GearOnStock:
    """This year's `selectivity` (steps, gears, cohorts), and the share `kept` (steps, gears, sortings, cohorts).

    Catchability is `by_step` (steps, gears) x `by_area` (gears, areas) x relative density ^ `exponent` (gears).
    """

    def __init__(self, stock: Stock, scenario: Scenario, streams: Streams) -> None:
        self._stock, self._scenario, gears, name = stock, scenario, all_gears(scenario), stock.name
        spec, specs = scenario.stocks[name], [gear.spec for gear in gears]
        self._catching = [(row, gear) for row, gear in enumerate(gears) if name in gear.spec.catchability]
        living = not isinstance(spec, FixedStockSpec)
        usual = 1.0 if isinstance(spec, FixedStockSpec) else spec.selectivity
        self._curves = [
            (gear.selectivity.get(name, usual), gear.retention.get(name, 1.0), gear.high_grading.get(name, 1.0))
            for gear in specs
        ]
        # Many gears share their curves, which are then worked out once a year for all of them.
        self._first_alike = [self._curves.index(curves) for curves in self._curves]
        steps, cohorts = stock.weight.shape
        self.selectivity = np.zeros((steps, len(gears) + 1, cohorts))
        self.kept = np.ones((steps, len(gears) + 1, 3, cohorts))
        self._noise = {fleet: streams("catchability", fleet, stock.name) for fleet in scenario.fleets}
        self.size = scenario.areas["size"].to_numpy(np.float64)
        areas = scenario.areas["area"].tolist()
        by_area = [[gear.catchability_by_area.get(area, 1.0) for area in areas] for gear in specs]
        self.by_area = np.vstack([np.reshape(by_area, (-1, len(areas))) / self.size**living, np.ones(len(areas))])
        self.exponent = np.array([*(gear.biomass_exponent.get(stock.name, 0.0) for gear in specs), 0.0])
        # The meshes that steered fleets have chosen, by fleet.
        self._meshes: Mapping[str, float] = {}
        self._gears = gears
        self._season = np.ones((steps, len(self.exponent)))
        for row, gear in enumerate(specs):
            if by_month := gear.catchability_by_month.get(stock.name):
                self._season[:, row] = mean_by_step(by_month, scenario.step)

    def start_year(self, year: int, measures: Measures) -> None:
        stock, first_year = self._stock, self._scenario.first_year
        level, noise = np.zeros(len(self.exponent)), {}
        for row, (fleet, _, gear) in self._catching:
            if fleet not in noise:
                cv = self._scenario.fleets[fleet].catchability_cv
                noise[fleet] = positive_normal(self._noise[fleet], 0, year, cv) if cv else 1.0
            # FLT-13 and FLT-14.
            rigged = noise[fleet] * (1.0 if gear.efficiency is None else gear.efficiency)
            level[row] = in_year(gear.catchability[stock.name], year) * rigged
            level[row] *= math.exp((gear.creep or 0.0) * (year - first_year))
        self._measures = measures
        self._set_curves()
        if stock.prescribed_f is not None:
            self.selectivity[:, -1], level[-1] = stock.prescribed_f, 1.0
        self.by_step = self._season * level

    def rig(self, meshes: Mapping[str, float]) -> None:
        """From now on these fleets fish with these meshes, and the rest with their own."""
        if meshes != self._meshes:
            self._meshes = meshes
            self._set_curves()

    def rows_of(self, fleet: str) -> list[int]:
        """The gears of a fleet that catch the stock."""
        return [row for row, gear in self._catching if gear.fleet == fleet]

    def held(self, row: int, mesh: float | None = None) -> Floats:
        """A gear's selectivity this year (steps, cohorts) with this mesh or its own, but none under the legal one."""
        curve = self._curves[row][0]
        return self._stock.by_cohort(curve.at(self._legal(row, mesh)) if isinstance(curve, MeshSelection) else curve)

    def _legal(self, row: int, mesh: float | None) -> float:
        return max(mesh or self._gears[row].spec.mesh or 0.0, self._measures.mesh[row])

    def _set_curves(self) -> None:
        by_cohort, length, alike = self._stock.by_cohort, self._stock.length, defaultdict(list)
        for row, gear in self._catching:
            mesh = self._legal(row, self._meshes.get(gear.fleet))
            alike[self._first_alike[row], mesh, self._measures.landing_size[row]].append(row)
        for (first, mesh, landing_size), rows in alike.items():
            _, retention, grading = self._curves[first]
            sized = by_cohort(retention) * (length >= landing_size if landing_size and length is not None else 1.0)
            self.selectivity[:, rows] = self.held(rows[0], mesh)[:, None]
            self.kept[:, rows, KEPT_SIZED] = sized[:, None]
            self.kept[:, rows, KEPT_GRADED] = (sized * by_cohort(grading))[:, None]
