"""Stored data keeps opening. Each folder beside this file is as a release wrote it, and is never edited.

All of it is invented. `results` is a closure study's folder without its report, and predictions.csv has what the
three fitted models predicted as they were saved.
"""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import fleetabm
from fleetabm.choice import FittedModel
from fleetabm.cli import main
from fleetabm.scenario.places import walk


@pytest.fixture(params=sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)
def stored(request):
    return request.param


def test_a_scenario_file_keeps_every_value_and_runs(stored, simulate):
    scenario = fleetabm.load_scenario(stored / "scenario.toml")
    stated = dict(walk(tomllib.loads((stored / "scenario.toml").read_text(encoding="utf-8"))))
    loaded = dict(walk(scenario.as_data()))
    tables = {place for place, value in loaded.items() if isinstance(value, pd.DataFrame)}
    for place, value in stated.items():
        if isinstance(value, int | float) and place != ("format_version",):
            in_table = place[:-2] in tables
            assert (loaded[place[:-2]][place[-1]][int(place[-2])] if in_table else loaded[place]) == value, place
    assert scenario.areas["lon"].tolist() == [0, 0.5, 1, 1.5, 2, 2.5]
    assert scenario.fleets["rivals"].area_choice.model.params["habit"] > 0
    for regime, limit in (("closure", 1200), ("advised", 1000)):
        quotas = simulate(scenario, regime)["management"].query("kind == 'quota'")
        assert quotas["limit"].iloc[0] == limit and 0 < quotas["uptake"].max() <= 1


@pytest.mark.parametrize("family", ["conditional", "nested", "mixed"])
def test_a_fitted_model_predicts_as_it_did(stored, family):
    model, cases = FittedModel.load(stored / f"{family}.json"), pd.read_csv(stored / "predictions.csv")
    assert model.family == family
    np.testing.assert_allclose(model.predict(cases), cases[family], atol=1e-10)


def test_a_result_folder_opens_whole_and_gives_its_report(stored, tmp_path):
    results = fleetabm.open_results(shutil.copytree(stored / "results", tmp_path / "results"))
    files = {path.stem: path for path in results.folder.glob("*.parquet")}
    assert set(results.tables) == set(files)
    for name, path in files.items():
        written = pd.read_parquet(path)
        pd.testing.assert_frame_equal(results[name][written.columns], written)
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["report", str(results.folder)])
    assert "Closure of Box" in (results.folder / "report.html").read_text(encoding="utf-8")


def test_its_scenario_runs_again_into_tables_that_keep_their_columns(stored, tmp_path, monkeypatch):
    monkeypatch.setattr("fleetabm.api.steps.write_report", lambda results: None)
    before = fleetabm.open_results(stored / "results")
    again = fleetabm.run(before.scenario, out=tmp_path)
    # The rest is the cost at once, which needs the logbook.
    assert set(before.tables) - set(again.tables) == {"welfare", "welfare_vessels"}
    for name in set(before.tables) & set(again.tables):
        old, new = (pq.read_schema(each.folder / f"{name}.parquet") for each in (before, again))
        assert [(field.name, field.type) for field in old] == [(name, new.field(name).type) for name in old.names]
    # Loosely, since a later release may correct a result or draw other random numbers.
    assert again["catch"]["landings"].sum() == pytest.approx(before["catch"]["landings"].sum(), rel=0.2)
