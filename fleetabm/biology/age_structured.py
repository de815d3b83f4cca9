"""A stock held as numbers by cohort and area, as it runs."""

import math
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from fleetabm.biology.at_age import Curve, YearAtAge, by_cohort
from fleetabm.biology.before_spawning import YearsDeaths
from fleetabm.biology.blueprint import blueprint_of
from fleetabm.biology.density import DensityDependence
from fleetabm.biology.growth import NoisyGrowth
from fleetabm.biology.origin import Origins
from fleetabm.biology.recruit_noise import mean_factor
from fleetabm.biology.survival import MEAN, TOTALS, survive
from fleetabm.biology.whole_stock import over_ages, over_the_year, whole_stock_f, whole_stock_z
from fleetabm.biology.year_classes import YearClasses, stocked
from fleetabm.clock import Clock
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.on_stocks import has_origins
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.recruitment import Origin


class AgeStructuredStock:
    """`numbers` are thousands by cohort and area. `biomass` and `spawning_biomass` are tonnes on 1 January.

    `recruits` are the year's, in thousands, and `inflow` says whether it is an inflow year.
    """

    def __init__(
        self, name: str, spec: AgeStructuredStockSpec, scenario: Scenario, regime: str, streams: Streams
    ) -> None:
        self.name = name
        self.spec = spec
        self._plan = plan = blueprint_of(spec, scenario)
        self._cohorts = cohorts = plan.cohorts
        self.age_index = cohorts.age_index
        self._place, self._first_year = f"{scenario.name}: stocks.{name}, in the regime '{regime}'", scenario.first_year
        self._year_classes = YearClasses(name, spec, plan, scenario, streams)
        self._growth = None
        if spec.growth and (spec.growth.k_cv or spec.growth.condition_cv):
            self._growth = NoisyGrowth(name, spec.growth, cohorts, streams)
        self._density = DensityDependence(spec, cohorts, scenario.first_year) if spec.density_keys else None
        self._origins = None
        if has_origins(scenario, name):
            self._origins = Origins(spec.origin or Origin(), cohorts, plan.spawning, plan.wild)
            self._stocked = stocked(name, scenario, regime, plan.conditions[False].share)

        self.numbers, self._first_recruits = plan.numbers.copy(), plan.first_recruits
        if spec.initial_numbers is None and spec.recruit_season is None and cohorts.birth_steps == [0]:
            # Recruits that all arrive on 1 January are part of the equilibrium, which has no noise.
            self.numbers[0] = self._year_classes.expected(scenario.first_year) * mean_factor(spec)
            self._first_recruits = np.zeros(len(scenario.areas))
        self._deaths: YearsDeaths | None = None
        self._set_rates(plan.life_table.usual, scenario.first_year)
        self._count_on_january_first()

        self._record = np.zeros((3, *self.numbers.shape))
        self.mean_numbers[:] = self.numbers
        self._totals = np.zeros((cohorts.steps, len(cohorts), len(TOTALS)))
        self.predation: Floats | None = None
        # Each step's thousands eaten, over all areas.
        self._eaten = np.zeros((cohorts.steps, len(cohorts)))
        # Each step's mean tonnes of spawners, kept by area only if it matters where they are.
        by_area = spec.spawning_season or spec.maturity_by_area
        self._mean_ssb = np.zeros((cohorts.steps, len(scenario.areas))) if by_area else None
        self._moves = bool(plan.movement.diffusion or plan.movement.migration)
        self._step, self.recruits, self.inflow = 0, 0.0, False

    @property
    def mean_numbers(self) -> Floats:
        # A view kept as an attribute would come loose from the record when a model is copied or pickled.
        return self._record[1]

    @property
    def weight(self) -> Floats:
        return self.rates.weight

    @property
    def catch_weight(self) -> Floats | None:
        return self.rates.catch_weight

    @property
    def length(self) -> Floats | None:
        return self.rates.length

    @property
    def prescribed_f(self) -> Floats | None:
        return None if self.spec.schedule is None else self.rates.fishing_mortality

    def by_cohort(self, curve: Curve) -> Floats:
        return by_cohort(self._cohorts, self.rates.length, curve)

    def start_year(self, clock: Clock) -> None:
        year, table, year_classes = clock.year, self._plan.life_table, self._year_classes
        self._set_rates(table.at(*self._growth.next_year(year)) if self._growth else table.usual, year)
        self.inflow = year in year_classes.inflow_years
        self._totals[:] = self._eaten[:] = 0.0
        if self.spec.lag == 0:
            self._count_spawners()
            year_classes.spawned(self._spawned)
        given = self._first_recruits if year == self._first_year else None
        self._due = year_classes.wild(year) if given is None else given
        if self._origins:
            self._due = self._origins.start_year(self.numbers, self._due, self._stocked[year - self._first_year])
        # Only the starting numbers can hold fish of the first age now.
        self.recruits_by_area = self._due + self.numbers[0]
        self.recruits = float(self.recruits_by_area.sum())

    def _set_rates(self, usual: YearAtAge, year: int) -> None:
        self.rates = self._plan.scheduled(usual, year)
        if self._density:
            try:
                self.rates = self._density.rates(self.rates, self.numbers, year)
            except InputError as error:
                raise InputError(f"{self._place}: {error}") from None

    def recruit(self, clock: Clock) -> None:
        if self._origins:
            self._origins.add_recruits(self.numbers, clock.step)
        else:
            self._cohorts.add_recruits(self.numbers, clock.step, self._due)
        if clock.step:
            self._deal(clock.step)
            return
        self._count_on_january_first()
        eggs = 0.0 if self.spec.eggs is None else float(self._spawned.sum())
        if not math.isfinite(self.biomass + self.spawning_biomass + self.recruits + eggs):
            raise InputError(
                f"{self._place}: the stock overflows in {clock.year}. Check the units of its numbers, weights, eggs "
                "and stock-recruit curve."
            )

    def _count_on_january_first(self) -> None:
        self._count_spawners()
        self.biomass = float((self.rates.weight[0] @ self.numbers).sum())
        if self._origins:
            self._origins.count_spawners(self.numbers, self.rates)
        if before := self._plan.spawning.before:
            self._deaths = YearsDeaths(before, self.numbers, self.spec.moves)
            # The wild shares move with the fish, and the spawners' are those of today.
            self._parents = copy(self._origins)

    def _count_spawners(self) -> None:
        """Set the year's tonnes of spawners by area, and what they spawn. A season replaces both as it passes."""
        spawning = self._plan.spawning
        if self._plan.movement.shares:
            self.spawning_biomass = float(spawning.biomass(self.numbers, self.rates).sum())
            self._deal(0)
        self._spawners = spawning.biomass(self.numbers, self.rates)
        self.spawning_biomass = float(self._spawners.sum())
        if spawning.season is not None:
            self._spawners = np.zeros_like(self._spawners)
            self._spawned = np.zeros_like(self._spawners)
        else:
            self._spawned = self._spawners if spawning.eggs is None else self._eggs(self.numbers, 0)

    def _eggs(self, numbers: Floats, step: int) -> Floats:
        return (self._origins.eggs if self._origins else self._plan.spawning.output)(numbers, self.rates, step)

    def _rearrange(self, change: Callable[[Floats], None]) -> None:
        if self._origins:
            self._origins.follow(self.numbers, change)
        else:
            change(self.numbers)

    def _deal(self, step: int) -> None:
        if shares := self._plan.movement.shares:
            self._rearrange(partial(shares.deal, rows=slice(None), step=step, spawning_biomass=self.spawning_biomass))

    def fish(self, clock: Clock, selectivity: Floats, exposure: Floats) -> None:
        self._step = step = clock.step
        rates, dt = self.rates, 1 / clock.steps_per_year
        natural, totals = rates.natural_mortality[step], self._totals[step]
        survive(self.numbers, natural, selectivity, exposure, dt, self._record, totals, self.predation)
        if self.predation is not None:
            self._eaten[step] = dt * (self.predation * self.mean_numbers).sum(axis=1)
        if self._deaths:
            others = natural[:, None] if self.predation is None else natural[:, None] + self.predation
            self._deaths.add(self._record[0], selectivity.T @ exposure, others * dt)
        if self._origins:
            self._origins.count_catch(self._record[2])
        if self._mean_ssb is not None:
            spawning = self._plan.spawning
            self._mean_ssb[step] = ssb = spawning.biomass(self.mean_numbers, rates, step)
            if spawning.season is not None and (share := spawning.season[step]):
                self._spawners += share * ssb
                self._spawned += share * (ssb if spawning.eggs is None else self._eggs(self.mean_numbers, step))

    def trial(self, clock: Clock, selectivity: Floats, exposure: Floats) -> Floats:
        record, totals = np.empty_like(self._record), np.empty_like(self._totals[0])
        natural, dt = self.rates.natural_mortality[clock.step], 1 / clock.steps_per_year
        survive(self.numbers.copy(), natural, selectivity, exposure, dt, record, totals, self.predation)
        return record[1]

    def census(self) -> tuple[Floats, Floats, Floats]:
        """By age, on 1 January: thousands, and the kilograms of a fish and of its part of the spawning biomass."""
        numbers, weight, by_age = self.numbers + 1e-200, self.rates.weight[0, :, None], self._cohorts.by_age
        mature = weight * self.rates.maturity[0][:, self._plan.spawning.curve]
        total, biomass, spawners = (by_age((numbers * each).sum(axis=1)) for each in (1.0, weight, mature))
        return by_age(self.numbers.sum(axis=1)), biomass / total, spawners / total

    def move(self, clock: Clock) -> None:
        if self._moves:
            self._rearrange(partial(self._plan.movement.apply, rows=slice(0, len(self.numbers)), step=clock.step))

    def end_year(self) -> None:
        if self._deaths:
            spawning, left = self._plan.spawning, self._deaths.spawners()
            self._spawners = self._spawned = spawning.biomass(left, self.rates)
            if spawning.eggs is not None:
                self._spawned = (self._parents.eggs if self._parents else spawning.output)(left, self.rates, 0)
        self._year_classes.spawned(self._spawned)
        if self._density:
            self._density.end_year(self.biomass, self.numbers)
        (self._origins or self._cohorts).grow_older(self.numbers)

    @property
    def fishing_mortality(self) -> Floats:
        """The whole stock's F by age, in the year so far."""
        return whole_stock_f(*self._deaths_by_age(), self.spec.f_method)

    def _deaths_by_age(self) -> tuple[Floats, Floats]:
        cohorts = self._cohorts
        natural = self.rates.natural_mortality.take(cohorts.first_rows, axis=1) / cohorts.steps
        totals = cohorts.by_age(self._totals, axis=1)
        if self.predation is not None:
            natural = natural + cohorts.by_age(self._eaten, axis=1) / np.maximum(totals[..., MEAN], 5e-324)
        return totals, natural

    def year_summary(self) -> dict[str, float]:
        """The year's row of the table `stock`, once `end_year` has run."""
        spec, deaths, success = self.spec, self._deaths_by_age(), self._plan.conditions[self.inflow].success
        youngest, oldest = spec.mean_f_ages or (spec.first_age, spec.last_age)
        ages = youngest - spec.first_age, oldest - spec.first_age + 1
        f, mean_f = over_ages(whole_stock_f(*deaths, spec.f_method), *ages)
        biomass, ssb, caught = over_the_year(self._totals, self.weight, self.rates.maturity)
        row = {
            "biomass": self.biomass,
            "ssb": float(self._spawners.sum()) if self._deaths else self.spawning_biomass,
            "recruits": self.recruits,
            "f": f,
            "mean_f": mean_f,
            "mean_z": over_ages(whole_stock_z(*deaths), *ages)[1],
            "mean_biomass": biomass,
            "mean_ssb": ssb if self._mean_ssb is None else float(self._mean_ssb.sum()) / self._cohorts.steps,
            "effective_ssb": float(self._spawners.sum()),
            "reproductive_ssb": float(success @ self._spawners),
            "inflow": int(self.inflow),
            "caught": caught,
        }
        if spec.eggs is not None:
            row["eggs"] = float(success @ self._spawned)
        return row | self._origins.year_summary() if self._origins else row

    def step_population(self) -> dict[str, Any]:
        """The last step's rows of the table `population`, as new arrays. `area` is the area's place in the list."""
        opening, mean, caught = self._record
        biomass = mean * self.weight[self._step, :, None]
        mature = biomass * self.rates.maturity[self._step][:, self._plan.spawning.curve]
        columns = {"numbers": opening, "caught": caught, "mean_biomass": biomass, "mean_ssb": mature}
        age, area = np.indices((len(self.spec.ages), biomass.shape[1])).reshape(2, -1)
        by_age = {name: self._cohorts.by_age(values).flatten() for name, values in columns.items()}
        return {"age": age + self.spec.first_age, "area": area} | by_age
