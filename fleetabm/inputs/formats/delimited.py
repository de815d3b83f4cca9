"""Delimited text into a grid of cells, indexed by the row numbers that a spreadsheet would show."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fleetabm.errors import InputError
from fleetabm.inputs.csv_text import unguarded
from fleetabm.inputs.formats.grid import Grid
from fleetabm.inputs.formats.layout import header_position, tidied
from fleetabm.inputs.limits import check_shape, check_size, check_table
from fleetabm.inputs.rows import row_list
from fleetabm.inputs.text import GIVE_ENCODING, decode
from fleetabm.inputs.values.cells import TEXT, counted

_SEPARATORS = "\t;|,"  # in a tie the comma loses, because it may be a decimal mark
_COPIES = 6  # of the file's size, in memory at the peak, as benchmarks/inputs/scaling.py measures it


def read_delimited(content: bytes, source: str, encoding: str | None) -> Grid:
    """The rows of data, as text."""
    lines = max(content.count(b"\n"), content.count(b"\r"))
    check_shape(source, lines, 1)
    check_size(source, len(content), _COPIES)
    notes = []
    if encoding and _is_other_than(encoding, content):
        notes.append(f"The text is UTF-8, so it was not read as {encoding}.")
        encoding = None
    text, guess = decode(content, source, encoding, remedy=GIVE_ENCODING)
    notes += [guess] if guess else []
    cells, separator = _cells(text, lines, source, notes)
    del text
    cells, units = tidied(cells, notes)
    names = unguarded(pd.Series(cells.columns, dtype=TEXT)).tolist()
    cells = pd.DataFrame({n: unguarded(column) for n, (_, column) in enumerate(cells.items())}, cells.index, copy=False)
    return Grid(source, cells.set_axis(names, axis=1), notes, "." if separator in (",", " ") else None, units=units)


def _is_other_than(encoding: str, content: bytes) -> bool:
    """Whether text is plainly UTF-8, as the later of several files may be when the earlier need a code page."""
    try:
        if content.isascii() or codecs.lookup(encoding).name.startswith("utf"):
            return False
        content.decode("utf-8")
        return True
    except (UnicodeDecodeError, LookupError):
        return False


def _cells(text: str, lines: int, source: str, notes: list[str]) -> tuple[pd.DataFrame, str]:
    """The cells from the header down, and their separator."""
    separator, head = _sniff(text[:500_000], source)
    header = header_position(head, source, notes)
    names = head[header]
    widths = Counter(len(row) for row in head[header + 1 :] if any(row))
    width = widths.most_common(1)[0][0] if widths else len(names)
    check_table(source, lines, max(width, len(names)))
    cells, uneven = _parse(text, separator, width, source)
    check_table(source, lines, max(map(len, uneven.values()), default=0))
    cells = cells.loc[header + 2 :]
    uneven = {row: values for row, values in uneven.items() if row > header + 1}
    if width == len(names) + 1 and not uneven and (cells[width - 1] != "").any() and _has_row_names(text, cells):
        names = ["", *names]
    short = [row for row, values in uneven.items() if 1 < len(values) < min(width, len(names))]
    if short:
        notes.append(f"Cells are lacking at the end of {counted(len(short), 'row')} ({row_list(short)}).")
    if uneven:
        others = pd.DataFrame(dict(enumerate(zip_longest(*uneven.values(), fillvalue=""))), list(uneven), dtype=TEXT)
        cells = pd.concat([cells, others]).sort_index()
    cells = cells.reindex(columns=range(max(len(names), cells.shape[1]))).astype(TEXT).fillna("")
    for position in cells:  # one at a time, to save memory
        cells[position] = cells[position].str.strip()
    surplus = (cells.iloc[:, len(names) :] != "").any(axis=1)
    if width == len(names) and (cells[width - 1] == "").any():
        # An unquoted separator shifts a row to the right, and what falls off the end may be an empty cell.
        surplus |= cells.index.isin([row for row, values in uneven.items() if values[width:] and values[width - 1]])
    if surplus.any():
        raise InputError(
            f"{source}, row {surplus.idxmax()}: there are more cells than the {len(names)} in the header (row "
            f"{header + 1}). Put quotes round values that contain {separator!r}, or give every column a name."
        )
    if '"' in text:
        _refuse_open_quotes(cells, separator, source)
    return cells.iloc[:, : len(names)].set_axis(names, axis=1), separator


def _sniff(sample: str, source: str) -> tuple[str, list[list[str]]]:
    """The separator that splits the most rows into equally many cells, and the first rows as it splits them."""
    stated = re.match(r'"?sep=(.)"?\n', sample)  # Excel's hint
    most = 0
    for separator in stated[1] if stated else " " if _is_spaced(sample) else _SEPARATORS:
        rows: list[list[str]] = []
        try:
            for row in islice(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True), 200):
                rows.append([cell.strip() for cell in row])
        except csv.Error:
            raise InputError(
                f"{source}, row {len(rows) + 1}: a cell never ends. Close its quote, or save the file as CSV."
            ) from None
        if stated:
            return separator, [[], *rows[1:]]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        count = max(widths.values(), default=0)
        if count > most or not most:
            most, best = count, (separator, rows)
    return best


def _is_spaced(sample: str) -> bool:
    """R's write.table puts a space between cells, and quotes round text unless it is told not to."""
    if re.match(r'"[^"\n]*"(?: "[^"\n]*")+\n', sample):
        return True
    header, *lines = sample.split("\n", 200)[:200]
    rows = [line.split(" ") for line in lines if line]
    plain = re.fullmatch(r"[\w.]+(?: [\w.]+)+", header) and not re.search("[\t;|,]", "".join(lines))
    even = {len(row) - header.count(" ") for row in rows} in ({1}, {2})
    return bool(plain and even and all(any(re.fullmatch(r"-?[\d.]+", cell) for cell in row) for row in rows))


