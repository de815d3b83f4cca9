import calendar
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetabm.clock import STEPS_PER_YEAR, Clock, step_edges, step_of_month, to_days, to_timestamps


@given(st.sampled_from(list(STEPS_PER_YEAR)), st.integers(1800, 2200))
def test_steps_tile_the_calendar_year(step, year):
    edges = step_edges(step, year, 1)
    assert len(edges) == STEPS_PER_YEAR[step] + 1
    assert to_timestamps(edges)[0].item() == datetime(year, 1, 1)
    assert (np.diff(edges) >= 1).all()
    assert edges[-1] - edges[0] == 365 + calendar.isleap(year)


@given(st.datetimes(datetime(1800, 1, 1), datetime(2200, 1, 1)))
def test_an_instant_keeps_its_second(moment):
    moment = moment.replace(microsecond=0)
    assert to_timestamps(to_days([moment]))[0].item() == moment


def test_july_falls_in_the_right_step():
    assert [step_of_month(step, 7) for step in STEPS_PER_YEAR] == [181, 25, 6, 2, 1, 0]


def test_daily_steps_are_totalled_by_month_and_the_run_ends():
    clock, periods = Clock("day", 2024, 1), []
    while not clock.finished:
        clock.advance()
        periods.append(clock.period)
    assert np.bincount(periods).tolist() == [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    with pytest.raises(RuntimeError, match="ended with 2024"):
        clock.advance()
