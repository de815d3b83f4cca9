"""How a stock's ages are cut into cohorts, and how old each is (TEMAS BIO-1, 8)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fleetabm.clock import STEPS_PER_YEAR, Step, step_of_month
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.life_history import LifeHistory

_POOLED_AGE = 2


class Cohorts:
    """The rows of a stock's arrays, youngest age first.

    With a `season` of twelve weights, the first age and any other below 2 have a cohort for each birth step, and age
    counts from birth. Without one, each age is one cohort, and age counts from 1 January.

    `age` (steps, cohorts) is years in the middle of each step. `rows` has the cohorts of each age.
    """

    def __init__(self, life: LifeHistory, step: Step, season: Sequence[float] | None = None) -> None:
        self.step, self.steps, self.plus_group = step, STEPS_PER_YEAR[step], life.plus_group
        if season is None:
            self.birth_steps, self.birth_shares = [step_of_month(step, life.recruit_month or 1)], np.ones(1)
            birthday = np.zeros(1)
        else:
            # A month's recruits all arrive on its first day, so daily steps need no more cohorts than monthly ones.
            weights = np.bincount([step_of_month(step, month) for month in range(1, 13)], season)
            self.birth_steps, self.birth_shares = np.flatnonzero(weights).tolist(), weights[weights > 0] / weights.sum()
            birthday = np.array(self.birth_steps) / self.steps

        def birthdays(age: int) -> Floats:
            pooled = age >= max(_POOLED_AGE, life.first_age + 1) or (life.plus_group and age == life.last_age)
            return np.array([birthday @ self.birth_shares]) if pooled else birthday

        on_january_first = [age - birthdays(age) for age in life.ages]
        counts = [len(each) for each in on_january_first]
        edges = np.append(0, np.cumsum(counts))
        self.first_rows = edges[:-1]
        self.rows = [slice(start, stop) for start, stop in pairwise(edges.tolist())]
        self.age_index = np.repeat(np.arange(len(counts)), counts)
        self.age = np.concatenate(on_january_first) + (np.arange(self.steps)[:, None] + 0.5) / self.steps
        # Each cohort's share of its year class at birth.
        self.share = np.concatenate([self.birth_shares if count > 1 else [1.0] for count in counts])
        self._ageing = np.zeros((len(self), len(self)))
        for (younger, older), count in zip(pairwise(self.rows), counts[1:], strict=True):
            self._ageing[older, younger] = np.eye(count) if count > 1 else 1.0

    def __len__(self) -> int:
        return len(self.age_index)

    def by_age(self, values: Floats, axis: int = 0) -> Floats:
        """The values with the cohorts of each age summed. Where each age is one cohort, it is the same array."""
        return values if len(self) == len(self.rows) else np.add.reduceat(values, self.first_rows, axis)

    def a_year_on(self, values: Floats) -> Floats:
        """Values (cohorts, ...) in next year's rows, summed where cohorts pool. Those of the last age drop out."""
        return self._ageing @ values

    def grow_older(self, numbers: Floats) -> None:
        """Move every cohort up one age, in place. The oldest stay in a plus group, and otherwise die."""
        older = self.a_year_on(numbers)
        if self.plus_group:
            older[-1] += numbers[-1]
        numbers[:] = older

    def add_recruits(self, numbers: Floats, step: int, recruits: Floats) -> None:
        """Add those of a year's `recruits` (areas) that arrive at the start of this step (TEMAS BIO-20)."""
        if step in self.birth_steps:
            row = self.birth_steps.index(step)
            numbers[row] += self.birth_shares[row] * recruits
