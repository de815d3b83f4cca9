"""LAGS against the figures that Sparre (1983) printed, and against a separate implementation for other inputs."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fleetabm

SCRIPT = Path(__file__).parents[2] / "scenarios" / "lags_game.py"
STOCKS, FLEETS, AGES = ["cod", "plaice", "herring"], ["one", "two"], np.arange(1, 11)
MOVES = "regimes.game.rules.0.moves"


def move(year, fleet, mesh, effort, *shares):
    return {"year": year, "fleet": fleet, "mesh": mesh, "effort": effort} | {
        f"share_{stock}": share for stock, share in zip(STOCKS, shares, strict=True)
    }


@pytest.fixture(scope="module")
def lags():
    return fleetabm.load_scenario("lags")


@pytest.fixture(scope="module")
def no_report():
    """The page takes most of a short run's time. The test of the game draws it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fleetabm.api.steps.write_report", lambda results: None)
        yield


@pytest.fixture(scope="module")
def out(tmp_path_factory, no_report):
    """The script's folder. It runs the worked game and the experiments with `fleetabm.run`."""
    runpy.run_path(str(SCRIPT))["main"](folder := tmp_path_factory.mktemp("lags"))
    return folder


@pytest.fixture(scope="module")
def game(out):
    return fleetabm.open_results(out / "game")


def by_stock(table, column):
    return table.pivot_table(column, "year", "stock", "sum")[STOCKS]


def at_age(tables, stock, column):
    return tables["population"].query("stock == @stock").pivot(index="age", columns="year", values=column)


def m2(tables, stock):
    return tables["predation"].query("prey == @stock").pivot(index="prey_age", columns="year", values="m2")


def test_the_scores_and_profits_are_the_papers(game, out):
    finance = game["finance"].set_index(["fleet", "year"])
    last = finance.xs(1991, level="year")
    assert_allclose(last["score"][FLEETS], [10_851, 12_913], atol=0.5)
    assert not last["debt"].any() and not finance["ruined"].any()
    assert_allclose(finance["net_profit"]["one"][[1982, 1983]], [1487, 802], atol=1)
    assert_allclose(game["npv"]["owners_npv"], last["score"])
    assert (out / "lags.png").read_bytes().startswith(b"\x89PNG") and (out / "experiments.png").exists()


def test_biomass_catch_and_recruits_are_the_papers(game):
    stock, catch = game["stock"], by_stock(game["catch"], "landings")
    assert_allclose(by_stock(stock, "biomass").loc[1982], [74_890, 123_609, 171_993], atol=1)
    assert_allclose(by_stock(stock, "ssb").loc[1982], [59_922, 84_874, 96_946], atol=1)
    assert_allclose(by_stock(stock, "mean_biomass").loc[1982], [56_628, 96_880, 122_032], rtol=5e-4)
    assert_allclose(by_stock(stock, "ssb").loc[1983], [53_795, 83_894, 77_222], rtol=5e-4)
    assert_allclose(catch.loc[1983], [21_157, 21_390, 43_589], rtol=5e-4)
    assert_allclose(catch.loc[1984, STOCKS[:2]], [22_239, 49_512], rtol=5e-4)
    assert_allclose(by_stock(stock, "recruits").loc[1984, STOCKS[:2]], [9789, 205_294], rtol=5e-4)
    assert_allclose(at_age(game, "cod", "numbers")[1984][1:], [7694, 5385, 1895, 1103, 670, 408, 247, 150, 231], atol=1)


def weights(tables, stock):
    eaten = tables["predation"].query("prey == @stock and year == 1982").set_index("prey_age")
    return (eaten["eaten"] / eaten["eaten_numbers"]).reindex(AGES)


def test_weights_and_fishing_mortality_are_the_papers(game):
    # No cod is big enough to eat an old one, so their weight comes from the ration, 5 W^0.8 a cod.
    need = game["feeding"].query("year == 1982")["food_need"].to_numpy()
    cod = (at_age(game, "cod", "mean_biomass")[1982] * 5 / need) ** 5
    assert_allclose(cod[:9], [0.49, 1.66, 3.40, 5.45, 7.59, 9.67, 11.59, 13.30, 14.78], atol=0.005)
    assert cod[10] == pytest.approx(16.06, abs=0.005)
    assert_allclose(weights(game, "plaice"), [0.09, 0.17, 0.28, 0.39, 0.52, 0.64, 0.76, 0.88, 0.99, 1.09], atol=0.005)
    f = at_age(game, "cod", "caught") / at_age(game, "cod", "mean_biomass").div(cod, axis=0)
    assert_allclose(f[1982][:3], [0.139, 0.492, 0.500], atol=6e-4)
    assert_allclose(f[1983][:5], [0.007, 0.143, 0.429, 0.491, 0.498], atol=6e-4)
    assert_allclose(f.loc[10, 1984:], [0.375, 0.500, 0.562, 0.713, 0.713, 0.275, 0.275, 0.350], atol=6e-4)


