import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.report.wording import Account
from fleetabm.study.history import History
from fleetabm.study.reference import ReferenceYears


@pytest.fixture(scope="module")
def scenario(scallop_logbook, shared_data, tmp_path_factory):
    close = shared_data / "logbooks" / "scallop" / "rotational_areas.geojson"
    options = {"only": ["Elephant Trunk"], "stock": "sea-scallop", "years": 1, "replicates": 1}
    options |= {"spec": "conditional", "match_map": False}
    return fleetabm.run_study(scallop_logbook, close=close, out=tmp_path_factory.mktemp("study"), **options).scenario


@pytest.fixture(scope="module")
def recent(scallop_logbook):
    return scallop_logbook.trips.query("departed >= '2017-01-01'")


def test_the_reference_effort_gives_the_observed_catches_for_ever(scenario, recent):
    """Drive the stock alone with each zone's real standard days, spread over the months as they were."""
    model = fleetabm.Fishery(scenario.with_settings({"years": 4, "stocks.sea-scallop.recruitment_cv": 0}))
    stock, clock, vessels = model.stocks["sea-scallop"], model.clock, scenario.fleets["logbook"].vessels
    effort = recent["days"] * recent["vessel"].map(vessels.set_index("vessel")["power"]) / 3
    by_zone, landed = (
        each.groupby(recent["zone"]).sum().reindex(scenario.areas["area"], fill_value=0).to_numpy()
        for each in (effort, recent["weight"] / 3)
    )
    season = effort.groupby(recent["departed"].dt.month).sum().to_numpy() / effort.sum()
    daily = season / [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    catchability = scenario.fleets["logbook"].catchability["sea-scallop"] / scenario.areas["size"].to_numpy()
    selectivity = stock.by_cohort(stock.spec.selectivity)
    for _ in range(4):
        caught = 0
        for day in range(365):
            clock.advance()
            if day == 0:
                stock.start_year(clock)
            stock.recruit(clock)
            exposure = catchability * by_zone * daily[clock.period]
            stock.fish(clock, selectivity[day, None], exposure[None])
            caught += exposure * ((selectivity * stock.weight)[day] @ stock.mean_numbers)
        np.testing.assert_allclose(caught, landed, rtol=1e-8)
        assert stock.fishing_mortality.max() == pytest.approx(0.4)
        stock.end_year()


def test_the_fleet_is_the_real_one(scenario, recent, simulate):
    assert set(scenario.fleets["logbook"].vessels["vessel"]) == set(recent["vessel"])
    trips = simulate(scenario.with_settings({"years": 12, "outputs.logbook": True, "step": "month"}))["logbook"]
    assert len(trips) / 12 == pytest.approx(len(recent) / 3, rel=0.01)
    for column in ("days", "cost"):
        assert trips[column].sum() / 12 == pytest.approx(recent[column].sum() / 3, rel=0.03)
    real, simulated = (each["departed"].dt.month.value_counts(normalize=True) for each in (recent, trips))
    assert (real - simulated).abs().sum() / 2 < 0.05


def test_power_and_costs_are_recovered_from_a_simulated_logbook(make_scenario, simulate):
    changes = {"years": 3, "fleets.boats.vessels.0.power": 2.0, "fleets.boats.vessels.1.power": 1.0}
    changes |= {"fleets.boats.vessels.0.cost_per_day": 900, "fleets.boats.catchability.fish": 0.001}
    logbook = fleetabm.read_logbook(simulate(make_scenario(changes))["logbook"], weight_unit="t")
    reference = ReferenceYears(History.of(logbook, None), None)
    fleet = reference.fleet()
    by_port = fleet["vessels"].groupby("port")[["power", "cost_per_day", "trips_per_year"]].mean()
    assert (reference.first, reference.last) == (2021, 2023)
    assert by_port["power"]["west"] / by_port["power"]["east"] == pytest.approx(2, rel=0.08)
    assert [*by_port["cost_per_day"], fleet["costs"]["steaming"]["per_km"]] == pytest.approx([400, 900, 2])
    assert [*by_port["trips_per_year"], fleet["trip_days_cv"]] == pytest.approx([40, 40, 0.4], rel=0.06)
    assert reference.prices() == pytest.approx(1500)


def test_a_logbook_that_stops_in_midyear_keeps_its_yearly_activity(small_study):
    trips = pd.read_csv(small_study / "trips.csv").query("departed < '2024-04-01'")
    reference = ReferenceYears(History.of(fleetabm.read_logbook(trips), None), None)
    assert reference.fleet()["vessels"]["trips_per_year"].mean() == pytest.approx(40, rel=0.02)
    assert any("27 of the 36 months" in note for note in reference.notes)


def test_without_a_stock_catch_rates_stay_as_observed(small_study, tmp_path):
    logbook = fleetabm.read_logbook(small_study / "trips.csv")
    options = {"close": small_study / "closure.geojson", "years": 5, "replicates": 4, "match_map": False}
    results = fleetabm.run_study(logbook, out=tmp_path, **options)
    assert "stock" not in results
    assert "stay fixed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    real = logbook.trips.query("departed >= '2022-01-01'").groupby("zone")[["weight", "days"]].sum()
    simulated = results["catch"].groupby("area")["landings"].sum() / results["effort"].groupby("area")["days"].sum()
    np.testing.assert_allclose(simulated, real["weight"] / real["days"], rtol=0.05)


def test_a_zone_cut_by_the_closure_is_partly_closed(small_study, tmp_path):
    trips = pd.read_csv(small_study / "trips.csv")
    moved = trips.index[trips["zone"] == "a3"][::4]
    trips.loc[moved, "lon"] = 1.1
    options = {"close": small_study / "closure.geojson", "years": 1, "replicates": 1, "match_map": False}
    (rule,) = (
        fleetabm.run_study(fleetabm.read_logbook(trips), out=tmp_path, **options).scenario.regimes["closure"].rules
    )
    assert rule.partly | dict.fromkeys(rule.areas, 1) == pytest.approx({"a2": 1, "a3": 0.25}, abs=0.005)


def test_without_costs_or_ports_the_summary_says_what_is_missing(small_study, tmp_path):
    trips = pd.read_csv(small_study / "trips.csv").drop(columns=["cost", "port", "port_lon", "port_lat"])
    options = {"close": small_study / "closure.geojson", "years": 1, "replicates": 1, "match_map": False}
    results = fleetabm.run_study(fleetabm.read_logbook(trips), out=tmp_path, **options)
    cautions = " ".join(Account(results).cautions())
    assert "profit is only revenue" in cautions and "no distance" in cautions
    assert "distance" not in results["economics"]
