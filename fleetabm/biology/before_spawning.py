"""The deaths between 1 January and spawning, as shares of the year's F and M."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetabm.biology.cohorts import Cohorts
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.life_history import LifeHistory


@dataclass(frozen=True)
class BeforeSpawning:
    """The shares of the year's F and of its M, each (cohorts, 1)."""

    f_share: Floats
    m_share: Floats

    @classmethod
    def of(cls, life: LifeHistory, cohorts: Cohorts) -> Self | None:
        """None for a stock whose spawners are counted on 1 January, or over a season."""
        if not life.dies_before_spawning:
            return None
        by_age = (np.zeros(len(life.ages)) + each for each in (life.f_before_spawning, life.m_before_spawning))
        return cls(*(each[cohorts.age_index, None] for each in by_age))

    def survival(self, fishing: Floats, natural: Floats) -> Floats:
        """exp(-f_share F - m_share M). The year's F and M, and the result, are (cohorts, areas) or (cohorts, 1)."""
        return np.exp(-self.f_share * fishing - self.m_share * natural)


class YearsDeaths:
    """Sums a year's mortality, for the fish of 1 January. Those that stay bear their area's, and those that move their
    whole cohort's.
    """

    def __init__(self, shares: BeforeSpawning, numbers: Floats, moves: bool) -> None:
        self._shares, self._numbers, self._moves = shares, numbers.copy(), moves
        self._fishing, self._natural = np.zeros((2, *numbers.shape))

    def add(self, numbers: Floats, fishing: Floats, natural: Floats) -> None:
        """A step's opening numbers, F dt and M dt."""
        for total, rate in ((self._fishing, fishing), (self._natural, natural)):
            total += _by_survivors(numbers, rate) if self._moves else rate

    def spawners(self) -> Floats:
        """Thousands, mature or not: (cohorts, areas)."""
        return self._numbers * self._shares.survival(self._fishing, self._natural)


def _by_survivors(numbers: Floats, rate: Floats) -> Floats:
    some = numbers + 1e-200
    alive = (some * np.exp(-rate)).sum(axis=1, keepdims=True) / some.sum(axis=1, keepdims=True)
    return -np.log(np.maximum(alive, 1e-300))
