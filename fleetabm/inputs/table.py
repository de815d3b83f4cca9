"""The one table reader. Cells stay as they were saved until a column is asked for as text, numbers or times."""

import datetime
import functools
import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.formats.detection import read_grids
from fleetabm.inputs.formats.grid import Grid
from fleetabm.inputs.paths import Paths
from fleetabm.inputs.rows import ROWS_A_FILE, place, row_list
from fleetabm.inputs.stacking import refuse_copies, stacked
from fleetabm.inputs.values.cells import (
    MISSING_CODES,
    CellError,
    as_text,
    by_type,
    composed,
    counted,
    has_failed,
    is_missing,
    joined,
    matches,
    refuse,
)
from fleetabm.inputs.values.coordinates import Axis, column_of_degrees
from fleetabm.inputs.values.dates import NOT_A_DATE, order_shown, parse_clock, parse_times, times_from_numbers
from fleetabm.inputs.values.numbers import decimal_shown, parse_numbers
from fleetabm.inputs.values.words import parse_words

_UNCALCULATED = "is a formula without its result. Open the file in a spreadsheet and save it again."


def _by_file(read: Callable[..., pd.Series]) -> Callable[..., pd.Series]:
    """Read a column of several files one file at a time, since each has its own way to write numbers and dates."""

    @functools.wraps(read)
    def read_each(table: "Table", column: str, *arguments: Any) -> pd.Series:
        if not table.parts:
            return read(table, column, *arguments)
        name = table._name_of(column)
        having = [part for part in table.parts if part.find(name)]
        if len(units := {part.units.get(part._name_of(name)): part.source for part in having}) > 1:
            found = ", ".join(f"{unit or 'no stated unit'} in {file}" for unit, file in units.items())
            raise InputError(f"The files differ in the unit of '{name}': {found}. Convert them to one unit.")
        pieces, start = [], 0
        for part in table.parts:
            if part in having:
                pieces.append(read(part, name, *arguments).set_axis(range(start, start + len(part))))
            start += len(part)
        if lacking := [part.source for part in table.parts if part not in having]:
            table._note(f"There is no column '{name}' in {listing(lacking)}, so there it counts as empty.")
        table._gather_notes()
        return pd.concat(pieces).reindex(pd.RangeIndex(start)).rename(name)

    return read_each


