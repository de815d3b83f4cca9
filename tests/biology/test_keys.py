"""A stock's keys: what is refused, and what survives a result folder."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.scenario.stocks.age_structured import StockFile

GROWTH = {"linf": 131, "k": 0.11, "weight_a": 1e-5}
NO_CURVE = {"steepness": None, "unfished_recruits": None}
GO = {"from": "a", "to": "b", "share": 1}
RECRUITS = NO_CURVE | {"recruits": [{"year": year, "recruits": 5} for year in range(2000, 2005)]}
START = {"initial_numbers": [{"age": 1, "numbers": 9}]}
GIVEN = NO_CURVE | START | {"stock_recruit": {"curve": "ricker", "p1": 1, "p2": 1e-3}}
WEIGHTS = {"weight_growth": {"winf": 5, "k0": 0.7, "alpha": -0.3, "reference_biomass": 1000}}
OGIVE = {"first_age": 2, "intercepts": [1, 2], "slope": -0.2, "biomass_first_age": 2}
IN_A = [{"area": "a", "share": 1}]
SWITCHING = {"distribution": {"shares": IN_A, "low_shares": IN_A, "low_ssb": 5}}
ROW = [{"area": name, "lon": lon, "lat": 55} for lon, name in enumerate("abc")]


def curve(name, **parameters):
    return NO_CURVE | {"stock_recruit": {"curve": name, "p1": 1} | parameters}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"migraton": [GO]}, "Did you mean 'migration'"),
        ({"migration": [GO | {"to": to, "share": 0.33} for to in "abc"]}, "age 0 from 'a' in month 1 sum to 0.99"),
        ({"migration": [GO, GO | {"to": "c", "first_age": 3, "first_month": 5}]}, "age 3 from 'a' in month 5 sum to 2"),
        ({"migration": [GO | {"share": 0.5}] * 2}, "migration, row 2: an earlier row also moves age 0"),
        ({"migration": [GO | {"to": "B"}]}, "migration: there is no area 'B'. Did you mean 'b'"),
        ({"migration": [GO], "areas": [{"area": "a"}]}, "there is no area of this stock 'b'"),
        ({"migration": [GO | {"last_age": 9}]}, "row 1: last_age is 9. Give a whole number from 0 to 8"),
        ({"migration": [GO | {"first_month": 0}]}, "first_month is 0"),
        ({"migration": [GO | {"last_month": 2.5}]}, "last_month is 2.5"),
        ({"migration": [GO | {"first_age": 4, "last_age": 2}]}, "first_age is above last_age"),
        ({"habitat": [{"area": "a", "habitat": 1}]}, "Add diffusion"),
        ({"diffusion": 1, "habitat": [{"area": "a", "habitat": 1, "first_age": 1}]}, "above 0 for age 0"),
        ({"diffusion": 1, "habitat": [{"area": "a", "habitat": 1}] * 2}, "row 2: an earlier row also covers"),
        ({"diffusion": [1, 2]}, "diffusion has 2 values"),
        ({"diffusion": 1, "areas": [{"area": "a"}, {"area": "c"}]}, "no two of the stock's areas share a border"),
        ({"maturity_by_area": {"d": [1] * 9}}, "maturity_by_area: there is no area 'd'"),
        ({"maturity_by_area": {"a": [1]}}, "maturity_by_area.a has 1 values"),
        ({"recruit_month": 1, "recruit_season": [1] * 12}, "Remove one"),
        ({"spawning_season": [0] * 12}, "spawning_season: every month is 0"),
        ({"growth": GROWTH | {"condition_cv": 0.1}, "weight": [1] * 9}, "that weight replaces"),
        ({"f_method": "mean numbers"}, "Did you mean 'mean-numbers'"),
        ({"mean_f_ages": [4, 9]}, "mean_f_ages is [4, 9]"),
        (curve("Ricker", p2=1), "stock_recruit.curve: 'Ricker' is unknown. Did you mean 'ricker'"),
        (curve("ricker", p2=1, p3=1), "has no p3"),
        (curve("ricker", p2=0), "must be above 0"),
        (curve("deriso-schnute", p2=-1, p3=1), "could grow for ever"),
        (curve("ricker", p2=1) | {"steepness": 0.8}, "give either steepness"),
        (curve("ricker", p1=1e-3, p2=1), "cannot replace itself"),
        ({"inflow": {"every": 3, "years": [2001]}}, "inflow: give either every"),
        ({"inflow": {"every": 3, "autocorrelation": 2.5}}, "Lower autocorrelation to 2"),
        ({"inflow": {"years": [2001], "shared": False}}, "these are given"),
        ({"inflow": {"years": [1976]}}, "inflow.years has none in 1999-2004"),
        ({"areas": [{"area": "a", "inflow_recruit_share": 1}]}, "Add inflow"),
        ({"areas": [{"area": "a", "inflow_recruit_share": 0.9}], "inflow": {"every": 2}}, "sums to 0.9"),
        ({"areas": [{"area": "a", "spawning_success": 0}]}, "no fish ever spawns"),
        (RECRUITS | {"initial_numbers": [{"age": 0, "area": "a", "numbers": 7}]}, "recruits has 5 for 2000"),
        (curve("ricker", max_recruits=5), "takes p1 and p2"),
        (curve("beverton-holt", p2=1, max_recruits=5), "give two of these three"),
        ({"recruitment_cv": 0.1, "recruitment_noise": {"variance": 1}}, "are both noise on recruits"),
        ({"recruitment_noise": {"variance": 1, "mode": "medain"}}, "Did you mean 'median'"),
        ({"recruitment_noise": {"variance": 1, "autocorrelation": 0.999}}, "Lower variance or autocorrelation"),
        ({"recruitment_factors": [{"factor": 1, "frequency": 0}]}, "every frequency is 0"),
        (RECRUITS | START | {"recruit_lag": 2}, "recruit_lag does nothing"),
        ({"recruit_lag": 0, "spawning_season": [1] * 12}, "Remove spawning_season"),
        ({"recruit_lag": 0, "maturity": [1] * 9}, "their own parents"),
        ({"catch_weight": [1, 2]}, "catch_weight has 2 values"),
        (WEIGHTS | {"weight": 1}, "neither an equilibrium start nor steepness allows for weight_growth"),
        (START | {"density_maturity": OGIVE}, "neither an equilibrium start nor steepness allows for density_maturity"),
        (GIVEN | WEIGHTS, "Add weight, in kilograms"),
        (GIVEN | {"density_maturity": OGIVE | {"first_age": 8}}, "must be for ages 1 to 8"),
        (GIVEN | {"density_maturity": OGIVE, "maturity_by_area": {"a": [1] * 9}}, "both replace maturity"),
        (GIVEN | {"density_maturity": OGIVE, "eggs": [1] * 9}, "density_maturity would not change the recruits"),
        (RECRUITS | START | {"eggs": [1] * 9}, "eggs need a stock-recruit curve"),
        ({"origin": {"hatchery_pairs": 0.5}}, "Add eggs"),
        ({"distribution": {"shares": [IN_A[0] | {"last_month": 6}]}}, "the shares of age 0 in month 7 sum to 0"),
        ({"distribution": {"shares": [IN_A[0] | {"share": 0.5}] * 2}}, "row 2: an earlier row also covers age 0"),
        ({"distribution": {"shares": [IN_A[0] | {"area": "z"}]}}, "distribution.shares: there is no area 'z'"),
        ({"distribution": {"shares": IN_A, "low_ssb": 5}}, "give both low_shares and low_ssb"),
        ({"distribution": SWITCHING["distribution"] | {"high_ssb": 5}}, "Give a lower low_ssb"),
        ({"distribution": {"shares": IN_A}, "migration": [GO]}, "which undoes migration"),
        (SWITCHING | {"areas": [{"area": "a", "spawning_success": 1}]}, "an equilibrium cannot allow for low_shares"),
    ],
)
def test_a_fault_is_named(run, keys, message):
    with pytest.raises(fleetabm.InputError, match=r"stocks\.cod") as error:
        run(keys, ROW)
    assert message in str(error.value)


def test_diffusion_needs_neighbours(run):
    with pytest.raises(fleetabm.InputError, match="Give the scenario's areas lon and lat"):
        run({"diffusion": 10})
    lon, lat = np.random.default_rng(1).uniform(0, 1, (2, 30)).round(2)
    with pytest.raises(fleetabm.InputError, match="Give every area a shape"):
        run({"diffusion": 10}, pd.DataFrame({"area": range(30), "lon": lon, "lat": lat}))


def test_a_stock_file_says_which_keys_belong_to_scenarios():
    with pytest.raises(fleetabm.InputError, match="'diffusion' is a key of a scenario's stock"):
        StockFile.checked({"diffusion": 10}, "cod.toml")


def test_a_bycatch_species_takes_two_lines():
    data = {"first_year": 2000, "areas": ROW, "stocks": {"flounder": {"catch_rate": 0.2, "price": 600}}}
    scenario = fleetabm.load_scenario(data).with_settings({"years": 1})
    assert fleetabm.Fishery(scenario).stocks["flounder"].mean_numbers.tolist() == [[0.2] * 3]
    with pytest.raises(fleetabm.InputError, match="give either catch_rate"):
        scenario.with_settings({"stocks.flounder.areas": [{"area": "a", "catch_rate": 1}]})


def test_a_saved_scenario_gives_the_same_stock(run, tmp_path):
    keys = curve("ricker", p1=9, p2=1e-3) | {
        "growth": GROWTH | {"k_cv": 0.1, "condition": [1.1] * 12},
        "recruit_season": [0, 1, 1] + [0] * 9,
        "recruitment_trend": {2000: 1, 2002: 0.5},
        "inflow": {"years": [2001], "recruit_factor": 2},
        "maturity_by_area": {"a": {"a50": 2, "a75": 3}},
        "migration": [GO | {"first_age": 4}, {"from": "b", "to": "c", "share": 1, "last_month": 1}],
        "diffusion": 500,
        "larval_dispersal_km": 40,
    }
    first = fleetabm.run(run(keys, ROW, outputs={"population": True}).scenario, out=tmp_path / "first")
    again = fleetabm.run(fleetabm.load_scenario(tmp_path / "first" / "scenario.toml"), out=tmp_path / "again")
    assert first["stock"]["inflow"].tolist() == [0, 1, 0, 0, 0]
    for table in ("stock", "population"):
        pd.testing.assert_frame_equal(first[table], again[table], check_exact=True)
