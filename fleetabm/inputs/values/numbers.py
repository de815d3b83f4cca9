"""Numbers as people write them: either decimal mark, thousands separators and currency signs."""

from collections.abc import Callable

import pandas as pd

from fleetabm.inputs.values.cells import as_floats, matches, refuse

_SPACE = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_GROUPING = _SPACE + "'\N{RIGHT SINGLE QUOTATION MARK}"
_CURRENCY = (
    "(?:US|CA|AU|NZ|[ACR])?[$]|[€£¥₹₩₽₺]|[Kk]r[.]?|zł|Kč"
    "|USD|EUR|GBP|DKK|NOK|SEK|ISK|PLN|CAD|AUD|NZD|JPY|CNY|CHF|ZAR|BRL|CLP|MXN|INR"
)
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    separator = f"[{_OTHER_MARK[mark]}{_GROUPING}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"  # also lakhs
    return rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"


def parse_numbers(text: pd.Series, decimal: str | None, settle: Callable[[], str | None]) -> pd.Series:
    """Read cells, none of them missing, with one decimal mark for them all.

    `settle` is asked for the mark when the cells read both ways, as 1,234 does.
    """
    if _are_plain(text, decimal):
        return as_floats(text)
    bare = text
    if not matches(text, r"[-+\d.,eE]*\d").all():
        _refuse_mixed_currencies(text)
        bare = _undress(text)
    fits = {mark: matches(bare, _pattern(mark)) for mark in ".,"}
    refuse(~fits["."] & ~fits[","], "is not a number. Correct it, or leave the cell empty.")
    if decimal:
        refuse(
            ~fits[decimal], f"is not a number with '{decimal}' as its decimal mark. Correct it, or change --decimal."
        )
    elif fits["."].all() and fits[","].all():
        marked = bare.str.contains("[.,]").astype(bool)
        decimal = settle() if marked.any() else "."
        if decimal is None:
            refuse(marked, 'could have decimals or thousands. Give the decimal mark: --decimal "." or --decimal ",".')
    else:
        decimal = "." if fits["."].sum() >= fits[","].sum() else ","
        refuse(~fits[decimal], f"does not have the decimal mark '{decimal}' of other cells. Use one mark throughout.")
    plain = bare.str.replace(f"[{_OTHER_MARK[str(decimal)]}{_GROUPING}+]", "", regex=True).str.replace(",", ".")
    numbers = as_floats(plain)
    refuse(numbers.abs() == float("inf"), "is too large a number. Correct it.")
    return numbers


def _are_plain(text: pd.Series, decimal: str | None) -> bool:
    """Whether they are as a program writes them, and any point in them cannot be one that marks thousands."""
    if matches(text, r"-?\d{1,20}").all():
        return True
    if decimal == "," or not matches(text, r"-?\d{1,20}(?:\.\d+)?").all():
        return False
    return decimal == "." or not matches(text, _pattern(",")).all()


def look_like_numbers(text: pd.Series) -> pd.Series:
    """Which cells are numbers, with one decimal mark or the other."""
    return matches(_undress(text), f"{_pattern('.')}|{_pattern(',')}")


def decimal_shown(text: pd.Series) -> str | None:
    """The decimal mark of these cells, if they are all numbers and read only one way."""
    bare = _undress(text)
    marks = [mark for mark in ".," if matches(bare, _pattern(mark)).all()]
    return marks[0] if len(marks) == 1 else None


def _undress(text: pd.Series) -> pd.Series:
    """Drop the currency, and write each kind of minus, accountants' brackets among them, as a leading hyphen."""
    bare = text.str.replace("[\N{MINUS SIGN}\N{EN DASH}]", "-", regex=True)
    bare = bare.str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    bare = bare.str.replace(f"^([+-]?)(?:{_CURRENCY})[{_SPACE}]*|[{_SPACE}]*(?:{_CURRENCY})$", r"\1", regex=True)
    return bare.str.replace(r"^\((.*)\)$", r"-\1", regex=True).str.replace(r"^([\d.,]+)-$", r"-\1", regex=True)


def _refuse_mixed_currencies(text: pd.Series) -> None:
    priced = text[text.str.contains(_CURRENCY).astype(bool)]
    signs = priced.str.replace(f"[-+\N{MINUS SIGN}\N{EN DASH}()0-9.,{_GROUPING}]", "", regex=True)
    if len(signs):
        refuse(signs != signs.iloc[0], f"is not in {signs.iloc[0]} like the cells above. Convert to one currency.")
