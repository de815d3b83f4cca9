"""Stocks as they run: effort in, catch rates out."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np
import pandas as pd

from fleetabm.biology.at_age import YearAtAge, at_age
from fleetabm.biology.equilibrium import numbers_per_recruit
from fleetabm.biology.recruitment import BevertonHolt, equilibrium_share
from fleetabm.biology.survival import grow_older, survive
from fleetabm.clock import Clock
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, lognormal
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks import AgeStructuredStockSpec, FixedStockSpec


class Stock(Protocol):
    """What the model asks of any stock.

    Arrays by gear have a row for each fleet, and a last row for fishing mortality that the scenario prescribes.
    """

    name: str

    def start_year(self, clock: Clock) -> None: ...

    def recruit(self, clock: Clock) -> None: ...

    def fish(self, clock: Clock, effort: Floats, catch_rate: Floats) -> None:
        """Apply a step's effort (gears, areas; standard days), and set the tonnes that each day caught."""

    def end_year(self) -> None: ...


def _catchability(scenario: Scenario, stock: str) -> Floats:
    return np.array([*(fleet.catchability.get(stock, 0.0) for fleet in scenario.fleets.values()), 0.0])[:, None]


class FixedStock:
    """Catch rates that fishing does not change."""

    def __init__(self, name: str, spec: FixedStockSpec, scenario: Scenario) -> None:
        self.name = name
        self._catch_rate = _catchability(scenario, name) * scenario.by_area(spec.areas, "catch_rate")

    def start_year(self, clock: Clock) -> None:
        pass

    def recruit(self, clock: Clock) -> None:
        pass

    def fish(self, clock: Clock, effort: Floats, catch_rate: Floats) -> None:
        catch_rate[:] = self._catch_rate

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
        curves = [fleet.selectivity.get(name, spec.selectivity) for fleet in scenario.fleets.values()]
        self._selectivity = np.stack([at_age(spec, scenario.step, curve) for curve in [*curves, 0.0]], axis=1)
        size = scenario.areas["size"].to_numpy(np.float64)
        self._catchability = _catchability(scenario, name) / size
        self._catchability[-1] = 1.0
        self._recruit_share = size / size.sum() if spec.areas is None else scenario.by_area(spec.areas, "recruit_share")

        selectivity = at_age(spec, scenario.step, spec.selectivity)
        self._curve = self._recruitment_curve(selectivity)
        self.numbers = self._initial_numbers(scenario, selectivity)
        self.opening, self.caught = np.zeros_like(self.numbers), np.zeros_like(self.numbers)
        self.fishing_mortality = np.zeros(len(spec.ages))
        self.biomass = self.recruits = 0.0
        self.spawning_biomass = self.rates.spawning_biomass(self.numbers)
        # The fish that recruit this year were spawned first_age years ago, and never later than last year.
        self._spawners = [self.spawning_biomass] * max(spec.first_age, 1)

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
            self._selectivity[:, -1] = self.rates.fishing_mortality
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

    def fish(self, clock: Clock, effort: Floats, catch_rate: Floats) -> None:
        step, rates = clock.step, self.rates
        self.opening[:] = self.numbers
        survive(
            self.numbers, rates.natural_mortality[step], rates.weight[step], self._selectivity[step],
            self._catchability, effort, 1 / clock.steps_per_year, catch_rate, self.caught, self.fishing_mortality,
        )  # fmt: skip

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
