"""Moves between named areas at the end of a month (TEMAS BIO-7)."""

import numpy as np
import pandas as pd

from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.habitat import places
from fleetabm.clock import steps_ending_months
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.scenario.stocks.movement import MONTHS, covered


@kernel
def _migrate(
    numbers: Floats, age_index: Integers, first: Integers, source: Integers, target: Integers, share: Floats
) -> None:
    """N(target) <- sum over moves of share x N(source). An area that is no move's source also keeps its own fish.

    numbers (cohorts, areas); age_index (cohorts); source, target and share (moves). The moves of age a are those from
    first[a] up to first[a + 1].
    """
    before = np.empty(numbers.shape[1])
    for cohort in range(numbers.shape[0]):
        start, stop = first[age_index[cohort]], first[age_index[cohort] + 1]
        for area in range(len(before)):
            before[area] = numbers[cohort, area]
        for move in range(start, stop):
            numbers[cohort, source[move]] = 0.0
        for move in range(start, stop):
            numbers[cohort, target[move]] += share[move] * before[source[move]]


class Migration:
    """A month's moves follow the step that holds its last day. A step of several months makes them in turn."""

    def __init__(self, table: pd.DataFrame, ages: range, cohorts: Cohorts, areas: pd.DataFrame) -> None:
        by_age, by_month = covered("migration", table, "age", ages), covered("migration", table, "month", MONTHS)
        month, age, row = np.nonzero(by_month.T[:, None, :] & by_age.T[None, :, :])
        occasion = month * len(ages) + age
        source, target = (places(table[end], areas)[row] for end in ("from", "to"))
        share = table["share"].to_numpy(np.float64)[row]
        # Shares that sum to 1 only as written would leak a little every month.
        leaving = occasion * len(areas) + source
        self._moves = source, target, share / np.bincount(leaving, share)[leaving]
        self._age_index = cohorts.age_index
        first = np.searchsorted(occasion, np.arange(12 * len(ages) + 1))
        self._months: dict[int, list[Integers]] = {}
        for number, step in enumerate(steps_ending_months(cohorts.step)):
            if by_month[:, number].any():
                self._months.setdefault(step, []).append(first[number * len(ages) : (number + 1) * len(ages) + 1])

    @property
    def steps(self) -> list[int]:
        """The steps of the year after which any fish move."""
        return list(self._months)

    def apply(self, numbers: Floats, rows: slice, step: int) -> None:
        """Move `numbers`, which are those `rows` of the stock's cohorts, in place."""
        for first in self._months.get(step, ()):
            _migrate(numbers, self._age_index[rows], first, *self._moves)
