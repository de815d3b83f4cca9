import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

NAMES = [f"{x}_{y}" for y in range(2) for x in range(3)]
BY_PARAMETERS = {"steepness": None, "unfished_recruits": None}
CURVES = {
    "steepness": {},
    "beverton-holt": {"p1": 30, "p2": 1e-3},
    "hockey-stick": {"p1": 50, "p2": 2000},
    "ricker": {"p1": 30, "p2": 1e-3},
    "deriso-schnute": {"p1": 30, "p2": -3e-3, "p3": -0.3},
}
GROUNDS = {"area": NAMES, "recruit_share": [0.4, 0.1, 0, 0.2, 0.2, 0.1], "spawning_success": [0.2, 1, 0, 0.5, 0.3, 0.3]}
INFLOW_GROUNDS = GROUNDS | {"inflow_recruit_share": [0.1, 0.1, 0.3, 0.1, 0.2, 0.2], "inflow_spawning_success": 0.9}
BALTIC = {
    "natural_mortality": [0.8, 0.5] + [0.2] * 7,
    "growth": {"linf": 131, "k": 0.11, "weight_a": 1e-5, "condition": [1.1] * 4 + [0.9] * 4 + [1] * 4},
    "recruit_season": [1, 0, 0, 1, 3, 2, 1, 0, 0, 0, 0, 0],
    "spawning_season": [0, 0, 1, 3, 2, 1, 0, 0, 0, 0, 0, 0],
    "maturity_by_area": {"0_0": {"l50": 50, "l75": 55}},
    "areas": pd.DataFrame(GROUNDS),
    "migration": [
        {"from": "0_0", "to": "1_0", "share": 0.6, "first_age": 2, "first_month": 2, "last_month": 4},
        {"from": "0_0", "to": "0_0", "share": 0.4, "first_age": 2, "first_month": 2, "last_month": 4},
        {"from": "1_0", "to": "2_1", "share": 0.3, "first_month": 8},
        {"from": "1_0", "to": "1_0", "share": 0.7, "first_month": 8},
    ],
}
GRIDDED = {"diffusion": [0, 20] + [60] * 7, "larval_dispersal_km": 8}


def curve(name):
    return CURVES[name] and BY_PARAMETERS | {"stock_recruit": {"curve": name} | CURVES[name]}


def assert_stays_put(years, f):
    years.year(f)
    first = years.stock.numbers.copy()
    for _ in range(4):
        years.year(f)
        np.testing.assert_allclose(years.stock.numbers, first, rtol=1e-8, atol=1e-9)
    assert first.sum() > 10


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize(
    ("keys", "step", "f"),
    [
        (BALTIC, "month", 0),
        (BALTIC | {"recruitment_trend": 0.7, "plus_group": False}, "quarter", 0.4),
        (BALTIC | {"first_age": 2, "natural_mortality": 0.3}, "week", 0.4),
        (BALTIC | GRIDDED, "day", 0.2),
        (GRIDDED | {"habitat": pd.DataFrame({"area": NAMES, "habitat": [1, 4, 0, 2, 2, 9]})}, "half-year", 0.3),
        (BALTIC | GRIDDED | {"areas": pd.DataFrame(INFLOW_GROUNDS), "inflow": {"every": 1}}, "month", 0.3),
    ],
)
def test_a_stock_fished_at_its_current_f_stays_put(run, grid, name, keys, step, f):
    assert_stays_put(run(keys | curve(name) | {"current_f": f}, grid(3, 2), step=step), f)


def test_unfished_recruits_are_those_of_years_with_no_inflow(run, grid):
    keys = BALTIC | {"areas": pd.DataFrame(INFLOW_GROUNDS), "inflow": {"years": [2001], "recruit_factor": 2}}
    years = run(keys, grid(3, 2))
    recruits = [years.year()["recruits"] for _ in range(3)]
    assert recruits[:2] == pytest.approx([1000, 1000]) and recruits[2] > 2000


def test_a_stock_with_drawn_inflows_starts_at_its_long_run_mean(run):
    keys = {"inflow": {"every": 5, "autocorrelation": 1, "recruit_factor": 4}, "recruit_month": 6}
    years = run(keys, "a", step="quarter", years=999)
    ssb = [years.year()["ssb"] for _ in range(999)]
    assert np.mean(ssb) == pytest.approx(ssb[0], rel=0.1)
    assert ssb[0] > 1.7 * run({"recruit_month": 6}, "a", step="quarter").year()["ssb"]


@given(
    name=st.sampled_from(list(CURVES)),
    method=st.sampled_from(["survivors", "mean-numbers", "catch"]),
    f=st.sampled_from([20.0, 1e3, 1e9]),
    step=st.sampled_from(["quarter", "year"]),
    gridded=st.booleans(),
)
def test_a_stock_collapses_cleanly(run, grid, name, method, f, step, gridded):
    keys = BALTIC | curve(name) | (GRIDDED if gridded else {})
    keys |= {"selectivity": [1] * 9, "f_method": method, "recruitment_cv": 1}
    years = run(keys, grid(3, 2), step=step, years=60)
    with np.errstate(divide="raise", over="raise", invalid="raise"):
        table = np.array([list(years.year(f).values()) for _ in range(60)])
    assert np.isfinite(table).all() and (table >= 0).all()
    assert (years.stock.numbers >= 0).all() and years.stock.numbers.sum() < 1e-30


def test_runs_that_share_a_set_up_leave_it_as_it_was(run, grid):
    keys = GRIDDED | {"recruitment_cv": 0.4}
    first = run(keys, grid(3, 2)).year(2.0)
    assert run(keys, grid(3, 2)).year(2.0) == first != run(keys | {"current_f": 0.1}, grid(3, 2)).year(2.0)


def test_a_pickled_stock_goes_on_as_the_original_does(run, grid):
    original, copied = (run(BALTIC | GRIDDED, grid(3, 2)) for _ in range(2))
    copied.stock = pickle.loads(pickle.dumps(copied.stock))
    assert [copied.year(0.5) for _ in range(2)] == [original.year(0.5) for _ in range(2)]
