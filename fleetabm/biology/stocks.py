"""Stocks as they run: fishing mortality in, mean numbers out."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, cast

import numpy as np

from fleetabm.biology.age_structured import AgeStructuredStock
from fleetabm.biology.food.food_limited import FoodLimitedStock
from fleetabm.biology.food.pool import Pool
from fleetabm.clock import STEPS_PER_YEAR, Clock
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers
from fleetabm.randomness import Streams
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.fed import FoodLimitedStockSpec, PoolSpec
from fleetabm.scenario.stocks.kinds import FixedStockSpec
from fleetabm.scenario.stocks.life_history import Ogive

# By stock: the selectivity and the exposure that make a step's F.
Pressures = Mapping[str, tuple[Floats, Floats]]


class Stock(Protocol):
    """What the model asks of any stock. A cohort is an age, or the part of an age that was born in one step."""

    name: str
    # Each cohort's place among the stock's ages: (cohorts).
    age_index: Integers

    @property
    def mean_numbers(self) -> Floats:
        """Thousands, as a mean over the step last fished, and before the first step the start: (cohorts, areas)."""

    @property
    def weight(self) -> Floats:
        """This year's kilograms: (steps, cohorts)."""

    @property
    def length(self) -> Floats | None:
        """This year's centimetres, if the stock has growth: (steps, cohorts)."""

    @property
    def prescribed_f(self) -> Floats | None:
        """This year's fishing mortality by no fleet, if any is given: (steps, cohorts), a year."""

    def by_cohort(self, curve: float | list[float] | Ogive) -> Floats:
        """A number, a list by age or an ogive, as this year's (steps, cohorts)."""

    def start_year(self, clock: Clock) -> None: ...

    def recruit(self, clock: Clock) -> None: ...

    def fish(self, clock: Clock, selectivity: Floats, exposure: Floats) -> None:
        """Take a step's deaths. F dt sums selectivity (gears, cohorts) x exposure (gears, areas) over the gears."""

    def trial(self, clock: Clock, selectivity: Floats, exposure: Floats) -> Floats:
        """The mean numbers that `fish` would give. No fish dies."""

    def move(self, clock: Clock) -> None: ...

    def end_year(self) -> None: ...


class LivingStock(Stock, Protocol):
    """A stock that fishing depletes and predators can eat."""

    # Thousands by cohort and area.
    numbers: Floats
    # Tonnes on 1 January.
    spawning_biomass: float
    # The mortality a year that predators cause in this step, set before `fish` and `trial`: (cohorts, areas).
    predation: Floats | None

    @property
    def fishing_mortality(self) -> Floats:
        """The whole stock's F by age, in the year so far."""

    def year_summary(self) -> dict[str, float]:
        """The year's row of the table `stock`, once `end_year` has run."""

    def step_population(self) -> dict[str, Any]:
        """The last step's rows of the table `population`."""


class FixedStock:
    """Catch rates that fishing does not change: one cohort of 1 kg, whose numbers are the tonnes a standard day."""

    length = prescribed_f = None

    def __init__(self, name: str, spec: FixedStockSpec, scenario: Scenario) -> None:
        self.name = name
        self.age_index = np.zeros(1, np.int64)
        if spec.areas is None:
            self.mean_numbers = np.full((1, len(scenario.areas)), spec.catch_rate, np.float64)
        else:
            self.mean_numbers = np.array([scenario.by_area(spec.areas, "catch_rate")])
        self.weight = np.ones((STEPS_PER_YEAR[scenario.step], 1))

    def by_cohort(self, curve: float | list[float] | Ogive) -> Floats:
        assert isinstance(curve, float), "the schema gives a fixed stock no curves"
        return curve * self.weight

    def start_year(self, clock: Clock) -> None:
        pass

    def recruit(self, clock: Clock) -> None:
        pass

    def fish(self, clock: Clock, selectivity: Floats, exposure: Floats) -> None:
        pass

    def trial(self, clock: Clock, selectivity: Floats, exposure: Floats) -> Floats:
        return self.mean_numbers

    def move(self, clock: Clock) -> None:
        pass

    def end_year(self) -> None:
        pass


def living(stocks: Iterable[Stock]) -> list[LivingStock]:
    return [cast(LivingStock, stock) for stock in stocks if not isinstance(stock, FixedStock)]


def at_risk(stock: LivingStock, clock: Clock) -> tuple[Floats, Floats]:
    """The thousands (cohorts, areas) that fishing and predators share this step, and their other mortality a year."""
    if isinstance(stock, Pool):
        return stock.grown, np.zeros(1)
    assert isinstance(stock, AgeStructuredStock)
    return stock.numbers, stock.rates.natural_mortality[clock.step]


def build_stocks(scenario: Scenario, regime: str, streams: Streams) -> Iterable[Stock]:
    for name, spec in scenario.stocks.items():
        try:
            if isinstance(spec, FixedStockSpec):
                yield FixedStock(name, spec, scenario)
            elif isinstance(spec, FoodLimitedStockSpec):
                yield FoodLimitedStock(name, spec, scenario)
            elif isinstance(spec, PoolSpec):
                yield Pool(name, spec, scenario)
            else:
                yield AgeStructuredStock(name, spec, scenario, regime, streams)
        except InputError as error:
            raise InputError(f"{scenario.name}: stocks.{name}: {error}") from None
