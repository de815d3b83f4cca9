"""Stocks that eat stocks by size, with other food (Sparre 1983)."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from fleetabm.biology.food.fed_stock import spread
from fleetabm.biology.food.meals import Meal, Meals
from fleetabm.biology.food.suitability import shape_of, size_preference
from fleetabm.biology.stocks import LivingStock, Pressures, at_risk
from fleetabm.clock import Clock
from fleetabm.errors import InputError, listing
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.predators import OTHER_FOOD, SizePredator

# How a solve can end.
_SOLVED, _UNSETTLED, _NO_OTHER_FOOD, _NO_FOOD, _OVERFLOW = range(5)
# What is fixed about an eater. Its other food is OTHER less DISPLACED x the biomass of the fish.
_PREFERRED, _WIDTH, _LEAST, _RATION, _EXPONENT, _OTHER_SUITABILITY, _OTHER, _DISPLACED = range(8)


class SizePredation:
    """A group is a cohort of a stock that eats or is eaten, and an eater is a predator's group."""

    def __init__(self, scenario: Scenario, stocks: Mapping[str, LivingStock], meals: Meals) -> None:
        self._scenario, self._meals = scenario, meals
        self._specs = specs = {name: each for name, each in scenario.predators.items() if each.kind == "by-size"}
        named = {*specs, *(prey for spec in specs.values() for prey in spec.prey)}
        self._stocks = [stock for name, stock in stocks.items() if name in named]
        edges = np.cumsum([0, *(len(stock.age_index) for stock in self._stocks)]).tolist()
        self._rows = {stock.name: slice(*edges[number : number + 2]) for number, stock in enumerate(self._stocks)}
        self._owner = np.repeat([stock.name for stock in self._stocks], np.diff(edges))
        foods = [meals.foods.places(stock.name, stock.age_index) for stock in self._stocks]
        self._foods = np.concatenate([*foods, meals.foods.places(OTHER_FOOD)])
        # An age counts once among the suitabilities, however many cohorts it is held in.
        self._part = 1 / np.bincount(self._foods)[self._foods]
        self._group = np.concatenate([np.flatnonzero(self._owner == name) for name in specs])
        self._eaters = np.concatenate([meals.eaters.places(name, stocks[name].age_index) for name in specs])
        self._traits = np.vstack([_traits(spec, stocks[name].age_index) for name, spec in specs.items()])
        self._menu = np.array([np.isin(self._owner, specs[name].prey) for name in self._owner[self._group]], float)
        self._share = share = spread(scenario)
        self._numbers, self._deaths, self._mean, self._m2 = (np.zeros((edges[-1], len(share))) for _ in range(4))
        self._demand, self._other = (np.zeros((len(self._group), len(share))) for _ in range(2))
        self._weight, self._ration = np.zeros(edges[-1]), np.zeros(len(self._group))
        self._suitability = np.zeros((len(self._group), edges[-1] + 1))
        self._rated: tuple[int, int] | None = None

    def start_year(self, resting: Collection[str]) -> None:
        """The `resting` predators eat nothing this year."""
        self._active = ~np.isin(self._owner[self._group], list(resting))
        self._prey = {prey for name, spec in self._specs.items() if name not in resting for prey in spec.prey}

    def feed(self, clock: Clock, pressures: Pressures, trial: bool) -> None:
        """Add to each prey's `predation`, which may already hold that of outside predators."""
        if not self._prey:
            return
        dt, solve = 1 / clock.steps_per_year, self._scenario.predation_solve
        for stock in self._stocks:
            rows, (numbers, natural) = self._rows[stock.name], at_risk(stock, clock)
            self._numbers[rows], self._weight[rows] = numbers, stock.weight[clock.step]
            _other_deaths(natural, *pressures[stock.name], stock.predation, dt, self._deaths[rows])
        if self._rated != (now := (clock.year, clock.step)):
            self._rated = now
            _rate(self._weight, self._group, self._traits, self._menu, self._part, self._suitability, self._ration)
            self._ration *= self._active
        ending, eater, area = _solve(
            self._numbers, self._deaths, self._weight, self._group, self._traits, self._suitability, self._ration,
            self._share, dt, solve.tolerance, solve.max_rounds, self._mean, self._m2, self._demand, self._other,
        )  # fmt: skip
        if ending != _SOLVED:
            raise self._failure(clock, ending, eater, area)
        for stock in self._stocks:
            if stock.name in self._prey:
                m2 = self._m2[self._rows[stock.name]]
                stock.predation = m2.copy() if stock.predation is None else stock.predation + m2
        if not trial:
            meal = _meal(
                self._mean, self._weight, self._group, self._suitability, self._ration, self._demand, self._other, dt
            )
            self._meals.add(self._eaters, self._foods, Meal(*meal))
            counts = (self._ration > 0).astype(np.float64)
            self._meals.add_suitability(self._eaters, self._foods, self._suitability * self._part, counts)

    def _failure(self, clock: Clock, ending: int, eater: int, area: int) -> InputError:
        name, scenario = self._owner[self._group[eater]], self._scenario
        when = f"in step {clock.step + 1} of {clock.year}, in the area '{scenario.areas['area'].iloc[area]}'"
        if ending == _NO_OTHER_FOOD:
            total = self._traits[eater, _OTHER] * self._share[area]
            return InputError(
                f"{scenario.name}: predators.{name}: other food is negative {when}. The fish there outweigh its "
                f"{total:,.0f} t of total_biomass. Raise total_biomass, or give other_food."
            )
        remedy = "Raise other_food or other_food_suitability, or lower ration"
        if ending == _NO_FOOD:
            return InputError(f"{scenario.name}: predators.{name} cannot find its ration {when}. {remedy}.")
        place = f"{scenario.name}: predation by {listing(self._specs)}"
        if ending == _OVERFLOW:
            return InputError(f"{place} overflows {when}: the predators need more than there is to eat. {remedy}.")
        return InputError(
            f"{place} does not converge in {scenario.predation_solve.max_rounds:,} rounds {when}. The predators may "
            f"need more than there is to eat. {remedy}, or else raise predation_solve.max_rounds."
        )


