"""Finding the table on a page that also has titles, blank rows, totals and footnotes."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from fleetabm.errors import InputError
from fleetabm.inputs.rows import row_list
from fleetabm.inputs.values.cells import TEXT, CellError, by_type, matches
from fleetabm.inputs.values.numbers import parse_numbers

_TOTAL = r"(?:(?:grand |sub-?)?total[set]?|sum|summe|summa|suma|gesamt|i alt|razem|totaal|yhteensä)(?:[ :(].*)?"
_PLAIN_TOTAL = "(?:grand )?totals?:?"
_UNIT = (
    r"[(\[]\D+[)\]]|[$€£%°]|kg|t|tonnes|lbs?|g|km|nm|m|cm|kw"
    r"|s|min|h|hours|d|days|years|n|no[.]|count|pcs|deg|degrees|usd|eur|gbp|[dn][ko]k|sek"
)


def header_position(rows: Sequence[Sequence[object]], source: str, notes: list[str]) -> int:
    """Which of the first rows is the header: the first that is mostly filled and is not a label or comment."""
    filled = [[str(cell).strip() for cell in row if str(cell).strip()] for row in rows]
    widest = max(map(len, filled), default=0)
    if not widest:
        raise InputError(f"{source} is empty. Save the table again, with a header row and the data below it.")
    position = next(
        position
        for position, cells in enumerate(filled)
        if len(cells) == widest or (len(cells) > widest / 2 and not _is_title(cells, filled[position + 1 :]))
    )
    above = [row for row, cells in enumerate(filled[:position], start=1) if cells]
    if above:
        notes.append(f"The header is row {position + 1}. The text above it ({row_list(above)}) was skipped.")
    return position


def _is_title(cells: list[str], below: list[list[str]]) -> bool:
    """A row that is narrower than the table is a title if it looks like one, or if a better header follows it."""
    following = next((row for row in below if row), [])
    only_words = not any(character.isdigit() for cell in following for character in cell[:1])
    return cells[0].startswith("#") or cells[0].endswith(":") or (only_words and len(following) > len(cells))


def tidied(cells: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows of data among the cells below a header, and the units of the columns that state one."""
    return _without_units(_data_rows(cells, notes), notes)


def _without_units(cells: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Take off a row of units under the header, and give them by column."""
    if len(cells) < 2:
        return cells, {}
    first, second = ([str(cell) for cell in cells.iloc[position]] for position in (0, 1))
    given = [
        (name, unit, below) for name, unit, below in zip(cells.columns, first, second, strict=True) if unit.strip("-")
    ]
    # A row of nothing but dashes, as databases draw under a header, goes too.
    if (not given and cells.shape[1] < 2) or not all(
        re.fullmatch(_UNIT, unit, re.IGNORECASE) and re.search(r"\d", below) for _, unit, below in given
    ):
        return cells, {}
    notes.append(f"Row {cells.index[0]} holds units, not data.")
    return cells.iloc[1:], {name: unit.strip("()[]").lower() for name, unit, _ in given}


def without_total(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """For typed cells, whose only row that is not data can be a total at the end."""
    if len(cells) < 2 or cells.shape[1] < 2:
        return cells
    first, *others = cells.iloc[-1]
    gap = any(cell is None or cell is pd.NA or str(cell) in ("", "-", "nan", "NaT") for cell in others)
    if not (gap and re.fullmatch(_PLAIN_TOTAL, str(first).lower())):
        return cells
    notes.append(f"A total was skipped in {row_list(cells.index[-1:])}.")
    return cells.iloc[:-1]


def _last_is_sum(cells: pd.DataFrame) -> bool:
    """Whether the last row is a total without a label, as AutoSum makes: nothing but the sums of its columns."""
    for _, column in cells.loc[:, (cells.iloc[-1] != "").to_numpy(bool)].items():
        numbers, _, text = by_type(column)
        try:
            values = pd.concat([numbers, parse_numbers(text, None, lambda: ".")])
        except CellError:
            return False
        last = values.get(column.index[-1])
        if not last or (values != 0).sum() < 3 or not math.isclose(values.sum() - last, last, rel_tol=1e-4):
            return False
    return True


def _data_rows(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The cells below a header, without blank rows, repeated headers, totals, footnotes and empty unnamed columns."""
    filled = (cells != "").astype(bool)
    used = filled.any().to_numpy() | (cells.columns != "")
    count = filled.sum(axis=1)
    cells, filled, count = cells.loc[count > 0, used], filled.loc[count > 0, used], count[count > 0]
    if cells.empty:
        return cells
    first = pd.Series(pd.NA, index=cells.index, dtype=TEXT)
    repeated = pd.Series(True, index=cells.index)
    for position, name in enumerate(cells.columns):
        column = cells.iloc[:, position]
        wanted = first.isna() & filled.iloc[:, position]
        if wanted.any():
            first = first.mask(wanted, column[wanted].astype(str).astype(TEXT))
        repeated &= (column == name).astype(bool)
        if not (first.hasnans or repeated.any()):
            break
    wide = cells.shape[1] > 2
    lone = (count == 1) & wide & ~matches(first, r"[-+\d.,]+")
    set_apart = cells.index.to_series().diff() > 1
    footnote = (lone & (set_apart | matches(first, r"[^ :]*[ :](?s:.*)")))[::-1].cummin()[::-1] & (~lone).any()
    comment = lone & matches(first, "#.*|```")
    labelled = matches(first.str.lower(), _TOTAL) & ~footnote
    at_end = (labelled | footnote)[::-1].cummin()[::-1]
    # A vessel may be called Total Eclipse, but then its row is as full as the others.
    total = labelled & ((count < count[~labelled].median()) | (at_end & matches(first.str.lower(), _PLAIN_TOTAL)))
    kept = ~(repeated | total | footnote | comment)
    if kept.sum() > 2 and not filled.iloc[:, 0][kept].iloc[-1] and _last_is_sum(cells[kept]):
        total[kept[kept].index[-1]] = True
    for skipped, what in ((repeated, "A repeated header"), (total, "A total"), (footnote | comment, "A remark")):
        if skipped.any():
            notes.append(f"{what} was skipped in {row_list(cells.index[skipped])}.")
    return cells[~(repeated | total | footnote | comment)]
