"""A sentence appears where it is true, and nowhere else."""

import pytest
from scipy import stats

import fleetabm
from fleetabm import plots
from fleetabm.report import assumptions, tables
from fleetabm.report.coefficients import coefficient_tables
from fleetabm.report.phrases import rounded
from fleetabm.report.rules import described
from fleetabm.report.winners import Band, winners_and_losers
from fleetabm.report.wording import Account

RULE, FISH, BOATS = "regimes.closure.rules.0", "stocks.fish", "fleets.boats"
MIGRATION = [{"from": "a0", "to": "a1", "share": 1.0}]
PRESCRIBED = {f"{BOATS}.effort": "prescribed", f"{BOATS}.prescribed_effort": [{"area": "a2", "days": 50}]}
PRESCRIBED |= {f"{BOATS}.area_choice": {"coefficients": {}}, f"{BOATS}.trip_days_cv": 0, f"{BOATS}.catch_cv": 0}
MESH = {f"{BOATS}.selectivity": {"fish": {"factor": 3, "range": 10}}, f"{BOATS}.mesh": 100}
MESH |= {"rules": [{"kind": "landing-size", "stock": "fish", "cm": 31}]}
FIXED = {"catch_rate": 1.0, "price": 1.0}


def said(scenario):
    topics = (assumptions.about_stocks, assumptions.about_closures, assumptions.about_meshes, assumptions.assumptions)
    return " ".join(sentence for topic in topics for sentence in topic(scenario))


@pytest.mark.parametrize(
    ("words", "true", "false"),
    [
        ("keeps none of them in port", {}, {f"{BOATS}.participation": {"coefficients": {"logsum": 1}}}),
        ("keeps none of them in port", {f"{BOATS}.participation": {"coefficients": {"constant": 1}}}, PRESCRIBED),
        ("keeps none of them in port", {}, {RULE: {"kind": "quota", "stock": "fish", "tonnes": 9}}),
        ("deletes its share", PRESCRIBED, {}),
        ("stay in the zone", {}, {f"{FISH}.migration": MIGRATION}),
        ("wherever they were spawned", {}, {f"{FISH}.larval_dispersal_km": 30}),
        ("Prices stay constant", {f"{FISH}.price": {"2021": 1, "2030": 2}}, {f"{FISH}.price": {"2021": 1, "2022": 2}}),
        ("Prices stay constant", {}, {f"{FISH}.price_flexibility": -0.2, f"{FISH}.reference_landings": 9}),
        ("Cost rates stay constant", {}, {f"{BOATS}.costs.fuel.per_km": {"2021": 1, "2022": 2}}),
        ("Nothing is discounted", {}, {"discount_rates": {"society": 0.02}}),
        ("no stock to deplete", {FISH: FIXED}, {"stocks.flat": FIXED}),
        ("no refuge", {f"{RULE}.partly": {"a3": 0.5}}, {}),
        ("no refuge", {f"{RULE}.partly": {"a3": 0.5}}, {f"{RULE}.partly": {"a3": 0.5}, FISH: FIXED}),
        ("would take 120 mm", MESH, MESH | {f"{BOATS}.mesh": 120}),
    ],
)
def test_a_sentence_follows_the_scenario(make_scenario, words, true, false):
    assert words in said(make_scenario(true)) and words not in said(make_scenario(false))


def test_each_rule_is_described_with_its_scope(make_rich):
    scenario = make_rich()
    assert described(scenario.regimes["closure"].rules, scenario) == [
        "closes 'a2' from 03-10 to 09-20",
        "closes 'a0', 'a1', for vessels using 'fine'",
        "closes 50% of 'a4', for vessels with engine power over 221",
        "allows a vessel 9 days at sea a month, for vessels using 'fine'",
        "sets a quota for 'fish' of 1,200 t",
        "requires a mesh of 100 mm in 2022-2024",
        "limits the engine power entering to what has left, for vessels of 'Eastland'",
        "offers to buy vessels out",
    ]


