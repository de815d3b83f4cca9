import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetabm
from fleetabm.fleet.trips import Field
from fleetabm.study.cases.choice_sets import choice_sets
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification

DEFAULT_TERMS = ("distance", "expected_revenue", "no_information", "habit")


def covariates(trips, test_from=None, **specification):
    """Each covariate as a frame of trips by zones."""
    logbook = fleetabm.read_logbook(trips, weight_unit="t")
    history = History.of(logbook, test_from)
    every = np.ones(len(history.trips), bool)
    batches = list(choice_sets(history, Field.AREA, DEFAULT_TERMS, FitSpecification(**specification), {}, every))
    index = logbook.trips["trip"].to_numpy()[np.concatenate([positions for positions, _ in batches])]
    return {
        name: pd.DataFrame(np.concatenate([each[name] for _, each in batches]), index, history.areas["area"])
        for name in DEFAULT_TERMS
    }


def test_covariates_of_a_logbook_worked_by_hand():
    trips = pd.DataFrame(
        [
            ("t1", "A", "2020-01-01", "2020-01-03", "x", 6000, 0.0),
            ("t2", "B", "2020-01-02", "2020-01-06", "y", 4000, 0.0),
            ("t3", "A", "2020-01-05", "2020-01-08", "y", 9000, 3.0),
            ("t4", "B", "2020-01-07", "2020-01-09", "x", 1000, 0.0),
            ("t5", "A", "2020-01-28", "2020-01-29", "x", 1000, 0.0),
        ],
        columns=["trip", "vessel", "departed", "landed", "zone", "revenue", "port_lat"],
    )
    found = covariates(trips.assign(port_lon=9.0, lon=9.0, lat=trips["zone"].map({"x": 1.0, "y": 2.0})))
    assert found["no_information"].to_numpy().tolist() == [[1, 1], [1, 1], [0, 1], [0, 0], [0, 0]]
    assert found["habit"].to_numpy().tolist() == [[0, 0], [0, 0], [1, 0], [0, 1], [0, 1]]
    # t4 knows t1 and t2, whose average is 5,000 in 3 days. By t5 those two are more than 21 days old.
    expected = [[0, 0], [0, 0], [3, 0], [11 / 5, 9 / 7], [6 / 4.5, 14 / 5.5]]
    np.testing.assert_allclose(found["expected_revenue"], expected)
    # t3 lands in the northern port, which is where t5 starts from and t3 did not.
    np.testing.assert_allclose(found["distance"].loc[["t3", "t5"]], 1.112 * np.array([[1, 2], [2, 1]]), rtol=1e-3)


@pytest.fixture(scope="module")
def trips(make_scenario, simulate):
    return simulate(make_scenario({"years": 1}))["logbook"]


@settings(max_examples=8)
@given(st.integers(60, 440), st.sampled_from(["day", "week", "month"]), st.integers(0, 100))
def test_changing_later_trips_changes_no_earlier_covariate(trips, cut, step, seed):
    """Also the trip's own outcome, and the catch of trips that were still at sea when it left."""
    rng, moment = np.random.default_rng(seed), trips["departed"][cut]
    later, at_sea = trips["departed"] >= moment, trips["landed"] >= moment
    changed = trips.copy()
    changed.loc[at_sea, "revenue"] *= rng.uniform(2, 9, at_sea.sum())
    for columns in (["zone", "lon", "lat"], ["port", "port_lon", "port_lat"]):
        changed.loc[later, columns] = trips.loc[later, columns].iloc[rng.permutation(later.sum())].to_numpy()
    changed.loc[later, "lat"] += 0.1
    before, after = (covariates(each, moment.date().isoformat(), step=step) for each in (trips, changed))
    earlier = trips["trip"][trips["departed"] <= moment]
    for name in DEFAULT_TERMS:
        pd.testing.assert_frame_equal(before[name].loc[earlier], after[name].loc[earlier], check_exact=True)
    assert not before["expected_revenue"].equals(after["expected_revenue"])


def test_a_day_trip_with_only_dates_does_not_see_its_own_catch():
    days = ["2020-01-01", "2020-01-01", "2020-01-02"]
    trips = pd.DataFrame({"vessel": list("ABA"), "departed": days, "landed": days, "zone": list("xyx"), "revenue": 1e3})
    assert covariates(trips)["no_information"].to_numpy().tolist() == [[1, 1], [1, 1], [0, 0]]


@pytest.mark.parametrize("step", ["day", "week", "quarter"])
def test_the_fit_sees_exactly_what_the_simulated_vessels_saw(make_scenario, simulate, step):
    seen = {}

    class Watcher(fleetabm.Vessel):
        def choose_area(self, options):
            seen[self.name, options.departs] = options.covariates
            return options.default

    # Long enough for the fleet's memory to fill and be pruned several times.
    logbook = simulate(make_scenario({"step": step, "years": 6}), vessel_class=Watcher)["logbook"]
    replayed = covariates(logbook, step=step)
    for name in DEFAULT_TERMS:
        live = [
            seen[vessel, departed][name]
            for vessel, departed in zip(logbook["vessel"], logbook["departed"], strict=True)
        ]
        np.testing.assert_allclose(replayed[name].loc[logbook["trip"]], live, rtol=1e-12)
