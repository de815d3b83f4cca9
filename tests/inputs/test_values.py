"""Numbers, dates and times of day, written as text."""

import datetime as dt

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetabm.errors import InputError
from fleetabm.inputs.table import Table


def column(*cells, **options):
    return Table.from_frame(pd.DataFrame({"x": cells}), "memory", **options)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_floats_come_back_to_the_last_bit(values):
    assert column(*map(repr, values)).numbers("x").tolist() == values


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1),
    st.sampled_from([",.", ".,", " ,", "'.", "\N{NARROW NO-BREAK SPACE},"]),
    st.sampled_from(["{}", "${}", "{} €", "kr. {}", "{} PLN"]),
)
def test_money_comes_back(cents, marks, form):
    cells = [form.format(f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks))) for cent in cents]
    assert column(*cells).numbers("x").tolist() == [cent / 100 for cent in cents]


@pytest.mark.parametrize(
    "cell", ["(1,200.5)", "$(1,200.5)", "1200.5-", "\N{MINUS SIGN}1200,5", "-$1200.5", "-1,2005E+03"]
)
def test_negatives(cell):
    assert column(cell).numbers("x")[0] == -1200.5


def test_plain_digits_are_still_read_by_their_mark():
    assert column("1.250", "7.5").numbers("x").tolist() == [1.25, 7.5]
    assert column("1.250", "7", decimal=".").numbers("x").tolist() == [1.25, 7]
    assert column("1.250", "7", decimal=",").numbers("x").tolist() == [1250, 7]
    with pytest.raises(InputError, match="as its decimal mark"):
        column("1.250", "7.5", decimal=",").numbers("x")


def test_missing_values():
    table = column("NA", "", "#N/A", "null", ".", "#DIV/0!")
    assert table.numbers("x").isna().all()
    assert table.times("x").isna().all()


@pytest.mark.parametrize(
    "cells", [["1.5", "1,5"], ["1,23,4"], ["12 kg"], ["5%"], ["$5", "€5"], ["1e999"], ["1 2"], ["٣"]]
)
def test_what_is_no_number(cells):
    with pytest.raises(InputError, match="memory, row"):
        column(*cells).numbers("x")


@given(
    st.lists(st.datetimes(dt.datetime(1800, 1, 1), dt.datetime(2100, 1, 1)), min_size=1),
    st.sampled_from(
        [
            "%Y-%m-%d %H:%M:%S",
            "%Y-%m-%dT%H:%M:%SZ",
            "%d.%m.%Y %H.%M.%S",
            "%m/%d/%Y %I:%M:%S %p",
            "%d%b%Y:%H:%M:%S",
            "%Y%m%d%H%M%S",
        ]
    ),
)
def test_times_come_back(times, form):
    times = [time.replace(microsecond=0) for time in [*times, dt.datetime(2019, 5, 31)]]
    assert column(*(time.strftime(form) for time in times)).times("x").tolist() == times


@pytest.mark.parametrize(
    "cell",
    [
        "2019/5/31",
        "31-May-19",
        "Friday, May 31, 2019",
        "5/31/19",
        "43616",
        43616,
        20190531,
        "2019-05-30T22:30-01:30",
        "2019-05-31T00:00:00+02:00",
    ],
)
def test_date_forms(cell):
    assert column(cell).times("x")[0] == dt.datetime(2019, 5, 31)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2019", "03/04/2019"], "--date-order"),
        (["19-05-01", "19-05-30"], "--date-order"),
        (["13/02/2019", "14/02/2019", "02/13/2019"], "row 3.*another order"),
        (["2019-02-29"], "calendar"),
        (["2019-05-31 25:00"], "time of day"),
        (["2019-05-31 12:00 EST"], "time zone"),
        (["2019-05-31 12:00+02:00", "2019-05-31 12:00"], "row 2.*no time zone"),
        (["2019"], "neither a date"),
        ([18047], "neither a date"),  # R's number for 2019-05-31
        (["May"], "not a date"),
        ([dt.time(12)], "not a date"),
    ],
)
def test_dates_that_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        column(*cells).times("x")


def test_a_stated_order_is_never_overruled():
    with pytest.raises(InputError, match="--date-order"):
        column("13/02/2019", date_order="mdy").times("x")


@pytest.mark.parametrize("cell", ["06:00", "6:00 AM", "0600", 600, 0.25, dt.time(6), pd.Timedelta(hours=6)])
def test_times_of_day(cell):
    assert column(cell).times_of_day("x")[0] == 6 * 3600