@pytest.fixture(scope="module")
def results(make_rich, scenario_data, tmp_path_factory):
    other = scenario_data()["stocks"]["fish"] | {"unfished_recruits": 900}
    scenario = make_rich({"stocks.other": other, "replicates": 3, "cautions": ["Mind <this>."]})
    return fleetabm.run(scenario, out=tmp_path_factory.mktemp("rich"))


def test_the_comparison_adds_up_the_tables(results):
    mean = results["comparison"].query("regime == 'closure'").set_index("measure")["mean"]
    books, stock, npv = (results[name].query("regime == 'closure'") for name in ("economics", "stock", "npv"))
    for name in ("discards", "employment", "vessels"):
        assert mean[name] == pytest.approx(books[name].sum() / 12)
    assert mean["revenue"] - mean["costs"] == pytest.approx(mean["profit"])
    assert mean["treasury_npv"] == pytest.approx(npv["treasury_npv"].sum() / 3)
    assert mean["ssb:other"] == pytest.approx(stock.query("stock == 'other'")["ssb"].mean())
    assert mean["final_ssb:fish"] == pytest.approx(stock.query("stock == 'fish' and year == 2024")["ssb"].mean())


def test_a_country_is_compared_with_its_own_twin(results):
    landed = results["countries"].query("country == 'Eastland'").pivot_table("landings", "replicate", "regime")
    base, star = landed["baseline"].mean(), "*" * int(stats.ttest_rel(*landed.to_numpy().T).pvalue < 0.05)
    shown = tables.group_tables(results)["country"].set_index("country").loc["Eastland", "landings (t)"]
    assert shown == f"{rounded(base)} ({landed['closure'].mean() / base - 1:+.1%}{star})"


def test_each_living_stock_has_its_plot_and_like_fleets_share_a_column(results):
    # Nobody fishes it, so it has no panels of landings or F.
    other = plots.time_series(results, "other")
    ssb = results["stock"].query("stock == 'other' and regime == 'baseline'").groupby("year")["ssb"].mean()
    assert other.axes[0].lines[0].get_ydata() == pytest.approx(ssb.to_numpy())
    coefficients = coefficient_tables(results)
    assert len(coefficients) == 10 and list(coefficients["port"]["coefficient"]) == ["-1.5", "3", "1"]
    assert "Mind <this>." in Account(results).cautions()


@pytest.mark.parametrize("modelled", [False, True])
def test_discards_are_shown_only_where_there_are_any(make_scenario, tmp_path, modelled):
    changes = {"years": 1, "replicates": 1} | ({f"{BOATS}.retention": {"fish": 0.9}} if modelled else {})
    shown = " ".join(tables.comparison_table(fleetabm.run(make_scenario(changes), out=tmp_path))["measure"])
    assert ("discards" in shown) == modelled
    assert "landings" in shown and "employment" not in shown and "treasury" not in shown


@pytest.mark.parametrize(("base", "mean", "shown"), [(10, 5, "-50.0%"), (10, 0, "-100.0%"), (10, -5, ""), (-10, 5, "")])
def test_a_profit_that_turns_into_a_loss_has_no_percentage(base, mean, shown):
    assert tables.relative({"mean": mean, "difference": mean - base}) == shown


@pytest.mark.parametrize(
    ("counts", "noise", "sentence"),
    [
        ([0, 9, 83, 8, 0], 0.2, "Of the 100 vessels, 9 lose more than 1% of their earnings, and 8 gain more than 1%"),
        ([4, 10, 68, 12, 6], 2.0, "Of the 100 vessels, 4 lose more than 5% of their earnings, and 6 gain more than 5%"),
        ([0, 0, 82, 0, 18], 0.2, "Of the 100 vessels, 18 gain more than 5% of their earnings"),
        ([30, 70, 0, 0, 0], 0.2, "All 100 vessels lose more than 1% of their earnings"),
        ([0, 10, 72, 18, 0], 2.0, ""),
    ],
)
def test_losers_are_counted_beside_winners_where_chance_could_not_make_them(counts, noise, sentence):
    edges = [-float("inf"), -5, -1, 1, 5, float("inf")]
    assert winners_and_losers(list(map(Band, edges, edges[1:], counts)), noise) == sentence
