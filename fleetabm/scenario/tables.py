"""Tables in a scenario: rows written in the TOML file, or the name of a file beside it."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import shapely
from pydantic import PlainValidator, ValidationInfo

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.table import Table, read_table
from fleetabm.inputs.values.cells import lone_code
from fleetabm.scenario.section import Files

_FILE_KEYS = ("file", "encoding", "decimal", "date_order")
_HOW_TO_SET = 'In TOML, name the table as { file = "a.csv", decimal = ",", date_order = "dmy", encoding = "cp1250" }.'


@dataclass(frozen=True)
class Column:
    """What a column may hold. A column with a `default` may be left out, and a `sparse` one may have gaps too."""

    kind: Literal["text", "number", "whole", "time", "lon", "lat"] = "number"
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False
    default: float | None = None
    optional: bool = False
    sparse: bool = False
    meaning: str = ""

    def read(self, table: Table, name: str) -> pd.Series:
        # An empty cell may stand for a default, and a formula that failed must not pass for one.
        if (failed := table.failed(name).fillna(False).astype(bool)).any():
            place, error = table.place(table.rows[failed.idxmax()]), table.text(name)[failed.idxmax()]
            raise InputError(f"{place}: '{name}' holds {error}. Correct the formula.")
        if self.kind in ("lon", "lat"):
            values = table.coordinates(name, self.kind)
        else:
            values = {"text": table.text, "time": table.times}.get(self.kind, table.numbers)(name)
        if self.kind == "number" and self.low < 0 and (code := lone_code(values)) is not None:
            table.notes.append(f"{code} in '{name}' was read as a number. If it means a missing value, replace it.")

        def refuse(bad: pd.Series, cause: str) -> None:
            if bad.any():
                at = int(bad.to_numpy().argmax())
                found = "is empty" if pd.isna(values[at]) else f"holds {values[at]:g}"
                raise InputError(f"{table.place(table.rows[at])}: '{name}' {found}. {cause}")

        if not self.sparse:
            refuse(values.isna(), "Fill it in.")
        if self.kind not in ("text", "time"):
            too_low = values <= self.low if self.above_low else values < self.low
            refuse(too_low, f"It must be {'above' if self.above_low else 'at least'} {self.low:g}.")
            refuse(values > self.high, f"It must be at most {self.high:g}.")
        if self.kind == "whole":
            refuse(values % 1 != 0, "It must be a whole number.")
            return values.astype("int64")
        return values


NAME = Column("text")
AREA = Column("text", meaning="One of the scenario's areas.")
LONGITUDE = Column("lon", low=-180, high=360, optional=True, meaning="Degrees east. It goes with `lat`.")
LATITUDE = Column("lat", low=-90, high=90, optional=True, meaning="Degrees north.")


@dataclass(frozen=True, eq=False)
class TableReader:
    """Turns the value of a key into a checked data frame."""

    columns: Mapping[str, Column]
    unique: tuple[str, ...]
    read: Callable[[Table], pd.DataFrame] | None

    def __call__(self, value: Any, info: ValidationInfo) -> pd.DataFrame:
        files = info.context or Files()
        if isinstance(value, pd.DataFrame) and files.already_checked(value):
            return value
        table = open_rows(value, files)
        return self.read(table) if self.read else read_columns(table, self.columns, self.unique)


def table_of(
    columns: Mapping[str, Column], unique: tuple[str, ...] = (), read: Callable[[Table], pd.DataFrame] | None = None
) -> PlainValidator:
    """The validator of a field that holds a data frame with these columns, and no two rows alike in `unique`.

    Where the user names some of the columns, `read` does the reading, and a word in capitals stands for such a name.
    """
    return PlainValidator(TableReader(columns, unique, read))


def read_columns(table: Table, columns: Mapping[str, Column], unique: tuple[str, ...] = ()) -> pd.DataFrame:
    """A checked data frame, with a row for each of the table's."""
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Fill it in, or leave the key out.")
    # A spreadsheet user's " Vessel" is the column "vessel".
    given = {name.strip().casefold(): name for name in table.columns}
    for name in given:
        if name not in columns:
            raise InputError(f"{table.source} has an unknown column '{name}'. {suggestion(name, columns)}")
    frame = pd.DataFrame(index=range(len(table)))
    for name, column in columns.items():
        if name in given:
            frame[name] = column.read(table, given[name])
        elif column.default is not None:
            frame[name] = column.default
        elif not (column.optional or column.sparse):
            raise InputError(f"{table.source} has no column '{name}'. Add it.")
    if unique and (repeated := frame.duplicated(list(unique))).any():
        row = table.rows[int(repeated.to_numpy().argmax())]
        raise InputError(f"{table.place(row)}: an earlier row has the same {listing(unique)}. Keep one.")
    for note in table.notes:
        warnings.warn(f"{table.source}: {note}", stacklevel=1)
    return frame


def open_rows(value: Any, files: Files) -> Table:
    """A file by its name or as { file = ... } with options, a list of rows or a data frame."""
    if isinstance(value, str | Path):
        value = {"file": value}
    if isinstance(value, Mapping) and "file" in value:
        for key, setting in value.items():
            if key not in _FILE_KEYS:
                raise InputError(f"unknown key '{key}'. {suggestion(str(key), _FILE_KEYS)}")
            if not isinstance(setting, str | Path):
                raise InputError(f"'{key}' should be text in quotes, not {setting!r:.60}.")
        options = {key: value[key] for key in value if key != "file"}
        return read_table(files.find(value["file"]), **options, how_to_set=_HOW_TO_SET)
    if isinstance(value, list) and all(isinstance(row, Mapping) for row in value):
        value = pd.DataFrame(value)
    if not isinstance(value, pd.DataFrame) or value.empty:
        raise InputError("this should be a file's name, or a list of one or more rows such as [{ name = value }].")
    return Table.from_frame(value, "the table")


def valid_shapes(table: pd.DataFrame) -> pd.DataFrame:
    """Refuse a `shape` column that holds anything but polygons in well-known text."""
    for text in table["shape"].dropna() if "shape" in table else ():
        if not isinstance(shapely.from_wkt(text, on_invalid="ignore"), shapely.Polygon | shapely.MultiPolygon):
            raise InputError(f"'{text:.40}' is not a shape. Write POLYGON ((lon lat, lon lat, ...)).")
    return table
