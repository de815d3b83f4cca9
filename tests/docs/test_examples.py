"""Every example of the manual runs. conftest.py says how; a page has a test here if it needs files or has a result."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import tomli_w

import fleetabm
from fleetabm.cli import main
from fleetabm.inputs.shapes.polygons import read_shapes
from fleetabm.scenario.files import load_stock_file, shipped
from fleetabm.study.closure import load_designs


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


def report_of(folder):
    return Path(folder, "report.html").read_text(encoding="utf-8")


@pytest.fixture
def logbook(page, small_study):
    """A reader's own trips of 2021 to 2024, and a polygon."""
    shutil.copy(small_study / "trips.csv", "trips.csv")
    for name in ("closure.geojson", "areas.geojson"):
        write(name, (small_study / "closure.geojson").read_text(encoding="utf-8").replace("Box", "North bank"))
    return pd.read_csv("trips.csv")


def test_any_other_page(page):
    page.run()


def test_readme(page, logbook):
    shutil.copy(shipped("scenarios") / "stocks" / "synthetic-fish.toml", "my-stock.toml")
    page.run()


def test_tutorial(page):
    page.run()
    report = report_of("wind")
    assert all(words in report for words in ("(synthetic data)", "Before you act", "What closures cost the vessels"))
    assert "MISSED" not in report and Path("change.pdf").exists()
    closed = fleetabm.open_results("spring")["effort"].query("regime == 'closure' and area == 'C4'")
    assert set(closed["period"]) == {1, 2, *range(6, 13)}


def test_closure_study(page, logbook):
    page.save("toml", "designs.toml")
    write("inshore.shp", "to be read later")
    assert {name: len(parts) for name, parts in load_designs({}, "designs.toml").items()} == {"winter": 1, "zoned": 2}
    page.save("toml", "haddock.toml")
    assert load_stock_file("haddock.toml")[1].current_f == 0.35
    page.run()
    assert "fitted model" in set(fleetabm.open_results("check")["backtest"]["method"])


def test_fitting(page):
    page.size = {}
    page.run()
    fitted = pd.concat(map(pd.read_parquet, Path().glob("*/coefficients.parquet"))).dropna(subset="std_error")
    assert set(fitted["decision"]) == {"rigging", "area", "port", "participation", "discards", "compliance", "scrap"}


@pytest.mark.filterwarnings("error")
def test_estimation(page):
    page.run()
    assert page.names["loss"].mean() < 0


def test_decisions(page, logbook, python_allowed):
    page.save("toml", "spec.toml")
    write("waves.csv", "Zone,Wave_height\n" + "".join(f"a{n},{n % 2}\n" for n in range(6)))
    write("fuel.csv", "date,fuel_price\n2020-01-01,1\n2023-01-01,2\n")
    page.run()
    assert len(fleetabm.fit_decisions(fleetabm.read_logbook("trips.csv"), spec="spec.toml")["area"].model.params) == 5


def test_inputs(page, logbook):
    for year in (2018, 2019):
        trip = {"VE_REF": "A", "FT_REF": year, "FT_DDAT": f"13/05/{year}", "FT_LDAT": f"15/05/{year}"}
        trip |= {"FT_LHAR": "Nexø", "LE_RECT": "39G5", "LE_KG_COD": 900}
        pd.DataFrame([trip]).to_csv(f"eflalo_{year}.csv", index=False)
    write("harbours.csv", "port,lon,lat\nNexoe,15.14,55.06\n")
    pd.DataFrame([{"species": "COD", "price_per_kg": 2}]).to_excel("prices.xlsx", index=False)
    page.run()


def test_files(page, scenario_data):
    data = scenario_data()
    Path("data").mkdir()
    pd.DataFrame(data["areas"]).to_excel("data/grounds.xlsx", sheet_name="areas", index=False)
    pd.DataFrame(data["ports"]).to_csv("ports.csv", sep=";", decimal=",", index=False)
    rest = tomli_w.dumps({key: value for key, value in data.items() if key not in ("areas", "ports")})
    write("mine.toml", page.take("toml") + rest)
    scenario = fleetabm.load_scenario("mine.toml")
    assert len(scenario.areas) == 6 and scenario.ports["lat"].tolist() == [55.2, 54.5]
    page.save("csv", "corners.csv")
    assert read_shapes(Path("corners.csv"))["Deep"].bounds == (-72.5, 39.5, -72, 40)
    page.run()


def test_assessments(page, logbook, assessed):
    Path("north_sea_cod").mkdir()
    assessed.to_csv("north_sea_cod/stock.csv", index=False)
    assert fleetabm.load_scenario(page.keys()).stocks["cod"].last_age == 5
    page.run()
    assert page.names["cod"].ssb[2014] > 0


def test_scenarios(page):
    page.run()
    assert page.results["comparison"].query("regime == 'spawning' and measure == 'landings'")["high"].item() < 0
    assert {fleet.crew.share for fleet in fleetabm.open_results("mine").scenario.fleets.values()} == {0.4}


