"""TEMAS's six comparisons run, and each one's regimes differ as they are meant to."""

import importlib
from pathlib import Path

import numpy as np
import pytest

import fleetabm
from fleetabm.report.strategy import kobe_plot, risk_plot

SCENARIOS = Path(__file__).parents[2] / "scenarios"


@pytest.fixture
def regimes(monkeypatch):
    monkeypatch.syspath_prepend(SCENARIOS)
    return lambda name: importlib.import_module(f"compare_{name}").REGIMES


@pytest.fixture
def both(regimes, simulate):
    """The tables of each regime's first five years."""

    def run(name):
        shared = importlib.import_module("baltic_management")
        settings = {regime: {"rules": shared.MONITORING + rules} for regime, rules in regimes(name).items()}
        scenario = shared.SCENARIO.with_settings({"regimes": settings, "years": 5})
        return [simulate(scenario, regime) for regime in settings]

    return run


def east(tables, table="catch"):
    return tables[table].query("stock == 'cod_east'").groupby("year")["landings"].sum()


def test_a_script_writes_its_tables_and_a_report_with_the_three_plots(regimes, tmp_path):
    arguments = [str(tmp_path / "out"), "--replicates", "3", "--years", "4"]
    results = importlib.import_module("baltic_management").compare("advice", regimes("advice"), arguments)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("below Blim", "large ones their means", "being overfished", "no advice"))
    stock = results["stock"].query("stock == 'cod_east' and regime == 'advice'")
    risk = (stock["ssb"] < 83_000).groupby(stock["year"]).mean()
    assert 0 < risk.mean() < 1
    assert risk_plot(results).axes[0].lines[0].get_ydata().tolist() == risk.tolist()
    assert results["comparison"].query("measure == 'risk:cod_east'")["mean"].iloc[0] == pytest.approx(risk.mean())
    np.testing.assert_allclose(
        kobe_plot(results).axes[0].lines[0].get_xdata(), stock.groupby("year")["ssb"].median() / 166_000
    )


def test_misreporting_lands_more_than_the_tac_and_reports_no_more(both):
    honest, hiding = both("misreporting")
    assert [east(honest)[2005], east(hiding, "reported")[2005]] == pytest.approx(
        [45_339, east(hiding)[2005] / 1.35], rel=1e-4
    )
    assert 1.15 * 45_339 < east(hiding)[2005] <= 1.35 * 45_339


def test_the_technical_measures_cut_discards_and_keep_vessels_out(both):
    plain, measures = both("technical_measures")
    assert (
        measures["catch"].query("stock != 'flounder'")["discards"].sum()
        < 0.7 * plain["catch"].query("stock != 'flounder'")["discards"].sum()
    )
    assert measures["effort"].query("year >= 2008 and period == 4 and area == 'west'").empty


@pytest.mark.parametrize("name", ["tac_and_effort", "new_rule"])
def test_days_take_the_place_of_the_tac(both, name):
    tac, days = (each["management"].query("year == 2008 and tightest == 1")["kind"] for each in both(name))
    assert set(tac) == {"quota"} and set(days) == {"sea-days"}


def test_the_ladder_closes_whole_areas_from_its_fourth_year(both):
    ladder = both("closures")[1]
    steps = ladder["management"].query("kind == 'ladder'").groupby("year")["used"].first()
    assert steps.tolist() == [0, 0, 0, 1, 1]
    assert 2005 <= ladder["effort"].query("area == 'Bornholm' and 5 <= period <= 10")["year"].max() <= 2007


@pytest.mark.parametrize("stock", ["cod_east", "cod_west"])
def test_the_scenarios_steady_yield_peaks_at_its_fmsy_and_bmsy(simulate, stock):
    scenario = fleetabm.load_scenario("baltic-cod")
    points, areas = scenario.reference_points[stock], scenario.areas

    def steady(f):
        fleet = {"effort": "prescribed", "prescribed_effort": areas[["area"]].assign(days=areas["size"])}
        fleet |= {"vessels": [{"vessel": "v", "count": 9, "port": "Nexo", "trip_days": 1}], "country": "Denmark"}
        changes = {"fleets": {"all": fleet | {"catchability": {stock: f}}}, "rules": [], "regimes": {"baseline": {}}}
        life = {f"stocks.{stock}.current_f": f, f"stocks.{stock}.growth.k_cv": 0}
        tables = simulate(scenario.with_settings(changes | life | {"years": 1}))
        return tables["catch"]["landings"].sum(), tables["stock"].set_index("stock").loc[stock]

    (less, _), (most, state), (more, _) = (steady(times * points.fmsy) for times in (0.92, 1.015, 1.1))
    assert less < most > more
    assert (state["mean_f"], state["ssb"]) == pytest.approx((points.fmsy, points.bmsy), rel=0.02)
