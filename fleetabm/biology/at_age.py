"""A life history as arrays by step of the year and cohort."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from fleetabm.biology.cohorts import Cohorts
from fleetabm.clock import mean_by_step
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.life_history import Growth, LifeHistory, Ogive

Curve = float | list[float] | Ogive


def length_at(growth: Growth, age: Floats, k_factor: float = 1.0) -> Floats:
    """Von Bertalanffy length in cm, never below 0 (TEMAS BIO-2)."""
    return growth.linf * np.maximum(-np.expm1(-growth.k * k_factor * (age - growth.t0)), 0.0)


def ogive(x: Floats, x50: float, x75: float) -> Floats:
    """1 / (1 + 3^((x50 - x) / (x75 - x50)))."""
    return expit(np.log(3.0) * (x - x50) / (x75 - x50))


def by_cohort(cohorts: Cohorts, length: Floats | None, curve: Curve) -> Floats:
    """A number, a list by age or an ogive, as (steps, cohorts). An ogive is read in the middle of each step."""
    if isinstance(curve, Ogive):
        return ogive(length if curve.by_length and length is not None else cohorts.age, *curve.points)
    return np.full(cohorts.age.shape, np.take(curve, cohorts.age_index) if isinstance(curve, list) else curve, float)


@dataclass(frozen=True)
class YearAtAge:
    """One year's rates, each (steps, cohorts). Mortality is per year, length is in cm and weight is in kg.

    `maturity` is (steps, cohorts, curves): the stock's usual curve, then those of areas that have their own.
    """

    natural_mortality: Floats
    fishing_mortality: Floats
    length: Floats | None
    weight: Floats
    maturity: Floats
    # Where fish weigh otherwise in the catch than in the stock.
    catch_weight: Floats | None = None

    def scheduled(self, rows: pd.DataFrame, cohorts: Cohorts, first_age: int) -> "YearAtAge":
        """A copy with the values that a year's rows of a schedule give."""
        changed = {}
        for name in rows.columns.drop(["year", "step", "age"]):
            by_age = np.full((cohorts.steps, len(cohorts.rows)), np.nan)
            by_age[rows["step"] - 1, rows["age"] - first_age] = rows[name]
            usual = getattr(self, name)
            given = by_age.take(cohorts.age_index, axis=1).reshape(usual.shape)
            changed[name] = np.where(np.isnan(given), usual, given)
        return replace(self, **changed)


class LifeTable:
    """Gives a year's rates. `usual` are those of a year with no noise."""

    def __init__(self, life: LifeHistory, cohorts: Cohorts) -> None:
        self._life, self._cohorts, self._maturity = life, cohorts, [life.maturity]
        self._barren_recruits, self._catch_weight = False, None
        if isinstance(life, AgeStructuredStockSpec):
            self._maturity += life.maturity_by_area.values()
            # With no lag they would be their own parents. An ogive is never quite 0.
            self._barren_recruits = life.lag == 0
            self._catch_weight = None if life.catch_weight is None else by_cohort(cohorts, None, life.catch_weight)
        growth = life.growth
        self._condition = mean_by_step(growth.condition, cohorts.step)[:, None] if growth and growth.condition else 1.0
        self.usual = self.at(None if growth is None else length_at(growth, cohorts.age))

    def at(self, length: Floats | None, condition_factor: float = 1.0) -> YearAtAge:
        """The rates of a year in which the cohorts have these lengths (TEMAS BIO-3 to 5)."""
        life, cohorts = self._life, self._cohorts
        if life.weight is not None:
            weight = by_cohort(cohorts, length, life.weight)
        else:
            assert life.growth and length is not None, "the schema requires growth where there is no weight"
            weight = condition_factor * self._condition * life.growth.weight_a * length**life.growth.weight_b
        maturity = np.stack([by_cohort(cohorts, length, curve) for curve in self._maturity], axis=-1)
        if self._barren_recruits:
            maturity[:, cohorts.rows[0]] = 0.0
        return YearAtAge(
            natural_mortality=by_cohort(cohorts, length, life.natural_mortality),
            fishing_mortality=np.zeros_like(weight),
            length=length,
            weight=weight,
            maturity=maturity,
            catch_weight=self._catch_weight,
        )
