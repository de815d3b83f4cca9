"""The schema of movement: tables of migration, habitat and shares, whose rows cover ranges of ages and months."""

from typing import Annotated, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import model_validator

from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.section import SUM_TOLERANCE, NotNegative, Section
from fleetabm.scenario.tables import AREA, Column, table_of

MONTHS = range(1, 13)

_AGES = {
    "first_age": Column(sparse=True, meaning="The youngest age that the row covers. Default: the stock's first."),
    "last_age": Column(sparse=True, meaning="The oldest. Default: the stock's last."),
}
MONTH_RANGE = {
    "first_month": Column(sparse=True, meaning="The first month that the row covers, from 1 to 12. Default: 1."),
    "last_month": Column(sparse=True, meaning="The last. Months may run across New Year. Default: 12."),
}
_MIGRATION = {
    "from": Column("text", meaning="The area that fish leave."),
    "to": Column("text", meaning="The area that they reach, which is the same for those that stay."),
    "share": Column(high=1, meaning="The share that moves at the end of each of the row's months."),
}
_HABITAT = {"area": AREA, "habitat": Column(meaning="In any unit. No fish enter an area that has 0, or no row.")}
_SHARES = {"area": AREA, "share": Column(high=1, meaning="The share of the age's fish that is there.")}

MigrationTable = Annotated[pd.DataFrame, table_of(_MIGRATION | _AGES | MONTH_RANGE)]
HabitatTable = Annotated[pd.DataFrame, table_of(_HABITAT | _AGES)]
ShareTable = Annotated[pd.DataFrame, table_of(_SHARES | _AGES | MONTH_RANGE)]


class Distribution(Section):
    """Where each age is in each month, in place of how it moves."""

    shares: ShareTable
    """They must sum to 1 for every age and month. A step of several months has their mean."""
    low_shares: ShareTable | None = None
    """Those that hold in a year whose spawning biomass on 1 January is at most `low_ssb`."""
    low_ssb: NotNegative | None = None
    """In tonnes."""
    high_ssb: NotNegative | None = None
    """In place of a switch, blend the two tables in a straight line from `low_ssb` up to this."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for name in ("shares", "low_shares") if (table := getattr(self, name)) is not None}

    @model_validator(mode="after")
    def _switches_somewhere(self) -> Self:
        if (self.low_shares is None) != (self.low_ssb is None):
            raise InputError("give both low_shares and low_ssb, or neither.")
        if self.high_ssb is not None and (self.low_ssb is None or self.high_ssb <= self.low_ssb):
            raise InputError("high_ssb ends a blend that begins at low_ssb. Give a lower low_ssb, or remove it.")
        return self


def covered(place: str, table: pd.DataFrame, what: str, span: range) -> NDArray[np.bool_]:
    """Which of the ages or months in `span` each row covers: (rows, span). An end that is left out is the span's."""
    ends = []
    for name, usual in ((f"first_{what}", span[0]), (f"last_{what}", span[-1])):
        end = (
            np.nan_to_num(table[name].to_numpy(np.float64), nan=usual) if name in table else np.full(len(table), usual)
        )
        if (outside := (end < span[0]) | (end > span[-1]) | (end % 1 != 0)).any():
            raise InputError(
                f"{place}, row {outside.argmax() + 1}: {name} is {end[outside][0]:g}. Give a whole number from "
                f"{span[0]} to {span[-1]}."
            )
        ends.append(end[:, None])
    first, last = ends
    if what == "age" and (first > last).any():
        raise InputError(f"{place}, row {(first > last).argmax() + 1}: first_age is above last_age. Swap them.")
    each = np.array(span)
    # Months may run across New Year.
    return np.where(first <= last, (each >= first) & (each <= last), (each >= first) | (each <= last))


def check_migration(table: pd.DataFrame, ages: range) -> None:
    """Refuse rows that overlap, and shares that would make or lose fish."""
    by_age, by_month = covered("migration", table, "age", ages), covered("migration", table, "month", MONTHS)
    row, age, month = np.nonzero(by_age[:, :, None] & by_month[:, None, :])
    moves = table.iloc[row].assign(row=row + 1, age=age + ages[0], month=month + 1)
    if (repeated := moves.duplicated(["from", "to", "age", "month"])).any():
        move = moves[repeated].iloc[0]
        raise InputError(
            f"migration, row {move['row']}: an earlier row also moves age {move['age']} from '{move['from']}' to "
            f"'{move['to']}' in month {move['month']}. Narrow the ages or months of one."
        )
    totals = moves.groupby(["from", "age", "month"])["share"].sum()
    for (source, age, month), total in totals[(totals - 1).abs() > SUM_TOLERANCE].items():
        raise InputError(
            f"migration: the shares of age {age} from '{source}' in month {month} sum to {total:.7g}. Make them sum "
            f"to 1, with a row from '{source}' to '{source}' for the fish that stay."
        )


def shares_by_month(
    table: pd.DataFrame, ages: range, place: str = "distribution"
) -> tuple[Integers, Integers, Integers, Floats]:
    """The row, age, month and share of each cell that a table covers. The first three count from 0."""
    by_age, by_month = covered(place, table, "age", ages), covered(place, table, "month", MONTHS)
    row, age, month = np.nonzero(by_age[:, :, None] & by_month[:, None, :])
    return row, age, month, table["share"].to_numpy(np.float64)[row]


def check_shares(place: str, table: pd.DataFrame, ages: range) -> None:
    """Refuse rows that overlap, and shares that would make or lose fish."""
    row, age, month, share = shares_by_month(table, ages, place)
    area = table["area"].to_numpy()[row]
    if (repeated := pd.DataFrame({"area": area, "age": age, "month": month}).duplicated()).any():
        at = repeated.to_numpy().argmax()
        raise InputError(
            f"{place}, row {row[at] + 1}: an earlier row also covers age {ages[age[at]]} in '{area[at]}' in month "
            f"{month[at] + 1}. Narrow the ages or months of one."
        )
    totals = np.bincount(age * 12 + month, share, len(ages) * 12)
    for at in np.flatnonzero(np.abs(totals - 1) > SUM_TOLERANCE):
        raise InputError(
            f"{place}: the shares of age {ages[at // 12]} in month {at % 12 + 1} sum to {totals[at]:.7g}. Make them "
            "sum to 1, for every age and month."
        )


def check_habitat(table: pd.DataFrame, ages: range) -> None:
    """Refuse rows that overlap, and an age with nowhere to live."""
    row, age = np.nonzero(covered("habitat", table, "age", ages))
    cells = table.iloc[row].assign(row=row + 1, age=age + ages[0])
    if (repeated := cells.duplicated(["area", "age"])).any():
        cell = cells[repeated].iloc[0]
        raise InputError(
            f"habitat, row {cell['row']}: an earlier row also covers age {cell['age']} in '{cell['area']}'. Keep one."
        )
    if homeless := set(ages) - set(cells["age"][cells["habitat"] > 0]):
        raise InputError(f"habitat: no area has a value above 0 for age {min(homeless)}. Add a row for it.")
