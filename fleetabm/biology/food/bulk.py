"""The equations of biomass pools (Laevastu and Favorite's bulk biomass model), and the search for their balance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.biology.food.diets import share_out
from fleetabm.biology.food.fed_stock import spread
from fleetabm.clock import STEPS_PER_YEAR
from fleetabm.errors import InputError, listing
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.fed import Feeder, PoolEquilibrium, PoolSpec, Seasonal, Wave

_FIRST_GUESSES = (1.0, 1e-2, 1e-4, 1e-6)


class Turn(NamedTuple):
    """A month, or a shorter step, in tonnes. `eaten` is (eaters, prey, areas), and the rest (pools, areas).

    Forced pools follow the others in `opening`, `need`, `starvation` and `eaten`. `mean` is that while it is fished.
    """

    opening: Floats
    need: Floats
    eaten: Floats
    starvation: Floats
    mean: Floats
    closing: Floats


class BulkBiomass:
    """A year has `turns`, and a step `turns_per_step` of them. `names` has the stocks, and then the forced pools."""

    def __init__(self, scenario: Scenario, specs: dict[str, PoolSpec]) -> None:
        self._scenario, self._specs, self._living = scenario, specs, slice(0, len(specs))
        feeders: dict[str, Feeder] = {**specs, **scenario.forced_pools}
        self.names, steps = list(feeders), STEPS_PER_YEAR[scenario.step]
        self.turns = turns = max(steps, 12)
        self.turns_per_step = turns // steps
        self._growth = _by_turn([spec.growth_rate for spec in specs.values()], turns) / turns
        self._mean_growth = self._growth.mean(axis=0)
        self.natural = np.array([spec.natural_mortality for spec in specs.values()]) / turns
        self._ration = _by_turn([each.ration or 0.0 for each in feeders.values()], turns) / turns
        self._forced = _by_turn([each.biomass for each in scenario.forced_pools.values()], turns) * spread(scenario)
        self._diet = np.array([[each.diet.get(prey, 0.0) for prey in feeders] for each in feeders.values()])
        self._substitution = np.array([each.substitution for each in feeders.values()])
        # A stock is eaten down from one turn of a month to the next, and a forced pool is not.
        most, months = np.array([[each.max_eaten] for each in feeders.values()]), 12 / turns
        self._allowed = np.vstack([1 - (1 - most[: len(specs)]) ** months, most[len(specs) :] * months])
        self._constant_catch = np.array([spec.constant_catch for spec in specs.values()])

    def turn(
        self, turn: int, biomass: Floats, removal: Floats, control: Floats | float = 1.0, eating: Floats | float = 1.0
    ) -> Turn:
        """B' = (B - eaten) exp(g (1 - starvation / need) - M dt), and B' exp(-removal) closes the turn.

        Needs and limits go by the opening `biomass` (pools, areas). `removal` is (F + M2 by size) dt, `control`
        multiplies the year's mean of g, and `eating` is 0 for a pool whose predation is switched off.
        """
        living, opening = self._living, np.vstack([biomass, self._forced[turn]])
        need = opening * self._ration[turn] * eating
        eaten, starvation = share_out(need, self._diet, self._substitution, self._allowed * opening)
        hunger = np.divide(starvation, need, out=np.zeros_like(need), where=need > 0)[living]
        growth = self._growth[turn] + (control - 1.0) * self._mean_growth
        # Control can take a lean season's growth below 0, and hunger must not then be a help.
        growth = growth - np.maximum(growth, 0.0) * hunger
        with np.errstate(over="ignore", invalid="ignore"):
            grown = np.maximum(biomass - eaten.sum(axis=0)[living], 0.0) * np.exp(growth - self.natural[:, None])
            mean = grown * np.divide(-np.expm1(-removal), removal, out=np.ones_like(grown), where=removal > 0)
            return Turn(opening, need, eaten, starvation, mean, grown * np.exp(-removal))

    def catch_factor(self, biomass: Floats, usual: Floats) -> Floats:
        """By pool, what a given F is multiplied by: under constant catch, its `usual` biomass over its present one."""
        now = biomass.sum(axis=1)
        # Long before a pool is so small, any F takes all of it.
        return np.where(self._constant_catch, usual.sum(axis=1) / np.maximum(now, 1e-12 * usual.sum(axis=1)), 1.0)

    def equilibrium(self, guess: Floats) -> tuple[Floats, Floats]:
        """The January biomass that returns a year later under each pool's current_f, and its mean over that year.

        A given consumption takes a smaller share of a larger pool, so the balance is unstable, and the search goes
        against the drift: B <- B - (B a year later - B) / damping.
        """
        search, names = self._scenario.pool_equilibrium, np.array(list(self._specs))
        assert search
        free = ~np.isin(names, search.known)[:, None] & (guess > 0)
        # A pool that starts too large for its food shrinks, and the search then takes it further up, so begin lower.
        for scale in _FIRST_GUESSES:
            january, usual, lost = self._search(search, np.where(free, scale * guess, guess), free)
            if not lost.any():
                return january, usual
        raise InputError(
            f"{self._scenario.name}: pool_equilibrium: the search finds no balance for "
            f"{listing(names[lost.any(axis=1)])}. It needs each pool's growth to exceed its natural mortality and "
            "current_f, and its predators, not hunger, to take the rest within max_eaten. Check those, raise "
            "damping, or list the pool under known."
        )

    def _search(
        self, search: PoolEquilibrium, guess: Floats, free: NDArray[np.bool_]
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """The last January biomass, its year's mean, and which of the `free` pools and areas ran away."""
        fishing = np.array([[(spec.current_f or 0.0) * spec.selectivity] for spec in self._specs.values()]) / self.turns
        january = usual = guess
        for _ in range(search.max_years):
            biomass, means = january, []
            for turn in range(self.turns):
                if turn % self.turns_per_step == 0:
                    removal = fishing * self.catch_factor(biomass, usual)[:, None] + 0 * guess
                *_, mean, biomass = self.turn(turn, biomass, removal)
                means.append(mean)
            drift, usual = np.where(free, biomass - january, 0.0), np.mean(means, axis=0)
            if not (unsettled := ~(np.abs(drift) <= search.tolerance * january)).any():
                return january, usual, unsettled
            january = january - drift / search.damping
            if (lost := free & ~((january > 1e-9 * guess) & (january < 1e9 * guess))).any():
                return january, usual, lost
        raise InputError(
            f"{self._scenario.name}: pool_equilibrium: after {search.max_years:,} years the search has not converged "
            f"for {listing(np.array(list(self._specs))[unsettled.any(axis=1)])}. Raise max_years, or lower "
            "damping. A pool whose growth barely exceeds its mortality settles slowly: list it under known."
        )


def _by_turn(values: Sequence[Seasonal], turns: int) -> Floats:
    """Each value in the middle of each turn: (turns, values, 1)."""
    month, by_turn = 12 * (np.arange(turns) + 0.5) / turns + 0.5, np.zeros((turns, len(values), 1))
    for number, value in enumerate(values):
        if isinstance(value, Wave):
            by_turn[:, number, 0] = value.mean + value.amplitude * np.cos(np.pi / 6 * (month - value.peak_month))
        else:
            by_turn[:, number] = value
    return by_turn
