"""Good and bad years for growth and condition (TEMAS BIO-22)."""

import numpy as np

from fleetabm.biology.at_age import length_at
from fleetabm.biology.cohorts import Cohorts
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, positive_normal
from fleetabm.scenario.stocks.life_history import Growth


class NoisyGrowth:
    """Remembers how long each cohort has become, so that a bad year stops its growth and does not shrink it."""

    def __init__(self, name: str, growth: Growth, cohorts: Cohorts, streams: Streams) -> None:
        self._growth, self._cohorts = growth, cohorts
        self._k_stream, self._condition_stream = streams("growth", name), streams("condition", name)
        self._reached = length_at(growth, cohorts.age[-1])

    def next_year(self, year: int) -> tuple[Floats, float]:
        """The year's lengths (steps, cohorts), and its factor on all weights."""
        growth, cohorts = self._growth, self._cohorts
        k_factor = positive_normal(self._k_stream, 0, year, growth.k_cv)
        # Cohorts pool by their shares at birth and not by their numbers, so that fishing cannot change a length.
        floor = cohorts.a_year_on(self._reached * cohorts.share) / cohorts.share
        length = np.maximum(length_at(growth, cohorts.age, k_factor), floor)
        self._reached = length[-1]
        return length, (k_factor + positive_normal(self._condition_stream, 0, year, growth.condition_cv)) / 2
