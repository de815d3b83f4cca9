"""One run's counterpart of each observation."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetabm.biology.age_structured import AgeStructuredStock
from fleetabm.clock import periods_of_steps
from fleetabm.experiment.calibration.observations import Series
from fleetabm.experiment.calibration.tables import time_of_steps
from fleetabm.experiment.recording.fishing import FishingRecorder
from fleetabm.experiment.recording.sheets import Named, Sheets
from fleetabm.kernels import Floats
from fleetabm.model import Fishery
from fleetabm.scenario.schema import Scenario


def _table_for(series: Series) -> str:
    if series.of_catch:
        return "split_catch" if {"rigging", "size_class"} & set(series.rows.keys) else "catch"
    if series.measure == "survey" or series.rows.time:
        return "population"
    return "f_at_age" if "age" in series.rows.keys else "stock"


def sample(scenario: Scenario, model: Fishery, observations: Sequence[Series]) -> Floats:
    """Run a new model as far as the observations go, and give a value for each of their rows in turn."""
    wanted, sheets = {_table_for(series) for series in observations}, Sheets({}, scenario.synthetic)
    outputs = scenario.outputs.model_copy(update={"population": "population" in wanted})
    recorder = FishingRecorder(scenario.model_copy(update={"outputs": outputs}), model, sheets)
    last_year = max(np.max(series.rows.frame.get("year", scenario.run_years[-1])) for series in observations)
    while model.running:
        model.step()
        recorder.after_step()
        if "split_catch" in wanted:
            _split_catch(model, sheets)
        if model.clock.ends_year:
            recorder.after_year()
            _f_at_age(model, sheets)
            model.running = model.clock.year < last_year
    tables = {name: table.to_pandas() for name, table in sheets.tables().items() if name in wanted}
    return np.concatenate([_matched(series, tables.get(_table_for(series)), scenario) for series in observations])


def _split_catch(model: Fishery, sheets: Sheets) -> None:
    """The step's catch by rigging and size class, which the table `catch` sums over."""
    clock = model.clock
    for fleet in model.fleets.values():
        trips, riggings, sizes = fleet.trips, list(fleet.spec.riggings), fleet.spec.size_classes
        part = trips["rigging"] * len(sizes) + fleet.roster.vessels["size_class"][trips["vessel"]]
        for number in np.unique(part):
            landings, discards, _ = fleet.catch_of(np.flatnonzero(part == number))
            stock, area = caught = np.nonzero(landings + discards)
            sheets.add(
                "split_catch", len(area), year=clock.year, period=clock.period + 1, fleet=fleet.name,
                rigging=riggings[number // len(sizes)], size_class=sizes[number % len(sizes)],
                stock=Named(list(model.stocks), stock), area=Named(fleet.areas, area), landings=landings[caught],
                discards=discards[caught],
            )  # fmt: skip


def _f_at_age(model: Fishery, sheets: Sheets) -> None:
    for name, stock in model.stocks.items():
        if isinstance(stock, AgeStructuredStock):
            ages = np.array(stock.spec.ages)
            sheets.add("f_at_age", len(ages), year=model.clock.year, stock=name, age=ages, f=stock.fishing_mortality)


def _matched(series: Series, table: pd.DataFrame | None, scenario: Scenario) -> Floats:
    """The table's total for each row. Where nothing was fished it has no row, and the total is 0."""
    rows, keys, time = series.rows.frame, series.rows.keys, series.rows.time
    if table is None:
        return np.zeros(len(rows))
    periods = np.array(periods_of_steps(scenario.step))
    times = time_of_steps(scenario.step, time) if time else np.ones_like(periods)
    assert times is not None, "the rows were checked against the step"
    if "step" in table:
        step = table["step"].to_numpy() - 1
        if series.measure == "survey":
            values = table["numbers"] * (np.diff(times, prepend=0) > 0)[step]
        else:
            values = table[f"mean_{series.kind.column}"] / np.bincount(times)[times[step]]
    else:
        step = np.searchsorted(periods, table["period"] - 1) if time else 0
        values = table[series.kind.column]
    table = table.assign(value=values / (1 if "year" in keys else scenario.years), **{time or "time": times[step]})
    if not keys:
        return np.array([table["value"].sum()])
    if "country" in keys:
        table["country"] = table["fleet"].map({name: fleet.country or "" for name, fleet in scenario.fleets.items()})
    totals = table.groupby(keys, as_index=False)["value"].sum()
    return rows[keys].merge(totals, "left", keys)["value"].fillna(0.0).to_numpy(np.float64)
