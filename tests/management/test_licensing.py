import gc
import weakref

import numpy as np
import pytest
from scipy.special import expit

import fleetabm
from fleetabm.fleet.decisions.facts import remembered_cash_flow

BOAT = {"trips_per_year": 10, "trip_days": 1, "crew": 2, "tonnage": 10}
BY_AGE = [BOAT | {"vessel": f"age{age}", "age": age, "count": n} for age, n in ((5, 4), (20, 1), (25, 3), (30, 4))]
OFFER = {"kind": "decommissioning", "fee": 5000}
BOTH = pytest.mark.parametrize("effort", ["agents", "shares"])


def by_age(tables, line, year=2021):
    rows = tables["vessels"].query(f"year == {year}")
    return rows.groupby(rows["vessel"].str.extract(r"age(\d+)")[0].astype(int))[line].sum().tolist()


@BOTH
@pytest.mark.parametrize(("oldest_share", "expected"), [(None, [0, 1, 2, 2]), (0.5, [0, 1, 1, 3]), (1, [0, 0, 1, 4])])
def test_the_decommissioning_rule_takes_the_ages_in_turn(plain, simulate, effort, oldest_share, expected):
    rule = {"share": 0.6, "min_age": 20, "oldest_share": oldest_share}
    fleet = {"effort": effort, "vessels": BY_AGE, "renewal": {"decommission": rule}}
    tables = simulate(plain("A", fleet, years=2, rules=[OFFER | {"last_year": 2021}]))
    assert by_age(tables, "decommissioned") == expected
    assert tables["economics"]["decommissioned"].tolist() == [5, 0]


@BOTH
def test_a_buy_out_pays_by_tonnage_and_age(plain, simulate, effort):
    offer = OFFER | {"fee_per_tonne": 100, "age_discount": 0.02, "crew_fee": 300, "kept_share": 0.25}
    fleet = {"effort": effort, "vessels": BY_AGE[3:], "renewal": {"decommission": {"share": 1}}}
    line = simulate(plain("A", fleet, rules=[offer, OFFER | {"fee": 10}]))["economics"].iloc[0]
    pay = 4 * 6000 * 0.98**30
    assert line[["owners_cash_flow", "treasury_cash_flow"]].tolist() == pytest.approx([pay / 4, -pay - 4 * 2 * 300])
    assert line[["society_cash_flow", "vessels", "days"]].tolist() == [0, 0, 0]


@BOTH
def test_the_scrapping_rule_takes_from_the_oldest_age(plain, simulate, effort):
    fleet = {"effort": effort, "vessels": BY_AGE, "renewal": {"scrap": {"share": 0.5}, "oldest_age": 26}}
    tables = simulate(plain("A", fleet, years=2))
    assert by_age(tables, "scrapped") == [0, 0, 0, 2] and by_age(tables, "scrapped", 2022) == [0, 0, 1, 2]


@BOTH
def test_the_rules_wait_out_their_patience_before_vessels_leave_or_enter(plain, simulate, effort):
    renewal = {"withdraw": {"share": 0.25, "patience_years": 1}}
    renewal["invest"] = {"share": 0.5, "patience_years": 1, "threshold": 6000}
    fleet = {"effort": effort, "vessels": BY_AGE, "renewal": renewal}
    fleet["costs"] = {"fuel": {"per_day": {"2021": 1100, "2024": 500, "2025": 300}}}
    books = simulate(plain("A", fleet, years=7))["economics"]
    assert books["withdrawn"].tolist() == [0, 0, 3, 2, 0, 0, 0]
    assert books["entered"].tolist() == pytest.approx([0, 0, 0, 0, 0, 0, 4])


@pytest.mark.parametrize(("effort", "within"), [("shares", 1e-9), ("agents", 0.015)])
def test_the_logits_act_in_turn_on_those_that_are_left(plain, simulate, effort, within):
    renewal = {
        "decommission": {"coefficients": {"constant": -2, "fee": 0.2}},
        "withdraw": {"coefficients": {"cash_flow": -0.15}},
        "scrap": {"coefficients": {"constant": -3, "age": 0.1}},
        "invest": {"coefficients": {"constant": -2, "vacant_licences": 0.001}},
    }
    fleet = {"effort": effort, "vessels": [BOAT | {"vessel": "v", "age": 9, "count": 5000}], "renewal": renewal}
    rules = [OFFER, {"kind": "ceiling", "measure": "tonnage", "limit": 60_000}]
    books = simulate(plain("A", fleet, years=2, rules=rules))["economics"]
    chances = expit([-1, -1.5, -2, -1])
    expected = chances * np.cumprod([1, *(1 - chances[:3])])
    lines = books[["decommissioned", "withdrawn", "scrapped", "entered"]].to_numpy() / 5000
    assert not lines[0].any() and lines[1] == pytest.approx(expected, abs=within)


