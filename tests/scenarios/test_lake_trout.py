"""The lake trout model, against its captions, reference values and an independent implementation of its listing.

The reference values come from a separate calculation of the model of Walters, Jacobson and Spangler (1986).
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fleetabm

SCRIPT = Path(__file__).parents[2] / "scenarios" / "lake_trout_policies.py"
COLUMNS = ["age_1", "age_5", "age_10", "effort", "catch", "wild_catch", "wild_spawners", "wild_yearlings", "wounds"]
A1, A2, A3, A4 = POLICIES = ["A1-baseline", "A2-less-control", "A3-refuge", "A4-stocking-gap"]
REFERENCE = {
    (A1, 0): (2_000_000, 0, 0, 0, 0, 0, 0, 0, 1),
    (A1, 4): (2_000_000, 416_690, 0, 16_263, 579, 0, 0, 0, 0.2451),
    (A1, 8): (2_028_261, 508_869, 0, 138_621, 45_069, 0, 0, 0.0139, 0.1069),
    (A1, 10): (2_413_426, 513_935, 32_651, 165_491, 64_119, 0, 0, 0.1713, 0.0993),
    (A1, 20): (3_587_045, 844_118, 50_585, 278_405, 182_132, 55_653, 0.2619, 0.4424, 0.0611),
    (A1, 30): (4_656_837, 1_189_996, 66_154, 390_012, 354_059, 178_692, 0.4811, 0.5705, 0.0438),
    (A3, 30): (10_196_129, 2_344_114, 289_236, 0, 0, 0, 0.6368, 0.8038, 0.0208),
}
V = np.array([0, 0, 0, 0.1, 0.3, 0.7, *[1] * 9])
EGGS = np.array([*[0] * 6, 100, *range(1000, 9000, 1000)])
# Each value of the paper, its scenario key, and what divides it there.
KEYS = {
    "m": (0.3, "stocks.trout.natural_mortality", 1),
    "q": (6e-7, "fleets.anglers.catchability.trout", 1),
    "c": (0.2, "rules.2.days_per_thousand", 1e-3),
    "emax": (1e6, "rules.2.max_days", 1),
    "st": (2e6, "rules.0.numbers", 1e3),
    "d": (6e6, "rules.1.budget", 1),
    "alpha": (10, "predators.lamprey.attack_rate", 1),
    "beta": (3000, "predators.lamprey.half_saturation", 1e3),
    "p": (0.4, "predators.lamprey.attack_survival", 1),
    "l0": (2e5, "predators.lamprey.numbers", 1e3),
    "dh": (2e6, "predators.lamprey.halving_budget", 1),
    "attacked": (4, "predators.lamprey.first_age", 1),
    "s0": (0.004, "stocks.trout.stock_recruit.p1", 1),
    "k": (2e7, "stocks.trout.stock_recruit.max_recruits", 1e3),
    "wss": (0.5, "stocks.trout.origin.hatchery_pairs", 1),
    "wws": (0.75, "stocks.trout.origin.mixed_pairs", 1),
    "www": (1, "stocks.trout.origin.wild_pairs", 1),
    "lag": (2, "stocks.trout.recruit_lag", 1),
}


def by_the_listing(guard=0.0, **changes):
    """COLUMNS for the years 0 to 30, in fish. Any value may be a list by year. `guard` is 1 in the listing."""
    n, r, w, rows = np.zeros(15), np.zeros(15), 0.0, []
    for t in range(31):
        x = {name: np.broadcast_to(changes.get(name, usual), 31)[t] for name, (usual, *_) in KEYS.items()}
        pw = r[6:] @ n[6:] / (guard + n[6:].sum() or 1)
        us, uw = (1 - pw) * x["wss"] + pw * x["wws"], (1 - pw) * x["wws"] + pw * x["www"]
        fry = x["s0"] * EGGS @ (n * ((1 - r) * us + r * uw))
        waiting, w = w, fry / (1 + fry / x["k"])
        wild = waiting if x["lag"] == 2 else w
        effort, exposed = min(x["c"] * V @ n, x["emax"]), np.arange(1, 16) >= x["attacked"]
        attacks = x["alpha"] * x["l0"] / (1 + x["d"] / x["dh"]) / (x["beta"] + n[exposed].sum())
        wounds, f = x["p"] * attacks if n[exposed].any() else 1, x["q"] * effort * V
        z = x["m"] + f + (1 - x["p"]) * attacks * exposed
        catch, left = n * f / z * (1 - np.exp(-z)), n * np.exp(-z)
        n = np.array([wild + x["st"], *left[:13], left[13:].sum()])
        wild_catch, r = r @ catch, np.append(wild / (n[0] or 1), r[:14])
        rows.append((n[0], n[4], n[9], effort, catch.sum(), wild_catch, pw, r[0], wounds))
    return np.array(rows)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("trout") / "out"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", [str(SCRIPT), str(out)])
        runpy.run_path(str(SCRIPT), run_name="__main__")
    return out


@pytest.fixture(scope="module")
def table(folder):
    return pd.read_parquet(folder / "policies.parquet").set_index(["regime", "year"])


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    """The script's table for the baseline with some keys changed. It leaves out the report, which takes most time."""
    policies, scenario = runpy.run_path(str(SCRIPT))["policies"], fleetabm.load_scenario("lake-trout")

    def run(changes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("fleetabm.api.steps.write_report", lambda *_: None)
            changed = scenario.with_settings({"regimes": {A1: {}}} | changes)
            return policies(changed, tmp_path_factory.mktemp("trout") / "out").loc[A1]

    return run


def keys(**values):
    def scaled(value, by):
        return {year: each / by for year, each in enumerate(value)} if isinstance(value, list) else value / by

    return {KEYS[name][1]: scaled(value, KEYS[name][2]) for name, value in values.items()}


def test_the_published_captions_hold(table, folder, baseline):
    last = table.xs(30, level="year")
    assert last["lamprey"][A1] == 50_000 and baseline(keys(d=0))["lamprey"][30] == 200_000
    assert last["catch"][A1] == approx(400_000, rel=0.15) and last["wild_spawners"][A1] == approx(0.5, abs=0.05)
    assert last["age_10"][A1] < 120_000 and last["age_10"][A3] > 3 * last["age_10"][A1]
    assert last["wild_spawners"][A3] > 0.55 and (last["wild_spawners"].drop(A3) <= 0.5).all()
    assert last.loc[A4, COLUMNS].tolist() == approx(last.loc[A1, COLUMNS].tolist(), rel=0.07)
    assert (folder / "policies.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("when", REFERENCE)
def test_the_reference_trajectory_is_met(table, when):
    found, expected = table.loc[when, COLUMNS].tolist(), REFERENCE[when]
    assert found[:6] == approx(expected[:6], rel=1e-5, abs=1) and found[6:] == approx(expected[6:], abs=5e-5)


def test_every_year_of_every_policy_is_the_listings(table):
    gap = [0 if year == 15 else 2e6 for year in range(31)]
    for regime, changes in zip(POLICIES, ({}, {"d": 2e6}, {"emax": 0}, {"st": gap}), strict=True):
        np.testing.assert_allclose(table.loc[regime, COLUMNS], by_the_listing(**changes), rtol=1e-9, atol=1e-9)
    # The one fish by which the scenario misses the reference is the listing's guard against dividing by 0.
    assert by_the_listing(guard=1)[30, :6].round().tolist() == list(REFERENCE[A1, 30][:6])


@pytest.mark.parametrize(
    ("changes", "catch", "wild"),
    [
        (keys(beta=30_000), 357_848, 0.484),
        (keys(p=0.5), 418_079, 0.513),
        (keys(lag=1), 390_724, 0.513),
        ({"stocks.trout.plus_group": False}, 345_710, 0.476),
        (keys(p=0.6), 482_819, 0.540),  # equation 1 as printed
        (keys(wss=1), 525_941, 0.591),  # equation 3 as printed
        (keys(wws=0.5, www=0.5), 286_498, 0.432),
    ],
)
def test_each_other_reading_of_the_paper_is_a_key(baseline, changes, catch, wild):
    last = baseline(changes).loc[30]
    assert last["catch"] == approx(catch, rel=1e-5) and last["wild_spawners"] == approx(wild, abs=5e-4)


def test_a_pooled_plus_group_changes_little(baseline, table):
    pooled, usual = baseline({"stocks.trout.origin.plus_group": "pooled"}).loc[30], table.loc[A1, 30]
    assert 0 < 1 - pooled["catch"] / usual["catch"] < 0.001
    assert 0 < usual["wild_spawners"] - pooled["wild_spawners"] < 0.003


def test_a_run_may_end_before_the_gap_in_stocking():
    scenario = fleetabm.load_scenario("lake-trout")
    assert scenario.with_settings({"years": 5}).years == 5
    with pytest.raises(fleetabm.InputError, match="never applies in 0-4"):
        scenario.with_settings({"years": 5, f"regimes.{A4}.rules.0.last_year": None})


def test_the_refuge_holds_from_the_year_0_and_the_report_says_what_regimes_replace(simulate, folder):
    full = {"years": 1, "stocks.trout.initial_numbers": [{"age": 8, "numbers": 100}]}
    scenario = fleetabm.load_scenario("lake-trout").with_settings(full)
    assert [simulate(scenario, regime)["economics"]["days"].item() for regime in (A1, A3)] == approx([20_000, 0])
    assert "except where a rule of its own" in (folder / "results" / "report.html").read_text(encoding="utf-8")


def test_controls_may_change_in_any_year_and_the_cap_binds(baseline):
    controls = {
        "emax": [150_000] * 20 + [0] * 3 + [250_000] * 8,
        "st": [3e6] * 12 + [5e5] * 19,
        "d": np.linspace(9e6, 3e6, 31).tolist(),
    }
    found = baseline(keys(**controls))
    np.testing.assert_allclose(found[COLUMNS], by_the_listing(**controls), rtol=1e-9, atol=1e-9)
    assert found["effort"][[15, 21]].tolist() == approx([150_000, 0])


@settings(max_examples=8)
@given(
    factors=st.lists(st.floats(0.6, 1.3), min_size=len(KEYS), max_size=len(KEYS)),
    whole=st.fixed_dictionaries({"lag": st.integers(1, 2), "attacked": st.integers(2, 6), "www": st.floats(0.5, 1)}),
)
def test_other_values_give_the_listings_answers(baseline, factors, whole):
    values = {name: usual * factor for (name, (usual, *_)), factor in zip(KEYS.items(), factors, strict=True)} | whole
    np.testing.assert_allclose(baseline(keys(**values))[COLUMNS], by_the_listing(**values), rtol=1e-8, atol=1e-8)
