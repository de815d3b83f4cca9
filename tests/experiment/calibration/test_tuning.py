import numpy as np
import pytest
from pytest import approx

from fleetabm import InputError

TUNE = {"kind": "catchability", "to": "seen", "tolerance": 1e-6}
SEASON = [1.5] * 3 + [0.5] * 3 + [1.0] * 3 + [2.0] * 3


@pytest.mark.parametrize(
    ("key", "value", "by"),
    [
        ("catchability", {"cod": 2.5e-3}, ["fleet"]),
        ("catchability", {"cod": {"2021": 3e-4, "2022": 1e-3, "2023": 2e-3, "2024": 2e-3, "2025": 5e-4}}, ["year"]),
        ("catchability_by_month", {"cod": SEASON}, ["period"]),
        ("catchability_by_area", {"east": 0.4, "west": 2.2}, ["area", "stock"]),
    ],
)
def test_catchability_is_recovered_cell_by_cell(fishery, landings, calibrate, key, value, by):
    seen = landings(fishery({f"fleets.nets.{key}": value}), *{"fleet", *by})
    seen["landings"] /= 1 if "year" in by else 5
    results = calibrate(fishery(), TUNE, seen=seen)
    found = getattr(results.scenario.fleets["nets"], key)
    assert results.converged and all(found[name] == approx(each, rel=1e-4) for name, each in value.items())
    assert results["fit"]["percent_after"].abs().max() < 1e-3 < results["fit"]["percent_before"].abs().max()


def test_a_rigging_is_tuned_alone_and_follows_its_fleet(fishery, calibrate):
    fixed = fishery({"stocks.cod": {"catch_rate": 1000, "price": 1}})
    # Each rigging has 500 days, so lands 300 and 200 t.
    rows = [{"fleet": "trawl", "rigging": "fine", "year": 2022, "landings": 450}]
    gears = calibrate(fixed, TUNE, seen=rows).scenario.fleets["trawl"].gears
    assert [gear.catchability["cod"] for gear in gears.values()] == approx([9e-4, 4e-4])
    gears = calibrate(fixed, TUNE, seen=[{"country": "A", "landings": 1000}]).scenario.fleets["trawl"].gears
    assert [gear.catchability["cod"] for gear in gears.values()] == approx([12e-4, 8e-4])


def test_what_no_key_can_hold_is_refused_and_can_be_fitted_in_turn(fishery, landings, calibrate):
    truth = {"fleets.nets.catchability_by_month": {"cod": SEASON}, "fleets.nets.catchability_by_area": {"east": 0.3}}
    seen = landings(fishery(truth), "fleet", "year", "period", "area").query("fleet == 'nets'")
    with pytest.raises(InputError, match="cannot match each combination of 'year', 'period', 'area'"):
        calibrate(fishery(), TUNE, seen=seen)
    stages = [TUNE | {"by": ["fleet", key], "tolerance": 1e-4} for key in ("period", "area")]
    once = calibrate(fishery(), *stages, seen=seen)
    assert not once.converged and "Stage 1 (catchability): A later stage undid it" in once.cautions
    again = calibrate(fishery(), *stages, seen=seen, keys={"passes": 6})
    assert again.converged and again["fit"]["percent_after"].abs().max() < 0.1

    mixed = fishery({"stocks.dab": {"catch_rate": 1, "price": 1}, "fleets.nets.catchability.dab": 1})
    with pytest.raises(InputError, match="one catchability_by_area for 'cod', 'dab'"):
        calibrate(mixed, TUNE, seen=[{"stock": "cod", "area": "east", "landings": 5}])


def test_landings_beyond_reach_do_not_pass_for_a_fit(fishery, calibrate):
    results = calibrate(fishery({"years": 2}), TUNE | {"rounds": 4}, seen=[{"landings": 1e6}])
    assert not results.converged and "did not converge" in results.scenario.cautions[0]
    closed = fishery({"rules": [{"kind": "closure", "areas": ["west"]}]})
    with pytest.raises(InputError, match="row 2: the model has no landings here"):
        calibrate(closed, TUNE, seen=[{"area": "east", "landings": 5}, {"area": "west", "landings": 5}])
    results = calibrate(fishery(), TUNE, seen=[{"fleet": "nets", "landings": 0}])
    assert results.scenario.fleets["nets"].catchability == {"cod": 0} and "set to 0" in results.cautions