def _traits(spec: SizePredator, age_index: Integers) -> Floats:
    """(the predator's cohorts, 8)."""
    other = (spec.other_food, 0.0) if spec.total_biomass is None else (spec.total_biomass, 1.0)
    traits = np.tile([*shape_of(spec.preference), spec.ration, spec.ration_exponent, 0.0, *other], (len(age_index), 1))
    traits[:, _OTHER_SUITABILITY] = (np.zeros(age_index.max() + 1) + spec.other_food_suitability)[age_index]
    return traits


@kernel
def _other_deaths(
    natural: Floats, selectivity: Floats, exposure: Floats, predation: Floats | None, dt: float, deaths: Floats
) -> None:
    """deaths (cohorts, areas) = (M + any predation so far) dt + F dt. The shapes are those of `survive`."""
    for cohort, area in np.ndindex(deaths.shape):
        total = natural[cohort] * dt
        if predation is not None:
            total += predation[cohort, area] * dt
        for gear in range(len(exposure)):
            total += selectivity[gear, cohort] * exposure[gear, area]
        deaths[cohort, area] = total


@kernel
def _rate(
    weight: Floats, group: Integers, traits: Floats, menu: Floats, part: Floats, suitability: Floats, ration: Floats
) -> None:
    """suitability = (1 - SO) g / (sum of g over the ages of the prey), and ration = HF x weight^exponent, kg a year.

    weight (groups), kg; group (eaters); menu (eaters, groups), 1 for a prey; part (groups), a cohort's part of its age.
    The last column of `suitability` (eaters, groups + 1) is SO, that of other food. It is 1 where no fish suits.
    """
    log_weight = np.log(weight)
    for eater, own in enumerate(group):
        trait, total = traits[eater], 0.0
        for prey in range(len(weight)):
            ratio = log_weight[own] - log_weight[prey]
            liking = size_preference(ratio, trait[_PREFERRED], trait[_WIDTH], trait[_LEAST])
            suitability[eater, prey] = menu[eater, prey] * liking
            total += part[prey] * suitability[eater, prey]
        other = suitability[eater, -1] = trait[_OTHER_SUITABILITY] if total > 0.0 else 1.0
        for prey in range(len(weight) if total > 0.0 else 0):
            suitability[eater, prey] = (1.0 - other) * suitability[eater, prey] / total
        ration[eater] = trait[_RATION] * weight[own] ** trait[_EXPONENT] if weight[own] > 0.0 else 0.0


