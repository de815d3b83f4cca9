"""Simulate, write a data set, fit it, recover the coefficients, and give the fitted files back to the vessels."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.choice import FittedModel, NestedLogit
from fleetabm.experiment.folder import MODEL_FILES
from fleetabm.fleet.trips import Field
from fleetabm.scenario.fleets.fleet import TRIP_DECISIONS
from fleetabm.study.cases.choice_sets import Viewpoint
from fleetabm.study.fitting import KINDS, Fitter
from fleetabm.study.specification import load_specification

SPECIFICATION = {
    "formula": "chosen ~ distance + habit + tradition + rigging_logsum",
    "rigging": {"formula": "chosen ~ expected_revenue + habit | 1"},
    "port": {},
    "participation": {"formula": "chosen ~ logsum + season_cos"},
    "discards": {"formula": "chosen ~ undersized_share + catch + quota_used"},
    **{name: {} for name in ("compliance", "decommission", "withdraw", "scrap", "invest")},
}


def assert_recovered(folder, decision, truth):
    table = pd.read_parquet(folder / "coefficients.parquet").query("decision == @decision").set_index("term")
    true = pd.Series(truth).reindex(table.index, fill_value=0.0)
    table = table[["estimate", "std_error"]].assign(true=true, z=(table["estimate"] - true) / table["std_error"])
    print(decision, table.round(4), sep="\n")
    assert set(truth) <= set(table.index)
    assert (table["z"].abs() < 3).all()
    # Otherwise any estimate would pass.
    assert (table["std_error"] < true.abs() / 4)[list(truth)].all()


@pytest.fixture(scope="module")
def fitted(fisheries, tmp_path_factory):
    """The folder that the fit of a data set wrote."""
    folders = {}

    def folder(kind):
        if kind not in folders:
            out = tmp_path_factory.mktemp(kind)
            fleetabm.fit_decisions(fleetabm.read_data(fisheries(kind).path), spec=SPECIFICATION, out=out)
            folders[kind] = out
        return folders[kind]

    return folder


@pytest.mark.parametrize("decision", KINDS)
def test_the_round_trip_recovers_each_decision(fisheries, fitted, decision):
    folder = fitted(KINDS[decision])
    assert_recovered(folder, decision, fisheries(KINDS[decision]).truth[decision])
    scores = pd.read_parquet(folder / "validation.parquet").query("decision == @decision").set_index("model")
    assert scores["log_loss"].idxmin() == "fitted"


@pytest.mark.parametrize("kind", dict.fromkeys(KINDS.values()))
def test_vessels_that_act_on_the_saved_models_do_much_as_the_true_ones_did(fisheries, fitted, simulate, kind):
    fishery = fisheries(kind)
    keys = {name: TRIP_DECISIONS.get(name, f"renewal.{name}") for name in KINDS if KINDS[name] == kind}
    models = {f"fleets.boats.{key}": {"model": str(fitted(kind) / MODEL_FILES[name])} for name, key in keys.items()}
    true, again = pd.read_parquet(fishery.path), simulate(fishery.scenario.with_settings(models))[kind]
    outcome = {"logbook": "port", "observer": "practice", "inspections": "violation", "vessel_register": "status"}[kind]
    assert again[outcome].value_counts().to_dict() == pytest.approx(true[outcome].value_counts().to_dict(), rel=0.15)


@pytest.mark.parametrize(("outer", "inner"), [("participation", "area"), ("area", "rigging")])
def test_a_log_sum_is_refused_beside_another_model_than_its_own(fisheries, fitted, outer, inner):
    model = {f"fleets.boats.{TRIP_DECISIONS[outer]}": {"model": str(fitted("logbook") / MODEL_FILES[outer])}}
    with pytest.raises(fleetabm.InputError, match=f"holds the log-sum of the {inner} model"):
        fisheries("logbook").scenario.with_settings(model)


def test_a_total_of_a_period_is_refused_at_another_step(fisheries, tmp_path):
    fishery, spec = fisheries("logbook"), {"step": "month", "formula": "chosen ~ distance + last_year_days"}
    fleetabm.fit_decisions(fleetabm.read_data(fishery.path), spec=spec, out=tmp_path)
    model = {"fleets.boats.area_choice": {"model": str(tmp_path / MODEL_FILES["area"])}}
    with pytest.raises(fleetabm.InputError, match=r"last_year_days, which grows with the period\. Set step = 'month'"):
        fishery.scenario.with_settings(model)


def test_the_command_fits_a_register_saved_as_a_spreadsheet_would(fisheries, tmp_path):
    fishery = fisheries("vessel_register")
    rows = pd.read_parquet(fishery.path).sample(frac=1, random_state=1)
    rows = rows.assign(
        Baujahr=rows["year"] - rows["age"],
        status=rows["status"].str.title(),
        forced=rows["forced"].map({1: "WAHR", 0: "FALSCH"}),
        invested=rows["invested"].map({1: "Yes", 0: "No"}),
    ).drop(columns=["age", "regime", "replicate"])
    rows.rename(columns={"vessel": "Rumpf Nº"}).to_csv(
        tmp_path / "r.csv", sep=";", decimal=",", index=False, encoding="cp1252"
    )
    (tmp_path / "spec.toml").write_text("memory_years = 2\nmemory_weight = 0.5\n", encoding="utf-8")
    command = "fit r.csv --column built=Baujahr --encoding cp1252 --spec spec.toml --decision scrap --decision invest"
    arguments = [sys.executable, "-m", "fleetabm", *command.split(), "--column", "vessel=Rumpf Nº", "--out", "fit"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert sorted(path.name for path in (tmp_path / "fit").glob("*.json")) == ["invest.json", "run.json", "scrap.json"]
    for decision in ("scrap", "invest"):
        assert_recovered(tmp_path / "fit", decision, fishery.truth[decision])
    record = FittedModel.load(tmp_path / "fit" / "scrap.json").metadata
    assert (record["decision"], record["memory_years"], record["memory_weight"]) == ("scrap", 2, 0.5)
    reasons = pd.read_csv(tmp_path / "fit" / "left_out.csv")["reason"]
    assert reasons.str.contains("scrap").sum() == len(rows) - record["cases"] - record["validation"][0]["trips"]


def test_without_the_log_sum_they_are_two_logits_in_a_row(fisheries, simulate, tmp_path):
    fishery, truth = fisheries("logbook"), {"distance": -1.0, "habit": 1.0, "last_year_revenue_per_day": 0.8}
    trips = simulate(fishery.scenario.with_settings({"fleets.boats.area_choice.coefficients": truth, "years": 3}))
    spec = {"step": "week", "formula": f"chosen ~ {' + '.join(truth)}", "rigging": SPECIFICATION["rigging"]}
    fleetabm.fit_decisions(fleetabm.read_data(trips["logbook"], weight_unit="t"), spec=spec, out=tmp_path)
    assert_recovered(tmp_path, "area", truth)
    assert_recovered(tmp_path, "rigging", fishery.truth["rigging"])


def test_two_stages_agree_with_the_full_information_nested_logit(fisheries):
    logbook = fleetabm.read_logbook(fisheries("logbook").path)
    source, specification = load_specification(SPECIFICATION, logbook)
    fitter = Fitter(logbook, ["area"], specification, source, "2024-01-01")
    fits, history = fitter.fit(lambda *_: None), fitter.history
    zones, gears = history.areas["area"].tolist(), history.riggings

    def facing(decision, names):
        cases = fitter.evidence.cases(decision, names, {})
        batches = list(cases.batches(train))
        return {name: np.concatenate([columns[name] for _, columns in batches]) for name in names}, batches

    train = ~history.is_test & fitter.evidence.cases("area", ["tradition"], {}).used
    by_zone, batches = facing("area", ["distance", "habit", "tradition"])
    trips = history.trips[np.concatenate([positions for positions, _ in batches])]
    # What each rigging promises in every zone, and not only in the one that was chosen.
    viewpoint = Viewpoint(history, specification, {})
    covariates, revenue = viewpoint.covariates(Field.RIGGING, ["expected_revenue"]), []
    for positions, _ in viewpoint.replay(history.trips):
        revenue += [covariates.table("expected_revenue").ravel()] * train[positions].sum()
    pairs = [f"{zone} {gear}" for zone in zones for gear in gears]
    data = pd.DataFrame(
        {name: values.repeat(len(gears), axis=1).ravel() for name, values in by_zone.items()}
        | {
            "trip": np.arange(len(trips)).repeat(len(pairs)),
            "pair": pairs * len(trips),
            "chosen": np.eye(len(pairs))[trips["area"] * len(gears) + trips["rigging"]].ravel(),
            "revenue": np.ravel(revenue),
            "same_gear": np.tile(facing("rigging", ["habit"])[0]["habit"], len(zones)).ravel(),
            "fine": np.tile([gear == "fine" for gear in gears], len(zones) * len(trips)).astype(float),
        }
    )
    oracle = NestedLogit.from_formula(
        "chosen ~ distance + habit + tradition + revenue + same_gear + fine", data, case="trip", alternative="pair",
        nests={zone: [f"{zone} {gear}" for gear in gears] for zone in zones}, shared_nest_parameter=True,
    ).fit().params  # fmt: skip
    # The first stage estimates utility over the nest parameter.
    within = oracle[["fine", "revenue", "same_gear"]].to_numpy() / oracle["lambda"]
    expected = {"area": oracle[["distance", "habit", "tradition", "lambda"]].to_numpy(), "rigging": within}
    for decision, values in expected.items():
        results = fits[decision].results
        print(decision, pd.DataFrame({"two stages": results.params, "oracle": values, "error": results.bse}))
        assert ((results.params - values).abs() < results.bse).all()
    assert any("take it as known" in note for note in fits["area"].notes)
