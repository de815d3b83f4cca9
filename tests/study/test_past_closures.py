"""Past closures as availability, and the back-test of one."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.study.history import History, Setting

TRUTH = pd.Series({"distance": -1, "expected_revenue": 0.5, "no_information": -0.4, "habit": 1})
SHUT = [
    {"kind": "closure", "areas": ["a0"], "first_date": date(2021, 3, 10), "last_date": date(2022, 8, 20)},
    {"kind": "closure", "areas": ["a4"], "season": "11-01:02-28"},
    {"kind": "closure", "areas": ["a2"], "first_date": date(2023, 6, 15)},
]
TABLE = "area,first_date,last_date,season\na0,2021-03-10,2022-08-20,\na4,,,11-01:02-28\n"


@pytest.fixture(scope="module")
def trips(make_scenario, simulate):
    changes = {"rules": SHUT, "regimes": {"baseline": {}}, "years": 4, "step": "day"}
    return simulate(make_scenario(changes | {"fleets.boats.vessel_multiplier": 2}))["logbook"]


@pytest.fixture(scope="module")
def logbook(trips):
    return fleetabm.read_logbook(trips, weight_unit="t")


def written(folder, text, name="closed.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_a_closure_holds_on_both_of_its_dates(trips):
    days = trips.query("zone == 'a0'")["departed"].dt.normalize()
    assert not days.between("2021-03-10", "2022-08-20").any()
    assert days.between("2021-03-05", "2021-03-09").any() and days.between("2022-08-21", "2022-08-31").any()


def test_knowing_what_was_shut_removes_the_bias(logbook, tmp_path):
    spec = {"formula": f"chosen ~ {' + '.join(TRUTH.index)}", "standard_errors": "hessian"}
    blind = fleetabm.fit_decisions(logbook, spec=spec)["area"]
    told = fleetabm.fit_decisions(logbook, spec=spec, past_closures=written(tmp_path, TABLE + "a2,2023-06-15,,\n"))[
        "area"
    ]
    errors = {
        name: ((fit.results.params - TRUTH) / fit.results.bse).abs().max()
        for name, fit in (("blind", blind), ("told", told))
    }
    assert errors["told"] < 3 < 5 < errors["blind"] and told.model.linear_terms()
    winter = logbook.trips["departed"].tail(told.validation["trips"][0]).dt.month.isin([11, 12, 1, 2]).mean()
    equal = told.validation.set_index("model")["log_loss"]["equal shares"]
    assert equal == pytest.approx(winter * np.log(4) + (1 - winter) * np.log(5), abs=0.005)


def test_a_trip_to_a_closed_zone_is_reported_and_no_case(logbook, tmp_path):
    path = written(tmp_path, "zone;from;to\na1;01/03/2021;31/03/2021\n")
    fit = fleetabm.fit_decisions(logbook, spec={"formula": "chosen ~ habit"}, past_closures=path)["area"]
    inside = logbook.trips.query("zone == 'a1' and '2021-03-01' <= departed < '2021-04-01'")
    assert len(inside) and fit.left_out["row"].tolist() == sorted(inside["row"])


def test_polygons_with_dates_a_table_of_polygons_and_a_table_of_zones_agree(logbook, small_study, tmp_path):
    shapes = json.loads((small_study / "closure.geojson").read_text(encoding="utf-8"))
    shapes["properties"] |= {"first_date": "2023-06-15", "last_date": "2023-07-01"}
    files = [
        written(tmp_path, json.dumps(shapes), "box.geojson"),
        written(tmp_path, "area,shapes,first_date,last_date\nbox,box.geojson,2023-06-15,2023-07-01\n", "named.csv"),
        written(tmp_path, "area,first_date,last_date\na2,2023-06-15,2023-07-01\n"),
    ]
    times = np.datetime64("2023-06-15").astype(float) + np.array([-0.01, 0, 16.99, 17])
    for path in files:
        open_share = History.of(logbook, None, Setting(path)).availability.open_share(times)
        assert open_share.tolist() == [[1, 1, share, 1, 1, 1] for share in (1, 0, 0, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,year\na0,2021\n", "needs the columns first_date and last_date"),
        ("area,from,to\nb7,2021-01-01,2021-02-01\n", "row 2: no trip .* zone 'b7'"),
        ("area,from,to\na0,2022-01-01,2021-02-01\n", "row 2: last_date is before first_date"),
        ("area,from,to\na1,2021-01-01,2021-02-01\na0,,\n", "row 3 does not say when"),
        ("area,season\na0,winter\n", "row 2: season: 'winter' is not a season"),
        ("area,shapes,season\nBox,none.geojson,01-01:02-01\n", "row 2: .*none.geojson"),
    ],
)
def test_a_faulty_file_is_refused(logbook, tmp_path, text, message):
    with pytest.raises(fleetabm.InputError, match=message):
        fleetabm.fit_decisions(logbook, past_closures=written(tmp_path, text))["area"]


def test_a_closure_that_still_holds_binds_every_regime_of_a_study(logbook, small_study, tmp_path):
    results = fleetabm.run_study(
        logbook, close=small_study / "closure.geojson", past_closures=written(tmp_path, TABLE), years=1, replicates=1,
        spec={"formula": "chosen ~ distance + expected_revenue"}, match_map=False, out=tmp_path / "out",
    )  # fmt: skip
    effort = results["effort"].query("regime == 'baseline'")
    assert set(effort.query("area == 'a4'")["period"]) == set(range(3, 11)) and "a0" in set(effort["area"])


def backtest(trips, small_study, folder):
    return fleetabm.run_backtest(
        fleetabm.read_logbook(trips, weight_unit="t"), close=small_study / "closure.geojson", start="2023-06-15",
        past_closures=written(folder.parent, TABLE), spec={"formula": f"chosen ~ {' + '.join(TRUTH.index)}"},
        replicates=4, out=folder,
    )  # fmt: skip


def test_a_backtest_of_the_true_model(trips, small_study, tmp_path):
    results = backtest(trips, small_study, tmp_path / "first")
    scores = results["backtest"].set_index("method")["total_variation"]
    shares = results["backtest_areas"].pivot(index="area", columns="method", values="share")
    real = trips.query("'2023-06-15' <= departed < '2024-06-14'").groupby("zone")["days"].sum()
    np.testing.assert_allclose(shares["what happened"].drop("a2"), real / real.sum())
    assert scores["fitted model"] == pytest.approx((shares["fitted model"] - shares["what happened"]).abs().sum() / 2)
    assert scores["fitted model"] < 0.1 < 0.15 < scores["no change"]
    assert not shares.loc["a2"].drop("no change").any()
    assert "proportional" in (results.folder / "report.html").read_text(encoding="utf-8")

    # Whatever happened afterwards, the predictions are the same.
    changed = trips.copy()
    changed.loc[changed["departed"] >= "2023-06-15", ["zone", "lon"]] = "a5", 2.5
    changed.loc[changed["landed"] >= "2023-06-15", ["revenue", "weight"]] *= 5
    others = backtest(changed, small_study, tmp_path / "second")["backtest_areas"]
    others = others.pivot(index="area", columns="method", values="share")
    pd.testing.assert_frame_equal(others.drop(columns="what happened"), shares.drop(columns="what happened"))


def test_proportional_reallocation_is_last_years_map_without_the_closed_zone(small_study, tmp_path):
    logbook = fleetabm.read_logbook(small_study / "trips.csv")
    results = fleetabm.run_backtest(
        logbook, close=small_study / "closure.geojson", start="2023-01-01", spec={"formula": "chosen ~ distance"},
        replicates=1, out=tmp_path,
    )  # fmt: skip
    before = (
        logbook.trips.query("departed >= '2022' and landed < '2023' and zone != 'a2'").groupby("zone")["days"].sum()
    )
    shares = results["backtest_areas"].query("method == 'proportional'").set_index("area")["share"]
    np.testing.assert_allclose(shares.drop("a2"), before / before.sum())
