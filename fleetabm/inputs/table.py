"""The one table reader. Cells stay as they were saved until a column is asked for as text, numbers or times."""

import datetime
import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.cells import MISSING_CODES, CellError, as_text, by_type, is_missing, joined, matches, refuse
from fleetabm.inputs.dates import NOT_A_DATE, order_shown, parse_clock, parse_times, times_from_numbers
from fleetabm.inputs.delimited import read_delimited
from fleetabm.inputs.layout import data_rows, without_units
from fleetabm.inputs.numbers import decimal_shown, parse_numbers
from fleetabm.inputs.parquet import read_parquet
from fleetabm.inputs.sheets import read_sheet
from fleetabm.inputs.text import decode, read_bytes
from fleetabm.inputs.words import parse_words

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {".rds", ".rdata", ".rda", ".dta", ".sav", ".sas7bdat", ".gz", ".zip", ".7z", ".mdb", ".accdb", ".pdf"}


@dataclass(eq=False)
class Table:
    """A table from a file or from memory. Each Series that it returns is indexed from 0, in the order of `rows`."""

    source: str
    cells: pd.DataFrame = field(repr=False)
    rows: np.ndarray = field(repr=False)  # the number of each row, as the user sees it
    sha256: str
    notes: list[str] = field(default_factory=list)  # grows as columns are read
    decimal: str | None = None
    date_order: str | None = None
    usual_decimal: str | None = None  # what the format implies where no cell shows the mark
    metadata: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"""--decimal must be "." or ",", not '{self.decimal}'.""")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"--date-order must be dmy or mdy, not '{self.date_order}'.")
        names = [" ".join(str(name).split()) for name in self.cells.columns]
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

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        """The names in the header. Columns without one, such as R's row names, are not listed."""
        return [name for name in self.cells.columns if name]

    def find(self, column: str) -> str | None:
        """The header's spelling of a name, whatever its case and spacing, or None."""
        wanted = " ".join(column.split())
        found = [name for name in self.columns if name == wanted]
        found = found or [name for name in self.columns if name.casefold() == wanted.casefold()]
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {listing(found)}. Rename all but one.")
        return found[0] if found else None

    def text(self, column: str) -> pd.Series:
        """The column as text. Only empty cells are missing, because a port or a species may be called NA."""
        with self._reading(column) as cells:
            text = as_text(cells)
        return text.mask(text.fillna("") == "")

    def words(self, column: str, words: Mapping[str, str]) -> pd.Series:
        """The column as some of `words`, each of which comes with its other spellings."""
        with self._reading(column) as cells:
            return parse_words(cells, words)

    def numbers(self, column: str) -> pd.Series:
        """The column as floats, with NaN for empty cells and for words such as NA."""
        with self._reading(column) as cells:
            numbers, moments, text = by_type(cells)
            refuse(moments.notna(), "is a date or time, not a number. Format the column as numbers and retype it.")
            parsed = parse_numbers(text, self.decimal, lambda: self._settle_decimal(cells.name))
        return joined(cells, "float64", numbers, parsed)

    def times(self, column: str) -> pd.Series:
        """The column as datetime64[s], with NaT where it is missing. Times with a zone are converted to UTC."""
        with self._reading(column) as cells:
            numbers, moments, text = by_type(cells)
            text = text[~matches(text, r"-9+|0|0000-00-00.*")]
            counted, notes = times_from_numbers(numbers[~numbers.isin([0, *MISSING_CODES])])
            parsed, assumed = parse_times(text, self.date_order, lambda: self._shown_elsewhere(order_shown))
            if moments.dtype == object:
                refuse(~moments.map(lambda cell: isinstance(cell, datetime.date)).astype(bool), NOT_A_DATE)
                in_range = moments.map(lambda cell: 1700 <= cell.year <= 2200).astype(bool)
                refuse(~in_range, "is not a date from 1700 to 2200. Correct it, or leave the cell empty.")
            refuse(pd.Series(moments.dtype.kind == "m", moments.index), NOT_A_DATE)
            typed = pd.to_datetime(moments, utc=True).dt.tz_localize(None).dt.round("s")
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
        return joined(cells, "datetime64[s]", counted, parsed, typed)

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

    @contextmanager
    def _reading(self, column: str) -> Iterator[pd.Series]:
        name = self.find(column)
        if name is None:
            raise InputError(f"{self.source} has no column '{column}'. {suggestion(column, self.columns)}")
        try:
            yield self.cells[name]
        except CellError as error:
            value = str(self.cells[name].iloc[error.position])[:60]
            raise InputError(
                f"{self.source}, row {self.rows[error.position]}, column '{name}': '{value}' {error}"
            ) from None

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


def open_table(
    source: str | Path | pd.DataFrame, encoding: str | None, decimal: str | None, date_order: str | None
) -> Table:
    """A user's file, or their data frame."""
    if isinstance(source, pd.DataFrame):
        return Table.from_frame(source, "the data frame", decimal=decimal, date_order=date_order)
    return read_table(source, encoding, decimal, date_order)


def read_table(
    path: str | Path, encoding: str | None = None, decimal: str | None = None, date_order: str | None = None
) -> Table:
    """Read delimited text, a workbook or Parquet. The content decides which, not the file's extension."""
    content, source = read_bytes(path), Path(path).name
    sha256 = hashlib.sha256(content).hexdigest()
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{source}: this kind of file cannot be read. Unpack it, or save it as CSV, Excel or Parquet.")
    if content.startswith(b"PAR1"):
        cells, metadata, units = read_parquet(content, source)
        return Table(source, cells, np.arange(1, len(cells) + 1), sha256, [], decimal, date_order, ".", metadata, units)
    notes: list[str] = []
    if content.startswith(_WORKBOOK_STARTS):
        cells, separator = read_sheet(content, source, notes), None
    else:
        remedy = "Give the file's encoding, such as --encoding cp1250, or save it as CSV UTF-8."
        text, guess = decode(content, source, encoding, remedy=remedy)
        notes += [guess] if guess else []
        cells, separator = read_delimited(text, source, notes)
    cells, units = without_units(data_rows(cells, notes), notes)
    rows, usual_decimal = cells.index.to_numpy("int64"), "." if separator in (",", " ") else None
    return Table(source, cells, rows, sha256, notes, decimal, date_order, usual_decimal, units=units)
