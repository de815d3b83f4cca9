"""Seasonal shares by area: each step, the fish of an age are pooled and dealt out again."""

import math

import numpy as np
import pandas as pd

from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.habitat import places
from fleetabm.clock import mean_by_step
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.movement import Distribution, shares_by_month


class SeasonalShares:
    """A step of several months has the mean of their shares."""

    def __init__(self, spec: Distribution, ages: range, cohorts: Cohorts, areas: pd.DataFrame) -> None:
        self._spec, self._age_index = spec, cohorts.age_index
        # Each month's part of each step: (steps, 12).
        self._months = np.column_stack([mean_by_step(month, cohorts.step) for month in np.eye(12)])

        def pattern(table: pd.DataFrame) -> Floats:
            row, age, month, share = shares_by_month(table, ages)
            shares = np.zeros((len(ages), len(areas), 12))
            shares[age, places(table["area"], areas)[row], month] = share
            # Shares that sum to 1 only as written would leak a little every step.
            return shares / shares.sum(axis=1, keepdims=True)

        self._usual = pattern(spec.shares)
        self._low = None if spec.low_shares is None else pattern(spec.low_shares)

    def deal(self, numbers: Floats, rows: slice, step: int, spawning_biomass: float = math.inf) -> None:
        """Spread `numbers`, which are those `rows` of the stock's cohorts, in place."""
        shares = self._usual @ self._months[step]
        if self._low is not None and (low := self._lowness(spawning_biomass)):
            shares = (1 - low) * shares + low * (self._low @ self._months[step])
        numbers[:] = shares[self._age_index[rows]] * numbers.sum(axis=1, keepdims=True)

    def _lowness(self, spawning_biomass: float) -> float:
        """1 up to `low_ssb`, and then falling in a straight line to 0 at `high_ssb`, or at once."""
        low, high = self._spec.low_ssb or 0.0, self._spec.high_ssb
        if high is None or spawning_biomass <= low:
            return float(spawning_biomass <= low)
        return max(high - spawning_biomass, 0.0) / (high - low)
