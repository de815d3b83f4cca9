"""The decisions of a trip. WX numbers are worked examples of TEMAS (Sparre 2008), recomputed from their inputs."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax

import fleetabm
from fleetabm.choice import NestedLogit
from fleetabm.fleet.covariates import COVARIATES, Covariate
from fleetabm.fleet.trips import Field
from fleetabm.geography.distance import distance_km

MANY = [{"vessel": "v", "count": 400, "trips_per_year": 100, "trip_days": 1}]
BOTH = pytest.mark.parametrize(("effort", "within"), [("shares", 5e-5), ("agents", 0.008)])


def shares_of(tables, areas, by="area"):
    days = tables["effort"].groupby(by)["days"].sum()
    return (days / days.sum()).reindex(list(areas), fill_value=0.0).to_numpy()


@BOTH
@pytest.mark.parametrize(
    ("traits", "gamma", "expected"),
    [
        ([0.2, 0.1, 2], [1.5, 0.2], [0.7267, 0.1951, 0.0781]),
        ([1.1, 0.55, 1.25], [1, 1.1], [0.3670, 0.3058, 0.3272]),
        ([2, 1, 0.5], [0.5, 2], [0.0911, 0.2356, 0.6733]),
        ([0.2, 0.1, 2], [0, 0], [0.6131, 0.2431, 0.1438]),
        ([1.1, 0.55, 1.25], [0, 0], [0.3776, 0.3053, 0.3170]),
        ([2, 1, 0.5], [0, 0], [0.1769, 0.2917, 0.5314]),
        ([0, 0, 0], [1.5, 0.2], [0.4683, 0.3171, 0.2147]),
        ([0, 0, 0], [1, 1.1], [0.3234, 0.3332, 0.3434]),
        ([0, 0, 0], [0.5, 2], [0.1989, 0.3119, 0.4892]),
    ],
)
def test_the_general_logit_wx7(plain, simulate, monkeypatch, traits, gamma, expected, effort, within):
    tables = {f"x{n}": [trait] * 3 for n, trait in enumerate(traits)} | {"w0": [0.8, 0.5, 0.2], "w1": [0.2, 0.5, 0.8]}
    for name, row in tables.items():
        monkeypatch.setitem(
            COVARIATES[Field.AREA], name, Covariate(lambda _, row=row: np.array([row]), Field.FLEET, "")
        )
    beta = {"A": [0.2, 0.3, 1], "B": [0.5, 0.45, 0.5], "C": [0.8, 0.6, 0.2]}
    coefficients = {f"x{n}:{area}": value for area, values in beta.items() for n, value in enumerate(values)}
    choice = {"coefficients": coefficients | {"w0": gamma[0], "w1": gamma[1]}}
    found = shares_of(simulate(plain("ABC", {"effort": effort, "vessels": MANY, "area_choice": choice})), "ABC")
    assert found == pytest.approx(expected, abs=within)


@BOTH
@pytest.mark.parametrize(
    ("tradition", "slope", "per_day", "closed", "free"),
    [
        (
            [5, 5, 2, 4, 4],
            0.001,
            [900, 1100, 500, 800, 400],
            [0.3396, 0.5520, 0.1083],
            [0.2626, 0.4267, 0.0837, 0.1420],
        ),
        (
            [5, 5, 2, 4, 4],
            0.001,
            [900, 1100, 100, 800, 400],
            [0.3522, 0.5725, 0.0753],
            [0.2700, 0.4388, 0.0577, 0.1461],
        ),
        (
            [3, 3, 3, 2.5, 2.5],
            5e-4,
            [1800, 2200, 1000, 1600, 800],
            [0.3263, 0.4730, 0.2007],
            [0.2403, 0.3484, 0.1478, 0.1622],
        ),
    ],
)
def test_area_choice_by_tradition_wx8(plain, simulate, tradition, slope, per_day, closed, free, effort, within):
    areas = ["West", "East", "Not Baltic", "Bornholm", "Gotland"]
    days = np.array([16, 20, 14, 11, 9])
    coefficients = {f"tradition:{area}": value for area, value in zip(areas, tradition, strict=True)}
    fleet = {
        "effort": effort,
        "vessels": MANY,
        "last_year": pd.DataFrame({"area": areas, "days": days, "revenue": days * per_day}),
        "area_choice": {"coefficients": coefficients | {"last_year_revenue_per_day": 1000 * slope}},
    }
    scenario = plain(areas, fleet, regimes={"free": {}, "closed": {"rules": [{"kind": "closure", "areas": areas[3:]}]}})
    assert shares_of(simulate(scenario, "closed"), areas) == pytest.approx([*closed, 0, 0], abs=within)
    assert shares_of(simulate(scenario, "free"), areas)[:4] == pytest.approx(free, abs=within)


@BOTH
@pytest.mark.parametrize(
    ("g1", "g2", "stay_w1", "stay_w2", "closed", "expected"),
    [
        (0.001, 0.0011, -100, 100, True, 0.6835),
        (0.0012, 0.0013, -100, 60, True, 0.6947),
        (0.001, 0.0011, 0, 0, False, 0.7311),
        (0.0012, 0.0013, 0, 0, False, 0.7389),
    ],
)
def test_fish_or_stay_wx9(plain, simulate, g1, g2, stay_w1, stay_w2, closed, expected, effort, within):
    """The utility of staying is taken from that of fishing: 2 p - 1 (1 - p) is 3 p - 1."""
    coefficients = {
        "constant": -1 - g1 * stay_w1 - g2 * stay_w2,
        "tradition": 3,
        "last_year_revenue_per_day": 1000 * g1,
        "closed_revenue_per_day": -1000 * g2,
    }
    fleet = {
        "effort": effort,
        "vessels": MANY,
        "last_year": [{"area": area, "days": 50, "revenue": 50 * 200} for area in "AB"],
        "participation": {"coefficients": coefficients, "last_year_share": 0.6},
    }
    tables = simulate(plain("AB", fleet, rules=[{"kind": "closure", "areas": ["B"]}] * closed))
    assert tables["economics"]["days"].item() / (400 * 100) == pytest.approx(expected, abs=within)


def test_tradition_follows_the_same_period_and_keeps_the_last_revenue_seen(plain, simulate):
    fleet = {"effort": "shares", "vessels": MANY, "catchability_by_area": {"B": 2}}
    fleet["area_choice"] = {"coefficients": {"tradition": 2, "tradition_2": 0.5, "last_year_revenue_per_day": 0.3}}
    rule = {"kind": "closure", "areas": ["B"], "season": "07-01:12-31", "first_year": 2022, "last_year": 2022}
    effort = simulate(plain("AB", fleet, step="half-year", years=3, rules=[rule]))["effort"]
    days = effort.pivot_table("days", ["year", "period"], "area", fill_value=0.0)
    share = days["B"] / days.sum(axis=1)
    assert share[2021].tolist() == pytest.approx([0.5, 0.5])
    assert share[2022].tolist() == pytest.approx([expit(0.3), 0])
    assert share[2023].tolist() == pytest.approx([expit(2 * (2 * expit(0.3) - 1) + 0.3), expit(-2 + 0.3)])


@BOTH
def test_a_closure_cuts_effort_through_the_logsum(plain, simulate, effort, within):
    fleet = {"effort": effort, "vessels": MANY, "area_choice": {"coefficients": {"constant:B": 1, "constant:C": -1}}}
    fleet["participation"] = {"coefficients": {"constant": -0.5, "logsum": 0.8}}
    tables = simulate(plain("ABC", fleet, rules=[{"kind": "closure", "areas": ["A"], "partly": {"B": 0.75}}]))
    expected = expit(-0.5 + 0.8 * np.log(0.25 * np.e + 1 / np.e))
    assert tables["economics"]["days"].item() / 40_000 == pytest.approx(expected, abs=within)


def nested_fleet(effort, nest_parameter):
    area = {"constant:B": 0.4, "constant:C": -0.3} | ({"rigging_logsum": nest_parameter} if nest_parameter else {})
    return {
        "effort": effort,
        "vessels": MANY,
        "riggings": {"net": {}, "trawl": {}},
        "last_year": pd.DataFrame({"area": [*"AABBCC"], "rigging": ["net", "trawl"] * 3, "days": DAYS, "revenue": 0}),
        "rigging_choice": {"coefficients": {"last_year_days": 1000}},
        "area_choice": {"coefficients": area},
    }


DAYS = np.array([0.0, 1.5, 1.0, 0.2, 2.0, 2.5])
PAIRS = [(area, rigging) for area in "ABC" for rigging in ("net", "trawl")]
BAN = {"kind": "closure", "areas": ["A"], "riggings": ["trawl"]}


@BOTH
@pytest.mark.parametrize("banned", [False, True])
def test_area_and_rigging_are_the_estimators_nested_logit(plain, simulate, banned, effort, within):
    names = [" ".join(pair) for pair in PAIRS]
    utility = np.repeat([0, 0.4, -0.3], 2) + 0.6 * DAYS
    cases = pd.DataFrame({"case": np.repeat(range(6), 6), "pair": names * 6, "utility": np.tile(utility, 6)})
    cases = cases.assign(chosen=np.eye(6, dtype=bool).ravel(), free=np.random.default_rng(1).normal(size=36))
    nests = {area: [name for name in names if name.startswith(area)] for area in "ABC"}
    options = {"nests": nests, "shared_nest_parameter": True, "fixed": {"utility": 1, "lambda": 0.6}}
    oracle = NestedLogit.from_formula(
        "chosen ~ utility + free", cases, case="case", alternative="pair", **options
    ).fit()
    offset = np.where((np.arange(6) == 1) & banned, -np.inf, 0.0)
    expected = oracle.fitted_model().on(names).probabilities({"utility": utility, "free": 0}, offset)[0]
    tables = simulate(plain("ABC", nested_fleet(effort, 0.6), rules=[BAN] * banned))
    assert shares_of(tables, PAIRS, ["area", "rigging"]) == pytest.approx(expected, abs=within)


@BOTH
def test_in_two_logits_in_a_row_a_ban_leaves_the_area_alone(plain, simulate, effort, within):
    riggings = softmax(DAYS.reshape(3, 2), axis=1)
    riggings[0] = 1, 0
    expected = (softmax([0, 0.4, -0.3])[:, None] * riggings).ravel()
    tables = simulate(plain("ABC", nested_fleet(effort, None), rules=[BAN]))
    assert shares_of(tables, PAIRS, ["area", "rigging"]) == pytest.approx(expected, abs=within)


@BOTH
def test_a_fine_can_take_the_place_of_a_ban(plain, simulate, effort, within):
    """With the gain in utility at a coefficient of 1, it is one logit over all areas, less the expected fine in B."""
    fleet = {"effort": effort, "vessels": MANY, "area_choice": {"coefficients": {"constant:B": 1.5, "constant:C": 1}}}
    fleet["compliance"] = {"coefficients": {"utility_gain": 1, "expected_fine": -0.5}}
    rules = [
        {"kind": "closure", "areas": ["B", "D"], "fine": 8000, "inspection_rate": 0.25},
        {"kind": "closure", "areas": ["D"]},
    ]
    tables = simulate(plain("ABCD", fleet, rules=rules))
    expected = softmax([0, 1.5 - 0.5 * 2, 1])
    assert shares_of(tables, "ABCD") == pytest.approx([*expected, 0], abs=within)
    assert tables["economics"]["fines"].item() / (40_000 * 8000 * 0.25) == pytest.approx(expected[1], abs=2 * within)


def test_the_gain_is_what_was_last_heard_of_the_closed_ground(plain, simulate):
    fleet = {"vessels": [MANY[0] | {"trip_days": 2}], "catchability_by_area": {"B": 3}}
    fleet["compliance"] = {"coefficients": {"constant": -3, "gain": 0.5}}
    rule = {"kind": "closure", "areas": ["B"], "season": "06-01:12-31", "fine": 1, "inspection_rate": 1}
    found = simulate(plain("AB", fleet, step="month", rules=[rule], outputs={"inspections": True}))["inspections"]
    assert found["departed"].min().month == 6
    np.testing.assert_allclose(found["gain"], 2 * (3000 - 1000), rtol=0.01)
    assert found["violation"].mean() == pytest.approx(expit(-3 + 0.5 * 4), abs=0.01)


def test_vessels_land_by_price_and_distance_and_sail_from_there(make_scenario, simulate):
    vessels = [{"vessel": "v", "count": 200, "port": "west", "trips_per_year": 40, "trip_days": 1}]
    changes = {"ports.0.price_factor": 1, "ports.1.price_factor": 1.3, "fleets.boats.vessels": vessels}
    changes |= {"fleets.boats.port_choice": {"coefficients": {"distance": -1, "price": 4}}}
    trips = simulate(make_scenario(changes | {"fleets.boats.catchability.fish": 1e-5}))["logbook"]
    east = trips["port"] == "east"
    np.testing.assert_allclose(trips["revenue"] / trips["weight"], np.where(east, 1950, 1500))
    to_west, to_east = (distance_km(trips["lon"], trips["lat"], *port) for port in ((-0.5, 55.2), (2.0, 54.5)))
    later = trips["departed"] >= "2021-02-01"
    assert east[later].mean() == pytest.approx(
        expit((to_west - to_east) / 100 + 4 * np.log(1.3))[later].mean(), abs=0.01
    )
    from_east = east.groupby(trips["vessel"]).shift(fill_value=False)
    steamed = np.where(from_east, to_east, to_west) + np.where(east, to_east, to_west)
    np.testing.assert_allclose(trips["cost"], 2 * steamed, rtol=1e-9)


def test_a_fleet_lands_only_in_its_own_ports(make_scenario, simulate):
    changes = {"fleets.boats.port_choice": {"coefficients": {"home": 5}}, "fleets.boats.ports": ["east"]}
    tables = simulate(make_scenario(changes))
    assert set(tables["logbook"]["port"]) == {"east"} and set(tables["ports"]["port"]) == {"east", "west"}


@pytest.mark.parametrize("effort", ["shares", "prescribed"])
def test_effort_is_cut_while_trips_lose_money(plain, simulate, effort):
    fleet = {"effort": effort, "vessels": MANY, "season": [1] * 12, "effort_rule": {"losing_periods": 1, "factor": 0.5}}
    fleet["costs"] = {"fuel": {"per_day": {"2021": 1500, "2022": 500}}}
    fleet |= {"prescribed_effort": [{"area": "A", "area_share": 1}]} if effort == "prescribed" else {}
    days = simulate(plain("A", fleet, step="quarter", years=2))["effort"]["days"]
    assert (days / 10_000).tolist() == pytest.approx([1, 1, 0.5, 0.25, 0.125, 1, 1, 1])


def test_dearer_fuel_shortens_trips(make_scenario, simulate):
    def km_a_trip(fuel):
        changes = {"fleets.boats.area_choice.coefficients": {"travel_cost": -2, "expected_revenue": 0.5}}
        books = simulate(make_scenario(changes | {"fleets.boats.costs.fuel.per_km": fuel}))["economics"]
        return books["distance"].sum() / books["trips"].sum()

    assert km_a_trip(8) < 0.9 * km_a_trip(2) < 0.9**2 * km_a_trip(0)


def test_the_compiled_rounds_are_the_rounds_in_python(make_rich, simulate):
    class Deferring(fleetabm.Vessel):
        def choose_area(self, options):
            return options.default

    compiled, asked = (simulate(make_rich(), "closure", 1, each) for each in (fleetabm.Vessel, Deferring))
    assert compiled["inspections"]["violation"].any() and compiled["economics"]["entered"].any()
    for name, table in compiled.items():
        pd.testing.assert_frame_equal(table, asked[name], check_exact=True)
