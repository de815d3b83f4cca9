"""Columns of ids, which spreadsheets and GIS programs take for numbers."""

import pandas as pd

from fleetabm.errors import InputError
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import MISSING_CODES, is_missing, matches


def identifiers(table: Table, column: str) -> pd.Series:
    cells = table.text(column)
    which = pd.factorize(cells, use_na_sentinel=False)[0]
    text = _without_number_format(cells[~pd.Series(which).duplicated()])  # each id once, at its first row
    text = text.mask(is_missing(text) | text.isin([str(code) for code in MISSING_CODES]))
    mangled = matches(text, r"\d(?:[.,]\d+)?E\+\d+")
    rectangle = matches(text, r"\d\d[A-M]\d")
    # In a workbook, or once the format is cleared, 37E5 shows as 3700000.
    number = matches(text, r"[1-9]\d?0{2,9}|\d(?:\.\d)?e\+\d+")
    if rectangle.any() or ("rect" in column.casefold() and (number | text.isna()).all()):
        mangled |= number & (rectangle | matches(text, r"[\d.e+]+") | text.isna()).all()
    if mangled.any():
        first = mangled.idxmax()
        raise InputError(
            f"{table.place(table.rows[first])}, column '{column}': '{text[first]}' is a code that a spreadsheet "
            "has turned into a number, as it turns 37E5 into 3.70E+06 and cuts long ids short. Use the original "
            "file, or import the column into the spreadsheet as text."
        )
    names = text.dropna().drop_duplicates()
    plain = names.str.normalize("NFKC").str.lower().str.replace(r"^0+|\s", "", regex=True)
    if plain.duplicated().any():
        pair = sorted(names[plain == plain[plain.duplicated()].min()])
        table.notes.append(f"In '{column}', ids such as '{pair[0]}' and '{pair[1]}' look alike but were kept apart.")
    return text.take(which).set_axis(cells.index)


def _without_number_format(ids: pd.Series) -> pd.Series:
    """Ids that were all saved as 1234.0 or 1,234 go back to 1234, as a file of shapes has them."""
    given = ids[~is_missing(ids)]
    if matches(given, r"-?\d+[.,]00?").all():
        return ids.str.replace(r"[.,]00?$", "", regex=True)
    for separator in (",", "[.]", "[ \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]"):
        if matches(given, rf"0|-?[1-9]\d{{0,2}}(?:{separator}\d{{3}})*").all():
            return ids.str.replace(rf"(\d){separator}", r"\1", regex=True)
    return ids
