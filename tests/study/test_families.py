"""Vessels act on a fitted file of any family: simulate from it, refit the logbook, and recover what was in it."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fleetabm
from fleetabm.scenario.files import shipped

VESSELS = [
    {"vessel": port, "count": 100, "port": port, "trips_per_year": 25, "trip_days": 3} for port in ("west", "east")
]
BASE = {"distance": -1.0, "habit": 1.0}
CASES = {
    "nested": (
        {"family": "nested", "formula": "chosen ~ distance + habit"}
        | {"nests": {"near": ["a0", "a1", "a2"], "far": ["a3", "a4", "a5"]}},
        BASE | {"lambda_near": 0.4, "lambda_far": 0.7},
    ),
    "mixed": (
        {"family": "mixed", "formula": "chosen ~ distance + habit", "random": {"distance": "normal"}, "draws": 200},
        BASE | {"sd_distance": 0.8},
    ),
    "transformed": (
        {"formula": "chosen ~ log(distance) + habit + habit:distance"},
        {"log(distance)": -1.2, "habit": 0.5, "habit:distance": 0.7},
    ),
    "multinomial": (
        {"family": "multinomial", "formula": "chosen ~ season_cos"},
        {f"asc_a{n}": 0.2 * n for n in range(1, 6)} | {f"season_cos_a{n}": 1.5 - 0.5 * n for n in range(1, 6)},
    ),
}


def fit(trips, spec):
    return fleetabm.fit_decisions(fleetabm.read_logbook(trips, weight_unit="t"), spec=spec | {"step": "month"})["area"]


@pytest.fixture(scope="module")
def acting_on(make_scenario, simulate, tmp_path_factory):
    """A scenario whose vessels act on a saved model with a case's true values."""
    trips = simulate(make_scenario())["logbook"]

    def make(case):
        spec, truth = CASES[case]
        model = fit(
            trips, spec | {"fixed": {name: value for name, value in truth.items() if name[:3] in ("lam", "sd_")}}
        ).model
        assert set(model.params.index) == set(truth)
        model.params[:] = pd.Series(truth)[model.params.index]
        model.save(path := tmp_path_factory.mktemp(case) / "model.json")
        changes = {"fleets.boats.vessels": VESSELS, "fleets.boats.catchability.fish": 1e-4}
        return make_scenario(changes | {"fleets.boats.area_choice": {"model": str(path)}})

    return make


@pytest.mark.parametrize("case", CASES)
def test_the_round_trip_recovers_each_family(acting_on, simulate, case):
    spec, truth = CASES[case]
    results = fit(simulate(acting_on(case))["logbook"], spec).results
    assert ((results.params - pd.Series(truth)).abs() < 3 * results.bse).all(), results.summary()
    assert (results.bse < 0.15).all()


def test_under_a_nested_logit_displaced_effort_stays_in_its_nest(acting_on, simulate):
    seen = []

    class Watcher(fleetabm.Vessel):
        def choose_area(self, options):
            seen.append((options.areas.index(options.default), *options.probabilities))
            return options.default

    scenario = acting_on("nested")
    before = simulate(scenario)["effort"].groupby("area")["trips"].sum()
    gain = simulate(scenario, "closure", 1, Watcher)["effort"].groupby("area")["trips"].sum() / before
    assert gain[["a0", "a1"]].min() > gain[["a3", "a4", "a5"]].max() and np.isnan(gain["a2"])
    counts, expected = np.bincount([row[0] for row in seen]), np.array(seen)[:, 1:].sum(axis=0)
    assert stats.chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 0.001


def test_under_a_mixed_logit_a_vessel_keeps_its_tastes_in_every_regime(acting_on):
    scenario = acting_on("mixed")
    runs = [("baseline", 1), ("closure", 1), ("baseline", 2)]
    fleets = (fleetabm.Fishery(scenario, *run).fleets["boats"] for run in runs)
    first, paired, other = (fleet.plan.area.tastes(fleet.roster.vessels["key"]) for fleet in fleets)
    assert (first == paired).all() and (first != other).all()
    assert (first.mean(), first.std()) == pytest.approx((-1, 0.8), abs=0.17)


USUAL = {"formula": "chosen ~ distance + expected_revenue + no_information + habit"}


def test_sampling_alternatives_agrees_with_the_whole_set(scallop_logbook):
    whole, sampled = (
        fleetabm.fit_decisions(scallop_logbook, spec=spec)["area"]
        for spec in (USUAL, USUAL | {"sample_alternatives": 30})
    )
    assert ((whole.results.params - sampled.results.params).abs() < 2 * sampled.results.bse).all()
    assert sampled.validation["log_loss"][0] == pytest.approx(whole.validation["log_loss"][0], abs=0.01)


def test_a_model_fitted_to_other_zones_or_another_window_is_refused(acting_on):
    scenario = acting_on("multinomial")
    more = pd.concat([scenario.areas, pd.DataFrame({"area": ["new"], "lon": 4.0, "lat": 55.0, "size": 1.0})])
    with pytest.raises(fleetabm.InputError, match=r"fleets\.boats\.area_choice.*'new'"):
        fleetabm.Fishery(scenario.with_settings({"areas": more}))
    with pytest.raises(fleetabm.InputError, match="fitted with window_days = 21"):
        scenario.with_settings({"fleets.boats.area_choice.window_days": 60})


def test_the_scallop_estimation_study_runs(shared_data, tmp_path, capsys):
    """On every third trip, which leaves far fewer zones for the mixed logit to simulate."""
    header, *rows = (shared_data / "logbooks/scallop/trips.csv").read_bytes().splitlines(keepends=True)
    (path := tmp_path / "trips.csv").write_bytes(b"".join([header, *rows[::3]]))
    runpy.run_path(str(shipped("estimation") / "scallop_location.py"))["main"](path)
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("with long memory", "lambda", "sd_habit", "multinomial"))
