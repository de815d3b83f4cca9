"""The three sources of effort. WX numbers are worked examples of TEMAS (Sparre 2008), recomputed from their inputs."""

import numpy as np
import pytest


def prescribed(plain, capacity, rows, riggings, **keys):
    vessels = [{"vessel": "v", "count": 10, "trips_per_year": capacity / 10, "trip_days": 1}]
    fleet = {"effort": "prescribed", "vessels": vessels, "prescribed_effort": rows, "riggings": riggings}
    return plain("ABC", fleet, **keys)


def split(area_shares, rigging_shares, multipliers=(1, 1, 1)):
    return [
        {"area": area, "rigging": str(rigging), "area_share": share, "rigging_share": part, "multiplier": multiplier}
        for area, share, parts, multiplier in zip("ABC", area_shares, rigging_shares, multipliers, strict=True)
        for rigging, part in enumerate(parts)
    ]


def days(tables):
    return tables["effort"].pivot_table("days", "area", "rigging", "sum", fill_value=0.0).to_numpy()


WX2 = [(60, 90, 150), (150, 200, 150), (100, 60, 40)]
RIGGINGS = {"0": {}, "1": {}, "2": {}}


def test_a_prescribed_split_wx2(plain, simulate):
    rows = split([0.3, 0.5, 0.2], [(0.2, 0.3, 0.5), (0.3, 0.4, 0.3), (0.5, 0.3, 0.2)])
    np.testing.assert_allclose(days(simulate(prescribed(plain, 1000, rows, RIGGINGS))), WX2, rtol=1e-12)


def test_probabilities_as_shares_wx2(plain, simulate):
    """Rigging shares that differ by area come from last year's days there, through a coefficient of 1,000."""
    by_rigging = 10 + np.log([(0.2, 0.3, 0.5), (0.3, 0.4, 0.3), (0.5, 0.3, 0.2)])
    fleet = {
        "effort": "shares",
        "vessels": [{"vessel": "v", "count": 10, "trips_per_year": 100, "trip_days": 1}],
        "riggings": RIGGINGS,
        "area_choice": {"coefficients": {f"constant:{a}": np.log(p) for a, p in zip("ABC", [3, 5, 2], strict=True)}},
        "rigging_choice": {"coefficients": {"last_year_days": 1000}},
        "last_year": [
            {"area": "ABC"[area], "rigging": str(rigging), "days": value, "revenue": 0}
            for (area, rigging), value in np.ndenumerate(by_rigging)
        ],
    }
    np.testing.assert_allclose(days(simulate(plain("ABC", fleet))), WX2, rtol=1e-12)


@pytest.mark.parametrize(
    ("capacity", "areas", "first", "multipliers", "expected"),
    [
        (950, [0.2, 0.4, 0.4], [0.25, 0.33, 0.27], [1, 1, 1], [47.5, 142.5, 125.4, 254.6, 102.6, 277.4]),
        (800, [0.22, 0.51, 0.27], [0.35, 0.32, 0.5], [0.7, 0.6, 0.65], [43.12, 80.08, 78.336, 166.464, 70.2, 70.2]),
        (320, [0.2, 0.2, 0.6], [0.25, 1, 0.27], [1, 0.8, 1], [16, 48, 51.2, 0, 51.84, 140.16]),
        (330, [0.35, 0.24, 0.41], [0.26, 1, 0.3], [1, 0.8, 1], [30.03, 85.47, 63.36, 0, 40.59, 94.71]),
        (190, [0.2, 0.33, 0.47], [0.25, 1, 0.27], [1, 0.7, 1], [9.5, 28.5, 43.89, 0, 24.111, 65.189]),
    ],
)
def test_multipliers_remove_effort_wx3(plain, simulate, capacity, areas, first, multipliers, expected):
    rows = split(areas, [(share, 1 - share) for share in first], multipliers)
    tables = simulate(prescribed(plain, capacity, rows, {"0": {}, "1": {}}))
    np.testing.assert_allclose(days(tables).ravel(), expected, rtol=1e-12)