def test_catchability_is_tuned_to_the_oldest_ages_f(fishery, simulate, calibrate):
    results = calibrate(fishery(), TUNE, seen=[{"year": 2021, "age": 6, "f": 0.9}])
    assert simulate(results.scenario)["stock"]["f"][0] == approx(0.9, rel=1e-5)
    ratios = results["parameters"].eval("after / before")
    assert len(ratios) == 3 and np.ptp(ratios) < 1e-12


@pytest.mark.parametrize(
    ("curve", "key"),
    [
        (None, "unfished_recruits"),
        # Near collapse, where multiplying by observed / simulated swings ever wider.
        ({"curve": "beverton-holt", "p1": 0.55, "p2": 1e-4}, "stock_recruit.p1"),
        ({"curve": "hockey-stick", "p1": 500, "p2": 4000}, "stock_recruit.p2"),
    ],
)
def test_recruitment_is_recovered(fishery, landings, calibrate, curve, key):
    own = {"stocks.cod.stock_recruit": curve, "stocks.cod.steepness": None, "stocks.cod.unfished_recruits": None}
    truth, true = fishery(own if curve else {}), curve[key[-2:]] if curve else 5000
    start = truth.with_settings({f"stocks.cod.{key}": 1.4 * true})
    results = calibrate(start, TUNE | {"kind": "recruitment"}, seen=landings(truth, "year"))
    assert results["parameters"][["key", "after"]].to_numpy().tolist() == [[f"stocks.cod.{key}", approx(true, 1e-4)]]


@pytest.mark.parametrize("season", [None, [0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 0, 0]])
def test_the_equilibrium_start_is_where_a_long_run_ends(fishery, simulate, calibrate, season):
    scenario = fishery({"stocks.cod.recruit_season": season})
    results = calibrate(scenario, {"kind": "equilibrium", "tolerance": 1e-6})
    settled = simulate(scenario.with_settings({"years": 80}))["stock"]["ssb"]
    assert settled[0] > 1.3 * settled[79]
    assert simulate(results.scenario)["stock"]["ssb"].to_numpy() == approx(settled[79], rel=2e-3 if season else 1e-5)
    assert results.converged and not calibrate(scenario, {"kind": "equilibrium", "rounds": 1}).converged


def test_catchability_from_f_and_effort_gives_that_f(fishery, simulate, calibrate):
    nets = fishery().as_data()["fleets"]["nets"] | {"catchability": {"cod": {"2021": 1, "2023": 5}}, "efficiency": 1.5}
    scenario = fishery({"fleets": {"nets": nets}, "stocks.cod.selectivity": [1] * 6})
    # The fleet's 500 days are shared equally between the areas.
    rows = [{"fleet": "nets", "stock": "cod", "area": area, "f": 0.4, "days": 250} for area in ("east", "west")]
    results = calibrate(scenario, {"kind": "f-over-effort", "table": rows})
    assert simulate(results.scenario)["stock"]["f"].to_numpy() == approx(0.4)

    whole = {"kind": "f-over-effort", "table": [{"fleet": "nets", "stock": "cod", "f": 0.6, "days": 300}]}
    assert calibrate(scenario, whole).scenario.fleets["nets"].catchability == {"cod": approx(0.6 * 3 / 300 / 1.5)}
    with pytest.raises(InputError, match="one F cannot set it"):
        calibrate(results.scenario, whole)


def test_no_equilibrium_is_copied_where_numbers_are_not_the_whole_state(fishery, calibrate):
    with pytest.raises(InputError, match="has hatchery fish, so its numbers are not all of its state"):
        calibrate(fishery({"rules": [{"kind": "stocking", "stock": "cod", "numbers": 5}]}), {"kind": "equilibrium"})


def test_a_curve_that_is_given_by_its_ceiling_is_tuned_as_a_whole(fishery, landings, calibrate):
    def scaled(factor):
        curve = {"curve": "beverton-holt", "p1": 3 * factor, "max_recruits": 5000 * factor}
        return fishery(
            {"stocks.cod.stock_recruit": curve, "stocks.cod.steepness": None, "stocks.cod.unfished_recruits": None}
        )

    stage = {"kind": "recruitment", "to": "landed", "tolerance": 1e-6}
    curve = calibrate(scaled(1), stage, landed=landings(scaled(1.5), "year")).scenario.stocks["cod"].stock_recruit
    assert (curve.p1, curve.max_recruits) == approx((4.5, 7500), rel=1e-4)