def test_remembered_cash_flow_weighs_the_latest_year_most():
    by_year = np.array([[100, 200, 400], [100, np.nan, np.nan], [np.nan] * 3])
    np.testing.assert_allclose(remembered_cash_flow(by_year, 0.5), [300 / 1.75, 100, np.nan])


def test_a_higher_fee_retires_more_vessels(make_rich, simulate):
    def retired(fee):
        changes = {"regimes.baseline.rules": [OFFER | {"fee": fee}], "fleets.boats.vessel_multiplier": 10}
        changes |= {"fleets.boats.catchability.fish": 1e-4, "rules.1.limit": 1e6}
        return simulate(make_rich(changes))["economics"]["decommissioned"].sum()

    assert 0 < retired(0) < retired(100_000) < retired(250_000)


@BOTH
def test_a_falling_ceiling_withdraws_the_oldest(plain, simulate, effort):
    rule = {"kind": "ceiling", "measure": "tonnage", "limit": {"2021": 120, "2022": 65}}
    tables = simulate(plain("A", {"effort": effort, "vessels": BY_AGE}, years=2, rules=[rule]))
    assert by_age(tables, "withdrawn", 2022) == [0, 0, 2 if effort == "agents" else 1.5, 4]


EAGER = {"invest": {"coefficients": {"constant": 50}}}


@BOTH
@pytest.mark.parametrize(("lowered", "vessels"), [(False, [9, 15, 15]), (True, [9, 12, 12])])
def test_entry_fills_a_ceiling_that_buy_outs_may_lower(plain, simulate, effort, lowered, vessels):
    fleet = {"effort": effort, "vessels": BY_AGE, "renewal": EAGER | {"decommission": {"share": 0.25}}}
    rules = [OFFER | {"last_year": 2021}, {"kind": "ceiling", "limit": 15, "lowered_by_decommissioning": lowered}]
    assert simulate(plain("A", fleet, years=3, rules=rules))["economics"]["vessels"].tolist() == pytest.approx(vessels)


@BOTH
@pytest.mark.parametrize(("counted", "entered"), [(False, 2), (True, 3)])
def test_entry_may_not_exceed_a_countrys_own_exit(plain, simulate, effort, counted, entered):
    leaving = {"changes": [{"year": 2022, "scrapped": 1, "withdrawn": 1, "decommissioned": 1}]}
    fleet = {"effort": effort, "vessels": BY_AGE, "country": "X", "renewal": leaving}
    halves = {"like": "boats", "vessels": [BOAT | {"vessel": "h", "count": 9, "tonnage": 5}]}
    others = {"fleets.home": halves | {"renewal": EAGER | {"changes": None}}}
    others["fleets.abroad"] = {"like": "home", "country": "Y"}
    rule = {"kind": "entry-exit", "measure": "tonnage", "count_decommissioned": counted}
    scenario = plain("A", fleet, others, years=2, countries={"X": {}, "Y": {}}, rules=[rule])
    found = simulate(scenario)["economics"].groupby("fleet")["entered"].sum()
    assert found.to_dict() == pytest.approx({"boats": 0, "home": 2 * entered, "abroad": 0})


def test_given_entries_beyond_a_ceiling_are_cut_with_a_warning(plain, simulate):
    fleet = {"vessels": BY_AGE, "vessel_multiplier": 0.5, "renewal": {"changes": [{"year": 2021, "entered": 10}]}}
    assert simulate(plain("A", fleet))["economics"]["vessels"].item() == 6 + 5
    with pytest.warns(UserWarning, match="more vessels than the rules allow"):
        assert simulate(plain("A", fleet, rules=[{"kind": "ceiling", "limit": 8}]))["economics"]["vessels"].item() == 8


def test_entry_and_exit_make_and_remove_mesa_agents(plain):
    farewells = []

    class Polite(fleetabm.Vessel):
        def remove(self):
            farewells.append(self.name)
            super().remove()

    fleet = {"vessels": BY_AGE, "renewal": EAGER | {"changes": [{"year": 2022, "month": 7, "scrapped": 4}]}}
    model = fleetabm.Fishery(plain("A", fleet, years=2, step="half-year"), vessel_class=Polite)
    counts = []
    while model.running:
        model.step()
        counts.append(len(model.agents))
    assert counts == [12, 12, 24, 20] and sorted(farewells) == [f"age30-{n}" for n in range(1, 5)]
    new = model.agents.select(lambda vessel: vessel.age == 0)
    assert len(new) == 12 and "age20+2022" in new.get("name") and all(isinstance(each, Polite) for each in new)
    assert set(new.get("days")) == {10} and len(set(model.agents.get("unique_id"))) == 20
    model = weakref.ref(model)
    del new
    gc.collect()
    assert model() is None
