"""Columns of cells: their types, their missing values, and how messages point to them."""

import datetime
import re
from decimal import Decimal
from functools import partial
from numbers import Real
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pd.StringDtype("pyarrow")  # its methods run in compiled code, with RE2's regular expressions

# How R, Excel, Stata, SAS, databases and people write "no value", in lower case.
_MISSING = ["", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "nil", "missing", "\\n"]
_MISSING += [".", "..", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "?"]
# Excel's errors, in English and as its other European versions write them to CSV.
_FAILED = "#DIV/0! #VALUE! #REF! #NUM! #NAME? #NULL! #SPILL! #CALC! #WERT! #BEZUG! #ZAHL! #VALEUR! #NOMBRE! #NOM?"
_FAILED += " #DIVISION/0! #VÆRDI! #VERDI! #VÄRDEFEL! #DEEL/0! #WAARDE! #VERW! #DZIEL/0! #ARG! #ADR! #¡DIV/0! #¡VALOR!"
_MISSING += [*_FAILED.lower().split(), "#nv", "#i/t", "#n/b", "#n/d", "#saknas!"]
MISSING_CODES = (-9, -99, -999, -9999, -99999)


class CellError(Exception):
    """A cell cannot be read. The table that asked adds the file, row, column and value to the message."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(problem)
        self.position = position


def refuse(wrong: pd.Series, problem: str) -> None:
    """Raise for the first of the cells marked as wrong, if there is one."""
    count = int(wrong.sum())
    if count:
        raise CellError(wrong.idxmax(), problem + (f" The column has {count:,} such cells." if count > 1 else ""))


def is_missing(text: pd.Series) -> pd.Series:
    """Which cells are blank, or hold a word for a missing value."""
    return text.isna() | _among(pc.utf8_lower(pa.array(text.astype(TEXT))), _MISSING)


def has_failed(cells: pd.Series) -> pd.Series:
    """Which cells hold a spreadsheet's error. #N/A is not one, since people write it for a missing value."""
    if cells.dtype == TEXT:
        return pd.Series(_among(pa.array(cells), _FAILED.split()), cells.index)
    return cells.isin(_FAILED.split()) if cells.dtype.kind == "O" else pd.Series(False, cells.index)


def _among(text: pa.Array, words: list[str]) -> np.ndarray:
    """pandas' own `isin` converts the words one by one, which takes longer than a small column does."""
    return pc.is_in(text, pa.array(words, text.type)).to_numpy(zero_copy_only=False)


def lone_code(values: pd.Series) -> int | None:
    """The code for a missing value, such as -999, if it is the only negative number among these."""
    negative = values[values < 0].unique()
    return int(negative[0]) if len(negative) == 1 and negative[0] in MISSING_CODES else None


def matches(text: pd.Series, pattern: str) -> pd.Series:
    """Which cells match the pattern from end to end."""
    # Not through pandas, whose versions differ on whether a digit must be one of 0 to 9.
    found = pc.match_substring_regex(pa.array(text), f"^(?:{pattern})$").fill_null(False)
    return pd.Series(found.to_numpy(zero_copy_only=False), index=text.index)


def extract(text: pd.Series, pattern: str) -> pd.DataFrame:
    """The named groups of the cells that match. pandas' own `extract` loops in Python."""
    found = pc.extract_regex(pa.array(text), f"^{pattern}$")
    groups = {name: pd.array(pc.struct_field(found, name), dtype=TEXT) for name in re.compile(pattern).groupindex}
    return pd.DataFrame(groups, index=text.index)[found.is_valid().to_numpy(zero_copy_only=False)]


def as_floats(digits: pd.Series) -> pd.Series:
    """Plain numbers with a decimal point, where an empty cell is 0."""
    text = pa.array(digits)
    values = pc.cast(pc.if_else(pc.equal(text, ""), "0", text), pa.float64())
    return pd.Series(values.to_numpy(zero_copy_only=False), index=digits.index)


def as_text(cells: pd.Series) -> pd.Series:
    """Whole numbers lose their '.0': an id is the same id in a workbook, or in a column with gaps."""
    if isinstance(cells.dtype, pd.StringDtype) or pd.api.types.is_integer_dtype(cells):
        return cells.astype(TEXT).str.strip()
    which, values = pd.factorize(cells)
    words = [str(int(v)) if isinstance(v, float | np.floating) and v.is_integer() else str(v).strip() for v in values]
    return pd.Series(pd.array(words, dtype=TEXT).take(which, allow_fill=True), index=cells.index)


def composed(text: pd.Series) -> pd.Series:
    """With each accent and its letter as one character. macOS may save them as two, which look the same."""
    apart = matches(text, r"(?s).*\p{Mn}.*")
    return text.mask(apart, text[apart].map(partial(normalize, "NFC"))) if apart.any() else text


def by_type(cells: pd.Series) -> tuple[pd.Series, pd.Series, pd.Series]:
    """The cells that are not missing: those stored as numbers, as dates or times, and as text."""
    cells = cells.dropna()
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    if cells.dtype == object:
        kinds = cells.map(type)
        present = kinds.unique()
        number = kinds.isin([kind for kind in present if issubclass(kind, Real | Decimal)])
        moment = kinds.isin([k for k in present if issubclass(k, datetime.date | datetime.time | datetime.timedelta)])
        numbers, moments, others = cells[number], cells[moment], cells[~number & ~moment]
    else:
        none, number, moment = cells.iloc[:0], cells.dtype.kind in "iufb", cells.dtype.kind in "Mm"
        numbers, moments, others = (cells if own else none for own in (number, moment, not (number or moment)))
    return (
        numbers.astype(float) if len(numbers) else pd.Series(dtype=float),
        moments if len(moments) else pd.Series(dtype="datetime64[s]"),
        (text := as_text(others))[~is_missing(text)] if len(others) else pd.Series(dtype=TEXT),
    )


def joined(cells: pd.Series, dtype: str, *parts: pd.Series) -> pd.Series:
    """One column from the parts that were read separately, missing where none of them has a value."""
    values = np.full(len(cells), None, dtype=dtype)
    for part in parts:
        values[part.index.to_numpy(int)] = part.to_numpy(dtype)
    return pd.Series(values, name=cells.name)


def counted(count: int, noun: str) -> str:
    """'1 trip' or '1,200 trips'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
