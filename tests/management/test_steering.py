"""Fleets under moves. Expected values are worked by hand from the moves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetabm import InputError
from fleetabm.scenario.fleets.gears import MeshSelection

VULNERABLE = [0, 0.1, 0.3, 0.7, 1, 1]
ANGLERS = {
    "effort": "prescribed",
    "vessels": [{"vessel": "boat", "count": 5000, "trip_days": 1}],
    "catchability": {"fish": 6e-7},
    "selectivity": {"fish": VULNERABLE},
}


def steering(**keys):
    return {"kind": "steering", **keys}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", ["year", "month"])
def test_effort_follows_the_vulnerable_numbers_of_january_up_to_the_cap(make_scenario, simulate, step):
    rule = steering(policy="follow-stock", days_per_thousand={2021: 200, 2024: 100}, max_days={2021: 1e9, 2023: 7e4})
    rule["max_days"][2024] = 1e9
    changes = {"areas": [{"area": "lake"}], "ports": None, "fleets.boats": ANGLERS, "outputs": {"population": True}}
    tables = simulate(make_scenario(changes | {"step": step, "years": 4, "regimes": {"baseline": {"rules": [rule]}}}))
    numbers = tables["population"].query("step == 1").pivot(index="year", columns="age", values="numbers")
    expected = np.minimum([200, 200, 200, 100] * (numbers @ VULNERABLE), [1e9, 1e9, 7e4, 1e9])
    assert expected[2023] == 7e4 < expected[2024]
    np.testing.assert_allclose(tables["effort"].groupby("year")["days"].sum(), expected, rtol=1e-12)
    np.testing.assert_allclose(tables["stock"]["f"], 6e-7 * expected, rtol=1e-9)
    np.testing.assert_allclose(tables["moves"]["effort"], expected, rtol=1e-12)


def days_of(tables, *keys):
    return tables["effort"].groupby(["year", *keys])["days"].sum()


def ruled(*rules):
    return {"regimes": {"baseline": {"rules": list(rules)}}}


# Trips of a fixed length, so that agents' days can be counted.
TWO_RIGGINGS = {
    "fleets.boats.trip_days_cv": 0,
    "fleets.boats.selectivity": {"fish": {"factor": 3, "relative_range": 0.2}},
    "fleets.boats.riggings": {"fine": {"mesh": 80}, "coarse": {"mesh": 130}},
    "years": 3,
}


@pytest.mark.parametrize(("effort", "rtol"), [("shares", 1e-9), ("agents", 0.1)])
def test_vessels_fish_the_days_and_shares_of_a_move_and_still_choose_where(make_scenario, simulate, effort, rtol):
    moves = [{"year": 2021, "effort": 2160, "share_fine": 75, "share_coarse": 25}, {"year": 2023, "effort": 0}]
    closure = {"kind": "closure", "areas": ["a2"], "first_year": 2022}
    changes = TWO_RIGGINGS | {"fleets.boats.effort": effort, "outputs": {}}
    tables = simulate(make_scenario(changes | ruled(steering(moves=moves), closure)))
    assert days_of(tables).index.tolist() == [2021, 2022]
    np.testing.assert_allclose(days_of(tables), 2160, rtol=rtol / 10)
    np.testing.assert_allclose(days_of(tables, "rigging").unstack()["fine"], 1620, rtol=rtol)
    by_area = days_of(tables, "area").unstack(fill_value=0.0)
    assert by_area["a2"][2021] > 0 == by_area["a2"][2022]
    near_a_port, between = by_area["a0"] + by_area["a4"], by_area["a1"] + by_area["a5"]
    assert (near_a_port > between).all()
    np.testing.assert_allclose(tables["moves"].groupby("year")["days"].sum(), [*days_of(tables), 0])


@pytest.mark.parametrize("effort", ["shares", "agents"])
def test_a_fleet_decides_for_itself_before_and_after_it_is_steered(make_scenario, simulate, effort):
    rule = steering(moves=[{"year": 2022, "effort": 360}], first_year=2022, last_year=2022)
    changes = TWO_RIGGINGS | {"fleets.boats.effort": effort, "outputs": {}}
    tables = simulate(make_scenario(changes | ruled(rule)))
    np.testing.assert_allclose(days_of(tables), [1440, 360, 1440], atol=12)
    assert tables["moves"]["year"].tolist() == [2022]


@pytest.mark.parametrize("effort", ["shares", "agents"])
def test_rules_still_bind_a_steered_fleet(make_scenario, simulate, effort):
    moves = [{"year": 2021, "effort": 1440, "share_fine": 1}]
    rules = [
        {"kind": "closure", "areas": ["a0", "a1"], "riggings": ["fine"]},
        {"kind": "sea-days", "days": 60, "first_year": 2022},
        {"kind": "closure", "everywhere": True, "riggings": ["fine"], "first_year": 2023},
    ]
    changes = TWO_RIGGINGS | {"fleets.boats.effort": effort, "outputs": {}}
    tables = simulate(make_scenario(changes | ruled(steering(moves=moves), *rules)))
    assert set(tables["effort"]["rigging"]) == {"fine"} and not tables["effort"]["area"].isin(["a0", "a1"]).any()
    np.testing.assert_allclose(tables["moves"].groupby("year")["days"].sum(), [1440, 720, 0], atol=12)


def test_a_moves_mesh_selects_as_the_fleets_own_would_but_not_under_the_legal_one(make_scenario, simulate):
    def caught(mesh, *rules, own=80):
        changes = {"fleets.boats.selectivity": {"fish": {"factor": 3, "relative_range": 0.4}}, "years": 1}
        changes |= {"fleets.boats.mesh": own, "fleets.boats.effort": "shares", "outputs": {"population": True}}
        rule = steering(moves=[{"year": 2021, "effort": 900, "mesh": mesh}])
        return simulate(make_scenario(changes | ruled(rule, *rules)))["population"].groupby("age")["caught"].sum()

    np.testing.assert_array_equal(coarse := caught(140), caught(None, own=140))
    np.testing.assert_array_equal(coarse, caught(60, {"kind": "mesh", "mm": 140}))
    assert caught(60)[1] > 5 * coarse[1]


@given(st.floats(1, 10), st.floats(0.05, 1.5), st.floats(10, 200))
def test_a_relative_range_widens_with_the_mesh(factor, share, mesh):
    selection = MeshSelection(factor=factor, relative_range=share)
    ogive = selection.at(mesh)
    assert (ogive.l50, 2 * (ogive.l75 - ogive.l50) / ogive.l50) == pytest.approx((factor * mesh / 10, share))
    assert selection.mesh_for(2 * ogive.l50 - ogive.l75) == pytest.approx(mesh)


def test_prescribed_effort_keeps_its_map_under_a_move(plain, simulate):
    table = [{"area": "A", "days": 10}, {"area": "B", "days": 30}]
    fleet = {"effort": "prescribed", "prescribed_effort": table}
    tables = simulate(plain("AB", fleet, step="quarter", rules=[steering(moves=[{"year": 2021, "effort": 80}])]))
    assert days_of(tables, "area").tolist() == pytest.approx([20, 60])


def test_more_days_than_vessels_can_fish_are_cut_with_a_warning(plain, simulate):
    with pytest.warns(UserWarning, match="more days than its vessels can fish. It is cut"):
        tables = simulate(plain("A", {}, rules=[steering(moves=[{"year": 2021, "effort": 9000}])]))
    assert 3600 < tables["moves"]["days"].item() <= 3660


def test_an_own_policy_sees_january_and_last_years_move(managed, simulate):
    def policy(prospects):
        cod, last = prospects.stocks["cod"], prospects.last_moves.get(prospects.fleet)
        return {"effort": 0.01 * cod.numbers @ cod.weight + (last.effort / 2 if last else 0)}

    tables = simulate(managed([steering(policy=policy)], years=2))
    first, second = 0.01 * tables["stock"]["biomass"]
    assert days_of(tables).tolist() == pytest.approx([first, second + first / 2])


@pytest.mark.parametrize(
    ("answer", "words"),
    [(None, "Return a dict"), ({"efort": 1}, "Did you mean 'effort'"), ({"effort": np.nan}, "effort is nan")],
)
def test_a_bad_answer_of_a_policy_names_the_fleet_and_year(managed, simulate, answer, words):
    with pytest.raises(InputError, match=f"rules.0.policy.*'boats' in 2021.*{words}"):
        simulate(managed([steering(policy=lambda _: answer)]))


def test_most_profit_fishes_less_as_costs_rise_and_not_at_all_at_a_loss(managed, simulate):
    def effort(cost):
        changes = {"fleets.boats.costs": {"all": {"per_day": cost}}}
        return simulate(managed([steering(policy="most-profit")], changes, years=3))["moves"]["effort"][0]

    assert 2000 >= effort(0) > effort(800) > effort(1e5) == 0


@pytest.mark.parametrize("effort", ["shares", "agents"])
def test_a_move_with_one_rigging_holds_beside_every_decision_and_rule(make_rich, simulate, effort):
    moves = [{"year": 2022, "effort": 900, "mesh": 110, "share_fine": 1}]
    changes = {"fleets.boats.effort": effort, "years": 3, "outputs": {}, "rules": [], "fleets.boats.renewal": {}}
    changes["regimes.closure.rules"] = [
        {"kind": "closure", "areas": ["a0", "a1"], "riggings": ["fine"]},
        steering(moves=moves, fleets=["boats"], first_year=2022, last_year=2022),
    ]
    days = (
        simulate(make_rich(changes), "closure")["effort"].query("fleet == 'boats'").groupby(["year", "rigging"])["days"]
    )
    days = days.sum().unstack(fill_value=0.0)
    assert days.loc[2022].to_dict() == pytest.approx({"fine": 900, "coarse": 0}, rel=0.1)
    assert (days.loc[[2021, 2023]] > 0).all(axis=None)


FIRST = {"year": 2021, "effort": 100}


def test_a_decision_that_moves_always_replace_is_warned_of(make_scenario):
    rule = {"fleets.boats.effort_rule": {"losing_periods": 1, "factor": 0.5}}
    with pytest.warns(UserWarning, match="effort_rule does nothing"):
        make_scenario(rule | ruled(steering(moves=[FIRST])))


@pytest.mark.parametrize(
    ("rules", "changes", "words"),
    [
        ([steering()], {}, "either a table of moves or a policy"),
        ([steering(policy="follow-stock")], {}, "needs days_per_thousand"),
        ([steering(policy="most-profit", max_days=5)], {}, "max_days does nothing"),
        ([steering(moves=[FIRST | {"year": 2022}])], {}, "no move of 'boats' for 2021"),
        ([steering(moves=[FIRST | {"year": 1}])], {}, "a move for 1, and the run starts in 2021"),
        ([steering(moves=[FIRST | {"fleet": "boat"}])], {}, "Did you mean 'boats'"),
        ([steering(moves=[FIRST | {"share_fine": 60, "share_coarse": 30}])], TWO_RIGGINGS, "2021: .* sum to 90"),
        ([steering(moves=[FIRST | {"share_fien": 1}])], TWO_RIGGINGS, "Did you mean 'fine'"),
        ([steering(moves=[FIRST | {"mesh": 90}])], {}, "the mesh changes nothing"),
        ([steering(moves=[FIRST]), steering(policy="most-profit", first_year=2022)], {}, "both steer 'boats' in 2022"),
        ([steering(moves=[FIRST, {"year": 2022, "effort": "#DIV/0!"}])], {}, "'effort' holds #DIV/0!"),
    ],
)
def test_steering_that_cannot_work_is_refused(make_scenario, rules, changes, words):
    with pytest.raises(InputError, match=words):
        make_scenario(changes | ruled(*rules))
