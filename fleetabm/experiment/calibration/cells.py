"""Factors by fleet, rigging, stock, year, season or area, written into a scenario's keys of catchability."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.clock import step_of_month
from fleetabm.errors import InputError, listing
from fleetabm.experiment.calibration.tables import TIMES, time_of_steps
from fleetabm.scenario.fleets.gears import GearSpec
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import ByYear, in_year

_SPLITS = ("year", *TIMES, "area")


def gears_of(scenario: Scenario, cell: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The fleets, riggings and stocks that a row takes in."""
    return [
        (name, rigging, stock)
        for name, fleet in scenario.fleets.items()
        for rigging, gear in fleet.gears.items()
        for stock in gear.catchability
        if all(
            cell.get(key, own) == own
            for key, own in (("fleet", name), ("country", fleet.country), ("rigging", rigging), ("stock", stock))
        )
    ]


def months_of(scenario: Scenario, column: str, time: int) -> list[int]:
    """The months (from 0) of a quarter, month or period."""
    times = time_of_steps(scenario.step, column)
    assert times is not None, "the rows were checked against the step"
    return [month for month in range(12) if times[step_of_month(scenario.step, month + 1)] == time]


def splitting_key(scenario: Scenario, cells: pd.DataFrame, remedy: str) -> str | None:
    """Which of year, season and area the cells divide a gear's catchability by. Refuses what no key can hold."""
    whole = {"area": len(scenario.areas) == 1, "period": scenario.step == "year"}
    splits = [key for key in _SPLITS if key in cells and not whole.get(key)]
    if stray := [key for key in ("size_class", "age") if key in cells]:
        raise InputError(f"a scenario has no catchability by {stray[0]}. {remedy}")
    if len(splits) > 1:
        raise InputError(
            f"a scenario's catchability is a yearly value x a monthly factor x an area's, so it cannot match each "
            f"combination of {listing(splits)}. {remedy}"
        )
    if splits == ["period"] and scenario.step == "week":
        raise InputError(f"a scenario has catchability by month, not by week. {remedy}")
    for cell in cells.to_dict("records") if splits == ["area"] and "stock" in cells else ():
        for fleet, rigging, _ in gears_of(scenario, cell):
            if len(stocks := scenario.fleets[fleet].gears[rigging].catchability) > 1:
                raise InputError(
                    f"fleet '{fleet}' has one catchability_by_area for {listing(stocks)}, so it cannot match each "
                    f"stock in each area. {remedy}"
                )
    return splits[0] if splits else None


def scaled(scenario: Scenario, cells: pd.DataFrame, split: str | None, factors: Sequence[float]) -> dict[str, Any]:
    """The changes that multiply the catchability of each cell by its factor."""
    by_gear: dict[tuple[str, str | None, str], dict[Any, float]] = defaultdict(dict)
    for cell, factor in zip(cells.to_dict("records"), factors, strict=True):
        for name, _, stock in gears_of(scenario, cell):
            by_gear[name, cell.get("rigging"), stock][cell.get(split)] = float(factor)
    key = {"area": "catchability_by_area"}.get(
        split or "", "catchability_by_month" if split in TIMES else "catchability"
    )
    changes: dict[str, Any] = {}
    for (name, rigging, stock), own in by_gear.items():
        fleet = scenario.fleets[name]
        # A rigging that states a value of its own would not follow its fleet's.
        holders: dict[str, GearSpec] = {f"fleets.{name}": fleet}
        holders |= {f"fleets.{name}.riggings.{each}": gear for each, gear in fleet.riggings.items()}
        if rigging is not None:
            holders = {f"fleets.{name}.riggings.{rigging}": fleet.gears[rigging]}
        for number, (place, gear) in enumerate(holders.items()):
            stated = getattr(gear, key)
            new: dict[str, Any]
            if split == "area":
                new = {area: stated.get(area, 1.0) * factor for area, factor in own.items()}
            elif split in TIMES:
                months = np.array(stated.get(stock, [1.0] * 12))
                for time, factor in own.items():
                    months[months_of(scenario, split, time)] *= factor
                new = {stock: months.tolist()}
            else:
                new = {stock: _by_year(stated[stock], own)} if stock in stated else {}
            if new := {each: value for each, value in new.items() if number == 0 or each in stated}:
                kept = stated if rigging is None else getattr(fleet.riggings[rigging], key)
                changes[f"{place}.{key}"] = changes.get(f"{place}.{key}", kept) | new
    return changes


def _by_year(value: ByYear, factors: dict[Any, float]) -> ByYear:
    """A year's factor holds until the next year that has one."""
    if None in factors and not isinstance(value, dict):
        return value * factors[None]
    factor: ByYear = factors[None] if None in factors else {str(year): each for year, each in factors.items()}
    years = sorted({int(year) for each in (value, factor) if isinstance(each, dict) for year in each})
    return {str(year): in_year(value, year) * in_year(factor, year) for year in years}
