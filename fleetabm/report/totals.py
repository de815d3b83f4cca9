"""A result folder's tables, totalled as the report shows them."""

import numpy as np
import pandas as pd

from fleetabm.experiment.results import Results
from fleetabm.scenario.regimes import Closure
from fleetabm.scenario.schema import Scenario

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


def by_year(results: Results, table: str, column: str) -> pd.DataFrame:
    """A column's total by replicate and year (rows) and regime (columns). No row in the table means 0."""
    scenario = results.scenario
    years = range(scenario.first_year, scenario.first_year + scenario.years)
    every = pd.MultiIndex.from_product([range(1, scenario.replicates + 1), years], names=["replicate", "year"])
    keys = ["replicate", "year", "regime"]
    total = results.read(table, [*keys, column]).groupby(keys)[column].sum().unstack()
    return total.reindex(index=every, columns=list(scenario.regimes)).fillna(0.0)


def closures(scenario: Scenario, regime: str) -> list[Closure]:
    """A regime's own closures."""
    return [rule for rule in scenario.regimes[regime].rules if isinstance(rule, Closure)]


def closed_share(results: Results, regime: str) -> pd.Series:
    """The most that a regime ever closes of each area."""
    scenario = results.scenario
    areas = scenario.areas["area"]
    shares = [rule.closed_shares(areas) for rule in closures(scenario, regime)]
    return pd.Series(np.max([np.zeros(len(areas)), *shares], axis=0), areas)
