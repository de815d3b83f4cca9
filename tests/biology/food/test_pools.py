import copy
import math
from collections import Counter

import pytest
from pytest import approx

from fleetabm.errors import InputError

F = {"capelin": 0.3, "ling": 0.25}
YEARS = 4


@pytest.fixture(scope="module")
def sea(checked, pool_web):
    rules = [{"kind": "fishing-mortality", "stock": name, "f": f} for name, f in F.items()]
    data = pool_web | {"first_year": 1, "years": YEARS, "step": "month", "rules": rules}
    return lambda changes=(): checked(copy.deepcopy(data), changes)


def in_month(value, month):
    if isinstance(value, dict):
        return value["mean"] + value["amplitude"] * math.cos(math.radians(30 * (month - value["peak_month"])))
    return value


def meals(groups, biomass, need):
    """The tonnes eaten of each prey, and the tonnes that each eater got."""
    left = {name: group.get("max_eaten", 1) * biomass[name] for name, group in groups.items()}
    eaten, got, sought, gone = Counter(), Counter(), dict(need), set()
    for attempt in range(len(groups) + 1):
        wants = {}
        for name, group in groups.items():
            menu = {prey: share for prey, share in group.get("diet", {}).items() if prey not in gone}
            wants |= {(name, prey): sought[name] * share / sum(menu.values()) for prey, share in menu.items()}
        demand, sought = {prey: sum(t for (_, p), t in wants.items() if p == prey) for prey in groups}, Counter()
        gone |= {prey for prey in groups if demand[prey] > left[prey]}
        part = {prey: left[prey] / demand[prey] if demand[prey] > left[prey] else 1 for prey in groups}
        for (name, prey), tonnes in wants.items():
            eaten[prey] += part[prey] * tonnes
            got[name] += part[prey] * tonnes
            left[prey] = max(left[prey] - part[prey] * tonnes, 0)
            sought[name] += (1 - part[prey]) * tonnes * (1 if attempt else groups[name].get("substitution", 1))
    return eaten, got


def by_hand(web, constant_catch=(), lag=False):
    """The paper's equations, a month at a time: the last year's January biomass, yield and starvation."""
    pools, groups = web["stocks"], web["stocks"] | web["forced_pools"]
    usual = {name: pool["biomass"] for name, pool in pools.items()}
    biomass, mean, before = dict(usual), dict(usual), {}
    for _ in range(YEARS):
        control = {name: min((usual[name] / mean[name]) ** pools[name]["recruitment_control"], 2) for name in pools}
        january, mean, landed, starved = {name: biomass[name] for name in pools}, Counter(), Counter(), Counter()
        for month in range(1, 13):
            biomass |= {name: in_month(each["biomass"], month) for name, each in web["forced_pools"].items()}
            need = {name: biomass[name] * in_month(each.get("ration", 0), month) / 12 for name, each in groups.items()}
            eaten, got = meals(groups, biomass, need)
            for name, pool in pools.items():
                rate = pool["growth_rate"]
                rate = in_month(rate, month) + (control[name] - 1) * (rate["mean"] if isinstance(rate, dict) else rate)
                now = -math.log(1 - eaten[name] / biomass[name]), got[name] / need[name]
                (beta, fed), before[name] = before.get(name, now) if lag else now, now
                f = F.get(name, 0) * pool.get("selectivity", 1) / 12
                f *= usual[name] / biomass[name] if name in constant_catch else 1
                grown = biomass[name] * math.exp((rate * fed - pool["natural_mortality"]) / 12 - beta)
                biomass[name] = grown * math.exp(-f)
                landed[name] += grown - biomass[name]
                mean[name] += (grown * (1 - math.exp(-f)) / f if f else grown) / 12
                starved[name] += need[name] - got[name]
    return january, {name: landed[name] for name in F}, dict(starved)


@pytest.mark.parametrize(
    ("changes", "constant_catch"),
    [
        ({}, ()),
        ({"step": "year"}, ()),
        ({"step": "quarter", "areas": [{"area": "a", "size": 3}, {"area": "b", "size": 1}]}, ()),
        ({"stocks.capelin.constant_catch": True}, ("capelin",)),
    ],
)
def test_pools_follow_the_equations_worked_in_plain_python(sea, simulate, pool_web, changes, constant_catch):
    last = {name: table.query(f"year == {YEARS}") for name, table in simulate(sea(changes)).items()}
    january, landed, starved = by_hand(pool_web, constant_catch)
    assert last["stock"].set_index("stock")["biomass"].to_dict() == approx(january, rel=1e-9)
    assert last["catch"].groupby("stock")["landings"].sum().to_dict() == approx(landed, rel=1e-9)
    assert last["feeding"].set_index("predator")["starvation"][list(starved)].to_dict() == approx(starved, rel=1e-9)
    assert min(starved.values()) > 1


def test_the_papers_lag_of_a_month_makes_little_difference(pool_web):
    assert by_hand(pool_web, lag=True)[0] == approx(by_hand(pool_web)[0], rel=0.014)


def test_weekly_steps_give_nearly_the_monthly_answer(sea, simulate):
    month, week = (simulate(sea({"step": step}))["stock"]["biomass"].tolist() for step in ("month", "week"))
    assert week == approx(month, rel=0.05)


def test_the_balance_of_one_prey_is_its_consumption_over_its_net_growth(checked, simulate):
    prey = {"kind": "pool", "biomass": 500, "growth_rate": 0.9, "natural_mortality": 0.2, "current_f": 0.1}
    seals = {"kind": "pool", "biomass": 30, "growth_rate": 0.1, "natural_mortality": 0.1, "ration": 8}
    data = {"first_year": 1, "years": 1, "stocks": {"prey": prey, "seals": seals | {"diet": {"prey": 1}}}}
    found = simulate(checked(data | {"pool_equilibrium": {"known": ["seals"]}}))["stock"]["biomass"]
    # B = (B - C) exp(g - M - F) in each month.
    assert found.tolist() == approx([20 / (1 - math.exp(-0.6 / 12)), 30], rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stocks.shrimp.growth_rate": 1e4}, "the biomass of 'shrimp' overflows in 1"),
        ({"pool_equilibrium": {"max_years": 2}}, "after 2 years the search has not converged"),
        ({"pool_equilibrium": {"damping": 1}, "stocks.ling.current_f": 2}, "the search finds no balance"),
        ({"pool_equilibrium": {"known": ["whales"]}}, "no pool 'whales'"),
        ({"stocks.ling.diet": {"shrimp": 0.5}}, "diet sums to 0.5"),
        ({"stocks.ling.ration": None}, "both ration and diet"),
        ({"stocks.ling.current_f": 0.2}, "acts only in the search"),
        ({"stocks.shrimp.constant_catch": True}, "scales a given F"),
        ({"stocks.shrimp.growth_rate.amplitude": 2}, "amplitude is above mean"),
        ({"stocks.ling.price": 5, "stocks.ling.price_at_age": [1, 2]}, "no ages"),
        ({"stocks.dab": {"catch_rate": 1}, "stocks.ling.diet": {"dab": 1}}, "a pool eats only pools"),
    ],
)
def test_what_cannot_be_followed_is_refused(sea, simulate, changes, words):
    with pytest.raises(InputError, match=words):
        simulate(sea(changes))
