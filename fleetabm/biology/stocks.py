"""Stocks as they run: fishing mortality in, mean numbers out."""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
import pandas as pd

from fleetabm.biology.at_age import YearAtAge, at_age, length_at, mid_step_ages
from fleetabm.biology.equilibrium import numbers_per_recruit
from fleetabm.biology.recruitment import BevertonHolt, equilibrium_share
from fleetabm.biology.survival import grow_older, survive
from fleetabm.clock import STEPS_PER_YEAR, Clock
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers
from fleetabm.randomness import Streams, lognormal
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks import AgeStructuredStockSpec, FixedStockSpec, Ogive


class Stock(Protocol):
    """What the model asks of any stock. A cohort is an age, or the part of an age that was born in one step."""

    name: str
    # Each cohort's place among the stock's ages: (cohorts).
    age_index: Integers
    # Thousands, as a mean over the step last fished, and before the first step the starting numbers: (cohorts, areas).
    mean_numbers: Floats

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

    def move(self, clock: Clock) -> None: ...

    def end_year(self) -> None: ...


class FixedStock:
    """Catch rates that fishing does not change: one cohort of 1 kg, whose numbers are the tonnes a standard day."""

    length = prescribed_f = None

    def __init__(self, name: str, spec: FixedStockSpec, scenario: Scenario) -> None:
        self.name = name
        self.age_index = np.zeros(1, np.int64)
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

    def move(self, clock: Clock) -> None:
        pass

    def end_year(self) -> None:
        pass


class AgeStructuredStock:
    """Numbers (thousands) by age and area, with those `opening` the last step and those `caught` in it.

    `biomass` and `spawning_biomass` are tonnes on 1 January. `fishing_mortality` is the year's so far, by age.
    """

    def __init__(self, name: str, spec: AgeStructuredStockSpec, scenario: Scenario, streams: Streams) -> None:
        self.name = name
        self.spec = spec
        self._stream = streams("recruitment", name)
        self._usual_rates = self.rates = YearAtAge.of(spec, scenario.step)
        self._step = scenario.step
        self.age_index = np.arange(len(spec.ages))
        self.length = None if spec.growth is None else length_at(spec.growth, mid_step_ages(spec, scenario.step))
        size = scenario.areas["size"].to_numpy(np.float64)
        self._recruit_share = size / size.sum() if spec.areas is None else scenario.by_area(spec.areas, "recruit_share")

        selectivity = at_age(spec, scenario.step, spec.selectivity)
        self._curve = self._recruitment_curve(selectivity)
        self.numbers = self._initial_numbers(scenario, selectivity)
        self.mean_numbers = self.numbers.copy()
        self.opening, self.caught = np.zeros_like(self.numbers), np.zeros_like(self.numbers)
        self.fishing_mortality = np.zeros(len(spec.ages))
        self.biomass = self.recruits = 0.0
        self.spawning_biomass = self.rates.spawning_biomass(self.numbers)
        # The fish that recruit this year were spawned first_age years ago, and never later than last year.
        self._spawners = [self.spawning_biomass] * max(spec.first_age, 1)

    @property
    def weight(self) -> Floats:
        return self.rates.weight

    @property
    def prescribed_f(self) -> Floats | None:
        return None if self.spec.schedule is None else self.rates.fishing_mortality

    def by_cohort(self, curve: float | list[float] | Ogive) -> Floats:
        return at_age(self.spec, self._step, curve)

    def year_summary(self) -> dict[str, float]:
        """The year's row of the table `stock`, once its last step is over."""
        totals = {"biomass": self.biomass, "ssb": self.spawning_biomass, "recruits": self.recruits}
        return totals | {"f": float(self.fishing_mortality.max())}

    def step_population(self) -> dict[str, Any]:
        """The last step's rows of the table `population`, as new arrays. `area` is the area's place in the list."""
        age, area = np.indices(self.opening.shape).reshape(2, -1)
        numbers = {"numbers": self.opening.flatten(), "caught": self.caught.flatten()}
        return {"age": age + self.spec.first_age, "area": area} | numbers

    def _recruitment_curve(self, selectivity: Floats) -> BevertonHolt | None:
        if self.spec.steepness is None or self.spec.unfished_recruits is None:
            return None
        unfished = self.rates.spawning_biomass(numbers_per_recruit(self.rates, selectivity, 0.0))
        if unfished <= 0.0:
            raise InputError("no fish ever spawns. Check maturity and weight.")
        return BevertonHolt(self.spec.steepness, self.spec.unfished_recruits, unfished)

    def _initial_numbers(self, scenario: Scenario, selectivity: Floats) -> Floats:
        if (given := self.spec.initial_numbers) is not None:
            numbers = np.zeros((len(self.spec.ages), len(scenario.areas)))
            areas = pd.Index(scenario.areas["area"]).get_indexer(given["area"])
            numbers[given["age"] - self.spec.first_age, areas] = given["numbers"]
            return numbers
        assert self._curve, "the schema requires initial numbers where there is no curve"
        numbers = numbers_per_recruit(self.rates, selectivity, self.spec.current_f or 0.0)
        curve = self._curve
        share = equilibrium_share(curve.steepness, self.rates.spawning_biomass(numbers), curve.unfished_per_recruit)
        if share == 0.0:
            raise InputError("the stock cannot replace itself at this current_f. Lower it, or give initial_numbers.")
        return numbers * share * curve.unfished_recruits * self._recruit_share

    def start_year(self, clock: Clock) -> None:
        if (schedule := self.spec.schedule) is not None:
            self.rates = self._usual_rates.scheduled(schedule[schedule["year"] == clock.year], self.spec.first_age)
        self.fishing_mortality[:] = 0.0
        # Only the starting numbers can hold fish of the first age now. They are then the first year's recruits.
        self.recruits = float(self.numbers[0].sum())
        self._due = 0.0 if self.recruits else self._draw_recruits(clock.year)

    def _draw_recruits(self, year: int) -> float:
        if self._curve:
            expected = self._curve(self._spawners[0])
        else:
            assert self.spec.recruits is not None
            expected = self.spec.recruits.set_index("year")["recruits"][year]
        return expected * lognormal(self._stream, 0, year, self.spec.recruitment_cv)

    def recruit(self, clock: Clock) -> None:
        if clock.step == self.rates.recruit_step:
            self.numbers[0] += self._due * self._recruit_share
            self.recruits += self._due
        if clock.step == 0:
            self.biomass = float((self.rates.weight[0] * self.numbers.sum(axis=1)).sum())
            self.spawning_biomass = self.rates.spawning_biomass(self.numbers)

    def fish(self, clock: Clock, selectivity: Floats, exposure: Floats) -> None:
        self.opening[:] = self.numbers
        survive(
            self.numbers, self.rates.natural_mortality[clock.step], selectivity, exposure, 1 / clock.steps_per_year,
            self.mean_numbers, self.caught, self.fishing_mortality,
        )  # fmt: skip

    def move(self, clock: Clock) -> None:
        pass

    def end_year(self) -> None:
        self._spawners = [*self._spawners[1:], self.spawning_biomass]
        grow_older(self.numbers, self.spec.plus_group)


def build_stocks(scenario: Scenario, streams: Streams) -> Iterable[Stock]:
    for name, spec in scenario.stocks.items():
        try:
            if isinstance(spec, FixedStockSpec):
                yield FixedStock(name, spec, scenario)
            else:
                yield AgeStructuredStock(name, spec, scenario, streams)
        except InputError as error:
            raise InputError(f"{scenario.name}: stocks.{name}: {error}") from None
