"""A scenario's biomass pools, taken through a step together."""

from collections.abc import Collection, Sequence

import numpy as np

from fleetabm.biology.food.bulk import BulkBiomass, Turn
from fleetabm.biology.food.meals import Meal, Meals
from fleetabm.biology.food.pool import Pool
from fleetabm.biology.stocks import Pressures
from fleetabm.clock import Clock
from fleetabm.errors import InputError, listing
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario


class Pools:
    """Recruitment control and constant catch steer by each pool's usual biomass: its mean in balance, or as given."""

    def __init__(self, scenario: Scenario, pools: Sequence[Pool], meals: Meals) -> None:
        self._name, self._pools, self._meals = scenario.name, pools, meals
        self._bulk = bulk = BulkBiomass(scenario, {pool.name: pool.spec for pool in pools})
        self._eaters = np.concatenate([meals.eaters.places(name) for name in bulk.names])
        self._foods = np.concatenate([meals.foods.places(name) for name in bulk.names])
        self._kilograms = np.array([*(pool.kilograms for pool in pools), *[1.0] * len(scenario.forced_pools)])
        self._usual = self._biomass()
        if scenario.pool_equilibrium:
            january, self._usual = bulk.equilibrium(self._usual)
            for pool, tonnes in zip(pools, january, strict=True):
                pool.start_with(tonnes)
        self._year_mean = self._usual

    def _biomass(self) -> Floats:
        return np.vstack([pool.tonnes() for pool in self._pools])

    def start_year(self, resting: Collection[str]) -> None:
        """The `resting` pools get their ration from outside the model this year."""
        self._eating = np.array([[float(name not in resting)] for name in self._bulk.names])
        power, most = np.array(
            [[[each.spec.recruitment_control], [each.spec.max_compensation]] for each in self._pools]
        ).swapaxes(0, 1)
        scarcity = self._usual / np.maximum(self._year_mean, 1e-100 * self._usual + 5e-324)
        self._control, self._year_mean = np.minimum(scarcity**power, most), np.zeros_like(self._usual)

    def prepare(self, clock: Clock, pressures: Pressures, hunted: bool) -> None:
        """Scale the given F of a constant catch, in place. If predators by size need it, set each pool's `grown`."""
        biomass = self._biomass()
        for pool, factor in zip(self._pools, self._bulk.catch_factor(biomass, self._usual), strict=True):
            # The last gear is the prescribed F, which is set afresh before every call.
            pressures[pool.name][0][-1] *= factor
        if hunted:
            grown = self._turns(clock, biomass, 0 * biomass)[0].closing
            for pool, tonnes in zip(self._pools, grown, strict=True):
                pool.grown = tonnes[None] / pool.kilograms

    def feed(self, clock: Clock, pressures: Pressures, trial: bool) -> None:
        bulk, pools = self._bulk, self._pools
        fishing = np.vstack([pressures[pool.name][0].T @ pressures[pool.name][1] for pool in pools])
        hunting = np.vstack([0 * pool.numbers if pool.predation is None else pool.predation for pool in pools])
        removal = fishing / bulk.turns_per_step + hunting / bulk.turns
        turns = self._turns(clock, self._biomass(), removal)
        mean = sum((turn.mean for turn in turns), 0 * fishing) / len(turns)
        for number, pool in enumerate(pools):
            pool.coming = mean[number, None] / pool.kilograms
            if not trial:
                pool.opening, pool.caught = pool.numbers, fishing[number] * pool.coming
                pool.numbers = turns[-1].closing[number, None] / pool.kilograms
        if not trial:
            self._year_mean += mean / clock.steps_per_year
            for turn in turns:
                self._count(turn, fishing / bulk.turns_per_step, removal)

    def _turns(self, clock: Clock, biomass: Floats, removal: Floats) -> list[Turn]:
        count, turns = self._bulk.turns_per_step, []
        for number in range(clock.step * count, (clock.step + 1) * count):
            turns.append(self._bulk.turn(number, biomass, removal, self._control, self._eating))
            # No sea holds 1e15 t, and the tables' sums would overflow before the biomass itself did.
            if not (sound := (biomass := turns[-1].closing).sum(axis=1) < 1e15).all():
                names = [pool.name for pool, finite in zip(self._pools, sound, strict=True) if not finite]
                raise InputError(
                    f"{self._name}: the biomass of {listing(names)} overflows in {clock.year}, since nothing checks "
                    "its growth. Lower growth_rate, which is a rate a year, or give it recruitment_control."
                )
        return turns

    def _count(self, turn: Turn, fishing: Floats, removal: Floats) -> None:
        tonnes, opening, living = turn.eaten.sum(axis=2), turn.opening.sum(axis=1), len(self._pools)
        eaten = tonnes.sum(axis=0)
        share = np.divide(eaten, opening, out=0 * eaten, where=opening > 0)
        # M2 dt is -ln(1 - eaten / B), and infinite for a pool that is eaten whole. A forced pool is not eaten down.
        beta = np.append(-np.log1p(-np.minimum(share[:living], 1 - 1e-16)), share[living:])
        exposed = np.divide(eaten, beta, out=opening.copy(), where=beta > 0)
        need, starvation = turn.need.sum(axis=1), turn.starvation.sum(axis=1)
        meal = Meal(tonnes / self._kilograms, tonnes, exposed / self._kilograms, need, starvation)
        self._meals.add(self._eaters, self._foods, meal)
        mean = np.maximum(turn.mean.sum(axis=1), 5e-324)
        f, removed = ((rate * turn.mean).sum(axis=1) / mean for rate in (fishing, removal))
        z = (removed + beta[:living] + self._bulk.natural) * (present := opening[:living] > 0)
        for number, pool in enumerate(self._pools):
            pool.tally(1 / self._bulk.turns, present[number, None], f[number, None], z[number, None])