@kernel
def _solve(
    numbers: Floats,
    deaths: Floats,
    weight: Floats,
    group: Integers,
    traits: Floats,
    suitability: Floats,
    ration: Floats,
    share: Floats,
    dt: float,
    tolerance: float,
    max_rounds: int,
    mean: Floats,
    m2: Floats,
    demand: Floats,
    other: Floats,
) -> tuple[int, int, int]:
    """Iterate from M2 = 0 in each area, so that an earlier trial cannot change the answer.

        mean = N (1 - exp(-Z dt)) / (Z dt), with Z dt = deaths + M2 dt
        available = SO x other + sum over prey of suitability x mean x weight
        demand = the eater's mean x ration / available;  M2 = sum over eaters of demand x suitability

    numbers and mean (groups, areas), thousands; deaths (groups, areas); m2 (groups, areas) and demand (eaters, areas),
    a year; other (eaters, areas), tonnes; share (areas), of the sea's size. Returns the ending, its eater and its area.
    """
    groups = len(weight)
    biomass, new = np.empty(groups), np.empty(groups)
    for area in range(len(share)):
        m2[:, area], settled, crowded_out = 0.0, False, -1
        for _ in range(max_rounds + 1):
            for prey in range(groups):
                z = deaths[prey, area] + m2[prey, area] * dt
                mean[prey, area] = numbers[prey, area] * (-math.expm1(-z) / z if z > 0.0 else 1.0)
                biomass[prey] = mean[prey, area] * weight[prey]
            if settled:
                break
            fish, new[:] = biomass.sum(), 0.0
            for eater, own in enumerate(group):
                other[eater, area] = traits[eater, _OTHER] * share[area] - traits[eater, _DISPLACED] * fish
                need, demand[eater, area] = mean[own, area] * ration[eater], 0.0
                if need > 0.0:
                    # An early round has too many fish, so negative other food is a fault only if it lasts.
                    crowded_out = eater if other[eater, area] < 0.0 else crowded_out
                    available = suitability[eater, -1] * max(other[eater, area], 0.0)
                    for prey in range(groups):
                        available += suitability[eater, prey] * biomass[prey]
                    if available > 0.0:
                        demand[eater, area] = need / available
                    for prey in range(groups):
                        new[prey] += demand[eater, area] * suitability[eater, prey]
            if not math.isfinite(new.sum() + fish):
                return _OVERFLOW, 0, area
            settled = True
            for prey in range(groups):
                settled &= abs(new[prey] - m2[prey, area]) <= tolerance * (1.0 + new[prey])
                m2[prey, area] = new[prey]
        else:
            return (_UNSETTLED, 0, area) if crowded_out < 0 else (_NO_OTHER_FOOD, crowded_out, area)
        for eater, own in enumerate(group):
            if numbers[own, area] * ration[eater] > 0.0:
                if other[eater, area] < 0.0:
                    return _NO_OTHER_FOOD, eater, area
                # A stock that has all but died out may need less than the smallest number there is.
                if demand[eater, area] == 0.0 and numbers[own, area] > 1e-200:
                    return _NO_FOOD, eater, area
    return _SOLVED, 0, 0


@kernel
def _meal(
    mean: Floats,
    weight: Floats,
    group: Integers,
    suitability: Floats,
    ration: Floats,
    demand: Floats,
    other: Floats,
    dt: float,
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The fields of a `Meal`, other food last: thousands eaten = dt x sum over areas of demand x suitability x mean."""
    thousands, tonnes = np.zeros(suitability.shape), np.zeros(suitability.shape)
    present, need = np.zeros(len(weight) + 1), np.zeros(len(group))
    for prey, area in np.ndindex(mean.shape):
        present[prey] += mean[prey, area]
    for eater, own in enumerate(group):
        need[eater] = dt * present[own] * ration[eater]
        for area in range(mean.shape[1]):
            rate = dt * demand[eater, area]
            tonnes[eater, -1] += rate * suitability[eater, -1] * other[eater, area]
            for prey in range(len(weight)):
                thousands[eater, prey] += rate * suitability[eater, prey] * mean[prey, area]
        for prey in range(len(weight)):
            tonnes[eater, prey] = thousands[eater, prey] * weight[prey]
    return thousands, tonnes, present, need, np.zeros(len(group))
