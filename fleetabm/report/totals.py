"""A result folder's tables, totalled as the report shows them."""

import numpy as np
import pandas as pd

from fleetabm.experiment.results import Results
from fleetabm.experiment.sums import Axes
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.schema import Scenario


def days_by_area(results: Results) -> pd.DataFrame:
    """Mean days at sea a year, by area (rows) and regime (columns)."""
    scenario = results.scenario
    by: Axes = {"area": list(scenario.areas["area"]), "regime": list(scenario.regimes)}
    total = results.totals("effort", ["days"], by)["days"].unstack().reindex(index=by["area"], columns=by["regime"])
    return total / (scenario.years * scenario.replicates)


def runs(scenario: Scenario) -> Axes:
    return {"regime": list(scenario.regimes), "replicate": range(1, scenario.replicates + 1)}


def by_year(results: Results, table: str, column: str, stock: str | None = None) -> pd.DataFrame:
    """A column's total, or one stock's, by replicate and year (rows) and regime (columns). No row means 0."""
    scenario = results.scenario
    by = {**runs(scenario), "year": scenario.run_years, **({} if stock is None else {"stock": [stock]})}
    # In a study, the catch is that of the logbook's fleet, without the F that it prescribes for all others.
    fleets = {"fleet": list(scenario.fleets)} if table == "catch" and scenario.reference and scenario.fleets else {}
    total = results.totals(table, [column], by | fleets)[column].to_numpy()
    total = total.reshape(len(scenario.regimes), scenario.replicates * scenario.years, -1).sum(axis=2)
    every = pd.MultiIndex.from_product([by["replicate"], by["year"]], names=["replicate", "year"])
    return pd.DataFrame(total.T, every, list(scenario.regimes))


def emptied_fleets(results: Results, regime: str) -> list[str]:
    """The fleets that end some run of a regime with no vessel."""
    scenario = results.scenario
    by = {**runs(scenario), "year": scenario.run_years[-1:], "fleet": list(scenario.fleets)}
    fewest = results.totals("economics", ["vessels"], by)["vessels"].loc[regime].groupby("fleet").min()
    return [name for name in scenario.fleets if fewest[name] == 0]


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
