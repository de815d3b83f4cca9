from datetime import date

import pytest

from fleetabm.management.closures import openness


def open_on(scenario, day, fleet="boats"):
    found = openness(scenario, "closure", fleet)
    return found.shares[found.by_day[(date.fromisoformat(day) - date(2021, 1, 1)).days], :, 0].tolist()


def test_a_season_includes_both_ends_and_may_cross_new_year(make_scenario):
    scenario = make_scenario({"regimes.closure.rules.0.season": "11-15:02-10"})
    days = ["2021-02-10", "2021-02-11", "2021-11-14", "2021-11-15", "2022-01-01"]
    assert [open_on(scenario, day)[2] for day in days] == [0, 1, 1, 0, 0]


def test_the_tightest_rule_binds_in_its_own_years(make_scenario):
    rules = [
        {"kind": "closure", "partly": {"a0": 0.25, "a1": 0.5}},
        {"kind": "closure", "partly": {"a0": 0.75, "a1": 0.25}, "first_year": 2022},
        {"kind": "closure", "areas": ["a5"], "last_year": 2021},
    ]
    scenario = make_scenario({"regimes.closure.rules": rules})
    assert open_on(scenario, "2021-12-31") == [0.75, 0.5, 1, 1, 1, 0]
    assert open_on(scenario, "2022-01-01") == [0.25, 0.5, 1, 1, 1, 1]


def test_a_rule_binds_only_the_fleets_that_it_names(make_scenario, scenario_data):
    changes = {"fleets.others": scenario_data()["fleets"]["boats"], "regimes.closure.rules.0.fleets": ["others"]}
    assert [open_on(make_scenario(changes), "2021-06-01", fleet)[2] for fleet in ("boats", "others")] == [1, 0]


@pytest.mark.parametrize("step", ["day", "year"])
def test_a_season_holds_to_the_day_whatever_the_step(make_scenario, simulate, step):
    scenario = make_scenario({"regimes.closure.rules.0.season": "03-10:09-20", "step": step, "years": 10})
    days = simulate(scenario, "closure")["logbook"].query("zone == 'a2'")["departed"].dt.strftime("%m-%d")
    assert not days.between("03-10", "09-20").any()
    assert days.between("03-05", "03-09").any() and days.between("09-21", "09-25").any()
