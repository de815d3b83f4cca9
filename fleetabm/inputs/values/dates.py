"""Dates and times as people write them. Day against month is decided for a whole column, never cell by cell."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetabm.inputs.values.cells import TEXT, CellError, as_floats, extract, matches, refuse

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), start=1) for length in range(3, 10)
}
_CLOCK = (
    r"(?P<hour>\d{1,2})[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?P<offset>[+-]\d\d(?::?\d\d)?)?"
)
_TIME = r"(?:(?:t|,? |:|_)(?P<clock>\d.*))?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    r"(?P<year>\d{4})[-/.](?P<month>\d{1,2}|[a-z]+)[-/.](?P<day>\d{1,2})" + _TIME,
    r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d)(?:[t ]?(?P<clock>\d\d:?\d\d.*))?",
    _WEEKDAY + r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]+)[.,]?[-/ ]?" + _YEAR + _TIME,
    _WEEKDAY + r"(?P<month>[a-z]+)\.?[- ](?P<day>\d{1,2})(?:st|nd|rd|th)?,?[- ]" + _YEAR + _TIME,
]
_EITHER_ORDER = r"(?P<first>\d{1,2})(?:[-/]|\. ?)(?P<other>\d{1,2})(?:[-/]|\. ?)" + _YEAR + _TIME
_PLAIN = r"[12]\d{3}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?"
NOT_A_DATE = "is not a date. Write it as 2019-05-31 or 2019-05-31 14:30, or leave the cell empty."
_DAY = 86_400


def parse_times(
    text: pd.Series, date_order: str | None, settle: Callable[[], str | None]
) -> tuple[pd.Series, list[str]]:
    """Read cells, none of them missing, and say what was assumed. `settle` is asked if the order is not clear."""
    if len(text) and matches(text, _PLAIN).all():
        with suppress(pa.ArrowInvalid):  # the slow way finds the cell
            return pd.Series(pa.array(text).cast(pa.timestamp("s")).to_numpy(zero_copy_only=False), text.index), []
    text = _tidy(text)
    times = pd.Series(pd.NaT, index=text.index, dtype="datetime64[s]")
    notes: list[str] = []
    numeric = matches(text, r"\d{1,5}(?:[.,]\d+)?")
    if numeric.any():
        times[numeric], notes = times_from_numbers(text[numeric].str.replace(",", ".").astype(float))
    rest = text[~numeric]
    for form in [*_FORMS, _EITHER_ORDER]:
        parts = extract(rest, form)
        if parts.empty:
            continue
        rest = rest.drop(parts.index)
        if form == _EITHER_ORDER:
            order = date_order or _order(parts) or settle()
            if order is None:
                raise CellError(
                    parts.index[0], "could have the day or the month first. Give --date-order dmy or --date-order mdy."
                )
            day, month = ("first", "other") if order == "dmy" else ("other", "first")
            parts = parts.rename(columns={day: "day", month: "month"})
            notes.append(f"were read with the {'day' if order == 'dmy' else 'month'} first")
        times[parts.index] = _assemble(parts, notes)
    refuse(pd.Series(True, index=rest.index), NOT_A_DATE)
    return times, notes


def times_from_numbers(numbers: pd.Series) -> tuple[pd.Series, list[str]]:
    """Read numbers such as 20190531, or Excel's count of days."""
    if len(numbers) and (numbers.between(1e7, 3e7) & (numbers % 1 == 0)).all():
        return parse_times(numbers.astype("int64").astype(TEXT), None, lambda: None)
    # R and Stata count days too, from 1970 and 1960. Their numbers for any logbook are below Excel's for 1970.
    refuse(
        ~numbers.between(25_569, 73_050),
        "is neither a date nor Excel's number for one from 1970 to 2099. Save the column as dates such as 2019-05-31.",
    )
    times = pd.Series(since("1899-12-30", numbers.to_numpy(float) * _DAY), index=numbers.index)
    return times, ["are numbers, and were read as Excel's days since 1900"] if len(times) else []


def duration(seconds: pd.Series | np.ndarray) -> np.ndarray:
    """To the nearest second. None may be missing."""
    return np.asarray(seconds).round().astype("timedelta64[s]")


