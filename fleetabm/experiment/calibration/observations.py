"""What was observed, and how far a simulation is from it (TEMAS CAL-1, 2 and 9)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.experiment.calibration.specification import Observed
from fleetabm.experiment.calibration.tables import KEYS, NAMES, TIMES, Rows, aged_stocks, key_columns
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import Files
from fleetabm.scenario.tables import Column, open_rows

# The least that chi-square divides by, as a share of the mean observation.
_FLOOR = 1e-6


class Measure(NamedTuple):
    """`column` is the simulated one. A measure is made relative along the keys in `over`."""

    column: str
    unit: str
    keys: tuple[str, ...]
    needed: tuple[str, ...] = ()
    over: tuple[str, ...] = ()


_OF_CATCH, _OF_STOCK = ("year", *TIMES, *NAMES), ("year", *TIMES, "stock", "area")
MEASURES = {
    "landings": Measure("landings", "t", _OF_CATCH),
    "discards": Measure("discards", "t", _OF_CATCH),
    "survey": Measure("numbers", "share of the ages listed", (*_OF_STOCK, "age"), ("year", "age"), ("age",)),
    "biomass": Measure("biomass", "t", _OF_STOCK),
    "ssb": Measure("ssb", "t", _OF_STOCK),
    "biomass_index": Measure("biomass", "relative to its mean", _OF_STOCK, ("year",), ("year", *TIMES)),
    "ssb_index": Measure("ssb", "relative to its mean", _OF_STOCK, ("year",), ("year", *TIMES)),
    "mean_f": Measure("mean_f", "1/year", ("year", "stock")),
    "f": Measure("f", "1/year", ("year", "stock", "age")),
}


def percent_off(observed: Floats, simulated: Floats) -> Floats:
    """100 (observed - simulated) / simulated. It is NaN where only the simulation has nothing."""
    blank = np.where(observed == simulated, 0.0, np.nan)
    return np.divide(100 * (observed - simulated), simulated, out=blank, where=simulated > 0)


@dataclass(frozen=True)
class Series:
    """One table of observations. Its key columns say what each row is a total of."""

    name: str
    measure: str
    rows: Rows
    weight: float

    @property
    def kind(self) -> Measure:
        return MEASURES[self.measure]

    @property
    def of_catch(self) -> bool:
        return self.kind.keys == _OF_CATCH

    @property
    def observed(self) -> Floats:
        return self.comparable(self.rows.frame[self.measure].to_numpy(np.float64))

    def groups(self) -> pd.Series:
        """A number for each set of rows that are made relative together."""
        keys, frame = [name for name in self.rows.keys if name not in self.kind.over], self.rows.frame
        return frame.groupby(keys, sort=False).ngroup()

    def comparable(self, values: Floats) -> Floats:
        """A survey as shares of its ages, an index over its mean, and anything else as it is."""
        if not self.kind.over:
            return values
        whole = pd.Series(values).groupby(self.groups()).transform("sum" if self.measure == "survey" else "mean")
        return values / np.maximum(whole.to_numpy(), 5e-324)

    def residuals(self, simulated: Floats) -> Floats:
        """Their squares sum to the weighted chi-square."""
        observed = self.observed
        floor = _FLOOR * (observed.mean() or 1.0)
        return (observed - simulated) * np.sqrt(self.weight / np.maximum(simulated, floor))


def read_series(name: str, spec: Observed, scenario: Scenario, files: Files) -> Series:
    table = open_rows(spec.table, files)
    given = [measure for measure in MEASURES if table.find(measure)]
    if spec.column is not None and spec.column not in given:
        raise InputError(
            f"{table.source} has no column of observations '{spec.column}'. {suggestion(spec.column, given)}"
        )
    if not given:
        raise InputError(f"{table.source} has no column of observations. Name it as one of {listing(MEASURES, 20)}.")
    if spec.column is None and len(given) > 1:
        raise InputError(f"{table.source} has {listing(given)}. Pick one, as in column = '{given[0]}'.")
    kind = MEASURES[measure := spec.column or given[0]]
    if stray := [key for key in KEYS if table.find(key) and key not in kind.keys]:
        raise InputError(f"{table.source}: the model does not give {measure} by {stray[0]}. Combine those rows.")
    table.cells = table.cells.drop(columns=[table.find(other) for other in given if other != measure])
    rows = Rows.read(table, key_columns(kind.keys, kind.needed) | {measure: Column()}, kind.keys)
    series = Series(name, measure, rows, spec.weight)
    if not series.of_catch and "stock" not in rows.frame:
        if len(stocks := aged_stocks(scenario)) != 1:
            raise InputError(f"{table.source} has no column 'stock', and {len(stocks)} stocks have ages. Add one.")
        rows.frame["stock"] = next(iter(stocks))
    rows.check_keys(scenario, aged=not series.of_catch)
    if not rows.keys and len(rows.frame) > 1:
        raise InputError(f"{table.source} does not say what its rows are of. Add a column such as year.")
    if kind.column in ("biomass", "ssb") and "area" in rows.frame and not rows.time:
        raise InputError(f"{table.source}: by area, {measure} is a mean over part of a year. Add a column 'period'.")
    if kind.over:
        values = rows.frame[measure].groupby(series.groups())
        rows.refuse(values.transform("size") < 2, f"{measure} is relative, and this row has no other {kind.over[0]}.")
        rows.refuse(values.transform("sum") == 0, f"{measure} is relative, and is 0 at every {kind.over[0]} here.")
    return series
