"""Users' tables for a calibration, held against the scenario row by row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.clock import STEPS_PER_YEAR, Step, periods_of_steps
from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.rows import place
from fleetabm.inputs.table import Table
from fleetabm.kernels import Integers
from fleetabm.scenario.rules.on_stocks import FishingMortality
from fleetabm.scenario.schema import PRESCRIBED_FLEET, Scenario
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.tables import Column, read_columns

TIMES = ("quarter", "month", "period")
NAMES = ("country", "fleet", "rigging", "size_class", "stock", "area")
KEYS = ("year", *TIMES, *NAMES, "age")
_UNITS = {
    **dict.fromkeys(("landings", "discards", "biomass", "ssb"), ("t", "tonnes")),
    "length": ("cm",),
    "weight": ("kg",),
    "days": ("d", "days"),
    "age": ("years",),
    "recruits": ("thousands",),
    "share": (),
}


def key_columns(names: Collection[str], needed: Collection[str] = ()) -> dict[str, Column]:
    return {name: Column("text" if name in NAMES else "whole", optional=name not in needed) for name in names}


def time_of_steps(step: Step, column: str) -> Integers | None:
    """The quarter, month or period (from 1) of each step, or None if a step can lie in two."""
    periods = np.array(periods_of_steps(step))
    count, wanted = periods[-1] + 1, {"quarter": 4, "month": 12}.get(column)
    if wanted is None:
        return periods + 1
    return periods // (count // wanted) + 1 if count <= 12 and count % wanted == 0 else None


def aged_stocks(scenario: Scenario) -> dict[str, AgeStructuredStockSpec]:
    return {name: stock for name, stock in scenario.stocks.items() if isinstance(stock, AgeStructuredStockSpec)}


@dataclass(frozen=True)
class Rows:
    """A checked table, and the number that the user sees on each of its rows."""

    source: str
    frame: pd.DataFrame
    numbers: Integers
    notes: list[str]

    @classmethod
    def read(cls, table: Table, columns: Mapping[str, Column], unique: Collection[str] = ()) -> "Rows":
        for name, unit in table.units.items():
            if (usual := _UNITS.get(name.strip().casefold())) is not None and unit not in usual:
                raise InputError(
                    f"{table.source} gives '{name}' in {unit}. Convert it to {(*usual, 'a share of 1')[0]}."
                )
        frame = read_columns(table, columns, tuple(name for name in unique if table.find(name)))
        return cls(table.source, frame, table.rows, [f"{table.source}: {note}" for note in table.notes])

    @property
    def keys(self) -> list[str]:
        return [name for name in KEYS if name in self.frame]

    @property
    def time(self) -> str | None:
        """The column that says when in the year, if any does."""
        return next((name for name in TIMES if name in self.frame), None)

    def one_of(self, *names: str) -> str:
        if len(given := [name for name in names if name in self.frame]) != 1:
            raise InputError(f"{self.source} needs exactly one of the columns {listing(names)}.")
        return given[0]

    def refuse(self, bad: Any, cause: str) -> None:
        if np.any(bad):
            raise InputError(f"{place(self.source, self.numbers[np.argmax(bad)])}: {cause}")

    def check_keys(self, scenario: Scenario, aged: bool) -> None:
        """Refuse a row that no simulation could match. With `aged`, only age-structured stocks will do."""
        frame, years, fleets = self.frame, scenario.run_years, scenario.fleets
        if "year" in frame:
            cause = f"its year is outside the run's, {years[0]} to {years[-1]}. Remove it, or change the run's years."
            self.refuse(~frame["year"].isin(years), cause)
        if self.time:
            if (times := time_of_steps(scenario.step, self.one_of(*TIMES))) is None:
                raise InputError(
                    f"{self.source} is by {self.time}, and the scenario's step is a {scenario.step}. Set step = "
                    f"'{self.time}', or give the rows by period, from 1 to {STEPS_PER_YEAR[scenario.step]}."
                )
            self.refuse(~frame[self.time].isin(times), f"'{self.time}' must be from 1 to {times[-1]}.")
        scheduled = any(stock.schedule is not None for stock in aged_stocks(scenario).values())
        scheduled |= any(scenario.rules_of(regime, FishingMortality) for regime in scenario.regimes)
        self._known("fleet", [*fleets, *[PRESCRIBED_FLEET] * scheduled])
        self._known("area", scenario.areas["area"].tolist())
        self._known("stock", aged_stocks(scenario) if aged else scenario.stocks, "age-structured " * aged)
        parts = {
            name: {"country": [fleet.country or ""], "rigging": fleet.riggings, "size_class": fleet.size_classes}
            for name, fleet in fleets.items()
        }
        for column in ("country", "rigging", "size_class"):
            self._known(column, dict.fromkeys(name for own in parts.values() for name in own[column] if name))
            if column in frame and "fleet" in frame:
                pairs = zip(frame["fleet"], frame[column], strict=True)
                stray = [name not in parts.get(fleet, {}).get(column, ()) for fleet, name in pairs]
                self.refuse(stray, f"its {column} is not its fleet's. Correct one of them.")
        if "age" in frame:
            ages = {name: stock.ages for name, stock in aged_stocks(scenario).items()}
            stray = [age not in ages[stock] for stock, age in zip(frame["stock"], frame["age"], strict=True)]
            self.refuse(stray, "its age is outside the stock's first_age to last_age. Add it to the nearest age.")

    def _known(self, column: str, known: Collection[str], sort: str = "") -> None:
        if column in self.frame and (unknown := ~self.frame[column].isin(list(known))).any():
            name = self.frame[column][unknown].iloc[0]
            self.refuse(unknown, f"the scenario has no {sort}{column} '{name}'. {suggestion(name, known)}")
