"""Real files' faults, worked by hand, and what a fit refuses."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.clock import to_days
from fleetabm.study.cases.gaps import Chances
from fleetabm.study.cases.recorded import RegisterEvidence
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification

START = pd.Timestamp("2020-01-01")


def chances(trips, lay_up_days=365, min_trips=1):
    """From trips of (day of departure, day of landing, zone): the days of chances passed over, and of those taken."""
    rows = pd.DataFrame(trips, columns=["departed", "landed", "zone"]).assign(vessel="A", revenue=1.0)
    rows[["departed", "landed"]] = rows[["departed", "landed"]].map(lambda day: START + pd.Timedelta(days=day))
    history = History.of(fleetabm.read_logbook(rows).without_rare_zones(min_trips), None)
    found = Chances(history, lay_up_days)
    days, used = (found.time - to_days(START.to_datetime64())).round(6), ~np.any(list(found.unused.values()), axis=0)
    return days[used & ~found.sailed].tolist(), days[used & found.sailed].tolist()


def test_a_gap_is_its_whole_days_passed_over_and_one_chance_taken():
    assert chances([(0, 2, "x"), (4.3, 6, "y"), (6.2, 7, "x")]) == ([2.5, 3.5], [4.3, 6.2])


def test_a_trip_within_another_is_no_chance_and_the_gap_runs_from_the_later_landing():
    assert chances([(0, 9, "x"), (3, 4, "y"), (10.2, 11, "x")]) == ([9.5], [10.2])


def test_a_lay_up_gives_no_chances():
    assert chances([(0, 2, "x"), (50, 52, "y"), (53.1, 54, "x")], lay_up_days=30) == ([52.5], [53.1])


def test_a_trip_that_was_left_out_is_not_time_in_port():
    trips = [(0, 2, "x"), (3.1, 8, "rare"), (8.4, 9, "y"), (9.4, 12, None), (12.1, 13, "x"), (13.1, 14, "y")]
    assert chances(trips, min_trips=2) == ([2.5], [3.1, 8.4, 9.4, 12.1, 13.1])


def test_with_dates_alone_the_chances_keep_the_mean_time_in_port():
    passed, taken = chances([(5 * n, 5 * n + 2, "xy"[n % 2]) for n in range(21)])
    assert len(passed) / len(taken) + 0.5 == 3
    assert chances([(n, n, "xy"[n % 2]) for n in range(5)]) == ([], [1, 2, 3, 4])


def test_a_register_worked_by_hand():
    rows = pd.DataFrame(
        [
            *[("stays", 2010, "active", 0, 1000, None), ("stays", 2011, "active", 0, 4000, 5000)],
            *[("stays", 2012, "active", 0, 9000, None), ("stays", 2013, "active", 0, 0, None)],
            *[("bought", 2010, "active", 0, 2000, None), ("bought", 2011, "decommissioned", 0, None, 7000)],
            *[("forced", 2011, "active", 0, 3000, 5000), ("forced", 2012, "withdrawn", 1, None, None)],
            *[("worn", 2011, "active", 0, 5000, None), ("worn", 2012, "scrapped", 0, None, None)],
            *[("worn", 2013, "scrapped", 0, None, None), ("gone", 2011, "active", 0, 6000, None)],
        ],
        columns=["vessel", "year", "status", "forced", "cash_flow", "fee"],
    ).assign(built=2000)

    def answers(decision, **keys):
        evidence = RegisterEvidence(fleetabm.read_data(rows), FitSpecification(memory_weight=0.5, **keys), None)
        cases = evidence.cases(decision, ["cash_flow", "age"], {})
        (_, columns), used = next(cases.batches(np.ones_like(cases.used))), cases.used
        found = zip(cases.vessel[used], columns["age"][used, 1], columns["cash_flow"][used, 1].round(3), strict=True)
        return dict(zip(found, cases.chosen[used], strict=True))

    stays = {("stays", 11, 1): 0, ("stays", 12, 3): 0, ("stays", 13, round(11.25 / 1.75, 3)): 0}
    assert answers("decommission") == {("stays", 11, 1): 0, ("bought", 11, 2): 1}
    assert answers("withdraw") == stays | {("forced", 12, 3): 0, ("worn", 12, 5): 0, ("gone", 12, 6): 1}
    assert answers("scrap") == stays | {("forced", 12, 3): 0, ("worn", 12, 5): 1}
    assert answers("scrap", vanished="scrapped")["gone", 12, 6] == 1
    assert ("gone", 12, 6) not in answers("withdraw", vanished="ignored")
    assert ("stays", 11, 1) not in answers("scrap", scrap={"min_age": 12})


@pytest.fixture(scope="module")
def read(fisheries):
    """A simulated data set as a data frame, changed by a function and read back."""

    def changed(kind, change=lambda rows: rows):
        rows = pd.read_parquet(fisheries(kind).path)
        rows = change(rows.query("year < 2023") if kind == "logbook" else rows)
        return fleetabm.read_data(rows, **({"weight_unit": "t"} if kind in ("logbook", "observer") else {}))

    return changed


def test_a_register_that_only_lists_active_vessels_gives_the_same_withdrawals(read):
    def lumped(rows):
        return rows.assign(status=rows["status"].where(rows["status"] == "active", "withdrawn"), forced=0)

    whole = fleetabm.fit_decisions(read("vessel_register", lumped), "withdraw", test_from="2028")["withdraw"]
    listed = read(
        "vessel_register", lambda rows: rows.query("status == 'active'")[["vessel", "year", "age", "cash_flow"]]
    )
    (fit,) = fleetabm.fit_decisions(listed, test_from="2028").values()
    pd.testing.assert_series_equal(fit.model.params, whole.model.params)
    assert any("stop appearing" in note for note in fit.notes)


def test_bare_observer_records_with_a_practice_never_seen_still_suit_a_scenario(read, fisheries, simulate):
    data = read("observer", lambda rows: rows.query("practice != 'none'")[["practice", "quota_used"]])
    fit = fleetabm.fit_decisions(data)["discards"]
    assert not len(data.left_out) and fit.results.cov_type == "robust"
    assert all(words in " ".join(fit.notes) for words in ("no undersized_share", "chose 'none'", "not clustered"))
    scenario = fisheries("observer").scenario.with_settings({"fleets.boats.discard_choice": {"model": fit.model}})
    assert set(simulate(scenario)["observer"]["practice"]) == {"undersized", "high-grading", "over-quota"}


def test_a_fine_that_never_changes_is_left_out_with_a_note_or_held(read):
    data = read("inspections", lambda rows: rows.query("year == 2022"))
    fit = fleetabm.fit_decisions(data)["compliance"]
    assert list(fit.model.params.index) == ["constant", "gain"] and "no expected_fine" in " ".join(fit.notes)
    spec = {"compliance": {"formula": "chosen ~ gain + expected_fine", "fixed": {"expected_fine": -0.4}}}
    held = fleetabm.fit_decisions(data, spec=spec)["compliance"].model.params
    assert held["constant"] - 0.4 * 8 == pytest.approx(fit.model.params["constant"])


def test_a_term_is_held_by_the_name_that_a_scenario_gives_it(read):
    spec = {"discards": {"fixed": {"constant:over-quota": -1, "quota_used:undersized": 0}}}
    found = fleetabm.fit_decisions(read("observer"), spec=spec)["discards"].model.linear_coefficients()
    assert (found["constant:over-quota"], found["quota_used:undersized"]) == (-1, 0)


def test_trips_with_no_gear_port_or_home_are_no_cases_and_are_listed(read):
    def blanked(rows):
        rows = rows.drop(columns=["port_lon", "port_lat"])
        rows.loc[100:104, "gear"], rows.loc[200:202, "port"], rows.loc[300:301, "home_port"] = None, None, None
        return rows

    fits = fleetabm.fit_decisions(read("logbook", blanked), ["rigging", "port"], spec={"step": "month"})
    assert fits["rigging"].left_out["row"].tolist() == [101, 102, 103, 104, 105]
    assert fits["port"].left_out["row"].tolist() == [201, 202, 203, 301, 302]
    # So busy a fleet always has news of both riggings, or of neither.
    assert set(fits["rigging"].model.linear_coefficients()) == {"constant:fine", "expected_revenue", "habit"}
    assert "no no_information" in " ".join(fits["rigging"].notes)


def test_participation_weighs_the_log_sum_of_an_area_model_of_any_form(read):
    plain, transformed = (
        fleetabm.fit_decisions(read("logbook"), "participation", spec={"step": "month", "formula": f"chosen ~ {term}"})
        for term in ("distance", "I(2 * distance)")
    )
    pd.testing.assert_series_equal(plain["participation"].model.params, transformed["participation"].model.params)


def without(*columns):
    return lambda rows: rows.drop(columns=list(columns))


def formula(decision, terms):
    return {"formula": f"chosen ~ {terms}"} if decision == "area" else {decision: {"formula": f"chosen ~ {terms}"}}


@pytest.mark.parametrize(
    ("kind", "change", "decision", "spec", "message"),
    [
        ("logbook", without("cost"), "area", formula("area", "expected_profit"), "--column cost=NAME"),
        ("logbook", lambda t: t.assign(cost=t["cost"].shift()), "area", formula("area", "expected_profit"), "in row 1"),
        ("logbook", without("weight"), "port", formula("port", "price"), "--column weight=NAME"),
        ("logbook", without("home_port"), "port", formula("port", "home"), "--column home_port=NAME"),
        ("logbook", without("gear"), "area", formula("area", "rigging_logsum"), "--column gear=NAME"),
        ("logbook", without(), "area", formula("area", "travel_cost"), "cost_per_km"),
        ("logbook", without(), "area", formula("area", "tradition_3"), "does not reach 3 years back"),
        ("logbook", without(), "port", formula("port", "log(distance)"), "only as they stand"),
        ("logbook", without(), "port", formula("area", "distance"), r"under \[port\]"),
        ("logbook", without(), "area", {"area": {}}, "at the top"),
        ("logbook", without(), "participation", formula("participation", "closed_revenue_per_day"), "what was closed"),
        ("logbook", without(), "participation", {"family": "mixed", "random": {"habit": "normal"}}, "own tastes"),
        ("logbook", without(), "discards", None, "fitted to observer records"),
        ("logbook", without(), "ports", None, "Did you mean 'port'"),
        ("logbook", lambda t: t.assign(fleet=t["home_port"]), "area", None, "Pick one with --fleet"),
        ("inspections", lambda t: t.assign(fine=t["fine"].where(t["violation"] == 1)), "compliance", None, "no fine"),
        ("inspections", without(), "compliance", formula("compliance", "gain | 1"), "one part"),
        ("inspections", without(), "compliance", formula("compliance", "utility_gain"), "--column utility_gain"),
        ("vessel_register", without("fee"), "decommission", None, "--column fee=NAME"),
        (
            "vessel_register",
            lambda t: t.query("status == 'active'"),
            "withdraw",
            formula("withdraw", "fee"),
            "Add a row",
        ),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(read, kind, change, decision, spec, message):
    with pytest.raises(fleetabm.InputError, match=message):
        fleetabm.fit_decisions(read(kind, change), decision, spec=spec)


@pytest.mark.parametrize("spec", [{"port": {}}, {"lay_up_days": 30}, formula("area", "habit + rigging_logsum")])
def test_a_study_refuses_what_it_would_ignore(small_study, tmp_path, spec):
    logbook = fleetabm.read_logbook(small_study / "trips.csv")
    with pytest.raises(fleetabm.InputError, match="use `fleetabm fit`"):
        fleetabm.run_study(logbook, close=small_study / "closure.geojson", spec=spec, out=tmp_path)


def test_a_study_on_last_years_figures_starts_with_them(small_study, tmp_path):
    logbook, spec = fleetabm.read_logbook(small_study / "trips.csv"), formula("area", "distance + tradition")
    options = {"close": small_study / "closure.geojson", "years": 1, "replicates": 1}
    scenario = fleetabm.run_study(logbook, spec=spec, out=tmp_path, **options).scenario
    last_year = scenario.fleets["logbook"].last_year
    assert last_year["days"].sum() == pytest.approx(scenario.reference.areas["days"].sum())
    assert set(last_year["period"]) == set(range(1, 13))


def test_a_simulated_fleet_brings_its_own_settings(make_rich, tmp_path):
    changes = {"fleets.rivals.area_choice": {"coefficients": {"habit": 1}, "window_days": 40}, "years": 2}
    fleetabm.run(make_rich().with_settings(changes), out=tmp_path)
    fit = fleetabm.fit_decisions(fleetabm.read_logbook(tmp_path / "logbook.parquet", fleet="rivals"))["area"]
    assert (fit.model.metadata["window_days"], fit.model.metadata["step"]) == (40, "month")