def since(epoch: str, seconds: np.ndarray) -> np.ndarray:
    """The times that lie so many seconds after a date, with NaT for NaN and for R's infinite dates."""
    known = np.abs(seconds) < 1e15
    times = np.datetime64(epoch, "s") + duration(np.where(known, seconds, 0))
    return np.where(known, times, np.datetime64("NaT", "s"))


def parse_clock(text: pd.Series) -> pd.Series:
    """Seconds after midnight, from 14:30, 2:30 PM or 1430. A stated offset is taken off, which gives UTC."""
    parts = extract(_tidy(text), _CLOCK).reindex(text.index)
    problem = "has no valid time of day. Write it as 14:30 or 14:30:00, with a time zone only as Z or +02:00."
    refuse(parts["hour"].isna(), problem)
    hour, minute, second = (as_floats(parts[name].str.replace(",", ".")) for name in ("hour", "minute", "second"))
    twelve_hours = (parts["half"] != "").astype(bool)
    wrong = (twelve_hours & (hour > 12)) | (minute > 59) | (second >= 61) | (hour * 3600 + minute * 60 + second > _DAY)
    refuse(wrong, problem)
    hour = hour.where(~twelve_hours, hour % 12 + 12 * parts["half"].str.startswith("p").astype(bool))
    offset = parts["offset"].str.replace(":", "")
    ahead = as_floats(offset.str[1:3]) * 3600 + as_floats(offset.str[3:]) * 60
    return hour * 3600 + minute * 60 + second.round() - ahead.where(~offset.str.startswith("-").astype(bool), -ahead)


def order_shown(text: pd.Series) -> str | None:
    """'dmy' or 'mdy', if these cells hold dates that read only one way."""
    try:
        return _order(extract(_tidy(text), _EITHER_ORDER))
    except CellError:
        return None


def _order(parts: pd.DataFrame) -> str | None:
    first, other = as_floats(parts["first"]), as_floats(parts["other"])
    day_first, month_first = first > 12, other > 12
    if day_first.any() and month_first.any():
        fewer = min(day_first, month_first, key=lambda cells: cells.sum())
        refuse(fewer, "has day and month in another order than other cells. Write all dates as 2019-05-31.")
    if day_first.any() and (parts["year"].str.len() == 2).all() and as_floats(parts["year"]).between(1, 31).all():
        # 19-05-31 may start with its year. A fishery's years run on without gaps, as its days of the month need not.
        years = as_floats(parts["year"])
        if first.nunique() <= years.nunique() or years.max() - years.min() >= years.nunique():
            return None
    return "dmy" if day_first.any() else "mdy" if month_first.any() else None


def _assemble(parts: pd.DataFrame, notes: list[str]) -> pd.Series:
    year, day = as_floats(parts["year"]), as_floats(parts["day"])
    short = (parts["year"].str.len() == 2).astype(bool)
    if short.any():
        year = year.where(~short, year + np.where(year < 69, 2000, 1900))
        notes.append("have two-digit years, which were placed from 1969 to 2068")
    which, names = pd.factorize(parts["month"])
    month = np.array([int(name) if name.isdigit() else _MONTHS.get(name, 0) for name in names])[which]
    months = ((year.to_numpy(int) - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day.to_numpy(int) - 1).astype("timedelta64[D]")
    impossible = (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != months) | (year < 1)
    refuse(impossible, "is not a date in the calendar. Correct it, or check --date-order.")
    clock = parts["clock"][parts["clock"] != ""]
    if matches(clock, r"00:?00(?::?00(?:\.0+)?)? ?(?:z|[+-]\d\d(?::?\d\d)?)?").all():
        clock = clock[:0]  # midnights are plain dates, which in UTC could fall on the day before
    seconds = parse_clock(clock).reindex(parts.index, fill_value=0).to_numpy(int)
    if matches(clock, r".*[+-][0:]*[1-9].*").any():
        refuse(~matches(clock, r".*(?:[-+z]|utc|gmt).*"), "has no time zone, though other cells do. Give all or none.")
        notes.append("have time zones, and were converted to UTC")
    return pd.Series(dates.astype("datetime64[s]") + seconds.astype("timedelta64[s]"), index=parts.index)


def _tidy(text: pd.Series) -> pd.Series:
    return text.str.lower().str.replace("[ \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]+", " ", regex=True)