def test_predation_and_stomachs_are_the_papers(game):
    published = [
        [0.210, 0.200, 0.217, 0.210, 0.166, 0.106, 0.151],
        [0.186, 0.175, 0.185, 0.185, 0.148, 0.095, 0.132],
        [0.158, 0.149, 0.156, 0.156, 0.126, 0.081, 0.112],
    ]
    assert_allclose(
        m2(game, "herring").loc[[1, 4, 10], [1982, 1983, 1984, 1986, 1987, 1989, 1991]], published, atol=6e-4
    )
    other = game["diet"].query("year == 1984 and prey == 'other food'")["stomach_share"]
    assert_allclose(1e4 * other, [10_000, 9739, 9219, 8378, 7721, 7029, 7075, 7109, 7135, 7156], atol=2)
    assert_allclose(game["diet"].groupby(["year", "predator_age"])[["stomach_share", "suitability"]].sum(), 1)


def test_the_second_worked_case_is_the_papers(tmp_path, no_report):
    changes = {
        "predators.cod.other_food": None,
        "predators.cod.total_biomass": 2_500_000,
        "predators.cod.ration": 6,
        "predators.cod.other_food_suitability": [1, 0.6, 0.3, 0.15, 0.1, 0.07, 0.07, 0.06, 0.05, 0.04],
        "stocks.plaice.stock_recruit.max_recruits": 600_000,
        "stocks.herring.stock_recruit.max_recruits": 1_500_000,
        "stocks.cod.recruitment_factors": [{"factor": 0.5, "frequency": 1}],
        MOVES: [move(1982, "one", 20, 200, 0, 30, 70), move(1982, "two", 100, 200, 60, 40, 0)],
    }
    results = fleetabm.run("lags", years=2, settings=changes, out=tmp_path)
    stock = results["stock"].set_index(["year", "stock"])
    assert stock["mean_biomass"][1982].sum() == pytest.approx(301_066, rel=1e-4)
    # Stomachs hold each food in proportion to its suitability times its biomass, which gives the other food's.
    diet = results["diet"].query("year == 1982 and predator_age == 10")
    held = (diet["stomach_share"] / diet["suitability"]).groupby(diet["prey"]).sum()
    other_food = stock["mean_biomass"][1982, "herring"] * held["other food"] / held["herring"]
    assert other_food == pytest.approx(2_198_932, rel=1e-4)
    assert stock["ssb"][1983, "cod"] == pytest.approx(67_162, rel=5e-4)
    assert stock["recruits"][1983, "cod"] == pytest.approx(5285, abs=1)


def test_the_experiments_end_as_the_paper_says(out):
    runs = [fleetabm.open_results(out / name) for name in ("experiments", "more-food")]
    stock = pd.concat([each["stock"] for each in runs])
    biomass = stock.pivot(index="year", columns=["regime", "stock"], values="mean_biomass")
    left = (100 * biomass.loc[1991] / biomass.loc[1982]).unstack()
    cod, prey = left["cod"], left[STOCKS[1:]]
    assert (prey.loc["no fishing"] < 5).all() and (prey.loc["no fishing, more other food"] > 100).all()
    unfished = {"predation": runs[0]["predation"].query("regime == 'no fishing'")}
    assert all(7 < (rates := m2(unfished, name).loc[1])[1991] / rates[1982] < 13 for name in STOCKS[1:])
    coarse, fine = (f"cod mesh {mm}, assumed effort" for mm in (120, 20))
    assert 80 < cod[coarse] < 110 and prey.loc[coarse].between(40, 70).all()
    assert cod[fine] < 10 and prey.loc[fine].between(85, 115).all()


def test_the_stand_in_noise_gives_only_the_multipliers_seen_in_the_paper(lags, simulate):
    noisy = lags.with_settings({"stocks.*.recruitment_factors": "tables/lags-noise.csv", "years": 30})
    stock = simulate(noisy.with_settings({"predators.cod.other_food": 3e6}), "game")["stock"].query("year > 1982")
    expected = [2e4, 4e5, 1.2e6] / (1 + [59_922, 84_874, 96_946] / by_stock(stock, "ssb"))
    factors = (by_stock(stock, "recruits") / expected).round(9)
    assert set(factors.to_numpy().flat) == {0.5, 1, 2, 4, 8} and (factors["cod"] != factors["plaice"]).any()


