"""Sharing a quota, choke species, the landing obligation and leasing."""

import numpy as np
import pytest

import fleetabm

BOTH = pytest.mark.parametrize("effort", ["agents", "shares"])
BUSY = [{"vessel": "v", "count": 40, "trips_per_year": 60, "trip_days": 2}]
QUOTA = {"kind": "quota", "stock": "fish", "tonnes": 3000}


def landed(tables, by, stock="fish"):
    return tables["catch"].query(f"stock == '{stock}'").groupby(by)["landings"].sum()


def two_countries(plain, rules, effort="shares", **keys):
    fleet = {"effort": effort, "vessels": BUSY, "country": "X"}
    others = {"fleets.strong": {"like": "boats", "country": "Y", "catchability": {"fish": {"2021": 3, "2022": 1}}}}
    return plain("A", fleet, others, countries={"X": {}, "Y": {}}, rules=rules, step="month", **keys)


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({"shares": {"X": 0.1, "Y": 0.9}}, 0.1),
        ({}, 2 / 6),
        ({"history_weight": 0.5}, 1.5 / 4),
        ({"history_years": 1}, 0.5),
        ({"history_of": "days"}, 0.5),
    ],
)
def test_countries_share_a_tac_by_a_key_or_by_their_history(plain, simulate, keys, share):
    rule = QUOTA | {"shared_by": "country", "first_year": 2023} | keys
    tables = simulate(two_countries(plain, [rule], years=3))
    assert landed(tables, ["year", "fleet"])[2023].tolist() == pytest.approx(
        [3000 * share, 3000 * (1 - share)], rel=1e-4
    )
    assert tables["management"]["holder"].tolist() == ["X", "Y"]


@pytest.mark.parametrize("step", ["day", "month", "year"])
@pytest.mark.parametrize("catchability", [4e-4, 0.05, 50.0])
@BOTH
def test_a_quota_is_taken_and_never_passed_however_hard_the_fishing(managed, simulate, effort, catchability, step):
    changes = {"fleets.boats.effort": effort, "fleets.boats.catchability.cod": catchability}
    tables = simulate(managed([QUOTA | {"stock": "cod", "counts": "catch"}], changes, step=step, years=2))
    assert landed(tables, "year", "cod").between(2999, 3000).all() and not tables["catch"]["discards"].any()


def mixed(plain, effort, rules, fleet=(), **keys):
    """Ground A yields a tonne of fish and 0.5 of hake a day, and ground B only 0.8 of fish."""
    stocks = {
        "fish": {
            "kind": "fixed",
            "price": 1000,
            "areas": [{"area": "A", "catch_rate": 1}, {"area": "B", "catch_rate": 0.8}],
        }
    }
    stocks["hake"] = {"kind": "fixed", "price": 500, "areas": [{"area": "A", "catch_rate": 0.5}]}
    fleet = {"effort": effort, "vessels": BUSY, "catchability": {"fish": 1, "hake": 1}} | dict(fleet)
    return plain("AB", fleet, stocks=stocks, rules=rules, step="month", **keys)


@BOTH
def test_the_first_quota_to_run_out_chokes_the_others_and_is_named(plain, simulate, effort):
    rules = [QUOTA, QUOTA | {"stock": "hake", "tonnes": 300}, {"kind": "sea-days", "days": 100}]
    tables = simulate(mixed(plain, effort, rules))
    rows = tables["management"].set_index("rule")
    assert rows["tightest"].tolist() == rows["bound"].tolist() == [0, 1, 0]
    assert rows["uptake"].tolist() == pytest.approx([1080 / 3000, 1, 1200 / 4000], rel=0.06)
    assert rows.loc["rules.2", "used"] == pytest.approx(tables["economics"]["days"].item())


@BOTH
def test_a_quota_for_an_area_leaves_the_rest_open(plain, simulate, effort):
    tables = simulate(mixed(plain, effort, [QUOTA | {"stock": "hake", "tonnes": 300, "areas": ["A"]}]))
    assert landed(tables, "stock", "hake").item() == pytest.approx(300, rel=2e-5)
    late = tables["effort"].query("period > 4")
    assert set(late["area"]) == {"B"} and late["days"].sum() == pytest.approx(4800 * 245 / 365, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "discarded", "revenue"),
    [
        ({}, 0, 600),
        ({"de_minimis": 0.05, "price_share": 0.2}, 0.05, 670),
        ({"de_minimis": 0.5}, 0.4, 600),
        ({"compliance": 0.75}, 0.1, 600),
    ],
)
def test_a_landing_obligation_lands_all_but_de_minimis_of_its_stock(plain, simulate, keys, discarded, revenue):
    rule = {"kind": "landing-obligation", "stock": "fish"} | keys
    tables = simulate(mixed(plain, "shares", [rule], {"retention": {"fish": 0.6, "hake": 0.6}}))
    total = tables["catch"].groupby("stock")[["landings", "discards", "revenue"]].sum()
    catch = total["landings"] + total["discards"]
    assert (total["discards"] / catch).tolist() == pytest.approx([discarded, 0.4])
    assert (total["revenue"] / catch)["fish"] == pytest.approx(revenue)


def test_where_de_minimis_caps_both_sortings_no_observed_weight_is_negative(managed, simulate):
    sorting = {"retention": {"cod": [0, 0, 0.5, 1, 1, 1, 1, 1]}, "high_grading": {"cod": [0, 0, 0, 0.5, 1, 1, 1, 1]}}
    changes = {f"fleets.boats.{key}": value for key, value in (sorting | {"effort": "agents"}).items()}
    rules = [{"kind": "landing-obligation", "stock": "cod", "de_minimis": 0.03}]
    seen = simulate(managed(rules, changes, step="month", years=3, outputs={"observer": 1.0}))["observer"]
    np.testing.assert_allclose(seen["undersized"], 0.03 * seen["catch"])
    assert seen["low_grade"].between(0, 1e-9).all()


