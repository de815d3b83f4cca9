"""Stocking, and wild and hatchery fish, with areas and short steps. The lake trout's tests have the yearly model."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fleetabm
from fleetabm.errors import InputError

STOCKING = {"kind": "stocking", "stock": "cod", "numbers": 100}
PAIRS = {"hatchery_pairs": 0.2, "mixed_pairs": 0.6, "wild_pairs": 0.9}


def with_wild(keys, shares):
    return keys | {"initial_numbers": pd.DataFrame(keys["initial_numbers"]).assign(wild_share=np.ravel(shares))}


def test_stocked_fish_join_the_recruits_where_and_when_they_are_told(run, given_fish):
    rule = STOCKING | {"numbers": {2000: 100, 2001: 40}, "last_year": 2001, "delay": 2, "areas": {"a": 0.25, "c": 0.75}}
    cod = run(given_fish([[0] * 3] * 4) | {"recruit_month": 7}, rules=[rule], step="half-year")
    assert [cod.year()["stocked"] for _ in range(2)] == [0, 0]
    cod.step()
    assert not cod.population().any()
    cod.step()
    assert cod.population()[0].tolist() == [25, 0, 75]
    assert [cod.year()["recruits"] for _ in range(2)] == approx([40, 0])


def test_fish_pair_within_their_area_and_keep_their_origin_as_they_move(run, given_fish):
    keys = with_wild(given_fish([[0, 0], [300, 100]], "ab"), [[1, 1], [1, 0]]) | {"eggs": [0, 10], "origin": PAIRS}
    move = [{"from": "b", "to": "a", "share": 1, "first_month": 12}]
    cod = run(keys | {"migration": move}, "ab")
    apart = cod.year([0, math.log(2)])
    assert apart["eggs"] == approx(3000 * 0.9 + 1000 * 0.2)
    assert (apart["wild_share_of_spawners"], apart["wild_share_of_catch"]) == approx((0.75, 0))
    mixed, wild = cod.year(0.1), 300 / 350
    assert mixed["eggs"] == approx(3500 * (0.9 * wild**2 + 0.6 * 2 * wild * (1 - wild) + 0.2 * (1 - wild) ** 2))
    assert (mixed["wild_share_of_spawners"], mixed["wild_share_of_catch"]) == approx((wild, wild))


@pytest.mark.parametrize("season", [None, [0, 0, 1, 2] + [0] * 8])
def test_a_wild_stock_with_eggs_starts_steady(run, season):
    cod = run({"eggs": list(range(9)), "origin": PAIRS, "spawning_season": season})
    first, *_, last = (cod.year() for _ in range(4))
    assert last == approx(first) and last["recruits"] == approx(1000) and last["wild_share_of_spawners"] == approx(1)


@settings(max_examples=10)
@given(
    step=st.sampled_from(["year", "quarter"]),
    f=st.lists(st.floats(0, 2), min_size=2, max_size=2),
    movement=st.sampled_from(
        [
            {"migration": [{"from": "a", "to": to, "share": 0.5, "first_age": 1} for to in "ab"]},
            {"distribution": {"shares": [{"area": "a", "share": 0.3}, {"area": "b", "share": 0.7}]}},
        ]
    ),
    season=st.sampled_from([None, [0, 1, 0, 0, 0, 0, 2] + [0] * 5]),
)
def test_the_wild_part_is_the_stock_that_there_would_be_with_no_hatchery(run, given_fish, step, f, movement, season):
    keys = given_fish([[0, 0], [5, 1], [2, 8]], "ab") | movement | {"stock_recruit": None, "recruit_season": season}
    keys |= {"natural_mortality": 0.2, "recruits": [{"year": 2000 + n, "recruits": 9 + n} for n in range(5)]}
    rule = STOCKING | ({"areas": {"a": 1}} if "migration" in movement else {})
    wild, both = run(keys, "ab", step=step), run(keys, "ab", step=step, rules=[rule])
    for _ in range(5):
        alone, year = wild.year(f), both.year(f)
        for whole, share in {"caught": "catch", "ssb": "spawners", "recruits": "recruits"}.items():
            assert year[whole] * year[f"wild_share_of_{share}"] == approx(alone[whole], abs=1e-9)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([STOCKING | {"areas": {"a": 0.5}}], "sum to 0.5"),
        ([STOCKING | {"areas": {"z": 1}}], "there is no area of 'cod' 'z'"),
        ([STOCKING | {"fleets": ["boats"]}], "acts on no vessel"),
        ([STOCKING, STOCKING | {"first_year": 2003}], "both hold for 'cod' in 2003"),
    ],
)
def test_a_fault_in_stocking_is_named(run, rules, message):
    with pytest.raises(InputError, match=message):
        run(rules=rules)


def test_all_the_processes_work_under_vessel_agents_and_survive_a_result_folder(make_scenario, tmp_path, monkeypatch):
    monkeypatch.setattr("fleetabm.api.steps.write_report", lambda results: None)
    growth = {"winf": 3, "k0": 0.6, "alpha": -0.1, "reference_biomass": 9000}
    spread = [{"area": f"a{n}", "share": 0.25} for n in range(4)]
    fish = {"steepness": None, "unfished_recruits": None, "current_f": None, "recruitment_cv": 0}
    fish |= {"stock_recruit": {"curve": "beverton-holt", "p1": 5, "max_recruits": 4000}, "recruit_lag": 0}
    fish |= {"initial_numbers": [{"age": age, "numbers": 4000 / age} for age in range(1, 7)]}
    fish |= {"weight": 0.5, "weight_growth": growth, "catch_weight": 2, "recruitment_noise": {"variance": 0.3}}
    fish["density_maturity"] = {"first_age": 2, "intercepts": [1, 2], "slope": -0.1, "biomass_first_age": 3}
    fish["distribution"] = {"shares": spread, "low_shares": [{"area": "a5", "share": 1}], "low_ssb": 0, "high_ssb": 3e4}
    rules = [STOCKING | {"stock": "fish", "numbers": 900}, {"kind": "fishing-mortality", "stock": "fish", "f": 0.1}]
    rules.append({"kind": "assessment", "stock": "fish", "lag": 1})
    changes = {f"stocks.fish.{key}": value for key, value in fish.items()} | {"years": 4, "rules": rules}
    first = fleetabm.run(make_scenario(changes), out=tmp_path / "first")
    stock, catch = first["stock"].set_index(["regime", "year"]), first["catch"]
    # Vessels and the rule land each fish at its weight in the catch.
    assert catch.groupby(["regime", "year"])["landings"].sum().tolist() == approx((2 * stock["caught"]).tolist())
    assert set(catch.query("regime == 'closure' and area == 'a2'")["fleet"]) == {"prescribed"}
    assert "a4" not in set(catch["area"]) and stock["wild_share_of_catch"].iloc[-1] < 0.95
    # With exact samples, the assessment finds the spawners at their weights and maturity of the year.
    assessed = first["assessment"].set_index(["regime", "data_year"])["assessed_ssb"]
    assert assessed.tolist() == approx(stock["ssb"][assessed.index].tolist(), rel=0.03)
    again = fleetabm.run(tmp_path / "first" / "scenario.toml", out=tmp_path / "again")
    pd.testing.assert_frame_equal(first["stock"], again["stock"], check_exact=True)
