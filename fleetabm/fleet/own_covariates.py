"""A user's own covariates of area choice: a table by zone and date, or a Python function."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.clock import to_days
from fleetabm.errors import InputError, listing
from fleetabm.fleet.covariates import Covariate
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.totals import Totals
from fleetabm.fleet.trips import Field
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.own_covariates import columns_of

_YEAR = 365.2425
# Gives a built-in covariate for the vessels that are about to sail.
Lookup = Callable[[str], Floats]


def _moment(instant: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(instant)


class Outlook:
    """What the `vessels` that are about to sail can know on `date`, as a step begins. `areas` is a table of them."""

    def __init__(self, knowledge: Knowledge, lookup: Lookup) -> None:
        self._knowledge, self._lookup = knowledge, lookup
        self.date = _moment(knowledge.now)
        self.vessels: list[str] = [knowledge.names[row] for row in knowledge.due.tolist()]

    @property
    def areas(self) -> pd.DataFrame:
        return self._knowledge.places.copy()

    def covariate(self, name: str) -> Floats:
        """A built-in covariate: (vessels, areas)."""
        return self._lookup(name)

    def recent(self, days: float) -> pd.DataFrame:
        """By area, the `trips` that landed in the last so many days, and their `days`, `revenue`, `cost`, `weight`."""
        totals = np.concatenate(self._knowledge.recent(Field.AREA, days))
        return pd.DataFrame(totals.T, self._knowledge.places["area"], Totals._fields)


def from_function(name: str, function: Callable[[Outlook], Any], lookup: Lookup) -> Covariate:
    def table(knowledge: Knowledge) -> Floats:
        outlook, values = Outlook(knowledge, lookup), np.zeros((len(knowledge.due), knowledge.areas))
        if not (outlook.vessels or knowledge.first_step):
            return values
        place, shape = f"The covariate '{name}', on {outlook.date:%Y-%m-%d},", values.shape
        try:
            given = function(outlook)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{place} fails: {error!r}. Mend its function.") from error
        if isinstance(given, pd.Series) and set(given.index) == set(names := knowledge.places["area"]):
            given = given[names]
        try:
            values[:] = np.broadcast_to(np.asarray(given, np.float64), shape)
        except (TypeError, ValueError):
            raise InputError(f"{place} must give numbers for each area, or for (vessels, areas): {shape}.") from None
        if not np.isfinite(values).all():
            raise InputError(f"{place} gives a missing or infinite value. Return a number for every area.")
        return values

    return Covariate(table, Field.VESSEL, "your own function")


class Calendar:
    """A table's values, each of which holds from its date until the zone's next.

    It covers `first` to `end`, which is one usual interval after its last date. After that its last year repeats, or
    its last values if it is shorter than a year.
    """

    def __init__(self, table: pd.DataFrame, areas: pd.Series, place: str) -> None:
        self._table, self.names = table, columns_of(table)
        self._place = f"{place}: the table of {listing(self.names)}"
        times = to_days(table["date"]) if "date" in table else np.full(len(table), -np.inf)
        self._dates, self._row = np.unique(times, return_inverse=True)
        # Zones that the model leaves out share a last column, which is never read.
        self._column = pd.Index(areas).get_indexer(table["zone"]) if "zone" in table else np.zeros(len(table), np.int64)
        self._width, self._areas = len(areas) if "zone" in table else 1, len(areas)
        starts = np.full(self._width + 1, np.inf)
        np.minimum.at(starts, self._column, times)
        if len(absent := np.flatnonzero(starts[:-1] == np.inf)):
            raise InputError(f"{self._place} has no row for the zones {listing(areas.iloc[absent])}. Add them.")
        self.first = float(starts[:-1].max())
        self.end = self._dates[-1] + float(np.median(np.diff(self._dates))) if len(self._dates) > 1 else np.inf

    def covariate(self, name: str) -> Covariate:
        grid = np.full((len(self._dates), self._width + 1), np.nan)
        grid[self._row, self._column] = self._table[name]
        grid = pd.DataFrame(grid[:, :-1]).ffill().to_numpy()
        return Covariate(
            lambda knowledge: grid[self._row_at(knowledge.now)] * np.ones((1, self._areas)),
            Field.FLEET,
            "your own table",
        )

    def _row_at(self, now: float) -> int:
        if now >= self.end and self.end - self.first >= 365:
            now = max(now - np.rint(_YEAR * (1 + (now - self.end) // _YEAR)), self.first)
        return int(np.searchsorted(self._dates, max(now, self.first), side="right")) - 1

    def require_from(self, start: float) -> None:
        if start < self.first:
            raise InputError(
                f"{self._place} covers every zone only from {_moment(self.first):%Y-%m-%d}, "
                "after the run starts. Add earlier rows."
            )
