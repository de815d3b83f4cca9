"""WX numbers are the worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pandas as pd
import pytest

from fleetabm.biology.inflow import InflowYears
from fleetabm.randomness import Streams
from fleetabm.scenario.stocks.recruitment import Inflow


def test_recruitment_wx6(run, given_fish):
    """The example's draws of noise stand in as a trend, and its spawners are put in place each 1 January."""
    ssb = [[100, 300, 100, 100], [110, 320, 110, 105], [115, 334, 124, 111], [131, 370, 132, 121]]
    ssb += [[121, 364, 118, 139], [108, 313, 103, 112], [0, 0, 0, 0]]
    grounds = {
        "area": list("webg"),
        "spawning_success": [0.2, 0.2, 0.8, 0.1],
        "inflow_spawning_success": [0.8, 0.8, 1, 1],
        "recruit_share": [0.05, 0.05, 0.65, 0.25],
        "inflow_recruit_share": [0.05, 0.06, 0.43, 0.46],
    }
    keys = given_fish(np.zeros((3, 4)), "webg") | {
        "maturity": [0, 0, 1],
        "stock_recruit": {"curve": "beverton-holt", "p1": 2, "p2": 0.0001},
        "inflow": {"years": [2005, 2007], "recruit_factor": 2},
        "recruitment_trend": dict(zip(range(2006, 2012), [1.130, 0.955, 0.995, 1.006, 0.987, 1.001], strict=True)),
        "recruit_season": [0.25, 0, 0, 0.7, 0, 0, 0.05, 0, 0, 0, 0, 0],
        "spawning_season": [0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0],
        "areas": pd.DataFrame(grounds),
    }
    years, rows, born = run(keys, "webg", step="quarter", first_year=2005, years=7), [], []
    for tonnes in ssb:
        years.stock.numbers[-1] = tonnes
        rows.append(years.year())
        born.append(years.stock.numbers[3:6].copy())
    table = pd.DataFrame(rows)
    assert table["inflow"].tolist() == [1, 0, 1, 0, 0, 0, 0]
    assert table["reproductive_ssb"][:-1].tolist() == pytest.approx([520, 184.5, 594.2, 217.9, 205.3, 177.8], abs=0.05)
    assert table["recruits"][1:].tolist() == pytest.approx([2234.22, 346.01, 2232.27, 429.07, 397.11, 349.74], abs=5e-3)
    assert born[1].sum(axis=0) == pytest.approx([111.71, 134.05, 960.71, 1027.74], abs=5e-3)
    assert born[2].sum(axis=0) == pytest.approx([17.30, 17.30, 224.91, 86.50], abs=5e-3)
    assert born[1][:, 0] == pytest.approx([27.93, 78.20, 5.59], abs=5e-3)


@pytest.mark.parametrize(
    ("curve", "parameters", "at_100", "at_400"),
    [
        ("beverton-holt", [3, 0.01], 150, 240),
        ("hockey-stick", [200, 700], 350, 700),
        ("ricker", [3, 0.01], 300 / np.e, 1200 / np.e**4),
        ("deriso-schnute", [3, 0.005, 2], 75, 0),
        ("deriso-schnute", [3, -0.03, -0.5], 150, 1200 / 13**0.5),
    ],
)
def test_each_curve(run, given_fish, curve, parameters, at_100, at_400):
    keys = {"stock_recruit": {"curve": curve} | {f"p{n + 1}": value for n, value in enumerate(parameters)}}
    found = [run(given_fish([[0], [ssb]], "a") | keys, "a").year()["recruits"] for ssb in (0, 100, 400)]
    assert found == pytest.approx([0, at_100, at_400])


@pytest.mark.parametrize("steepness", [0.25, 0.7, 1])
def test_steepness_means_what_it_says(run, given_fish, steepness):
    """A recruit is mature for one 1 January, when half of its kind are left, so S0 is 500 t."""
    keys = {"stock_recruit": None, "steepness": steepness, "unfished_recruits": 1000, "plus_group": False}
    keys |= {"natural_mortality": np.log(2), "maturity": [0, 1]}
    found = [run(given_fish([[0], [ssb]], "a") | keys, "a").year()["recruits"] for ssb in (0, 100, 500)]
    assert found == pytest.approx([0, 1000 * steepness, 1000])


@pytest.mark.parametrize(("every", "autocorrelation"), [(5, 0), (7, 2.5), (1, 0)])
def test_how_often_inflows_come(every, autocorrelation):
    years = InflowYears("cod", Inflow(every=every, autocorrelation=autocorrelation), Streams(1, 1))
    inflow = np.array([year in years for year in range(100_000)])
    assert inflow.mean() == pytest.approx(1 / (every - autocorrelation), rel=0.03)
    assert inflow[1:][inflow[:-1]].mean() == pytest.approx((1 + autocorrelation) / every, rel=0.04)


def test_stocks_share_inflow_years_unless_told_not_to(run):
    def inflows(name, first_age, **inflow):
        keys = {"first_age": first_age, "inflow": {"every": 4, "autocorrelation": 1} | inflow}
        years = run(keys, "a", name=name, step="year", years=40)
        return [years.year()["inflow"] for _ in range(40)]

    assert inflows("east", 0) == inflows("west", 3) != inflows("west", 3, shared=False)


def test_recruits_vary_about_their_expected_number(run):
    keys = {"steepness": 1, "recruitment_cv": 0.5, "inflow": {"every": 4, "recruit_factor": 3}, "first_age": 2}
    years = run(keys, "a", step="year", years=999)
    table = pd.DataFrame([years.year() for _ in range(999)])
    noise = table["recruits"] / (1000 + 2000 * table["inflow"].shift(2))
    assert noise.mean() == pytest.approx(1, abs=0.05) and noise.std() == pytest.approx(0.5, abs=0.06)


def test_larvae_spread_as_far_as_is_stated(run, given_fish, grid):
    areas = grid(21, 21)
    names = [each["area"] for each in areas]
    keys = given_fish([np.zeros(441), np.eye(441)[220]], names)
    keys |= {"stock_recruit": {"curve": "hockey-stick", "p1": 1e6, "p2": 1e9}, "larval_dispersal_km": 20}
    year = run(keys, areas)
    year.step()
    recruits, km = year.population()[0].reshape(21, 21), 11.1195 * np.arange(-10, 11)
    assert recruits.sum() == pytest.approx(1000)
    assert [recruits.sum(axis) @ km**2 / 1000 for axis in (0, 1)] == pytest.approx([400, 400], rel=1e-3)


def test_larvae_that_drift_far_are_larvae_that_mix(run, grid):
    shares = [{"area": f"{x}_0", "recruit_share": share} for x, share in enumerate([0.5, 0.3, 0, 0.2])]
    runs = [run({"areas": shares, "larval_dispersal_km": km}, grid(4, 1), step="year") for km in (None, 1e6)]
    for each in runs:
        for _ in range(5):
            each.year([2, 0, 0, 0.3])
    np.testing.assert_allclose(runs[0].stock.numbers, runs[1].stock.numbers, rtol=1e-6)