def _parse(text: str, separator: str, width: int, source: str) -> tuple[pd.DataFrame, dict[int, list[str]]]:
    """Rows of the usual width, which pyarrow reads quickly, and the others by row number."""
    if separator != " " and f'{separator} "' in text:  # pyarrow sees a quote only straight after the separator
        text = re.sub(f'("[^"]*")|(?<={re.escape(separator)}) +(?=")', r"\1", text)
    others: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        others[row.number] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            # Rows are numbered only on one thread.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
        uneven = {row: next(csv.reader([line], delimiter=separator)) for row, line in others.items()}
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(f"{source}: a quote is opened and never closed. Close it, or save the file again.") from None
    rows = np.delete(np.arange(1, len(table) + len(uneven) + 1), np.array(list(uneven), dtype=int) - 1)
    cells = table.to_pandas(types_mapper=lambda _: TEXT).set_axis(range(width), axis=1).set_axis(rows)
    return cells, uneven


def _has_row_names(text: str, cells: pd.DataFrame) -> bool:
    """R's write.table starts each row with a name of its own, for which the header has no cell."""
    first = cells[0][cells[0] != ""]
    quoted = f'\n"{first.iloc[0]}"' in text[:500_000] if len(first) else False
    return first.is_unique and (quoted or first.tolist() == [str(n) for n in range(1, len(first) + 1)])


def _refuse_open_quotes(cells: pd.DataFrame, separator: str, source: str) -> None:
    """A stray quote swallows the rows below it into one cell, and they would be lost without a word."""
    for _, column in cells.items():
        for row, value in column[column.str.contains("\n", regex=False)].items():
            if value.count(separator) >= max(cells.shape[1] - 1, 1) and value.partition("\n")[2].count(separator):
                raise InputError(
                    f"{source}, row {row}: the quote before {value[:30]!r} is not closed on its row. Remove it."
                )
