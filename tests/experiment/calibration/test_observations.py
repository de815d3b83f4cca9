import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fleetabm import InputError


def test_chi_square_and_the_percentage_are_temass(plain, calibrate):
    # The fleet lands 100 t, all in the open area.
    closed = {"rules": [{"kind": "closure", "areas": ["b"]}]}
    table = [{"area": "a", "landings": 120}, {"area": "b", "landings": 0}]
    fit = calibrate(plain("ab", {}, **closed), catch={"table": table, "weight": 3})["fit"]
    assert fit["before"].tolist() == approx([100, 0])
    assert fit["percent_before"].tolist() == approx([20, 0])
    assert fit["chi_square_before"].tolist() == approx([3 * 20**2 / 100, 0])

    results = calibrate(plain("ab", {}, **closed), catch=[{"area": "b", "landings": 5}])
    assert np.isnan(results["fit"]["percent_after"][0]) and np.isfinite(results["fit"]["chi_square_after"][0])
    assert "no landings for 1 of the rows" in results.cautions


def test_each_measure_is_what_a_run_writes(fishery, simulate, calibrate):
    scenario = fishery({"step": "month", "years": 3, "fleets.nets.retention": {"cod": 0.7}})
    tables = simulate(scenario)
    catch, stock, fish = (tables[name] for name in ("catch", "stock", "population"))
    catch = catch.assign(quarter=(catch["period"] + 2) // 3, country=catch["fleet"].map({"trawl": "A", "nets": "B"}))
    july = fish.query("step == 7 and age >= 2").assign(survey=lambda rows: rows["numbers"] * rows["year"], quarter=3)
    spring = fish.query("4 <= step <= 6").groupby(["year", "area"], as_index=False)["mean_ssb"].sum()
    fit = calibrate(
        scenario,
        quarterly=catch.groupby(["year", "quarter", "country", "area"], as_index=False)["landings"].sum(),
        usual=(catch.groupby("fleet")["discards"].sum() / 3).reset_index(),
        total=[{"landings": catch["landings"].sum() / 3}],
        survey=july[["year", "quarter", "area", "age", "survey"]],
        index=stock[["year"]].assign(biomass_index=stock["biomass"] / 777),
        spring=spring.assign(quarter=2, ssb=spring["mean_ssb"] / 3).drop(columns="mean_ssb"),
        **{name: {"table": stock[["year", "ssb", "mean_f", "f"]], "column": name} for name in ("ssb", "mean_f", "f")},
    )["fit"]
    assert fit["series"].nunique() == 9 and fit["after"].to_numpy() == approx(fit["observed"].to_numpy(), rel=1e-9)
    assert fit.query("series == 'survey'").groupby(["year", "area"])["observed"].sum().to_numpy() == approx(1)
    assert fit.query("series == 'index'")["observed"].mean() == approx(1)


def test_riggings_and_size_classes_share_out_the_catch_under_a_quota(make_rich, simulate, calibrate):
    scenario = make_rich({"years": 2})
    tables = simulate(scenario, "closure")
    by_gear = tables["logbook"].groupby(["year", "fleet", "gear"])["weight"].sum().reset_index()
    fit = calibrate(
        scenario,
        keys={"regime": "closure"},
        gears=by_gear.rename(columns={"gear": "rigging", "weight": "landings"}),
        sizes=tables["vessels"].groupby(["year", "size_class"], as_index=False)["landings"].sum(),
    )["fit"]
    assert fit["after"].to_numpy() == approx(fit["observed"].to_numpy(), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,landings\n2021,1\n2020,1", "row 3: its year is outside the run's, 2021 to 2025"),
        ("fleet,landings\nnets,1\nTrawl,1", "row 3: the scenario has no fleet 'Trawl'. Did you mean 'trawl'"),
        ("fleet,rigging,landings\nnets,fine,1", "row 2: its rigging is not its fleet's"),
        ("year,landings\n2021,1\n2022,NA", "row 3: 'landings' is empty"),
        ("year,landings\n2021,1\n2021,2", "row 3: an earlier row has the same 'year'"),
        ("year,landings\n,kg\n2021,1", "gives 'landings' in kg. Convert it to t"),
        ("year,yeer,landings\n2021,1,1", "unknown column 'yeer'"),
        ("year,tonnes\n2021,1", "no column of observations"),
        ("year,ssb,f\n2021,1,1", "Pick one"),
        ("month,landings\n1,1", "the scenario's step is a quarter"),
        ("quarter,landings\n5,1", "must be from 1 to 4"),
        ("age,landings\n2,1", "does not give landings by age"),
        ("year,age,survey\n2021,6,1\n2021,7,1", "row 3: its age is outside"),
        ("year,ssb_index\n2021,3", "this row has no other year"),
        ("year,area,ssb\n2021,east,3", "Add a column 'period'"),
    ],
)
def test_no_row_is_dropped(fishery, calibrate, tmp_path, text, message):
    (tmp_path / "seen.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"observations\.seen: seen\.csv.*{message}"):
        calibrate(fishery(), seen=tmp_path / "seen.csv")
    assert not (tmp_path / "out").exists()


def test_a_table_from_a_danish_excel_is_read(fishery, calibrate, tmp_path):
    text = "Fra Østersøen;;\r\nYear ;Fleet;Landings\r\n2021;nets;1.234,5\r\n2022;nets;7,25\r\nI alt;;1.241,75\r\n"
    (tmp_path / "seen.csv").write_bytes(text.encode("utf-16"))
    with pytest.warns(UserWarning, match="seen.csv"):
        results = calibrate(fishery(), seen=tmp_path / "seen.csv")
    expected = pd.DataFrame({"row": [3, 4], "observed": [1234.5, 7.25]})
    pd.testing.assert_frame_equal(results["fit"][["row", "observed"]], expected)
    assert len(results.info["calibration"]["notes"]) == 2
