"""The built-in Baltic scenario agrees with its sources, and with what its page says."""

import importlib
import re
from pathlib import Path

import pandas as pd
import pytest

import fleetabm

ROOT = Path(__file__).parents[2]
TABLES = ROOT / "scenarios" / "tables"


@pytest.fixture(scope="module")
def scenario():
    return fleetabm.load_scenario("baltic-cod")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scenarios")
    return lambda name: importlib.import_module(f"baltic_{name}")


def published(heading):
    """The page's table that begins so, as numbers."""
    page = (ROOT / "docs" / "baltic-cod.md").read_text(encoding="utf-8")
    lines = re.search(rf"^\| {heading}.*?\n\n", page, re.DOTALL | re.MULTILINE)[0].strip().splitlines()[2:]
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    return {name.lower(): [float(re.sub("[,%]", "", cell) or "nan") for cell in cells] for name, *cells in rows}


def test_the_derived_values_follow_from_the_report(scenario, script, shared_data):
    derive, calibrate = script("tables"), script("calibration")
    for name, table in derive.tables(shared_data).items():
        pd.testing.assert_frame_equal(pd.read_csv(TABLES / name), table, check_dtype=False)
    for rule in scenario.regimes["closure"].rules:
        assert rule.partly == derive.closed_shares(shared_data)
        # The box is two and a half of the area's eight half-rectangles.
        assert rule.partly["Bornholm"] == pytest.approx(2.5 / 8, abs=0.002)
    for name, curve in calibrate.CURVES.items():
        assert (*curve[:2], scenario.stocks[name].recruitment_cv) == pytest.approx(
            derive.ricker(shared_data, name), 0.02
        )
    assert calibrate.LANDINGS["cod_west"] == pytest.approx(derive.western_landings(shared_data), abs=50)
    pd.testing.assert_frame_equal(
        pd.read_csv(calibrate.OBSERVED), pd.read_csv(shared_data / "baltic" / "danish_trawl_sea_days.csv")
    )


def test_each_ceiling_is_the_starting_tonnage(scenario):
    limits = {rule.countries[0]: rule.limit for rule in scenario.rules if rule.kind == "ceiling"}
    for country in scenario.countries:
        fleets = [fleet for fleet in scenario.fleets.values() if fleet.country == country]
        assert limits[country] == sum(fleet.roster["tonnage"].sum() for fleet in fleets)


def test_a_round_of_calibration_leaves_the_values_where_they_are(scenario, script):
    calibrate = script("calibration")
    for key, value in calibrate.improved(scenario).items():
        close = {"abs": 0.15} if "area_choice" in key else {"rel": 0.04}
        assert value == pytest.approx(calibrate.value_of(scenario, key), **close), key


def test_the_page_gives_the_bornholm_comparison(script, tmp_path):
    bornholm = script("bornholm")
    # Fewer replicates than the page's, so single months are allowed some chance.
    shares = bornholm.shares(replicates=12)
    for name, row in published("% of days").items():
        assert list(shares[name]) == pytest.approx(row, abs=2.5 if "model" in name else 0.051), name
    errors = bornholm.errors(shares)
    for name, row in published("Mean absolute error").items():
        assert list(errors.loc[name]) == pytest.approx(row, abs=1.0 if "model" in name else 0.051), name
    assert errors.loc["model", "all months"] > errors.loc["same month of 2003-04", "all months"]
    bornholm.plot(shares, tmp_path / "plot.png")


def test_twenty_years_stay_on_the_published_scale(scenario, simulate):
    runs = [simulate(scenario, "baseline", replicate) for replicate in (1, 2, 3)]
    stock, catch, books = (pd.concat(run[name] for run in runs) for name in ("stock", "catch", "economics"))
    page = published("`baseline`")
    for name, side in {"cod_east": "eastern", "cod_west": "western"}.items():
        history = stock[stock["stock"] == name]
        start, _, later = page[f"{side} spawning biomass, t"]
        assert history["ssb"].between(start / 2, 4 * start).all() and history["mean_f"].between(0.7, 1.7).all()
        assert history.query("year >= 2015")["ssb"].mean() == pytest.approx(later, rel=0.2)
        landed = catch.query("stock == @name and year >= 2015")["landings"].sum() / 30
        assert landed == pytest.approx(page[f"{side} landings, t"][2], rel=0.2)
    late = books.query("year >= 2015")
    assert 100 * late["profit"].sum() / late["revenue"].sum() == pytest.approx(
        page["profit as a share of revenue"][2], abs=4
    )
