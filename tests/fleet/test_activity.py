import numpy as np
import pandas as pd
import pytest

SEASON = np.array([0, 0, 1, 2, 4, 4, 2, 1, 1, 1, 0, 0])


def test_trips_follow_the_given_number_length_and_season(make_scenario, simulate):
    vessels = [{"vessel": "v", "count": 200, "port": "west", "trips_per_year": 12.5, "trip_days": 2}]
    scenario = make_scenario({"fleets.boats.vessels": vessels, "fleets.boats.season": SEASON.tolist(), "years": 4})
    trips = simulate(scenario)["logbook"]
    assert len(trips) == 200 * 50
    assert (trips["days"].mean(), trips["days"].std()) == pytest.approx((2, 0.8), rel=0.03)
    months = np.bincount(trips["departed"].dt.month - 1, minlength=12) / len(trips)
    np.testing.assert_allclose(months, SEASON / SEASON.sum(), atol=0.01)


def test_a_busy_vessel_never_leaves_before_it_lands_whatever_the_step(make_scenario, simulate):
    vessels = [{"vessel": "v", "count": 5, "port": "west", "trips_per_year": 80, "trip_days": 4}]
    runs = [simulate(make_scenario({"fleets.boats.vessels": vessels, "step": step})) for step in ("day", "year")]
    daily, yearly = (run["logbook"][["trip", "vessel", "departed", "landed"]] for run in runs)
    pd.testing.assert_frame_equal(daily, yearly)
    assert not (daily["departed"] < daily.groupby("vessel")["landed"].shift()).any()
    assert len(daily) == pytest.approx(5 * 160, rel=0.02)
