"""One stock under all gears: effort in, and what a standard day yields out."""

import numpy as np

from fleetabm.biology.stocks import Stock
from fleetabm.clock import Clock
from fleetabm.economics.prices import Market
from fleetabm.fishing.gear import KEPT_ALL, GearOnStock, Measures
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.randomness import Streams
from fleetabm.scenario.schema import Scenario

# What is counted of a yield: tonnes, their value at market prices, and what an intervention price adds to it.
WEIGHT, VALUE, SUPPORT = range(3)
# Under a negative exponent, catchability would grow without bound as an area empties.
_LEAST_DENSITY = 1e-6


def no_yields(gears: int, stocks: int, areas: int) -> Floats:
    """What a standard day yields in a step: (gears, stocks, sortings, WEIGHT | VALUE | SUPPORT, areas)."""
    return np.zeros((gears, stocks, 3, 3, areas))


class Harvest:
    """The year's totals are `caught` (gears, ages; thousands) and `prescribed` (t | money, periods, areas)."""

    def __init__(self, stock: Stock, scenario: Scenario, streams: Streams, periods: int) -> None:
        self.stock, self._number = stock, list(scenario.stocks).index(stock.name)
        self.gear = GearOnStock(stock, scenario, streams)
        self.market = Market(stock.name, scenario, stock.age_index)
        self._catchability, self._exposure = np.zeros((2, *self.gear.by_area.shape))
        self.caught = np.zeros((len(self._exposure), stock.age_index.max() + 1))
        self.prescribed = np.zeros((2, periods, len(scenario.areas)))
        self._by_density, self._density, self._first_density = (
            self.gear.exponent.any(),
            np.ones_like(self.gear.size),
            0.0,
        )

    def start_year(self, year: int, measures: Measures, last_landings: float | None) -> None:
        """`last_landings` are the fleets' tonnes of the year before, if there was one."""
        self.gear.start_year(year, measures)
        self.market.start_year(year, None if last_landings is None else last_landings + self.prescribed[0].sum())
        self.caught[:] = self.prescribed[:] = 0.0
        if self._by_density and last_landings is None:
            self._note_density(0)

    def _note_density(self, step: int) -> None:
        """Each area's biomass for its size, over the mean that the stock first had."""
        biomass = self.stock.weight[step] @ self.stock.mean_numbers
        self._first_density = self._first_density or biomass.sum() / self.gear.size.sum()
        self._density = np.maximum(biomass / self.gear.size / (self._first_density or 1.0), _LEAST_DENSITY)

    def take(self, clock: Clock, effort: Floats, yields: Floats) -> None:
        """Apply a step's effort (gears, areas; standard days), and set this stock's part of `yields`."""
        stock, gear, market, step = self.stock, self.gear, self.market, clock.step
        _expose(
            gear.by_step[step], gear.by_area, gear.exponent, self._density, effort, self._catchability, self._exposure
        )
        stock.fish(clock, selectivity := gear.selectivity[step], self._exposure)
        _yield(
            stock.mean_numbers, stock.weight[step], stock.age_index, selectivity, gear.kept[step], self._catchability,
            self._exposure, market.by_area, market.relative[step], market.minimum, self._number, yields, self.caught,
        )  # fmt: skip
        if stock.prescribed_f is not None:
            weight, value, support = yields[-1, self._number, KEPT_ALL] * effort[-1]
            self.prescribed[:, clock.period] += weight, value + support
        if self._by_density:
            self._note_density(step)

    def partial_f(self, stock_f: Floats) -> Floats:
        """Each gear's highest F at age: the stock's F at age times the gear's share of the catch (FLT-17)."""
        return (stock_f * self.caught / np.maximum(self.caught.sum(axis=0), 1e-300)).max(axis=1)


@kernel
def _expose(
    level: Floats,
    by_area: Floats,
    exponent: Floats,
    density: Floats,
    effort: Floats,
    catchability: Floats,
    exposure: Floats,
) -> None:
    """catchability = level x by_area x density^exponent, and exposure = that x effort. Both are (gears, areas)."""
    for gear in range(len(level)):
        for area in range(len(density)):
            catchability[gear, area] = level[gear] * by_area[gear, area]
            if exponent[gear] != 0.0:
                catchability[gear, area] *= density[area] ** exponent[gear]
            exposure[gear, area] = catchability[gear, area] * effort[gear, area]


@kernel
def _yield(
    mean_numbers: Floats,
    weight: Floats,
    age_index: Integers,
    selectivity: Floats,
    kept: Floats,
    catchability: Floats,
    exposure: Floats,
    area_price: Floats,
    relative_price: Floats,
    minimum_price: float,
    stock: int,
    yields: Floats,
    caught: Floats,
) -> None:
    """A standard day's tonnes = sum over cohorts of catchability x selectivity x mean numbers x weight x share kept.

    Each day of effort so takes its share of the Baranov catch by partial F (FLT-15, FLT-16). mean_numbers (cohorts,
    areas), thousands; weight (cohorts), kg; selectivity (gears, cohorts); kept (gears, sortings, cohorts);
    catchability and exposure (gears, areas). Adds the thousands that were caught to `caught` (gears, ages).
    """
    for gear in range(len(selectivity)):
        for area in range(len(area_price)):
            # Yields are read only where some trip fished, and in a short step most areas go unfished.
            fished = exposure[gear, area] > 0.0
            for sorting in range(kept.shape[1]):
                tonnes = value = support = 0.0
                for cohort in range(len(weight) if fished else 0):
                    held = selectivity[gear, cohort] * mean_numbers[cohort, area]
                    landed, price = held * weight[cohort] * kept[gear, sorting, cohort], relative_price[cohort]
                    tonnes += landed
                    value += landed * price
                    support += landed * max(minimum_price - price * area_price[area], 0.0)
                    if sorting == 0:
                        caught[gear, age_index[cohort]] += held * exposure[gear, area]
                yields[gear, stock, sorting, WEIGHT, area] = tonnes * catchability[gear, area]
                yields[gear, stock, sorting, VALUE, area] = value * catchability[gear, area] * area_price[area]
                yields[gear, stock, sorting, SUPPORT, area] = support * catchability[gear, area]