@dataclass(eq=False)
class Table:
    """A table from a file or from memory. Each Series that it returns is indexed from 0, in the order of `rows`."""

    source: str
    cells: pd.DataFrame = field(repr=False)
    rows: np.ndarray = field(repr=False)  # the number of each row, which `place` and `row_list` put into words
    sha256: str
    notes: list[str] = field(default_factory=list)  # grows as columns are read
    decimal: str | None = None
    date_order: str | None = None
    usual_decimal: str | None = None  # what the format implies where no cell shows the mark
    metadata: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    codes: dict[str, pd.Series] = field(default_factory=dict, repr=False)  # the numbers behind value labels
    parts: list["Table"] = field(default_factory=list, repr=False)  # a table for each file, if there are several
    how_to_set: str = ""  # a sentence for messages that name an option, where it is not given on the command line

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"""--decimal must be "." or ",", not '{self.decimal}'.""")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"--date-order must be dmy or mdy, not '{self.date_order}'.")
        names = [normalize("NFC", " ".join(str(name).split())) for name in self.cells.columns]
        self.cells = self.cells.set_axis(names, axis=1).reset_index(drop=True)

    @classmethod
    def from_frame(
        cls, frame: pd.DataFrame, source: str, *, decimal: str | None = None, date_order: str | None = None
    ) -> "Table":
        """A table of data in memory. Rows are counted from 1, and a named index becomes a column."""
        frame = frame.reset_index([name for name in frame.index.names if name and name not in frame.columns])
        digest = hashlib.sha256(repr(list(frame.columns)).encode())
        for _, cells in frame.items():
            hashable = cells.astype(str) if cells.dtype == object else cells
            digest.update(pd.util.hash_pandas_object(hashable, index=False).to_numpy().tobytes())
        return cls(source, frame, np.arange(1, len(frame) + 1), digest.hexdigest(), [], decimal, date_order, ".")

    @classmethod
    def of_grid(cls, grid: Grid, decimal: str | None, date_order: str | None) -> "Table":
        rows, options = grid.cells.index.to_numpy("int64"), (decimal, date_order, grid.usual_decimal)
        return cls(
            grid.source, grid.cells, rows, grid.sha256, grid.notes, *options, grid.metadata, grid.units, grid.codes
        )

    @classmethod
    def of_parts(cls, parts: list["Table"]) -> "Table":
        """The rows of several tables, one after another."""
        if len(parts) == 1:
            return parts[0]
        files, hashes = [part.source for part in parts], [part.sha256 for part in parts]
        filled = [part for part in parts if len(part)]
        refuse_copies([part.source for part in filled], [part.sha256 for part in filled])
        cells = stacked([part.cells for part in parts], files)
        rows = np.concatenate([number * ROWS_A_FILE + part.rows for number, part in enumerate(parts, start=1)])
        source = f"{files[0]} and {counted(len(parts) - 1, 'more file')}"
        sizes = "; ".join(f"{n}. {part.source} ({counted(len(part), 'row')})" for n, part in enumerate(parts, start=1))
        digest = hashlib.sha256(" ".join(hashes).encode()).hexdigest()
        table = cls(source, cells, rows, digest, [f"{len(parts)} files were read as one: {sizes}."], parts=parts)
        for part in reversed(parts):
            table.metadata |= part.metadata
            table.units |= {table.find(name) or name: unit for name, unit in part.units.items()}
        table._gather_notes()
        return table

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        """The names in the header. Columns without one, such as R's row names, are not listed."""
        return [name for name in self.cells.columns if name]

    @property
    def files(self) -> list[str]:
        """The names of the files, or none if there is only one. The functions of `rows.py` take these."""
        return [part.source for part in self.parts]

    def place(self, row: int) -> str:
        """'trips.csv, row 7' for one of `rows`."""
        return place(self.source, row, self.files)

    def row_list(self, rows: Iterable[int]) -> str:
        """'rows 7, 9' for some of `rows`, with their files if there are several."""
        return row_list(rows, self.files)

    def find(self, column: str) -> str | None:
        """The header's spelling of a name, whatever its case and spacing, or None."""
        wanted = normalize("NFC", " ".join(column.split()))
        found = [name for name in self.columns if name == wanted]
        found = found or [name for name in self.columns if name.casefold() == wanted.casefold()]
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {listing(found)}. Rename all but one.")
        return found[0] if found else None

    @_by_file
    def text(self, column: str) -> pd.Series:
        """The column as text. Only empty cells are missing, because a port or a species may be called NA."""
        with self._reading(column) as cells:
            text = composed(as_text(cells))
        return text.mask(text.fillna("") == "")

    @_by_file
    def words(self, column: str, words: Mapping[str, str]) -> pd.Series:
        """The column as some of `words`, each of which comes with its other spellings."""
        with self._reading(column) as cells:
            return parse_words(cells, words)

    @_by_file
    def numbers(self, column: str) -> pd.Series:
        """The column as floats, with NaN for empty cells and for words such as NA."""
        with self._reading(column) as cells:
            numbers, moments, text = by_type(self.codes.get(cells.name, cells))
            refuse(moments.notna(), "is a date or time, not a number. Format the column as numbers and retype it.")
            parsed = parse_numbers(text, self.decimal, lambda: self._settle_decimal(cells.name))
        return joined(cells, "float64", numbers, parsed)

    @_by_file
    def coordinates(self, column: str, axis: Axis) -> pd.Series:
        """The column as degrees east ("lon") or north ("lat"). Numbers are not checked against the globe's range."""
        with self._reading(column) as cells:
            numbers, moments, text = by_type(self.codes.get(cells.name, cells))
            refuse(moments.notna(), "is a date or time, not a position. Format the column as text and retype it.")
            degrees, remarks = column_of_degrees(cells, numbers, text, axis)
        for remark in remarks:
            self._note(f"The positions in '{cells.name}' {remark}.")
        return degrees

    @_by_file
    def times(self, column: str) -> pd.Series:
        """The column as datetime64[s], with NaT where it is missing. Times with a zone are converted to UTC."""
        with self._reading(column) as cells:
            numbers, moments, text = by_type(cells)
            text = text[~matches(text, r"-9+|0|0000-00-00.*")]
            numbered, notes = times_from_numbers(numbers[~numbers.isin([0, *MISSING_CODES])])
            parsed, assumed = parse_times(text, self.date_order, lambda: self._shown_elsewhere(order_shown))
            if moments.dtype == object:
                refuse(~moments.map(lambda cell: isinstance(cell, datetime.date)).astype(bool), NOT_A_DATE)
                in_range = moments.map(lambda cell: 1700 <= cell.year <= 2200).astype(bool)
                refuse(~in_range, "is not a date from 1700 to 2200. Correct it, or leave the cell empty.")
            refuse(pd.Series(moments.dtype.kind == "m", moments.index), NOT_A_DATE)
            if isinstance(moments.dtype, pd.DatetimeTZDtype):
                local = moments.dt.tz_localize(None)
                # Midnights are plain dates, which in UTC could fall on the day before.
                moments = local if (local == local.dt.floor("D")).all() else moments
            typed = pd.to_datetime(moments, utc=True).dt.tz_localize(None).dt.round("s")
            refuse(~typed.dt.year.between(1, 9999), NOT_A_DATE)
            if len(typed) and typed.dt.day.max() <= 12 and order_shown(text):
                raise CellError(
                    text.index[0],
                    "is text among dates that all fall before the 13th, so a spreadsheet has probably swapped their "
                    "days and months. Use the original file, or import it with the right date order.",
                )
        if str(getattr(moments.dtype, "tz", None)) not in ("None", "UTC"):
            notes.append("have time zones, and were converted to UTC")
        for note in notes + assumed:
            self._note(f"The dates in '{cells.name}' {note}.")
        return joined(cells, "datetime64[s]", numbered, parsed, typed)

    @_by_file
    def times_of_day(self, column: str) -> pd.Series:
        """The column as seconds after midnight, with NaN where it is missing."""
        with self._reading(column) as cells:
            text = as_text(cells)
            text = text[~is_missing(text)].str.replace(r"^(?:0 days|1899-12-3[01]|1900-01-01)[ T]", "", regex=True)
            if matches(text, r"0(?:[.,]\d+)?").all():  # shares of a day, as Excel stores them
                return joined(cells, "float64", (text.str.replace(",", ".").astype(float) * 86_400).round())
            digits = matches(text, r"\d{1,3}")  # 0030 that has lost its zeros
            if not matches(text, r"\d{3,4}").any():
                refuse(digits & (text != "0"), "could be hours or minutes. Write it as 14:30.")
            return joined(cells, "float64", parse_clock(text.mask(digits, text.str.pad(4, fillchar="0"))))

    @_by_file
    def failed(self, column: str) -> pd.Series:
        """Which cells hold a spreadsheet's error, such as #DIV/0!."""
        return has_failed(self.cells[self._name_of(column)])

    def _name_of(self, column: str) -> str:
        name = self.find(column)
        if name is None:
            raise InputError(f"{self.source} has no column '{column}'. {suggestion(column, self.columns)}")
        return name

    @contextmanager
    def _reading(self, column: str) -> Iterator[pd.Series]:
        name = self._name_of(column)
        if (failed := has_failed(self.cells[name])).any():
            example, rows = self.cells[name][failed.idxmax()], self.row_list(self.rows[failed])
            self._note(f"In '{name}', a spreadsheet's formula has failed with an error such as {example} ({rows}).")
        try:
            yield self.cells[name]
        except CellError as error:
            value = str(self.cells[name].iloc[error.position])[:60]
            problem = _UNCALCULATED if value.startswith("=") else str(error)
            problem += f" {self.how_to_set}" if self.how_to_set and "--" in problem else ""
            raise InputError(f"{self.place(self.rows[error.position])}, column '{name}': '{value}' {problem}") from None

    def _settle_decimal(self, column: str) -> str | None:
        shown = self._shown_elsewhere(decimal_shown)
        has_comma = as_text(self.cells[column]).str.contains(",").any()
        if shown == "," and self.usual_decimal == "." and not has_comma:
            return None  # the format says one thing and the other columns another
        if shown and (shown != self.usual_decimal or has_comma):
            self._note(f"The decimal mark in '{column}' was taken to be '{shown}', as in other columns (--decimal).")
        return shown or (None if has_comma else self.usual_decimal)

    def _shown_elsewhere(self, shown: Callable[[pd.Series], str | None]) -> str | None:
        """The convention of the table's other columns, if those that show one agree."""
        found = {shown(by_type(cells.head(5000))[2]) for _, cells in self.cells.items()} - {None}
        return found.pop() if len(found) == 1 else None

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _gather_notes(self) -> None:
        """Take over the new notes of the parts, saying once what holds for several."""
        for note in dict.fromkeys(note for part in self.parts for note in part.notes):
            files = [part.source for part in self.parts if note in part.notes]
            self._note(f"{'Each file' if len(files) == len(self.parts) else ', '.join(files)}: {note}")
        for part in self.parts:
            part.notes.clear()


def open_table(
    source: Paths | pd.DataFrame, encoding: str | None, decimal: str | None, date_order: str | None
) -> Table:
    """A user's file, or their data frame."""
    if isinstance(source, pd.DataFrame):
        return Table.from_frame(source, "the data frame", decimal=decimal, date_order=date_order)
    return read_table(source, encoding, decimal, date_order)


def read_table(
    path: Paths,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    *,
    how_to_set: str = "",
) -> Table:
    """Read a file, or several as one: a list, a folder or a pattern. FILE#NAME picks a sheet, object or member."""
    parts = [Table.of_grid(grid, decimal, date_order) for grid in read_grids(path, encoding)]
    for part in parts:
        part.how_to_set = how_to_set
        part.notes[:] = [f"{note} {how_to_set}".strip() if "--encoding" in note else note for note in part.notes]
    return Table.of_parts(parts)