def test_stocks(page):
    stock = fleetabm.run(fleetabm.load_scenario(page.keys() | page.keys()))["stock"]
    assert stock["wild_share_of_catch"].iloc[-1] < 1
    assert stock["inflow"].any() and (stock["reproductive_ssb"] < stock["effective_ssb"]).all()
    page.run()


def test_predation(page):
    page.run()
    eaten, alone = page.results["stock"].query("stock == 'roach'").groupby("regime", sort=False)["ssb"].last()
    assert 0.3 * alone < eaten < 0.9 * alone


def test_management(page, python_allowed):
    regimes, settings = page.take("toml"), page.keys() | page.keys()
    page.run()
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["new", "baltic-cod", "--out", "mine.toml"])
    write("mine.toml", Path("mine.toml").read_text(encoding="utf-8") + regimes)
    rows = fleetabm.run("mine.toml", years=4, replicates=1)["management"].query("kind == 'quota' and year == 2008")
    assert set(rows["regime"]) == {"msy", "mine"} and (rows["advice"] != 45_000).all()

    settings["yield_curves"]["groundfish"] |= {"f_step": 0.25, "years": 25, "mean_years": 5}
    results = fleetabm.run("synthetic-bank", years=2, replicates=2, settings=settings)
    assert results["reference_points"]["prescribed_f"].notna().all() and len(results["risk"]) == 4


def test_steering(page, simulate, python_allowed):
    (rule,) = fleetabm.load_scenario("baltic-cod").with_settings(page.keys()).regimes["cut"].rules
    assert rule.moves["effort"].tolist() == [9000, 6000]
    page.save("csv", "moves.csv")
    page.run()
    lags, place = fleetabm.load_scenario("lags").with_settings({"years": 2}), "regimes.game.rules.0"
    finance = simulate(lags.with_settings({f"{place}.moves": Path("moves.csv").resolve()}), "game")["finance"]
    assert finance["net_profit"][::2].tolist() == pytest.approx([1487, 802], abs=1)
    policy = {"kind": "steering", "policy": f"{Path('policy.py').resolve()}:richest"}
    effort = simulate(lags.with_settings({place: policy}), "game")["effort"]
    assert effort.query("year == 1982")[["rigging", "days"]].to_numpy().tolist() == [["herring", 200]] * 2


def test_extending(page):
    assert [len(block.text.splitlines()) < 30 for block in page.left] == [True] * 3
    page.run()
    fit = page.names["fit"].results
    assert fit.bse["winter_distance"] < 0.15
    assert fit.params["winter_distance"] == pytest.approx(-1.5, abs=3 * fit.bse["winter_distance"])

    results = fleetabm.open_results("escapement")
    years = results["assessment"].merge(results["management"], on=["regime", "replicate", "year"])
    assert len(years) == 12
    assert years["limit"].tolist() == pytest.approx((0.3 * (years["forecast_ssb"] - 12_000)).tolist())

    steamed = page.names["totals"].eval("distance / trips")
    assert set(steamed.nsmallest(2).index) == set(page.names["homebodies"])


def test_experiments(page, capsys):
    drawn = fleetabm.load_scenario("baltic-cod").with_settings(page.keys()).drawn(1).drawn_values
    assert [row.key for row in drawn] == ["stocks.cod_east.recruitment_cv", "fleets.*.catchability"]
    page.run()
    assert "6 points, each with the same 2 replicates" in " ".join(capsys.readouterr().out.split())
    indices = pd.read_parquet("screen/sensitivity.parquet").query("measure == 'profit' and outcome == 'mean'")
    assert (indices.query("index == 'mu' and key.str.contains('price')")["value"] > 0).all()
    assert "mu_star" in report_of("screen")


def test_calibration(page, capsys):
    page.save("csv", "landings.csv")
    # A name that HTML and matplotlib would each read as markup.
    write("calibration.toml", page.take("toml").replace(".catch]", '."<b>$^$"]'))
    page.run()
    printed = " ".join(capsys.readouterr().out.split())
    assert "Every stage converged" in printed and "(synthetic)" in printed
    fit, report = fleetabm.open_results("fitted")["fit"], report_of("fitted")
    assert fit["chi_square_after"].sum() < fit["chi_square_before"].sum() / 5
    assert report.count("data:image/png") == 2 and "&lt;b&gt;" in report and "<b>" not in report
    assert "landings in landings.csv" in report_of("projection")
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["calibrate", "synthetic-bank", "--spec", "calibration.toml", "--out", "fitted"])


def test_report(page):
    fleetabm.run("synthetic-bank", years=1, replicates=1, out="results")
    page.run()
    assert "fewer than 5" in report_of("results")


def test_lake_trout(page):
    # One regime has a gap in stocking in year 15.
    page.size = {}
    page.run()
    assert fleetabm.open_results("results-2").scenario.rules[1].budget == 4e6
