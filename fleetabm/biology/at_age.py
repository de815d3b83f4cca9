"""A life history as arrays by step of the year and age."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from fleetabm.clock import STEPS_PER_YEAR, Step, step_of_month
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks import Growth, LifeHistory, Ogive


def length_at(growth: Growth, age: Floats) -> Floats:
    """Von Bertalanffy length in cm, never below 0 (TEMAS BIO-2)."""
    return growth.linf * np.maximum(-np.expm1(-growth.k * (age - growth.t0)), 0.0)


def ogive(x: Floats, x50: float, x75: float) -> Floats:
    """1 / (1 + 3^((x50 - x) / (x75 - x50)))."""
    return expit(np.log(3.0) * (x - x50) / (x75 - x50))


def mid_step_ages(life: LifeHistory, step: Step) -> Floats:
    steps = STEPS_PER_YEAR[step]
    return np.array(life.ages) + (np.arange(steps)[:, None] + 0.5) / steps


def at_age(life: LifeHistory, step: Step, value: float | list[float] | Ogive) -> Floats:
    """A number, a list by age or an ogive, as (steps, ages). An ogive is read in the middle of each step."""
    age = mid_step_ages(life, step)
    if not isinstance(value, Ogive):
        return np.zeros_like(age) + value
    return ogive(length_at(life.growth, age) if value.by_length and life.growth else age, *value.points)


@dataclass(frozen=True)
class YearAtAge:
    """One year's rates, each (steps, ages). Mortality is per year and weight is in kg."""

    natural_mortality: Floats
    fishing_mortality: Floats
    weight: Floats
    maturity: Floats
    recruit_step: int
    plus_group: bool

    @classmethod
    def of(cls, life: LifeHistory, step: Step) -> "YearAtAge":
        if life.growth and life.weight is None:
            weight = life.growth.weight_a * length_at(life.growth, mid_step_ages(life, step)) ** life.growth.weight_b
        else:
            weight = at_age(life, step, life.weight or 0.0)
        return cls(
            natural_mortality=at_age(life, step, life.natural_mortality),
            fishing_mortality=at_age(life, step, 0.0),
            weight=weight,
            maturity=at_age(life, step, life.maturity),
            recruit_step=step_of_month(step, life.recruit_month),
            plus_group=life.plus_group,
        )

    def scheduled(self, rows: pd.DataFrame, first_age: int) -> "YearAtAge":
        """A copy with the values that a year's rows of a schedule give."""
        changed = {}
        for name in rows.columns.drop(["year", "step", "age"]):
            given = rows[rows[name].notna()]
            changed[name] = getattr(self, name).copy()
            changed[name][given["step"] - 1, given["age"] - first_age] = given[name]
        return replace(self, **changed)

    def spawning_biomass(self, numbers: Floats) -> float:
        """Tonnes of mature fish among `numbers` (ages, areas; thousands) on 1 January."""
        return float((self.weight[0] * self.maturity[0] * numbers.sum(axis=1)).sum())