# The paper's parameters, by its own names. A tuple has one for each stock.
WORKED = {
    "linf": (130, 50, 30), "k": (0.22, 0.15, 0.32), "t0": (0, -1.5, -1.5), "conf": (1e-5, 1.5e-5, 1e-5),
    "selfac": (0.5, 0.3, 0.4), "nomax": (2e4, 4e5, 1.2e6), "halfsat": (59_922, 84_874, 96_946), "n1": (1e4, 2e5, 6e5),
    "p0": (12, 12, 10), "m1": 0.1, "q": 0.0025, "hf": 5, "mfood": 0.8, "spref": 4.6, "svar": 4.6, "ratio": 2,
    "so": (1, 0.6, 0.3, 0.15, 0.1, 0.07, 0.07, 0.07, 0.07, 0.07), "other": 3e5, "total": 2e6, "ecost": 3, "epr": 10,
    "inte": 0.1, "estart": 200,
}  # fmt: skip


def first_numbers(p):
    return np.outer(p["n1"], np.exp(-0.5 * (AGES - 1)) / np.where(AGES == 10, 1 - np.exp(-0.5), 1))


def paper_model(p, moves, fixed_other, minaccp):
    """The paper's equations, sharing no code with fleetabm. `moves` is (years, fleets, mesh | effort | three shares).

    Returns each year's yield by fleet and stock, SSB, M2, and each fleet's profit, score and ruin.
    """
    linf, k, t0, conf, selfac, p0 = (np.array(p[name])[:, None] for name in ("linf", "k", "t0", "conf", "selfac", "p0"))
    length = linf * (1 - np.exp(-k * (AGES + 0.5 - t0)))
    w, m, so = conf * length**3, np.minimum(AGES, 8), np.array(p["so"])
    price, ratio = p0 * (2 * m - 1) / (2 * m + 5), w[0][:, None, None] / w
    g = np.exp(-((np.log(ratio) - p["spref"]) ** 2) / p["svar"]) * (ratio > p["ratio"])
    suit, n, rows = ((1 - so) / g.sum(axis=(1, 2)))[:, None, None] * g, first_numbers(p), []
    for year, both in enumerate(moves):
        if year % 10 == 0:
            capacity, accumulated, ruined, loans = np.full(2, p["estart"]), np.zeros(2), np.zeros(2, bool), []
        mesh, effort, shares = both[:, 0, None, None], both[:, 1] * ~ruined, both[:, 2:, None]
        selected = 1 / (1 + np.exp(-10 * np.log(3) * (length / (mesh * selfac) - 1)))
        f, predation = p["q"] * effort[:, None, None] * shares * selected, 0 * n
        for _ in range(100):
            z = f.sum(axis=0) + predation + p["m1"]
            mean = n * (1 - np.exp(-z)) / z
            other = p["other"] if fixed_other else p["total"] - (mean * w).sum()
            available = so * other + (suit * mean * w).sum(axis=(1, 2))
            predation = np.tensordot(mean[0] * p["hf"] * w[0] ** p["mfood"] / available, suit, 1)
        loans.insert(0, p["epr"] * np.maximum(effort - capacity, 0))
        capacity = np.maximum(capacity, effort)
        paid = sum(loan * (0.2 + p["inte"] * (1 - 0.2 * age) * (age > 0)) for age, loan in enumerate(loans[:5]))
        profit = (f * mean * w * price).sum(axis=(1, 2)) / 100 - p["ecost"] * effort - paid
        accumulated = accumulated + profit
        ruined = ruined | ((accumulated < minaccp) & (year % 10 >= 2))
        score = accumulated - sum(loan * (0.8 - 0.2 * age) for age, loan in enumerate(loans[:5]))
        rows.append(((f * mean * w).sum(axis=2), (n * w)[:, 2:].sum(axis=1), predation, profit, score, ruined))
        left = n * np.exp(-z)
        n = np.column_stack([np.zeros(3), left[:, :8], left[:, 8:].sum(axis=1)])
        n[:, 0] = p["nomax"] / (1 + p["halfsat"] / (n * w)[:, 2:].sum(axis=1))
    return [np.array(each) for each in zip(*rows, strict=True)]


def as_settings(p, moves, fixed_other, minaccp):
    keys = {"years": len(moves), "stocks.*.natural_mortality": p["m1"], "fleets.*.costs.effort.per_day": p["ecost"]}
    for at, name in enumerate(STOCKS):
        own = {"growth.linf": "linf", "growth.k": "k", "growth.t0": "t0", "growth.weight_a": "conf"}
        own |= {"stock_recruit.max_recruits": "nomax", "stock_recruit.half_spawners": "halfsat"}
        keys |= {f"stocks.{name}.{key}": p[symbol][at] for key, symbol in own.items()}
        keys[f"stocks.{name}.price"] = p["p0"][at] / 100
        keys[f"stocks.{name}.initial_numbers"] = pd.DataFrame(
            {"age": AGES, "area": "all", "numbers": first_numbers(p)[at]}
        )
        keys[f"fleets.*.selectivity.{name}.factor"] = 10 * p["selfac"][at]
        keys[f"fleets.*.riggings.{name}.catchability.{name}"] = p["q"]
    cod = {"ration": p["hf"], "ration_exponent": p["mfood"], "other_food_suitability": list(p["so"])}
    cod["preference"] = {"log_ratio": p["spref"], "width": p["svar"], "min_ratio": p["ratio"]}
    cod |= {"other_food": p["other"]} if fixed_other else {"other_food": None, "total_biomass": p["total"]}
    finance = {"capacity": p["estart"], "capacity_price": p["epr"], "interest": p["inte"], "ruin_limit": minaccp}
    keys |= {f"predators.cod.{key}": value for key, value in cod.items()}
    keys |= {f"fleets.*.finance.{key}": value for key, value in finance.items()}
    rows = [move(1982 + y, name, *moves[y, e]) for y in range(len(moves)) for e, name in enumerate(FLEETS)]
    return keys | {MOVES: rows}


