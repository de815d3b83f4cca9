"""The main series: each year's distribution over replicates (TEMAS EVAL-5)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetabm.experiment.columns import COLUMNS, QUANTILES
from fleetabm.experiment.sums import summed
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario

_BY_STOCK = {"stock": ("ssb", "f", "mean_f", "recruits"), "catch": ("landings", "discards")}
_IN_ALL = {"economics": ("days", "profit", "employment", "vessels")}


class Yearly:
    """Exact quantiles need every value, so it keeps one number for each series, year and run."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._regimes = scenario, list(scenario.regimes)
        # By measure and stock: (regimes, years, replicates). A run with no row for a series caught nothing.
        self._values: dict[tuple[str, str | None], Floats] = {}

    def add(self, regime: str, replicate: int, tables: Mapping[str, pa.Table]) -> None:
        scenario, found = self._scenario, dict[tuple[str, str | None], Floats]()
        years, stocks = {"year": scenario.run_years}, list(scenario.stocks)
        for table, names in _BY_STOCK.items():
            if table in tables:
                sums = summed([tables[table]], names, {"stock": stocks} | years)
                # A stock of fixed catch rates has landings, and no biomass.
                present = stocks if table == "catch" else tables[table]["stock"].unique().to_pylist()
                for name, by_stock in zip(names, sums, strict=True):
                    found |= {(name, stock): by_stock[stocks.index(stock)] for stock in present}
        for stock, points in scenario.reference_points.items():
            if points.blim:
                found["below_blim", stock] = summed([tables["stock"]], ["below_blim"], {"stock": [stock]} | years)[0, 0]
        for table, totals in _IN_ALL.items():
            if table in tables:
                found |= zip([(name, None) for name in totals], summed([tables[table]], totals, years), strict=True)
        for series, values in found.items():
            if series not in self._values:
                self._values[series] = np.zeros((len(self._regimes), scenario.years, scenario.replicates))
            self._values[series][self._regimes.index(regime), :, replicate - 1] = values

    def table(self) -> pd.DataFrame:
        frames, count = [], self._scenario.replicates
        for number, regime in enumerate(self._regimes):
            for (measure, stock), by_regime in self._values.items():
                values = by_regime[number]
                sd = values.std(axis=1, ddof=1) if count > 1 else np.nan
                keys = {"regime": regime, "year": self._scenario.run_years, "measure": measure, "stock": stock}
                moments = {"mean": values.mean(axis=1), "mean_error": sd / count**0.5, "sd": sd}
                ranks = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values()), axis=1), strict=True))
                frames.append(pd.DataFrame(keys | moments | ranks | {"unit": COLUMNS[measure][1] or measure}))
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
