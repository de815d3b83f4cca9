"""Sea days, quotas, and closures that pick riggings or vessels."""

import pandas as pd
import pytest

BUSY = [{"vessel": size, "size_class": size, "count": 20, "trips_per_year": 60, "trip_days": 4} for size in "SL"]
BOTH = pytest.mark.parametrize("effort", ["agents", "shares"])


@BOTH
def test_sea_days_bind_each_vessel_and_start_afresh(plain, simulate, effort):
    rules = [
        {"kind": "sea-days", "days": 7, "per": "month", "size_classes": ["L"]},
        {"kind": "sea-days", "days": {"2021": 300, "2022": 50}},
    ]
    tables = simulate(plain("A", {"effort": effort, "vessels": BUSY}, step="month", years=2, rules=rules))
    each = (books := tables["vessels"])["days"] / books["vessels"]
    found = each.groupby([books["year"], books["size_class"]]).agg(["min", "max"]).to_numpy()
    assert found.ravel() == pytest.approx([84, 84, 240, 240, 50, 50, 50, 50])


@BOTH
def test_sea_days_count_only_their_riggings(plain, simulate, effort):
    fleet = {"effort": effort, "vessels": BUSY, "riggings": {"net": {}, "trawl": {}, "twin": {}}}
    rule = {"kind": "sea-days", "days": 30, "riggings": ["trawl", "twin"]}
    days = simulate(plain("A", fleet, rules=[rule]))["effort"].set_index("rigging")["days"] / 40
    assert days["trawl"] + days["twin"] == pytest.approx(30) and days["net"] == pytest.approx(80, rel=0.08)


def sharing(plain, effort, rule, fleet=()):
    fleet = {"effort": effort, "vessels": BUSY, "season": [1] * 12} | dict(fleet)
    rule = {"kind": "quota", "stock": "fish", "tonnes": 8400, "first_year": 2022} | rule
    others = {"fleets.strong": {"like": "boats", "catchability": {"fish": 2}}}
    return plain("A", fleet, others, step="month", years=2, rules=[rule])


@BOTH
def test_fleets_share_a_quota_and_stop_when_it_is_used_up(plain, simulate, effort):
    catch = simulate(sharing(plain, effort, {}))["catch"]
    free, limited = (catch.query(f"year == {year}") for year in (2021, 2022))
    assert free["landings"].sum() == pytest.approx(28_800) and not free["discards"].any()
    assert limited["landings"].sum() == pytest.approx(8400, rel=2e-5) and limited["period"].max() == 4
    assert limited.groupby("fleet")["landings"].sum().tolist() == pytest.approx([2800, 5600], rel=0.01)
    assert limited["landings"].sum() <= 8400 and not limited["discards"].any()


@BOTH
def test_those_that_fish_on_discard_the_excess_unless_their_practice_is_to_land_it(plain, simulate, effort):
    def totals(fleet):
        catch = simulate(sharing(plain, effort, {"when_used_up": "fish-on"}, fleet))["catch"].query("year == 2022")
        return catch[["landings", "discards"]].sum().tolist()

    assert totals({}) == pytest.approx([8400, 20_400])
    # Three practices in four land everything, until all take the fourth once the quota is seen to be gone.
    choice = {"coefficients": {"quota_used:over-quota": 1e-9}}
    assert totals({"discard_choice": choice}) == pytest.approx([8400 + 0.75 * 20_400, 0.25 * 20_400], rel=0.05)


@BOTH
def test_a_closure_may_pick_vessels_by_a_trait(plain, simulate, effort):
    vessels = pd.DataFrame(BUSY).assign(engine_power=[221, 222], power=[1, 0])
    rule = {"kind": "closure", "areas": ["A"], "above": {"engine_power": 221}}
    tables = simulate(plain("AB", {"effort": effort, "vessels": vessels}, rules=[rule]))
    days, landings = tables["effort"].set_index("area")["days"], tables["catch"].set_index("area")["landings"]
    assert days["A"] == pytest.approx(landings["A"]) and days["B"] == pytest.approx(landings["B"] + 4800)
    assert days["A"] == pytest.approx(2400, rel=0.1)


@BOTH
def test_a_ban_on_a_rigging_moves_its_effort_to_the_others(plain, simulate, effort):
    fleet = {"effort": effort, "vessels": BUSY, "riggings": {"net": {}, "trawl": {}}}
    rule = {"kind": "closure", "everywhere": True, "riggings": ["trawl"], "season": "07-01:12-31"}
    days = simulate(plain("AB", fleet, step="half-year", rules=[rule]))["effort"].groupby(["period", "rigging"])["days"]
    assert days.sum().index.tolist() == [(1, "net"), (1, "trawl"), (2, "net")] and days.sum().sum() == pytest.approx(
        9600
    )
