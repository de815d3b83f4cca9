"""What the readers of numbers and dates share."""

from collections.abc import Iterable
from itertools import islice

import pandas as pd

TEXT = pd.StringDtype("pyarrow")  # its methods run in compiled code, with RE2's regular expressions

# How R, Excel, Stata, SAS, databases and people write "no value", in lower case.
_MISSING = ["", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "nil", "missing", "\\n"]
_MISSING += [".", "..", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "?"]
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
    return text.isna() | text.str.lower().isin(_MISSING)


def matches(text: pd.Series, pattern: str) -> pd.Series:
    """Which cells match the pattern from end to end."""
    return text.str.contains(f"^(?:{pattern})$", na=False).astype(bool)


def counted(count: int, noun: str) -> str:
    """'1 trip' or '1,200 trips'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def row_list(rows: Iterable[int]) -> str:
    """'row 7', or 'rows 7, 9, 12' with the first few of many."""
    first = [str(row) for row in islice(sorted(rows), 11)]
    return f"row{'s' if len(first) > 1 else ''} {', '.join(first[:10])}{', ...' if len(first) > 10 else ''}"
