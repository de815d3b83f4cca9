"""The rule fishing-mortality."""

import math

import numpy as np
import pytest
from pytest import approx

import fleetabm
from fleetabm.errors import InputError

RULE = {"kind": "fishing-mortality", "stock": "fish", "f": 0.4}


@pytest.fixture
def pond():
    """Two areas, each with 100 thousand fish of 2 kg at age 2, which weigh 3 kg in the catch."""

    def make(*rules, fish=(), **keys):
        stock = {"last_age": 2, "natural_mortality": 0.2, "weight": 2, "catch_weight": 3, "price": 10}
        stock |= {"maturity": [0, 1], "selectivity": [0, 0.5], "initial_numbers": [{"age": 2, "numbers": 200}]}
        stock["stock_recruit"] = {"curve": "beverton-holt", "p1": 2, "max_recruits": 100}
        data = {"first_year": 2000, "years": 1, "step": "year", "areas": [{"area": "a"}, {"area": "b"}]}
        return fleetabm.load_scenario(data | {"stocks": {"fish": stock | dict(fish)}, "rules": list(rules)} | keys)

    return make


def baranov(f, dt=1.0):
    return f / (f + 0.2) * -math.expm1(-(f + 0.2) * dt)


@pytest.mark.parametrize("step", ["year", "month", "day"])
def test_its_catch_and_money_are_as_worked_by_hand_at_any_step(pond, simulate, step):
    tables, tonnes = simulate(pond(RULE | {"fixed_cost": 7, "cost_per_f": 50}, step=step)), 600 * baranov(0.2)
    row = tables["prescribed"].iloc[0][["prescribed_f", "landings", "revenue", "costs", "profit"]]
    assert row.tolist() == approx([0.4, tonnes, 10 * tonnes, 27, 10 * tonnes - 27])
    assert tables["catch"]["landings"].sum() == approx(tonnes) and set(tables["catch"]["fleet"]) == {"prescribed"}


def test_factors_by_area_and_month_multiply(pond, simulate):
    factors = [
        {"area": "b", "factor": 3},
        {"first_month": 7, "factor": 0.5},
        {"area": "a", "last_month": 6, "factor": 0},
    ]
    catch = simulate(pond(RULE | {"factors": factors, "selectivity": [0, 2]}, step="half-year"))["catch"]
    expected = {
        (1, "b"): 300 * baranov(2.4, 0.5),
        (2, "a"): 300 * math.exp(-0.1) * baranov(0.4, 0.5),
        (2, "b"): 300 * math.exp(-1.3) * baranov(1.2, 0.5),
    }
    assert catch.set_index(["period", "area"])["landings"].to_dict() == approx(expected)


def test_a_regimes_rule_takes_the_place_of_the_shared_one_while_it_holds(pond, simulate):
    own = RULE | {"f": {2001: 1.0, 2002: 2.0}, "selectivity": [0, 1], "first_year": 2001, "last_year": 2002}
    shared = RULE | {"fixed_cost": 5, "last_year": 2003}
    tables = simulate(pond(shared, years=5, regimes={"own": {"rules": [own]}}), "own")
    assert tables["stock"]["f"].tolist() == approx([0.2, 1, 2, 0.2, 0])
    assert tables["prescribed"]["costs"].tolist() == [5, 0, 0, 5, 0]


def test_noise_on_f_is_a_folded_normal_that_regimes_share(pond, simulate):
    regimes = {str(f): {"rules": [RULE | {"f": f, "f_sd": 0.2}]} for f in (0, 2)}
    scenario = pond(years=900, regimes=regimes)
    low, high = (simulate(scenario, name)["prescribed"]["prescribed_f"].to_numpy() for name in regimes)
    assert (high.mean(), high.std()) == approx((2, 0.2), abs=0.02) and low == approx(np.abs(high - 2))
    assert set(
        simulate(scenario.with_settings({"deterministic": True, "years": 3}), "2")["prescribed"].prescribed_f
    ) == {2}


def test_it_adds_to_the_fleets_f_and_shares_the_catch_by_partial_f(pond, simulate):
    vessels = [{"vessel": "v", "count": 10, "trips_per_year": 10, "trip_days": 1}]
    boats = {"effort": "shares", "vessels": vessels, "catchability": {"fish": 0.02}}
    tables = simulate(pond(RULE, fleets={"boats": boats}))
    whole = 600 * baranov(0.7)
    landings = tables["catch"].groupby("fleet")["landings"].sum()
    assert landings.to_dict() == approx({"boats": whole * 5 / 7, "prescribed": whole * 2 / 7})
    assert tables["partial_f"].set_index("fleet")["f"].to_dict() == approx({"boats": 0.5, "prescribed": 0.2})


@pytest.mark.parametrize(
    ("rule", "fish", "message"),
    [
        ({"stock": "fsh"}, {}, "Did you mean 'fish'"),
        ({"selectivity": [1]}, {}, "rules.0.selectivity has 1 values"),
        ({"factors": [{"area": "c", "factor": 1}]}, {}, "there is no area 'c'"),
        ({"factors": [{"first_month": 13, "factor": 1}]}, {}, "first_month is 13"),
        ({}, {"schedule": [{"year": 2000, "step": 1, "age": 2, "fishing_mortality": 1}]}, "both prescribe its F"),
        ({"f": 1e308, "cost_per_f": 10}, {}, "or its money, overflows in 2000"),
    ],
)
def test_a_fault_is_named(pond, simulate, rule, fish, message):
    with pytest.raises(InputError, match=message):
        simulate(pond(RULE | rule, fish=fish))
