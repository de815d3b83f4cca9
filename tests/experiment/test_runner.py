import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from scipy import stats

import fleetabm


@pytest.fixture(scope="module")
def results(make_scenario, tmp_path_factory):
    scenario = make_scenario({"regimes.twin": {}, "replicates": 4})
    return fleetabm.run(scenario, out=tmp_path_factory.mktemp("run"))


def test_regimes_with_the_same_rules_differ_by_exactly_zero(results):
    for name in ("effort", "catch", "stock", "economics", "vessels", "logbook"):
        by_regime = {
            key: rows.drop(columns="regime").reset_index(drop=True) for key, rows in results[name].groupby("regime")
        }
        pd.testing.assert_frame_equal(by_regime["baseline"], by_regime["twin"], check_exact=True)
        assert not by_regime["baseline"].equals(by_regime["closure"])
    assert not results["comparison"].query("regime == 'twin'")[["difference", "low", "high"]].to_numpy().any()


def test_the_comparison_is_a_paired_t_interval(results):
    profit = results["economics"].pivot_table("profit", "replicate", "regime")
    interval = stats.ttest_rel(profit["closure"], profit["baseline"]).confidence_interval()
    row = results["comparison"].query("regime == 'closure' and measure == 'profit'").iloc[0]
    assert [row["mean"], row["low"], row["high"]] == pytest.approx([profit["closure"].mean(), *interval])


def test_the_saved_scenario_gives_the_same_tables_on_two_workers(results, tmp_path):
    again = fleetabm.run(results.folder / "scenario.toml", out=tmp_path, workers=2)
    assert again.tables == results.tables
    for name in results.tables:
        pd.testing.assert_frame_equal(again[name], results[name], check_exact=True)


def test_tables_carry_their_keys_and_units(results):
    schema = pq.read_schema(results.folder / "catch.parquet")
    assert schema.names[:3] == ["regime", "replicate", "year"]
    assert schema.field("landings").metadata[b"unit"] == b"t"
    assert schema.metadata[b"fleetabm.synthetic"] == b"true"
    assert (results.info["format_version"], results.info["complete"], results.info["seed"]) == (1, True, 1)


def test_one_replicate_has_no_interval(make_scenario, tmp_path):
    comparison = fleetabm.run(make_scenario(), out=tmp_path)["comparison"]
    assert comparison["low"].isna().all() and np.isfinite(comparison["difference"]).all()


def test_an_interrupted_run_is_not_taken_for_a_whole_one(make_scenario, tmp_path):
    def interrupt(stage, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fleetabm.run(make_scenario(), out=tmp_path, progress=interrupt)
    with pytest.raises(fleetabm.InputError, match="did not finish"):
        fleetabm.open_results(tmp_path)
    assert fleetabm.run(make_scenario(), out=tmp_path, overwrite=True).info["complete"]


def test_overwrite_replaces_an_earlier_run_and_nothing_else(make_scenario, tmp_path):
    out, outside = tmp_path / "out", tmp_path / "thesis.docx"
    fleetabm.run(make_scenario(), out=out)
    for mine in (out / "notes.txt", outside):
        mine.write_bytes(b"mine")
    record = json.loads((out / "run.json").read_bytes())
    (out / "run.json").write_text(
        json.dumps(record | {"files": [*record["files"], "../thesis.docx"]}), encoding="utf-8"
    )
    with pytest.raises(fleetabm.InputError, match="no covariate 'distnce'"):
        fleetabm.run(make_scenario({"fleets.boats.area_choice.coefficients.distnce": 1}), out=out, overwrite=True)
    assert "logbook" in fleetabm.open_results(out)
    fleetabm.run(out / "scenario.toml", out=out, overwrite=True, settings={"outputs.logbook": False})
    assert not (out / "logbook.parquet").exists()
    assert (out / "notes.txt").read_bytes() == outside.read_bytes() == b"mine"


def test_overwrite_will_not_replace_a_users_own_scenario(make_scenario, tmp_path):
    (tmp_path / "scenario.toml").write_bytes(b"mine")
    with pytest.raises(fleetabm.InputError, match="no earlier run there wrote"):
        fleetabm.run(make_scenario(), out=tmp_path, overwrite=True)
    with pytest.raises(fleetabm.InputError, match="is a file"):
        fleetabm.run(make_scenario(), out=tmp_path / "scenario.toml" / "sub")


def test_without_out_each_run_gets_its_own_folder(make_scenario, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [fleetabm.run(make_scenario()).folder.name for _ in range(2)] == ["results", "results-2"]


def test_the_monte_carlo_error_is_reported(results):
    profit = results["economics"].pivot_table("profit", "replicate", "regime")
    gap = profit["closure"] - profit["baseline"]
    row = results["comparison"].query("regime == 'closure' and measure == 'profit'").iloc[0]
    found = row[["mean_error", "difference_error", "difference_q05", "difference_q95"]].tolist()
    assert found == pytest.approx([stats.sem(profit["closure"]), stats.sem(gap), *np.quantile(gap, [0.05, 0.95])])


def test_yearly_describes_each_series_over_the_replicates(make_rich, tmp_path):
    results = fleetabm.run(make_rich({"replicates": 3, "years": 2}), out=tmp_path)
    yearly = results["yearly"].fillna({"stock": ""}).set_index(["measure", "stock", "regime", "year"]).sort_index()
    assert ("ssb", "flat") not in yearly.index
    for table, measure, stock in [("stock", "f", "fish"), ("catch", "landings", "flat"), ("economics", "profit", "")]:
        rows = results[table].query("stock == @stock") if stock else results[table]
        runs = rows.groupby(["regime", "year", "replicate"])[measure].sum().groupby(["regime", "year"])
        expected = runs.describe().drop(columns="count").assign(error=runs.sem(), q95=runs.quantile(0.95))
        names = ["mean", "sd", "minimum", "q25", "median", "q75", "maximum", "mean_error", "q95"]
        np.testing.assert_allclose(yearly.loc[measure, stock][names], expected, rtol=1e-9)
