"""A predator that is no stock, with a type II response (Walters, Jacobson and Spangler 1986)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fleetabm.biology.food.meals import Meal, Meals
from fleetabm.biology.habitat import in_range
from fleetabm.biology.stocks import LivingStock, Pressures
from fleetabm.clock import Clock
from fleetabm.errors import InputError
from fleetabm.scenario.rules.on_predators import PredatorControl
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.predators import OutsidePredator


class Attacker:
    """`numbers` are this year's thousands, after control, and `budget` is the money that was spent on it.

    attacks a fish a year = attack_rate x numbers / (half_saturation + V), where V are the fish of the ages attacked
    at the start of the step. The predators and half_saturation are shared by size among the areas where prey live.
    """

    def __init__(
        self, name: str, spec: OutsidePredator, scenario: Scenario, regime: str, stocks: Mapping[str, LivingStock],
        meals: Meals,
    ) -> None:  # fmt: skip
        self.name, self._spec, self._meals = name, spec, meals
        self._place = f"{scenario.name}: predators.{name}"
        self._rules = [rule for rule in scenario.rules_of(regime, PredatorControl) if rule.predator == name]
        self._prey, lives = [], np.zeros(len(scenario.areas), bool)
        for prey in spec.prey:
            stock, life = stocks[prey], scenario.stocks[prey]
            assert life.kind == "age-structured"
            self._prey.append((stock, np.array([spec.attacks(age) for age in life.ages], float)[stock.age_index]))
            lives |= in_range(life, scenario.areas)
        size = scenario.areas["size"].to_numpy(np.float64) * lives
        self._share = size / size.sum()
        self.numbers = self.budget = self._wounds = 0.0
        self._resting, self._had_prey = False, False

    def start_year(self, year: int, resting: bool) -> None:
        spec, budgets = self._spec, [in_year(rule.budget, year) for rule in self._rules if rule.in_force(year)]
        self.budget = budgets[-1] if budgets else 0.0
        self.numbers = in_year(spec.numbers, year) / (1 + self.budget / (spec.halving_budget or 1.0))
        self._wounds, self._had_prey, self._resting = 0.0, False, resting
        if not np.isfinite(spec.attack_rate * self.numbers / spec.half_saturation):
            raise InputError(f"{self._place}: its attacks overflow. Lower numbers or attack_rate.")

    def attack(self) -> None:
        """Add to each prey's `predation`."""
        if self._resting:
            return
        spec, share = self._spec, self._share
        self._exposed = sum((attacked @ stock.numbers for stock, attacked in self._prey), np.zeros(len(share)))
        crowd = spec.half_saturation * share + self._exposed
        self._attacks = np.divide(spec.attack_rate * self.numbers * share, crowd, out=0 * share, where=share > 0)
        self._rates = [np.outer(attacked, (1 - spec.attack_survival) * self._attacks) for _, attacked in self._prey]
        for (stock, _), rate in zip(self._prey, self._rates, strict=True):
            stock.predation = rate if stock.predation is None else stock.predation + rate

    def count(self, clock: Clock, pressures: Pressures) -> None:
        """Record the step's kills and wounds, once every predator has had its say."""
        if self._resting:
            return
        meals, dt = self._meals, 1 / clock.steps_per_year
        if exposed := self._exposed.sum():
            self._had_prey = True
            self._wounds += dt * self._spec.attack_survival * float(self._attacks @ (self._exposed / exposed))
        for (stock, _), rate in zip(self._prey, self._rates, strict=True):
            mean = stock.trial(clock, *pressures[stock.name])
            killed = dt * (rate * mean).sum(axis=1)[None]
            meal = Meal(killed, killed * stock.weight[clock.step], mean.sum(axis=1), np.zeros(1), np.zeros(1))
            meals.add(meals.eaters.places(self.name), meals.foods.places(stock.name, stock.age_index), meal)

    def year_summary(self) -> dict[str, Any]:
        """The year's row of the table `predators`. With no fish to attack, there are no wounds a fish."""
        wounds = self._wounds if self._had_prey or self._resting else np.nan
        return {"predator": self.name, "predator_numbers": self.numbers, "budget": self.budget, "wounds": wounds}
