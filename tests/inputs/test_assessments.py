import numpy as np
import pandas as pd
import pytest

import fleetabm


@pytest.fixture
def read(tmp_path):
    def write_and_read(frame, **options):
        frame.to_csv(tmp_path / "at_age.csv", index=False)
        return fleetabm.read_assessment(tmp_path, **options)

    return write_and_read


def test_north_sea_cod_has_sams_spawning_biomass(shared_data):
    cod = fleetabm.read_assessment(shared_data / "stocks" / "north_sea_cod")
    assert round(cod.ssb[2014]) == 123_422
    np.testing.assert_allclose(cod.ssb, cod.totals["ssb"], rtol=1e-6)
    assert (len(cod._hashes), cod.plus_group, cod.mean_f_ages, cod.cautions) == (14, True, (2, 4), [])
    assert cod.at_age["caught"].count() == 52 * 6 and cod.at_age["weight"].count() == 53 * 6
    assert cod.surveys.groupby("survey").size().to_dict() == {"IBTS_Q1_gam": 33 * 5, "IBTS_Q3_gam": 23 * 4}


def test_the_baltic_stocks_have_their_published_spawning_biomass(shared_data):
    sprat, east, west = (
        fleetabm.read_assessment(shared_data / "stocks" / name)
        for name in ("baltic_sprat", "eastern_baltic_cod", "western_baltic_cod")
    )
    np.testing.assert_allclose(sprat.ssb, sprat.totals["ssb"], rtol=1e-5)
    assert east.ssb[[1981, 2011]].round().tolist() == [643_812, 154_406] and west.at_age["numbers"].count() == 140
    assert (sprat.plus_group, east.plus_group, west.plus_group) == (False, True, True)
    rows = sprat.at_age
    alive = (rows["numbers"] * np.exp(-rows["fishing_mortality"] - rows["natural_mortality"])).unstack()
    np.testing.assert_allclose(alive.loc[:2020, 1:6], rows["numbers"].unstack().loc[1975:, 2:7], rtol=1e-4)


def test_ssb_is_at_spawning(read, assessed):
    rows = assessed.query("year == 2010")
    expected = rows.eval("stock_n * stock_wt * mat * exp(-0.2 * harvest - 0.25 * m)").sum()
    assert read(assessed).ssb[2010] == pytest.approx(expected)


def test_every_shape_of_table_gives_the_same(read, assessed, tmp_path):
    expected = read(assessed).at_age
    (other := tmp_path / "other").mkdir()
    stacked = assessed.melt(["year", "age"], var_name="slot", value_name="data").assign(season="all", iter=1)
    stacked.assign(slot=stacked["slot"].str.replace("_", ".")).to_parquet(other / "flr.parquet")
    pd.testing.assert_frame_equal(fleetabm.read_assessment(other / "flr.parquet").at_age, expected)
    (other / "flr.parquet").unlink()
    numbers, f = (assessed.pivot(index="year", columns="age", values=name) for name in ("stock_n", "harvest"))
    numbers.rename_axis(None).add_prefix("X").to_csv(other / "ntable.csv")
    f.rename(columns={5: "5+"}).T.to_csv(other / "cod_F.csv", sep=";", decimal=",")
    assessed.drop(columns=["stock_n", "harvest"]).rename(columns=str.upper).to_csv(other / "rest.txt", sep="\t")
    pd.testing.assert_frame_equal(fleetabm.read_assessment(other).at_age, expected)


def test_units_are_stated_or_checked(read, assessed, tmp_path):
    clean = read(assessed)
    assert "No total in tonnes confirms that" in clean.cautions[0]
    millions = assessed.assign(stock_n=assessed["stock_n"] / 1000)
    with pytest.raises(fleetabm.InputError, match=r"N and F imply are typically 0\.001 times the catch numbers"):
        read(millions)
    np.testing.assert_allclose(read(millions.rename(columns={"stock_n": "Stock N (millions)"})).ssb, clean.ssb)
    with_units = pd.concat([pd.DataFrame({"stock_n": ["millions"], "stock_wt": "kg"}), millions])[list(assessed)]
    np.testing.assert_allclose(read(with_units).ssb, clean.ssb)
    grams = assessed.assign(stock_wt=assessed["stock_wt"] * 1000, catch_wt=assessed["catch_wt"] * 1000)
    np.testing.assert_allclose(read(grams, weight_unit="g").ssb, clean.ssb)
    clean.ssb.to_csv(tmp_path / "summary.csv")
    assert not read(assessed).cautions
    assert "1.11 times the SSB" in read(assessed.assign(stock_wt=assessed["stock_wt"] / 0.9)).cautions[0]
    with pytest.raises(fleetabm.InputError, match=r"numbers_unit cannot be 'million'\. Did you mean 'millions'"):
        read(assessed, numbers_unit="million")


@pytest.mark.parametrize("per_year", [1, 2])
def test_seasons_are_joined_whether_rates_are_for_a_season_or_a_year(read, assessed, per_year):
    first = assessed[["year", "age", "stock_n", "harvest", "m"]].assign(season=1)
    second = first.assign(season=2, stock_n=first.eval("stock_n * exp(-(harvest + m) / 2)"))
    both = pd.concat([second, first])
    both[["harvest", "m"]] *= per_year / 2
    np.testing.assert_allclose(read(both).at_age, first[["stock_n", "harvest", "m"]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: pd.concat([rows, rows[3:4]]), "row 102: an earlier row has the same year and age"),
        (lambda rows: rows.assign(mat=100 * rows["mat"]), "'mat', year 2005, age 2: 40 cannot be maturity.*35%"),
        (lambda rows: rows.assign(N=rows["stock_n"] + 1), "'stock_n' and .*'N' both give stock numbers"),
        (lambda rows: rows.replace({"year": {2005: 205}}), "the years run from 205 to 2024"),
        (lambda rows: rows.replace({"age": {5: "old"}}), "row 6, column 'age': 'old' is no age"),
        (lambda rows: rows.rename(columns={"m": "M2"}), "only one of its two parts"),
        (lambda rows: rows[:0], "header but no rows"),
        (lambda rows: rows[["age", "stock_n"]], "no file holds an assessment"),
    ],
)
def test_a_faulty_table_is_refused(read, assessed, change, message):
    with pytest.raises(fleetabm.InputError, match=message):
        read(change(assessed))


@pytest.mark.parametrize("header", ["plus", ""])
def test_an_age_with_a_mistyped_header_does_not_vanish(tmp_path, header):
    (tmp_path / "n.csv").write_text(f"year,1,2,3,{header}\n2000,9,8,7,6\n2001,9,8,7,6\n", encoding="utf-8")
    with pytest.raises(fleetabm.InputError, match=f"the column headed '{header}' is no age"):
        fleetabm.read_assessment(tmp_path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "cn.dat").open("wb") as file:
        file.truncate(21_000_000)
    with pytest.raises(fleetabm.InputError, match=r"cn\.dat has 21 MB, and the limit"):
        fleetabm.read_assessment(tmp_path)