@pytest.mark.parametrize("step", ["day", "month"])
def test_prescribed_days_fall_in_their_period_and_a_closure_deletes_its_share(plain, simulate, step):
    rows = [{"period": 4, "area": "A", "days": 60}, {"period": 4, "area": "B", "days": 9}]
    rule = {"kind": "closure", "areas": ["A"], "season": "04-21:06-01"}
    effort = simulate(prescribed(plain, 1200, rows, {"all": {}}, step=step, rules=[rule]))["effort"]
    assert effort.set_index(["period", "area"])["days"].to_dict() == pytest.approx({(4, "A"): 40, (4, "B"): 9})


def test_prescribed_days_beyond_capacity_are_cut_with_a_warning(plain, simulate):
    rows = [{"area": "A", "days": 900}, {"area": "B", "days": 300}]
    with pytest.warns(UserWarning, match="more days than the vessels can fish"):
        assert days(simulate(prescribed(plain, 400, rows, {"all": {}}))).ravel() == pytest.approx([300, 100])


def gap(ours, theirs, table, keys, column):
    """The share of a column's total that would have to move for two runs to agree."""
    ours, theirs = (each[table].groupby(keys)[column].sum() for each in (ours, theirs))
    return ours.sub(theirs, fill_value=0).abs().sum() / theirs.sum()


def test_many_like_agents_converge_on_the_deterministic_mode(rich_data, make_rich, simulate):
    rules = rich_data()["regimes"]["closure"]["rules"]
    # An owner's luck stays with that vessel and shapes its exit, so only without it are the vessels alike.
    renewal = {name: {"coefficients": {"constant": -2.5, "age": 0.02}} for name in ("scrap", "decommission", "invest")}
    changes = {"regimes.closure.rules": [*rules[:3], rules[5], rules[7]], "years": 3}
    changes |= {"outputs": {}, "rules.1.limit": 1e6}

    def run(effort, multiplier=250):
        boats = rich_data()["fleets"]["boats"] | {"effort": effort, "vessel_multiplier": multiplier, "renewal": renewal}
        boats["catchability"]["fish"] = 1.5e-3 / multiplier
        stock = {"stocks.fish.unfished_recruits": 5000 * multiplier, "stocks.fish.reference_landings": 900 * multiplier}
        return simulate(make_rich(changes | stock | {"fleets": {"boats": boats}}), "closure")

    agents, shares = run("agents"), run("shares")
    assert gap(agents, shares, "effort", ["year", "area", "rigging"], "days") < 0.03
    assert gap(agents, shares, "effort", ["period"], "days") < 0.02
    assert gap(agents, shares, "catch", ["year", "stock", "area"], "discards") < 0.04
    for line in ("vessels", "distance", "landings", "revenue", "costs", "employment"):
        assert gap(agents, shares, "economics", ["year"], line) < 0.02
    assert gap(agents, shares, "economics", ["fleet"], "fines") < 0.08
    assert gap(agents, shares, "stock", ["year"], "ssb") < 0.005
    few = gap(run("agents", 3), run("shares", 3), "effort", ["year", "area", "rigging"], "days")
    assert few > 3 * gap(agents, shares, "effort", ["year", "area", "rigging"], "days")


@pytest.mark.parametrize("effort", ["agents", "shares"])
def test_daily_chances_give_the_trips_of_a_renewal_process(plain, simulate, effort):
    """A cycle is the trip, half a day, and on average 1 / p - 1 days passed over."""
    fleet = {"effort": effort, "vessels": [{"vessel": "v", "count": 200, "trip_days": 3}]}
    fleet["participation"] = {"coefficients": {"constant": np.log(0.2 / 0.8)}}
    trips = simulate(plain("A", fleet, years=3, step="month"))["economics"]["trips"]
    assert trips[1:].mean() == pytest.approx(200 * 365 / (3 + 0.5 + 4), rel=0.01)


def test_fleets_may_differ_in_their_source_of_effort(make_scenario, simulate):
    changes = {"fleets.shared": {"like": "boats", "effort": "shares"}}
    given = {"effort": "prescribed", "prescribed_effort": [{"area": "a3", "days": 500}]}
    changes["fleets.given"] = given | {"vessels": [{"vessel": "g", "count": 4, "port": "east", "trip_days": 2}]}
    changes["fleets.given"] |= {"catchability": {"fish": 0.001}}
    tables = simulate(make_scenario(changes))
    by_fleet = tables["economics"].groupby("fleet")["days"].mean()
    assert by_fleet[["given", "shared"]].tolist() == pytest.approx([500, 12 * 40 * 3])
    assert set(tables["logbook"]["fleet"]) == {"boats"}
