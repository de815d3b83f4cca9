"""Numbers, years and lists, as the report writes them."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd


def rounded(value: float, sign: str = "") -> str:
    """Three significant digits, since a simulation supports no more, and never an exponent."""
    if pd.isna(value):
        return ""
    if abs(value) < 1e-9:
        return "0"
    decimals = 2 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):{sign},.{max(decimals, 0)}f}"


def precise(value: float) -> str:
    """Four digits or more, for values that are compared with each other."""
    return "" if np.isnan(value) else f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.4g}"


def relative(gap: pd.Series) -> str:
    """A row of a comparison as a percentage. Empty for a share of a loss or of nothing, and for a fall past zero."""
    base = gap["mean"] - gap["difference"]
    return f"{gap['difference'] / base:+.1%}" if base > 1e-9 * gap["mean"] >= 0 and gap["difference"] else ""


def change_of(gap: pd.Series) -> str:
    return relative(gap) or rounded(gap["difference"], "+")


def span(years: Sequence[int]) -> str:
    """Years that count from the start of a run are called so."""
    named = "year " if len(years) == 1 else "years "
    return named * (years[0] < 1000) + (f"{years[0]}" if len(years) == 1 else f"{years[0]}-{years[-1]}")


def with_and(parts: list[str]) -> str:
    """'a, b and c'."""
    return ", ".join(parts[:-1]) + " and " * (len(parts) > 1) + parts[-1]
