"""All of an age-structured stock that chance and fishing cannot change, and so is the same in every run."""

import pickle
from functools import lru_cache

import numpy as np
import pandas as pd

from fleetabm.biology.at_age import LifeTable, YearAtAge, by_cohort
from fleetabm.biology.before_spawning import BeforeSpawning
from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.curves import RecruitCurve, curve_by_steepness, curve_of
from fleetabm.biology.density import DensityDependence
from fleetabm.biology.equilibrium import SteadyYear, equilibrium
from fleetabm.biology.habitat import places
from fleetabm.biology.inflow import long_run_frequency
from fleetabm.biology.movement import Movement
from fleetabm.biology.origin import Origins
from fleetabm.biology.recruit_noise import mean_factor
from fleetabm.biology.recruitment import spawning_conditions
from fleetabm.biology.spawning import Spawning
from fleetabm.clock import Step, share_by_step
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec


class Blueprint:
    """A stock's processes, and its start (TEMAS BIO-21). Runs share it, so nothing may write to its arrays.

    `numbers` (cohorts, areas) are on the first 1 January. `first_recruits` (areas) are yet to arrive in that year, if
    its recruits are given. `wild` is the wild share of both. `spawners` (areas) are those of each year before the run.
    """

    def __init__(self, spec: AgeStructuredStockSpec, areas: pd.DataFrame, step: Step, first_year: int) -> None:
        self._spec = spec
        self.cohorts = Cohorts(spec, step, spec.recruit_season)
        self.life_table = LifeTable(spec, self.cohorts)
        curve = np.zeros(len(areas), np.int64)
        if spec.maturity_by_area:
            curve[places(list(spec.maturity_by_area), areas)] = np.arange(len(spec.maturity_by_area)) + 1
        season = share_by_step(spec.spawning_season, step) if spec.spawning_season else None
        eggs = None if spec.eggs is None else np.array(spec.eggs)[self.cohorts.age_index]
        before = BeforeSpawning.of(spec, self.cohorts)
        self.spawning = Spawning(curve, season, eggs, spec.origin.wild_pairs if spec.origin else 1.0, before)
        self.movement = Movement.of(spec, self.cohorts, areas)
        # Indexed by whether the year has an inflow.
        self.conditions = spawning_conditions(spec, areas)
        self.curve = self._recruit_curve()
        self.first_recruits: Floats | None = None
        self.wild = np.ones((len(self.cohorts), len(areas)))
        if spec.initial_numbers is None:
            self.numbers, self.spawners = self._equilibrium(first_year)
        else:
            self.numbers, self.spawners = self._given_start(spec.initial_numbers, areas, first_year)

    def scheduled(self, rates: YearAtAge, year: int) -> YearAtAge:
        """A year's rates, with any values that the schedule gives for it."""
        if (schedule := self._spec.schedule) is None:
            return rates
        return rates.scheduled(schedule[schedule["year"] == year], self.cohorts, self._spec.first_age)

    def _steady_year(self, rates: YearAtAge, f: float = 0.0) -> SteadyYear:
        cohorts = self.cohorts
        selectivity = by_cohort(cohorts, rates.length, self._spec.selectivity)
        exposure = np.full((cohorts.steps, 1), f / cohorts.steps)
        return SteadyYear(cohorts, rates, self.spawning, self.movement, selectivity, exposure)

    def _recruit_curve(self) -> RecruitCurve | None:
        spec, normal = self._spec, self.conditions[False]
        if spec.steepness is None or spec.unfished_recruits is None:
            return None if spec.stock_recruit is None else curve_of(spec.stock_recruit)
        _, spawners = self._steady_year(self.life_table.usual).settled(normal.share)
        return curve_by_steepness(spec.steepness, spec.unfished_recruits, float(normal.success @ spawners))

    def _equilibrium(self, first_year: int) -> tuple[Floats, Floats]:
        """Inflow years and noise count at their long-run mean. Without them, every run would open with a rise."""
        spec = self._spec
        assert self.curve, "the schema requires initial numbers where there is no curve"
        frequency, trend = long_run_frequency(spec.inflow), in_year(spec.recruitment_trend, first_year - 1)
        shares = zip((1.0 - frequency, frequency), self.conditions, strict=True)
        kinds = [(trend * share * mean_factor(spec), conditions) for share, conditions in shares if share]
        return equilibrium(self._steady_year(self.life_table.usual, spec.current_f or 0.0), self.curve, kinds)

    def _given_start(self, given: pd.DataFrame, areas: pd.DataFrame, first_year: int) -> tuple[Floats, Floats]:
        cohorts, first = self.cohorts, self.cohorts.rows[0]
        by_age = self._by_age_and_area(given, "numbers", areas, 0.0)
        if "area" not in given:
            by_age *= self.conditions[False].share
        if "wild_share" in given:
            wild = self._by_age_and_area(given, "wild_share", areas, 1.0)
            self.wild = np.where(by_age > 0.0, wild, 1.0)[cohorts.age_index]
        numbers = by_age[cohorts.age_index]
        numbers[first] = 0.0
        if by_age[0].any():
            # Fish of the first age are the first year's recruits. With a season they have yet to be born.
            if self._spec.recruit_season is None:
                numbers[first], by_age[0] = by_age[0], 0.0
            self.first_recruits = by_age[0]
        rates = self.scheduled(self.life_table.usual, first_year)
        if self._spec.density_keys:
            rates = DensityDependence(self._spec, cohorts, first_year).rates(rates, numbers, first_year)
        year = self._steady_year(rates)
        if len(second := numbers[cohorts.rows[1]]) > 1:
            # Those born early last year have had longer to die.
            survivors = year.follow(numbers[first], first, self.conditions[False].share)[0].sum(axis=1, keepdims=True)
            second *= survivors / survivors.sum()
        ssb = float(self.spawning.biomass(numbers, rates).sum())
        spawners = year.follow(numbers, slice(0, len(cohorts)), self.first_recruits, ssb)[1]
        return numbers, spawners * self._mating_success(numbers, rates)

    def _by_age_and_area(self, given: pd.DataFrame, column: str, areas: pd.DataFrame, otherwise: float) -> Floats:
        """A row with no area holds for each."""
        values, age = np.full((len(self.cohorts.rows), len(areas)), otherwise), given["age"] - self._spec.first_age
        if "area" in given:
            values[age, places(given["area"], areas)] = given[column]
        else:
            values[age] = given[[column]]
        return values

    def _mating_success(self, numbers: Floats, rates: YearAtAge) -> float:
        """The eggs of the starting fish, over what they would be if all were wild."""
        if self._spec.origin is None or self.spawning.eggs is None:
            return 1.0
        eggs = Origins(self._spec.origin, self.cohorts, self.spawning, self.wild).eggs(numbers, rates, 0)
        return float(eggs.sum() / max(self.spawning.output(numbers, rates).sum(), 5e-324))


def blueprint_of(spec: AgeStructuredStockSpec, scenario: Scenario) -> Blueprint:
    # On a grid it takes longer to make than a run does. Each worker gets a copy of the scenario for each replicate, and
    # tables have no hash, so the key is their content.
    return _remembered(pickle.dumps((spec, scenario.areas, scenario.step, scenario.first_year)))


@lru_cache(maxsize=8)
def _remembered(inputs: bytes) -> Blueprint:
    return Blueprint(*pickle.loads(inputs))