def compare_with_the_paper_model(lags, simulate, *inputs):
    tables = simulate(lags.with_settings(as_settings(*inputs)), "game")
    yields, ssb, predation, profit, score, ruined = paper_model(*inputs)
    years = range(1982, 1982 + len(ssb))
    catch = tables["catch"].set_index(["year", "fleet", "stock"])["landings"]
    catch = catch.reindex(pd.MultiIndex.from_product([years, FLEETS, STOCKS]), fill_value=0.0)
    assert_allclose(catch, yields.flat, rtol=1e-7)
    assert_allclose(by_stock(tables["stock"], "ssb"), ssb, rtol=1e-7)
    for at, name in enumerate(STOCKS):
        assert_allclose(m2(tables, name).reindex(AGES, fill_value=0.0).T, predation[:, at], rtol=1e-7)
    for column, expected in {"net_profit": profit, "score": score, "ruined": ruined}.items():
        assert_allclose(tables["finance"][column], expected.flat, rtol=1e-7, atol=1e-3)
    settled = score[9::10].sum(axis=0) + score[-1] * (len(score) % 10 > 0)
    assert_allclose(tables["npv"]["owners_npv"], settled, rtol=1e-7, atol=1e-3)
    return tables["finance"]


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([0, -3000, 4000]), st.sampled_from([4, 10, 13]))
def test_other_parameters_and_moves_give_what_the_papers_equations_do(lags, simulate, seed, fixed_other, limit, years):
    rng = np.random.default_rng(seed)
    p = {name: np.array(value) * rng.uniform(0.85, 1.15, np.shape(value)) for name, value in WORKED.items()}
    p["so"] = np.minimum(p["so"], 1)
    controls = rng.uniform([10, 0], [140, 600], (years, 2, 2))
    moves = np.concatenate([controls, rng.dirichlet([0.7] * 3, (years, 2))], axis=2)
    compare_with_the_paper_model(
        lags, simulate, {name: each.tolist() for name, each in p.items()}, moves, fixed_other, limit
    )


def test_a_ruined_fleet_is_out_from_its_third_year_until_the_next_decade(lags, simulate):
    moves = np.array([[[300, 900, 0, 0, 1], [60, 200, 0.4, 0.3, 0.3]]] * 12)
    finance = compare_with_the_paper_model(lags, simulate, WORKED, moves, True, 0).query("fleet == 'one'")
    assert finance["ruined"].tolist() == [0, 0, *[1] * 8, 0, 0]
    # It catches next to nothing for 2,700 a year, and owes 7,000: 1,400 a year, and 10% of what is left.
    assert_allclose(finance["net_profit"][:6], [-4100, -4660, -4520, -1680, -1540, 0], atol=15)


def test_without_the_cut_off_in_prey_size_the_scores_are_those_of_another_implementation(lags, simulate):
    finance = simulate(lags.with_settings({"predators.cod.preference.min_ratio": 0}), "game")["finance"]
    assert_allclose(finance["score"][-2:], [10_867, 12_976], atol=1)


def test_identical_moves_draw(lags, simulate):
    same = [{"year": 1982, "mesh": 60, "effort": 280, "share_cod": 0.5, "share_herring": 0.5}]
    one, two = simulate(lags.with_settings({MOVES: same}), "game")["finance"]["score"][-2:]
    assert one == two > 0


def test_the_computer_beats_either_player_of_the_worked_game(lags, simulate):
    moves = lags.regimes["game"].rules[0].moves
    for computer, player in (FLEETS, FLEETS[::-1]):
        rules = [
            {"fleets": [computer], "policy": "most-profit"},
            {"fleets": [player], "moves": moves.query("fleet == @player")},
        ]
        played = lags.with_settings({"regimes.game.rules": [{"kind": "steering"} | rule for rule in rules]})
        score = simulate(played, "game")["finance"].groupby("fleet")["score"].last()
        assert score[computer] > score[player]
