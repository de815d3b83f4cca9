"""Effort that a table gives, as days or as shares of the fleet's capacity (FLT-7, FLT-9)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetabm.clock import Clock, Step, periods_of_steps
from fleetabm.errors import InputError
from fleetabm.fleet.effort.pooled import PooledEffort
from fleetabm.fleet.trips import branch, trips_from
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.moves import Move


@dataclass
class PrescribedEffort(PooledEffort):
    """A closure deletes its share of the effort, and moves none. `table` has its areas and riggings as numbers.

    Under a move the table says only where and when, and the vessels' time sets no limit.
    """

    table: pd.DataFrame
    step: Step
    place: str
    _move: Move | None = None

    def steer(self, trips_per_year: Floats, daily: bool, move: Move | None, clock: Clock) -> None:
        super().steer(trips_per_year, daily, move, clock)
        self._move = move

    def _start_year(self, year: int) -> None:
        rows = self.table[self.table["year"] == year] if "year" in self.table else self.table
        periods = np.array(periods_of_steps(self.step))
        self._steps_in_period = np.bincount(periods)
        self._given = np.zeros((periods[-1] + 1, self.knowledge.areas, self.knowledge.riggings))
        share = rows["days"] if "days" in rows else rows["area_share"] * rows.get("rigging_share", 1.0)
        period = rows["period"] - 1 if "period" in rows else slice(None)
        self._given[period, rows["area"], rows["rigging"]] = share * rows["multiplier"]
        if self._move and self._move.effort:
            self._given = self._spread(self._move, year)

    def _spread(self, move: Move, year: int) -> Floats:
        """The table as shares of the move's days. A rigging that it gives no effort goes where the others do."""
        given = self._given
        if not given.any():
            raise InputError(f"{self.place} has no effort in {year}, so a move has nowhere to fish. Give it some.")
        if move.shares is not None:
            given = np.where(given.any(axis=(0, 1)), given, given.sum(axis=2, keepdims=True))
            given = given / given.sum(axis=(0, 1)) * list(move.shares.values())
        return given / (given.sum() if "period" in self.table else given[0].sum())

    def sail(self, clock: Clock) -> None:
        if clock.step == 0:
            self._start_year(clock.year)
        vessels, open_shares = self._pools, self.limits.open_shares()
        days = self._days(clock) * vessels["keenness"]
        home = self.knowledge.whereabouts["home"][: len(days)]
        parts = []
        for start, end, situations in self._stretches(clock):
            count = days / vessels["trip_days"] * (end - start) / (clock.end - clock.start)
            trips = trips_from(len(days), vessel=np.arange(len(days)), origin=home, port=home, count=count)
            trips["situation"] = situations
            shares = self._given[clock.period] * open_shares[situations]
            trips = branch(trips, "area", shares.reshape(len(trips), -1))
            trips["area"], trips["rigging"] = np.divmod(trips["area"], self.knowledge.riggings)
            parts.append(trips)
        self._send(np.concatenate(parts), clock)

    def _days(self, clock: Clock) -> Floats:
        """The days of each pool in this step, for each unit of the table."""
        vessels, years = self._pools, self._years_between(clock.start, clock.end)
        if self._move:
            parts = 1 / self._steps_in_period[clock.period] if "period" in self.table else years
            return parts * vessels["trips_per_year"] * vessels["trip_days"] * self._numbers()
        each = np.full(len(vessels), clock.end - clock.start)
        if not self.schedule.daily:
            each = np.minimum(each, years * vessels["trips_per_year"] * vessels["trip_days"])
        capacity = each * self._numbers()
        if "days" not in self.table:
            return capacity
        # Days for a whole year follow the season, and those for a period are spread evenly over its steps.
        part = 1 / self._steps_in_period[clock.period] if "period" in self.table else years.mean()
        wanted = part * self._given[clock.period].sum()
        if wanted > capacity.sum() * (1 + 1e-9):
            warnings.warn(f"{self.place} has more days than the vessels can fish, and is cut to that.", stacklevel=1)
        return capacity * part / max(capacity.sum(), wanted, 1e-300)