def test_under_a_landing_obligation_small_fish_use_up_the_quota_and_are_sampled(managed, simulate):
    kept = {"fleets.boats.retention": {"cod": [0, 0, 0.5, 1, 1, 1, 1, 1]}}
    rules = [
        QUOTA | {"stock": "cod"},
        {"kind": "assessment", "stock": "cod"},
        {"kind": "sampling", "discards_seen": False},
    ]
    free, obliged = (
        simulate(managed(rules + more, kept)) for more in ([], [{"kind": "landing-obligation", "stock": "cod"}])
    )
    assert obliged["economics"]["days"][0] < 0.7 * free["economics"]["days"][0]
    np.testing.assert_allclose(obliged["assessment"]["assessed_f"], obliged["stock"]["mean_f"][:-2], rtol=1e-6)


def test_unused_quota_is_carried_over_up_to_its_share(plain, simulate):
    rule = QUOTA | {"tonnes": {"2021": 5000, "2022": 8000, "2023": 1000}, "carry_over": 0.1}
    rows = simulate(plain("A", {"effort": "shares", "vessels": BUSY}, years=4, rules=[rule]))["management"]
    assert rows["limit"].tolist() == pytest.approx([5000, 8200, 1800, 1000], rel=1e-4)


@pytest.mark.parametrize(("hiding", "landings"), [({"share": 0.25}, 4000), ({"tonnes": 500, "stock": "fish"}, 3500)])
def test_what_is_not_reported_does_not_count_against_the_quota(plain, simulate, hiding, landings):
    rules = [QUOTA, {"kind": "misreporting", "of": "amount"} | hiding]
    tables = simulate(plain("A", {"vessels": BUSY}, step="month", rules=rules))
    assert tables["catch"]["landings"].sum() == pytest.approx(landings, rel=1e-4)
    assert [tables["reported"]["landings"].sum(), tables["management"]["used"].item()] == pytest.approx(
        [3000] * 2, rel=1e-4
    )


def test_implementation_error_scatters_what_is_taken_round_the_limit(plain, simulate):
    rules = [QUOTA | {"tonnes": 1000, "implementation_cv": 0.2}]
    uptake = simulate(plain("A", {"effort": "shares", "vessels": BUSY}, years=200, rules=rules))["management"]["uptake"]
    assert (uptake.mean(), uptake.std()) == pytest.approx((1, 0.2), abs=0.03)


@BOTH
def test_each_vessel_keeps_to_its_own_quota_and_carries_its_own_over(plain, simulate, effort):
    vessels = [
        BUSY[0] | {"vessel": name, "size_class": name, "quota_share": n} for name, n in (("poor", 1), ("rich", 4))
    ]
    rule = QUOTA | {"tonnes": 8000, "shared_by": "vessel", "carry_over": 0.1}
    tables = simulate(plain("A", {"effort": effort, "vessels": vessels}, step="month", years=2, rules=[rule]))
    each = (rows := tables["vessels"])["landings"] / rows["vessels"]
    np.testing.assert_allclose(each, np.where(rows["size_class"] == "poor", 40, 120), rtol=1e-4)
    assert tables["management"]["bound"].tolist() == [0.5, 0.5]
    assert tables["management"]["limit"].tolist() == pytest.approx([8000, 8000 + 40 * 16], rel=1e-4)


@BOTH
def test_a_lease_price_steers_vessels_off_a_choke_species(plain, simulate, effort):
    def run(tonnes, leasing):
        rule = QUOTA | {"stock": "hake", "tonnes": tonnes, "shared_by": "vessel", "leasing": leasing}
        choice = {"area_choice": {"coefficients": {"expected_revenue": 3}}}
        return simulate(mixed(plain, effort, [rule], choice, years=6))

    fixed, leased, plenty = run(800, False), run(800, True), run(5000, True)
    assert landed(leased, "year", "hake").max() <= 800
    assert landed(leased, "year")[2026] > 1.9 * landed(fixed, "year")[2026]
    # A third of the days in A take the quota: 3 (1.25 - 0.5 price - 0.8) = ln(1 / 2), in thousands.
    assert leased["management"]["lease_price"].iloc[-1] == pytest.approx(2000 * (0.45 + np.log(2) / 3), rel=0.1)
    assert leased["economics"]["leases"].abs().max() < 1e-3 and not plenty["management"]["lease_price"].any()


def test_a_lease_price_that_nobody_would_feel_is_refused(plain):
    with pytest.raises(fleetabm.InputError, match="no fleet's utility has any"):
        mixed(plain, "agents", [QUOTA | {"shared_by": "vessel", "leasing": True}])


def test_those_who_hold_more_than_they_catch_are_paid_by_the_others(plain, simulate):
    vessels = [BUSY[0] | {"vessel": name, "quota_share": share} for name, share in (("tenant", 0), ("owner", 1))]
    fleet = {"vessels": vessels, "area_choice": {"coefficients": {"expected_revenue": 3}}}
    rule = QUOTA | {"stock": "hake", "tonnes": 1600, "shared_by": "vessel", "leasing": True}
    tables = simulate(mixed(plain, "shares", [rule], fleet))
    bill = (tables["management"]["lease_price"] * tables["management"]["used"]).item()
    assert bill > 0 and tables["vessels"]["leases"].tolist() == pytest.approx([bill / 2, -bill / 2])
