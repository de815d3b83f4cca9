"""WX numbers are worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pytest

VESSELS = [{"vessel": "v", "count": 10, "crew": 3, "fixed_cost": 1000, "trips_per_year": 15, "trip_days": 1}]
WX14 = {
    "vessels": VESSELS,
    "catchability": {"fish": 2 / 3},
    "costs": {"ice": {"per_tonne": 50}, "fuel": {"per_day": 200, "subsidy": 0.05}, "auction": {"per_value": 0.05}},
    "crew": {"share": 0.4, "wage": 20, "opportunity_cost": 500, "full_time_days": 20},
    "taxes": {"revenue": 0.02, "costs": 0.1, "licence": 100},
    "management_cost": 200,
}
SUPPORTED = {"fish": {"catch_rate": 1, "price": 1000, "minimum_price": 1100}}


@pytest.mark.parametrize(
    "effort",
    [{}, {"effort": "shares"}, {"effort": "prescribed", "prescribed_effort": [{"area": "A", "days": 150}]}],
    ids=["agents", "shares", "prescribed"],
)
def test_the_three_accounts_wx14(plain, simulate, effort):
    line = simulate(plain("A", WX14 | effort, stocks=SUPPORTED))["economics"].iloc[0]
    expected = {"days": 150, "landings": 100, "crew_days": 450, "employment": 22.5, "operating_costs": 40_500}
    expected |= {"owners_cash_flow": 22_950, "treasury_cash_flow": -6250, "society_cash_flow": 32_500}
    assert line[list(expected)].to_dict() == pytest.approx(expected)
    assert line["costs"] - line["fixed_costs"] == pytest.approx(71_300)
    assert line["subsidies"] - line["taxes"] - line["licences"] == pytest.approx(-5750)


def test_indicators_are_ratios_of_the_accounts(plain, simulate):
    fleet = WX14 | {"vessels": [VESSELS[0] | {"tonnage": 25, "purchase_price": 20_000}]}
    tables = simulate(plain("A", fleet, stocks=SUPPORTED, discount_rates={"owners": 0.04}))
    found, profit, pay = tables["indicators"].set_index("measure")["value"], 110_000 - 81_300, 27_800 + 3000
    expected = {"profit_per_vessel": profit / 10, "landings_per_day": 2 / 3, "revenue_per_tonnage": 440}
    expected |= {"landings_per_crew": 100 / 30, "average_price": 1100, "excess_return": profit / 200_000 - 0.04}
    expected |= {"pay_per_crew": pay / 30, "excess_pay_per_crew": pay / 30 - 500, "added_value_share": 59.5 / 110}
    expected |= {"cost_per_day:fuel": 200, "cost_per_vessel:ice": 500, "cost_per_vessel:auction": 550}
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert "revenue_per_tonnage" not in set(simulate(plain("A", WX14))["indicators"]["measure"])


@pytest.mark.parametrize(("series", "expected"), [(range(100, 0, -10), 478.436), (range(10, 101, 10), 413.425)])
def test_net_present_value_wx12(plain, simulate, series, expected):
    rows = [{"year": year, "area": "A", "days": days} for year, days in enumerate(series, 2021)]
    fleet = {"effort": "prescribed", "prescribed_effort": rows, "country": "X"}
    keys = {
        "countries": {"X": {"discount_rates": {"owners": 0.05}}},
        "discount_rates": {"owners": 0.5, "society": 0.05},
    }
    npv = simulate(plain("A", fleet, years=10, stocks={"fish": {"catch_rate": 1, "price": 1}}, **keys))["npv"]
    assert npv.loc[0, ["owners_npv", "society_npv"]].tolist() == pytest.approx([expected] * 2, abs=5e-4)


def test_a_cost_falls_only_on_the_trips_in_its_scope(plain, simulate):
    vessels = [VESSELS[0] | {"vessel": size, "size_class": size} for size in ("small", "large")]
    item = {"per_day": 80, "areas": ["B"], "riggings": ["trawl"], "size_classes": ["large"], "shadow_price": 1.5}
    fleet = {"effort": "shares", "vessels": vessels, "riggings": {"net": {}, "trawl": {}}, "costs": {"wear": item}}
    books = simulate(plain("AB", fleet))["vessels"]
    assert books["operating_costs"].tolist() == pytest.approx([0, 80 * 150 / 4])
    assert (books["owners_cash_flow"] - books["society_cash_flow"]).tolist() == pytest.approx([0, 40 * 150 / 4])


@pytest.mark.parametrize(("before", "cost", "share"), [(True, 600, 200), (False, 600, 500), (True, 1500, 0)])
def test_the_crews_share_follows_the_chosen_costs_and_is_never_negative(plain, simulate, before, cost, share):
    fleet = {"vessels": VESSELS, "crew": {"share": 0.5}, "costs": {"x": {"per_day": cost, "before_crew_share": before}}}
    assert simulate(plain("A", fleet))["economics"]["crew_share"].item() == pytest.approx(150 * share)


def test_a_late_entrant_pays_its_part_of_a_licence_and_a_leaver_gets_none_back(plain, simulate):
    changes = [{"year": 2021, "month": 10, "entered": 2, "withdrawn": 0}]
    changes += [{"year": year, "month": month, "entered": 0, "withdrawn": 1} for year, month in ((2022, 1), (2022, 7))]
    fleet = WX14 | {"vessels": [VESSELS[0] | {"purchase_price": 7000}], "renewal": {"changes": changes}}
    books = simulate(plain("A", fleet, step="quarter", years=2))["economics"]
    assert books[["licences", "fixed_costs", "investment"]].to_numpy().tolist() == [
        [1050, 10_500, 14_000],
        [1100, 10_500, 0],
    ]


def test_prices_follow_age_month_and_last_years_landings(make_scenario, simulate):
    by_age, by_month = np.array([0.2, 0.5, 1, 1.2, 1.3, 1.4]), np.linspace(0.8, 1.2, 12)
    keys = {"price": {"2021": 1500, "2022": 1600}, "price_at_age": by_age.tolist(), "price_by_month": by_month.tolist()}
    keys |= {"price_flexibility": -0.4, "reference_landings": 900, "minimum_price": 1000, "weight": [2.0] * 6}
    tables = simulate(make_scenario({f"stocks.fish.{k}": v for k, v in keys.items()} | {"outputs.population": True}))
    fish, books = tables["population"], tables["economics"]
    level = np.where(fish["year"] == 2021, 1500, 1600 * (books["landings"][0] / 900) ** -0.4)
    price, tonnes = level * by_age[fish["age"] - 1] * by_month[fish["step"] - 1], 2 * fish["caught"]
    np.testing.assert_allclose(books["landed_value"], (tonnes * np.maximum(price, 1000)).groupby(fish["year"]).sum())
    np.testing.assert_allclose(
        books["price_support"], (tonnes * np.maximum(1000 - price, 0)).groupby(fish["year"]).sum()
    )


def test_a_year_with_no_landings_leaves_the_price_finite(plain, simulate):
    stocks = {"fish": {"catch_rate": 1, "price": 1000, "price_flexibility": -0.5, "reference_landings": 150}}
    rule = {"kind": "closure", "everywhere": True, "last_year": 2021}
    books = simulate(plain("A", {"vessels": VESSELS}, years=3, stocks=stocks, rules=[rule]))["economics"]
    assert (books["revenue"] / 150).tolist() == pytest.approx([0, 10_000, 1000])
