"""Every kind of predation under vessel agents, in areas and short steps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fleetabm import Vessel
from fleetabm.errors import InputError
from fleetabm.experiment.replicate import run_replicate

STEPS = st.sampled_from(["year", "quarter", "month", "week"])
FACTOR = st.floats(0.1, 3)
AGED, FED, POOLED = {"pike": 0.002, "roach": 0.001}, {"smelt": 0.001, "hake": 0.002}, {"capelin": 0.001, "ling": 0.002}
OFF = {"rules": [{"kind": "no-predation"}]}
few = settings(max_examples=8)


def in_first_year(tables, name, by, column):
    return tables[name].query("year == 2021").groupby(by, observed=True)[column].sum()


def caught(tables):
    return in_first_year(tables, "catch", "stock", "landings") + in_first_year(tables, "catch", "stock", "discards")


def loss_of_biomass(tables):
    biomass = tables["stock"].pivot(index="stock", columns="year", values="biomass")
    return biomass[2021] - biomass[2022]


@few
@given(step=STEPS, ration=FACTOR, seals=FACTOR, quota=st.booleans())
def test_aged_stocks_lose_what_their_predators_eat(at_sea, aged_web, simulate, step, ration, seals, quota):
    changes = {"step": step, "predators.pike.ration": 3 * ration, "predators.seal.numbers": 2 * seals}
    changes["rules"] = [{"kind": "quota", "stock": "pike", "tonnes": 50}] * quota
    scenario = at_sea(aged_web, AGED, changes)
    tables = simulate(scenario, "closure")
    eaten = in_first_year(tables, "predation", ["prey", "prey_age"], "eaten")
    for name, stock in scenario.stocks.items():
        rows, weight = tables["population"].query("stock == @name"), np.array(stock.weight)
        start = rows.query("step == 1").groupby(["year", "age"])["numbers"].sum()
        year = rows.query("year == 2021").groupby("age")[["caught", "mean_biomass"]].sum().to_numpy().T
        others = year[0] * weight + 0.2 * year[1] / rows["step"].max()
        lost = (start[2021].to_numpy() - np.roll(start[2022], -1)) * weight - others
        assert eaten[name][[1, 2, 3]].tolist() == approx(lost[:3], rel=1e-8)
        assert caught(tables)[name] == approx(year[0] @ weight) and year[0].sum() > 0
    need = in_first_year(tables, "feeding", "predator", "food_need")["pike"]
    assert in_first_year(tables, "predation", "predator", "eaten")["pike"] == approx(need, rel=1e-8)


@few
@given(step=STEPS, intake=FACTOR, quota=st.booleans())
def test_food_limited_stocks_lose_what_is_eaten_and_gain_what_they_assimilate(
    at_sea, fed_web, simulate, step, intake, quota
):
    still = {f"stocks.*.{key}": 0 for key in ("natural_mortality", "metabolism", "egg_share")}
    changes = {"step": step, "stocks.hake.intake": 4 * intake, "integration": {"tolerance": 1e-7}}
    changes["rules"] = [{"kind": "quota", "stock": "hake", "tonnes": 3}] * quota
    tables = simulate(at_sea(fed_web, FED, still | changes), "closure")
    eaten, ate = (in_first_year(tables, "predation", key, "eaten") for key in ("prey", "predator"))
    for name, assimilation in {"smelt": 0.35, "hake": 0.5}.items():
        lost = loss_of_biomass(tables)[name] + assimilation * ate[name] - caught(tables)[name]
        assert lost == approx(eaten[name], abs=1e-5 * ate[name]) and caught(tables)[name] > 0
    left = in_first_year(tables, "classes", "stock", "survivors")["mysids"]
    assert (2 * 2e7 - left) * 3e-5 == approx(eaten["mysids"], rel=1e-5)
    feeding = tables["feeding"]
    assert (feeding["eaten"] + feeding["starvation"]).tolist() == approx(feeding["food_need"].tolist())


@few
@given(step=STEPS, ration=FACTOR, most=st.floats(0, 1), substitution=st.floats(0, 1), quota=st.booleans())
def test_pools_lose_what_is_eaten(at_sea, pool_web, simulate, step, ration, most, substitution, quota):
    changes = {"step": step, "stocks.*.growth_rate": 0, "stocks.*.natural_mortality": 0}
    changes |= {"stocks.ling.ration": 3 * ration, "stocks.ling.substitution": substitution}
    changes |= {"stocks.capelin.max_eaten": most, "rules": [{"kind": "quota", "stock": "ling", "tonnes": 50}] * quota}
    tables = simulate(at_sea(pool_web, POOLED, changes), "closure")
    lost = loss_of_biomass(tables).sub(caught(tables), fill_value=0)
    eaten = in_first_year(tables, "predation", "prey", "eaten").reindex(lost.index, fill_value=0)
    assert lost.tolist() == approx(eaten.tolist(), abs=1e-7) and caught(tables)["ling"] > 0
    feeding = tables["feeding"]
    assert (feeding["eaten"] + feeding["starvation"]).tolist() == approx(feeding["food_need"].tolist())


@pytest.mark.parametrize("step", ["month", "week"])
def test_a_pool_loses_what_an_aged_predator_eats_by_size(at_sea, aged_web, simulate, step):
    pool = {"kind": "pool", "biomass": 4000, "weight": 0.03, "growth_rate": 0, "natural_mortality": 0, "price": 200}
    changes = {"stocks.roach": pool, "predators.seal.prey": ["pike"], "step": step}
    tables = simulate(at_sea(aged_web, AGED, changes))
    eaten = in_first_year(tables, "predation", "prey", "eaten")["roach"]
    assert loss_of_biomass(tables)["roach"] - caught(tables)["roach"] == approx(eaten, rel=1e-8) and eaten > 100


def test_a_predator_eats_only_where_it_is(at_sea, aged_web, simulate):
    changes = {"predators": {"pike": aged_web["predators"]["pike"]}, "fleets": {}, "regimes": {"baseline": {}}}
    on, off = (simulate(at_sea(aged_web, {}, changes | more))["population"] for more in ({}, OFF))
    on, off = (each.query("stock == 'roach' and year == 2021").groupby("area")["numbers"].sum() for each in (on, off))
    assert on["a4"] == off["a4"] and (on[["a1", "a2", "a3"]] < 0.99 * off[["a1", "a2", "a3"]]).all()


def assert_same_fishery(one, other):
    for name in ("stock", "population", "catch", "effort", "economics"):
        pd.testing.assert_frame_equal(one[name], other[name], check_exact=True)


@settings(max_examples=4)
@given(step=STEPS, seed=st.integers(0, 99))
def test_aged_stocks_without_predation_are_exactly_single_species(at_sea, aged_web, simulate, step, seed):
    keys = {"step": step, "seed": seed, "stocks.*.recruitment_cv": 0.4}
    off, none = (simulate(at_sea(aged_web, AGED, keys | more)) for more in (OFF, {"predators": {}}))
    assert_same_fishery(off, none)
    assert "predation" not in off


def test_one_predator_can_be_switched_off_for_some_years(at_sea, aged_web, simulate):
    rule = {"kind": "no-predation", "predators": ["pike"], "last_year": 2021}
    rows = simulate(at_sea(aged_web, AGED, {"rules": [rule]}))["predation"]
    assert set(zip(rows["year"], rows["predator"], strict=True)) == {(2021, "seal"), (2022, "seal"), (2022, "pike")}


def test_pools_without_predation_are_exactly_single_species(at_sea, pool_web, simulate):
    alone = {"forced_pools": {}, "stocks.*.ration": None, "stocks.*.diet": {}}
    alone |= {"stocks.*.substitution": 1, "stocks.*.max_eaten": 1}
    assert_same_fishery(*(simulate(at_sea(pool_web, POOLED, changes)) for changes in (OFF, alone)))


def test_a_food_limited_stock_that_shares_no_food_is_as_if_alone(checked, fed_web, simulate):
    data = {"first_year": 1, "years": 2, "step": "year"}
    smelt, hake = fed_web["stocks"]["smelt"] | {"prey": ["copepods"]}, fed_web["stocks"]["hake"] | {"prey": ["mysids"]}
    both = checked(data | fed_web | {"stocks": {"smelt": smelt, "hake": hake}})
    alone = checked(data | {"stocks": {"smelt": smelt}, "plankton": {"copepods": fed_web["plankton"]["copepods"]}})
    one, other = (simulate(each)["stock"].query("stock == 'smelt'")["mean_biomass"].tolist() for each in (both, alone))
    assert one == approx(other, rel=1e-6)


@pytest.mark.parametrize(("web", "catchability", "stock"), [("fed_web", FED, "hake"), ("pool_web", POOLED, "ling")])
def test_closures_and_quotas_protect_the_new_kinds_of_stock(request, at_sea, simulate, web, catchability, stock):
    web = request.getfixturevalue(web)
    free, closed = (simulate(at_sea(web, catchability), regime) for regime in ("baseline", "closure"))
    left = [
        each["population"].query(f"stock == '{stock}' and area == 'a2' and year == 2021") for each in (free, closed)
    ]
    assert "a2" not in set(closed["catch"]["area"]) and left[1]["mean_biomass"].sum() > left[0]["mean_biomass"].sum()
    quota = {"kind": "quota", "stock": stock, "tonnes": caught(free)[stock] / 2}
    limited = simulate(at_sea(web, catchability, {"rules": [quota]}))
    assert in_first_year(limited, "catch", "stock", "landings")[stock] == approx(quota["tonnes"], rel=1e-4)
    assert loss_of_biomass(limited)[stock] < loss_of_biomass(free)[stock]


@pytest.mark.parametrize(("web", "catchability", "stock"), [("fed_web", FED, "hake"), ("pool_web", POOLED, "ling")])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"kind": "assessment"}, "no age-structured stock"),
        ({"kind": "stocking", "numbers": 5}, "only an age-structured stock"),
        ({"kind": "landing-size", "cm": 30}, "length|growth"),
    ],
)
def test_rules_that_need_ages_or_lengths_are_refused(request, at_sea, web, catchability, stock, rule, words):
    with pytest.raises(InputError, match=words):
        at_sea(request.getfixturevalue(web), catchability, {"rules": [rule | {"stock": stock}]})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"policy": "most-profit"}, "forecasts yearly cohorts, which 'capelin' lacks"),
        ({"policy": "follow-stock", "days_per_thousand": 1}, "give stocks.capelin a weight"),
    ],
)
def test_policies_that_need_cohorts_or_numbers_are_refused(at_sea, pool_web, keys, words):
    with pytest.raises(InputError, match=words):
        at_sea(pool_web, POOLED, {"rules": [{"kind": "steering"} | keys]})


def test_valuing_a_closure_disturbs_no_kind_of_stock(at_sea, aged_web, fed_web, pool_web, simulate):
    web = aged_web | fed_web | pool_web | {"stocks": aged_web["stocks"] | fed_web["stocks"] | pool_web["stocks"]}
    scenario = at_sea(web, {"pike": 0.002, "hake": 0.002, "ling": 0.002}, {"outputs.welfare": True})
    valued = run_replicate(scenario, "closure", 1, Vessel, welfare=True)
    valued = {name: table.to_pandas() for name, table in valued.items()}
    assert_same_fishery(valued, simulate(scenario, "closure"))
    assert (valued["welfare-rates"]["rate"] > 0).all() and (caught(valued) > 0).sum() == 3
