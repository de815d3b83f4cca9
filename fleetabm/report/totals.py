"""A result folder's tables, totalled as the report shows them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetabm.experiment.comparison import compare
from fleetabm.experiment.results import Results
from fleetabm.scenario.regimes import Closure
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks import AgeStructuredStockSpec, FixedStockSpec

# The baseline is set beside the real fishery over this many years, before the stock has had long to drift.
EARLY_YEARS = 3


def days_by_area(results: Results, years: int | None = None) -> pd.DataFrame:
    """Mean days at sea a year, by area (rows) and regime (columns), over the first `years` or over all."""
    scenario = results.scenario
    years = min(years or scenario.years, scenario.years)
    effort = results.read("effort", ["regime", "year", "area", "days"])
    total = effort[effort["year"] < scenario.first_year + years].groupby(["area", "regime"])["days"].sum().unstack()
    total = total.reindex(index=scenario.areas["area"], columns=list(scenario.regimes)).fillna(0.0)
    return total / (years * scenario.replicates)


def by_year(results: Results, table: str, column: str, stock: str | None = None) -> pd.DataFrame:
    """A column's total, or one stock's, by replicate and year (rows) and regime (columns). No row means 0."""
    scenario = results.scenario
    years = range(scenario.first_year, scenario.first_year + scenario.years)
    every = pd.MultiIndex.from_product([range(1, scenario.replicates + 1), years], names=["replicate", "year"])
    keys = ["replicate", "year", "regime"]
    rows = results.read(table, [*keys, column, *(["stock"] if stock is not None else [])])
    total = (rows if stock is None else rows[rows["stock"] == stock]).groupby(keys)[column].sum().unstack()
    return total.reindex(index=every, columns=list(scenario.regimes)).fillna(0.0)


def compared_by(results: Results, key: str, measures: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The comparison of regimes for each `fleet` or `country`, in the scenario's order."""
    scenario = results.scenario
    books = results.read("economics", [key, "regime", "replicate", *measures])
    means = books.groupby([key, "regime", "replicate"], observed=True).sum() / scenario.years
    return {
        name: compare({regime: means.loc[name, regime].to_dict("records") for regime in scenario.regimes})
        for name in (scenario.fleets if key == "fleet" else scenario.countries)
        if name in means.index
    }


def living_stocks(scenario: Scenario) -> dict[str, AgeStructuredStockSpec]:
    """The stocks that fishing can deplete."""
    return {name: stock for name, stock in scenario.stocks.items() if not isinstance(stock, FixedStockSpec)}


def closures(scenario: Scenario, regime: str) -> list[Closure]:
    """A regime's own closures of some areas, in the years of the run."""
    rules = [rule for rule in scenario.regimes[regime].rules if isinstance(rule, Closure)]
    return [rule for rule in rules if not rule.everywhere and any(map(rule.in_force, scenario.run_years))]


def closed_share(results: Results, regime: str) -> pd.Series:
    """The most that a regime ever closes of each area."""
    scenario = results.scenario
    areas = scenario.areas["area"]
    shares = [rule.closed_shares(areas) for rule in closures(scenario, regime)]
    return pd.Series(np.max([np.zeros(len(areas)), *shares], axis=0), areas)
