"""A scenario's stock from an assessment."""

import numpy as np
import pytest

import fleetabm
from fleetabm.scenario.files import save_scenario

FISHED = [{"kind": "fishing-mortality", "stock": "cod", "f": 0.5}]


@pytest.fixture
def load(assessed, tmp_path):
    def make(own=(), rows=assessed, **top):
        rows.to_csv(tmp_path / "cod.csv", index=False)
        stock = {"assessment": tmp_path / "cod.csv"} | dict(own)
        return fleetabm.load_scenario({"first_year": 2008, "step": "year", "stocks": {"cod": stock}} | top)

    return make


def test_north_sea_cod_starts_at_sams_spawning_biomass(shared_data, simulate):
    stock = {"assessment": {"path": shared_data / "stocks" / "north_sea_cod", "recent_years": 1}}
    scenario = fleetabm.load_scenario({"first_year": 2014, "years": 1, "stocks": {"cod": stock}})
    rules = [FISHED[0] | {"f": 0.47403299}]
    tables = simulate(scenario.with_settings({"rules": rules}))
    row = tables["stock"].iloc[0]
    assert (round(row["ssb"]), round(row["mean_f"], 3)) == (123_422, 0.396)
    assert tables["catch"]["landings"].sum() == pytest.approx(45_918.6, rel=1e-5)


@pytest.mark.parametrize("name", ["baltic_sprat", "eastern_baltic_cod", "western_baltic_cod"])
def test_each_baltic_stock_starts_as_assessed(shared_data, simulate, name):
    stock = {"assessment": {"path": (path := shared_data / "stocks" / name), "recent_years": 1}}
    scenario = fleetabm.load_scenario({"first_year": 2010, "years": 1, "step": "year", "stocks": {"fish": stock}})
    assert simulate(scenario)["stock"]["ssb"][0] == pytest.approx(fleetabm.read_assessment(path).ssb[2010])


@pytest.mark.parametrize("step", ["year", "month"])
def test_the_curve_is_recovered_and_the_run_retraces_the_assessment(load, assessed, simulate, step):
    scenario = load(years=17, rules=FISHED, step=step)
    cod = scenario.stocks["cod"]
    assert cod.stock_recruit.parameters == pytest.approx((5000, 20_000), rel=0.003) and cod.recruitment_cv < 0.002
    assert (cod.selectivity, cod.f_before_spawning) == (pytest.approx([0.2, 0.6, 1, 1, 0.8]), pytest.approx([0.2] * 5))
    ssb = assessed.eval("stock_n * stock_wt * mat * exp(-0.2 * harvest - 0.25 * m)").groupby(assessed["year"]).sum()
    np.testing.assert_allclose(simulate(scenario)["stock"]["ssb"], ssb.loc[2008:], rtol=0.01)


def test_the_level_of_recruitment_is_the_recent_one(load, assessed):
    poor = assessed.assign(stock_n=assessed["stock_n"].mask((assessed["age"] == 1) & (assessed["year"] > 2021), 15_000))
    scenario = load(rows=poor)
    assert scenario.stocks["cod"].stock_recruit.p2 == pytest.approx(18_500) and "2015-2024" in " ".join(scenario.notes)


def test_a_later_run_starts_from_the_survivors_and_says_so(load, assessed):
    last = assessed.query("year == 2024").eval("stock_n * exp(-harvest - m)").to_numpy()
    following, late = load(first_year=2025), load(first_year=2030)
    start = following.stocks["cod"].initial_numbers
    assert start["age"].tolist() == [2, 3, 4, 5]
    np.testing.assert_allclose(start["numbers"], [*last[:3], last[3:].sum()])
    assert "assumed to be the same in 2030" in " ".join(late.cautions)
    assert "assumed to be the same" not in " ".join(following.cautions)


def test_own_keys_win(load):
    scenario = load({"natural_mortality": 0.1, "steepness": 0.7, "unfished_recruits": 900, "current_f": 0.2})
    cod = scenario.stocks["cod"]
    assert (cod.natural_mortality, cod.stock_recruit, cod.initial_numbers) == (0.1, None, None)
    assert "the assessed 'initial_numbers', 'natural_mortality'" in scenario.notes[-1]


def test_a_saved_scenario_needs_no_assessment(assessed, tmp_path, simulate):
    assessed.to_csv(tmp_path / "cod.csv", index=False)
    (tmp_path / "mine.toml").write_text("first_year = 2020\nyears = 2\nstocks.cod.assessment = '.\\cod.csv'", "utf-8")
    scenario = fleetabm.load_scenario(tmp_path / "mine.toml")
    assert f"{tmp_path.name}/cod.csv" in scenario.input_hashes
    (tmp_path / "scenario-tables").mkdir()
    save_scenario(scenario, tmp_path.joinpath)
    (tmp_path / "cod.csv").unlink()
    again = fleetabm.load_scenario(tmp_path / "scenario.toml")
    assert simulate(again)["stock"].equals(simulate(scenario)["stock"]) and again.notes == scenario.notes


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda rows: rows.drop(columns=["stock_n", "harvest"]), {}, r"Add stock numbers at age.*and F at age.*ntable"),
        (lambda rows: rows.assign(m=rows["m"].mask(rows["age"] == 5)), {}, "lacks M at age 5"),
        (lambda rows: rows.query("year > 2010"), {}, "first complete year is 2011, after 2008"),
        (lambda rows: rows.query("year < 2009"), {}, "3 pairs of spawners and recruits"),
        (lambda rows: rows, {"last_age": 9}, "the assessment gives the stock's ages"),
        (lambda rows: rows, {"assessment": "nowhere"}, "There is no file nowhere"),
        (lambda rows: rows, {"assessment": {"path": "x", "years": 3}}, "unknown key 'years'"),
    ],
)
def test_what_is_lacking_is_named(load, assessed, change, keys, message):
    with pytest.raises(fleetabm.InputError, match=f"stocks.cod.*{message}"):
        load(keys, change(assessed))


def test_a_windows_path_whose_backslash_toml_reads_as_a_new_line(assessed, tmp_path):
    (tmp_path / "data").mkdir()
    assessed.to_csv(tmp_path / "data" / "north.csv", index=False)
    (tmp_path / "a.toml").write_text('first_year = 2008\nstocks.cod.assessment = "data\\north.csv"', encoding="utf-8")
    assert fleetabm.load_scenario(tmp_path / "a.toml").stocks["cod"].last_age == 5
