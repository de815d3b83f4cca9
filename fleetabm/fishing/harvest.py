"""One stock under all gears: effort in, and what a standard day yields out."""

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.biology.age_structured import AgeStructuredStock
from fleetabm.biology.stocks import Stock
from fleetabm.clock import Clock
from fleetabm.economics.prices import Market
from fleetabm.fishing.gear import KEPT_ALL, GearOnStock, Measures
from fleetabm.fishing.prescribed import PrescribedFishing
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.on_stocks import FishingMortality, rules_on
from fleetabm.scenario.schema import Scenario

# What is counted of a yield: tonnes, their value at market prices, and what an intervention price adds to it.
WEIGHT, VALUE, SUPPORT = range(3)
# Under a negative exponent, catchability would grow without bound as an area empties.
_LEAST_DENSITY = 1e-6


def no_yields(gears: int, stocks: int, areas: int) -> Floats:
    """What a standard day yields in a step: (gears, stocks, sortings, WEIGHT | VALUE | SUPPORT, areas)."""
    return np.zeros((gears, stocks, 3, 3, areas))


class Harvest:
    """The year's totals are `at_age` (caught | landed, thousands | tonnes, gears, ages), and the landings that were
    `prescribed` (t | money, periods, areas), by the stock's schedule or by the regime's `rule`.
    """

    def __init__(self, stock: Stock, scenario: Scenario, regime: str, streams: Streams, periods: int) -> None:
        self.stock, self._number = stock, list(scenario.stocks).index(stock.name)
        self.gear = GearOnStock(stock, scenario, streams)
        self.market = Market(stock.name, scenario, stock.age_index)
        rules = rules_on(scenario, regime, FishingMortality, stock.name)
        self.rule = PrescribedFishing(stock, rules, scenario, streams) if rules else None
        self._catchability, self._exposure = np.zeros((2, *self.gear.by_area.shape))
        self.at_age = np.zeros((2, 2, len(self._exposure), stock.age_index.max() + 1))
        self._still_sorted = np.ones((len(self._exposure), 3, len(scenario.areas)))
        self.prescribed = np.zeros((2, periods, len(scenario.areas)))
        self._by_density, self._density, self._first_density = (
            self.gear.exponent.any(),
            np.ones_like(self.gear.size),
            0.0,
        )

    def start_year(self, year: int, measures: Measures, last_landings: float | None) -> None:
        """`last_landings` are the fleets' tonnes of the year before, if there was one."""
        self.gear.start_year(year, measures)
        self._catch_weight = self.stock.catch_weight if isinstance(self.stock, AgeStructuredStock) else None
        if self.rule:
            self.rule.start_year(year)
        self.market.start_year(year, None if last_landings is None else last_landings + self.prescribed[0].sum())
        self.at_age[:] = self.prescribed[:] = 0.0
        self._obligation, self._still_sorted[:] = measures.obligation if measures.obligation.any() else None, 1.0
        if self._by_density and last_landings is None:
            self._note_density(0)

    def _weight(self, step: int) -> Floats:
        """The kilograms of a fish in the catch, by cohort."""
        return (self.stock.weight if self._catch_weight is None else self._catch_weight)[step]

    def _note_density(self, step: int) -> None:
        """Each area's biomass for its size, over the mean that the stock first had."""
        biomass = self.stock.weight[step] @ self.stock.mean_numbers
        self._first_density = self._first_density or biomass.sum() / self.gear.size.sum()
        self._density = np.maximum(biomass / self.gear.size / (self._first_density or 1.0), _LEAST_DENSITY)

    def expose(self, clock: Clock, effort: Floats) -> tuple[Floats, Floats]:
        """Set a step's effort (gears, areas) on the stock. Returns the selectivity and exposure that make its F."""
        gear, step, exposure = self.gear, clock.step, self._exposure
        _expose(gear.by_step[step], gear.by_area, gear.exponent, self._density, effort, self._catchability, exposure)
        if rule := self.rule:
            gear.selectivity[step, -1], self._catchability[-1] = rule.selectivity[step], rule.rate[step]
            exposure[-1] = rule.rate[step] * effort[-1]
        return gear.selectivity[step], exposure

    def take(self, clock: Clock, effort: Floats, yields: Floats, trial: bool = False) -> None:
        """Set this stock's part of `yields` from the effort that it was exposed to. In a trial no fish dies."""
        stock, gear, market, step = self.stock, self.gear, self.market, clock.step
        selectivity, catchability, exposure = gear.selectivity[step], self._catchability, self._exposure
        if not trial:
            stock.fish(clock, selectivity, exposure)
        mean_numbers = stock.trial(clock, selectivity, exposure) if trial else stock.mean_numbers
        _yield(
            mean_numbers, self._weight(step), selectivity, gear.kept[step], catchability, exposure, market.by_area,
            market.relative[step], market.minimum, self._number, yields,
        )  # fmt: skip
        if self._obligation is not None:
            _oblige(self._obligation, self._number, yields, self._still_sorted)
        if not trial and (self.rule or stock.prescribed_f is not None):
            weight, value, support = yields[-1, self._number, KEPT_ALL] * effort[-1]
            self.prescribed[:, clock.period] += weight, value + support

    def count(self, clock: Clock, landing_effort: Floats) -> None:
        """Add a step's catch and landings at age. `landing_effort` is shaped as the yields, without their kinds."""
        stock, step = self.stock, clock.step
        _count(
            stock.mean_numbers, self._weight(step), stock.age_index, self.gear.selectivity[step], self.gear.kept[step],
            self._catchability, self._exposure, landing_effort, self._still_sorted, self._number, self.at_age,
        )  # fmt: skip
        if self._by_density:
            self._note_density(step)

    def partial_f(self, stock_f: Floats) -> Floats:
        """(gears, ages): the stock's F at age times the gear's share of the catch (FLT-17)."""
        caught = self.at_age[0, 0]
        return ratio(stock_f * caught, caught.sum(axis=0))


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
    selectivity: Floats,
    kept: Floats,
    catchability: Floats,
    exposure: Floats,
    area_price: Floats,
    relative_price: Floats,
    minimum_price: float,
    stock: int,
    yields: Floats,
) -> None:
    """A standard day's tonnes = sum over cohorts of catchability x selectivity x mean numbers x weight x share kept.

    Each day of effort so takes its share of the Baranov catch by partial F (FLT-15, FLT-16). mean_numbers (cohorts,
    areas), thousands; weight (cohorts), kg; selectivity (gears, cohorts); kept (gears, sortings, cohorts);
    catchability and exposure (gears, areas).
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
                yields[gear, stock, sorting, WEIGHT, area] = tonnes * catchability[gear, area]
                yields[gear, stock, sorting, VALUE, area] = value * catchability[gear, area] * area_price[area]
                yields[gear, stock, sorting, SUPPORT, area] = support * catchability[gear, area]


@kernel
def _oblige(obligation: Floats, stock: int, yields: Floats, still_sorted: Floats) -> None:
    """Land what sorting would discard beyond de minimis, at a share of its price and with no support.

    Sets `still_sorted` (gears, sortings, areas) to the share of the usual discards that still go back.
    """
    for gear, sorting, area in np.ndindex(still_sorted.shape):
        de_minimis, compliance, price_share = obligation[gear, 0], obligation[gear, 1], obligation[gear, 2]
        catch = yields[gear, stock, KEPT_ALL, WEIGHT, area]
        unwanted = catch - yields[gear, stock, sorting, WEIGHT, area]
        landed = compliance * (1.0 - de_minimis * catch / unwanted) if unwanted > de_minimis * catch else 0.0
        worth = yields[gear, stock, KEPT_ALL, VALUE, area] - yields[gear, stock, sorting, VALUE, area]
        yields[gear, stock, sorting, WEIGHT, area] += landed * unwanted
        yields[gear, stock, sorting, VALUE, area] += landed * worth * price_share
        still_sorted[gear, sorting, area] = 1.0 - landed


@kernel
def _count(
    mean_numbers: Floats,
    weight: Floats,
    age_index: Integers,
    selectivity: Floats,
    kept: Floats,
    catchability: Floats,
    exposure: Floats,
    landing_effort: Floats,
    still_sorted: Floats,
    stock: int,
    at_age: Floats,
) -> None:
    """Add to `at_age` (caught | landed, thousands | tonnes, gears, ages). The other shapes are those of `_yield`."""
    for gear in range(len(selectivity)):
        for area in range(mean_numbers.shape[1]):
            for cohort in range(len(weight) if exposure[gear, area] > 0.0 else 0):
                held, days, age = selectivity[gear, cohort] * mean_numbers[cohort, area], 0.0, age_index[cohort]
                for sorting in range(kept.shape[1]):
                    thrown = still_sorted[gear, sorting, area] * (1.0 - kept[gear, sorting, cohort])
                    days += landing_effort[gear, stock, sorting, area] * (1.0 - thrown)
                caught, landed = held * exposure[gear, area], held * days * catchability[gear, area]
                at_age[0, 0, gear, age] += caught
                at_age[0, 1, gear, age] += caught * weight[cohort]
                at_age[1, 0, gear, age] += landed
                at_age[1, 1, gear, age] += landed * weight[cohort]
