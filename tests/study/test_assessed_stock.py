"""A study on an assessed stock, of which the logbook's fleet takes only a part."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.report.realism import Realism
from fleetabm.study.stock_conditioning import Grounds
from fleetabm.study.stock_source import study_stock

YEARS = range(2022, 2025)


@pytest.fixture
def folder(assessed, tmp_path):
    (tmp_path / "cod.27").mkdir()
    assessed.to_csv(tmp_path / "cod.27" / "at_age.csv", index=False)
    return tmp_path / "cod.27"


@pytest.fixture(scope="module")
def landings(assessed):
    return assessed.query("year >= 2022").eval("landings_n * catch_wt").sum() / 3


def grounds(tonnes):
    effort, rate = np.array([500.0, 100, 0]), np.array([1, 2, 0.5])
    areas = pd.DataFrame({"area": ["a", "b", "c"], "size": [1.0, 2.0, 1.0]})
    return Grounds(areas, effort, np.ones(12), rate * tonnes / (effort @ rate), np.ones(3))


@pytest.mark.parametrize(("share", "sample"), [(0.3, 1), (0.3, 0.5), (0.95, 1)])
def test_the_fleet_lands_its_catch_and_the_stock_keeps_its_size_and_f(folder, landings, simulate, share, sample):
    real = grounds(share * sample * landings)
    stock = study_stock(folder, real, "year", YEARS, sample)
    assert stock.rules == [
        {"kind": "fishing-mortality", "stock": "cod-27", "f": pytest.approx(0.5 * (1 - share), 1e-4)}
    ]
    vessels = [{"vessel": "v", "count": 6, "trips_per_year": 100, "trip_days": 1}]
    choice = {"coefficients": {"constant:a": np.log(5), "constant:c": -50}}
    boats = stock.fleet | {"vessels": vessels, "effort": "shares", "area_choice": choice}
    data = {"first_year": 2025, "years": 1, "step": "year", "areas": real.areas, "rules": stock.rules}
    tables = simulate(fleetabm.load_scenario(data | {"stocks": {"cod-27": stock.keys}, "fleets": {"boats": boats}}))
    landed = tables["catch"].query("fleet == 'boats'").groupby("area")["landings"].sum()
    np.testing.assert_allclose(landed[["a", "b"]], (real.effort * real.catch_rate)[:2], rtol=0.005)
    row, ssb = tables["stock"].iloc[0], fleetabm.read_assessment(folder).ssb[2024]
    assert row["ssb"] == pytest.approx(sample * ssb, rel=0.02) and row["recruits"] == pytest.approx(sample * 2e4, 0.01)
    assert row["f"] == pytest.approx(0.5, rel=0.02 if share < 0.5 else 0.1)


def test_a_logbook_that_outweighs_the_stock(folder, landings):
    stock = study_stock(folder, grounds(1.1 * landings), "year", YEARS, 1)
    assert not stock.rules and "cause all of the F" in " ".join(stock.cautions)
    with pytest.raises(fleetabm.InputError, match=r"lands [\d,]+ t a year, against.*--weight-unit"):
        study_stock(folder, grounds(2 * landings), "year", YEARS, 1)
    assert "slip of units" in study_stock(folder, grounds(landings / 1000), "year", YEARS, 1).cautions[-1]


def test_a_stock_that_has_grown_since_the_reference_years_gets_a_caution(folder, landings):
    assert "more fish to land" in study_stock(folder, grounds(landings / 10), "year", range(2005, 2008), 1).cautions[-1]
    assert "fish to land" not in " ".join(study_stock(folder, grounds(landings / 10), "year", YEARS, 1).cautions)


def test_a_stock_file_may_name_an_assessment_and_its_units(folder, landings):
    (path := folder.parent / "big.toml").write_text(
        "assessment = { path = 'cod.27', numbers_unit = 'millions' }", "utf-8"
    )
    stock = study_stock(path, grounds(landings), "year", YEARS, 1)
    assert stock.rules[0]["f"] == pytest.approx(0.5 * 0.999) and set(stock.hashes) == {"big.toml", "cod.27/at_age.csv"}
    path.write_text("assessment = 'cod.27'\nsteepness = 0.8", "utf-8")
    with pytest.raises(fleetabm.InputError, match=r"--set stocks\.big\.steepness"):
        study_stock(path, grounds(landings), "year", YEARS, 1)


def test_a_study_reports_its_own_fleet_and_runs_again_without_the_files(small_study, folder, tmp_path, simulate):
    logbook, size = fleetabm.read_logbook(small_study / "trips.csv"), {"kind": "sea-days", "days": 300}
    options = {"years": 2, "replicates": 1, "match_map": False, "settings": {"rules": [size]}}
    options |= {"spec": {"formula": "chosen ~ distance + habit", "step": "month"}}
    results = fleetabm.run_study(
        logbook, close=small_study / "closure.geojson", stock=folder, out=tmp_path / "a", **options
    )
    assert [rule.kind for rule in results.scenario.rules] == ["fishing-mortality", "sea-days"]
    np.testing.assert_allclose(results["stock"].query("regime == 'baseline'")["f"], 0.5, rtol=0.05)
    landed = results["catch"].query("regime == 'baseline'").groupby("fleet")["landings"].sum() / 2
    shown = results["comparison"].query("measure == 'landings' and regime == 'baseline'")["mean"].item()
    assert shown == pytest.approx(landed["logbook"]) and landed["prescribed"] > shown
    assert abs(Realism.of(results).gap) < 0.1
    assert "no closure binds it" in (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    (folder / "at_age.csv").unlink()
    again = simulate(fleetabm.load_scenario(tmp_path / "a" / "scenario.toml"))["stock"]
    assert again["ssb"].tolist() == results["stock"].query("regime == 'baseline'")["ssb"].tolist()


def test_a_stock_file_of_a_later_format_is_refused(tmp_path):
    (path := tmp_path / "cod.toml").write_text('format_version = 2\nassessment = "cod"', encoding="utf-8")
    with pytest.raises(fleetabm.InputError, match="format_version 2"):
        study_stock(path, grounds(100), "year", YEARS, 1)
