import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.choice import FittedModel

TRUTH = {"distance": -1.2, "expected_revenue": 0.35, "no_information": -0.5, "habit": 2.0}


def test_the_round_trip_recovers_every_coefficient(tmp_path):
    results = fleetabm.run("synthetic-bank", out=tmp_path, replicates=2, settings={"outputs.logbook": True})
    logbook = fleetabm.read_logbook(tmp_path / "logbook.parquet")
    assert len(logbook.trips) == len(results["logbook"].query("regime == 'baseline' and replicate == 1"))
    fit = fleetabm.fit_decisions(logbook)["area"].results
    truth = pd.Series(TRUTH)
    assert ((fit.params - truth).abs() < 3 * fit.bse).all()
    # Otherwise any estimate would pass.
    assert (fit.bse < truth.abs() / 5).all()


def test_scallop_scores_match_the_independent_figures(scallop_logbook, tmp_path):
    fit = fleetabm.fit_decisions(scallop_logbook, test_from="2018-01-01", out=tmp_path)["area"]
    scores = fleetabm.open_results(tmp_path)["validation"].set_index("model")
    assert scores["log_loss"]["fitted"] <= 3.22
    assert scores["log_loss"]["equal shares"] == pytest.approx(np.log(136))
    assert scores["top1"][["past shares", "same zone as last time"]].round(3).tolist() == [0.039, 0.297]
    assert (scores["trips"] == 1738).all() and fit.results.nobs == 8709 - 1738
    assert fit.results.cov_type == "cluster"
    assert FittedModel.load(tmp_path / "area_choice.json").params.equals(fit.results.params)


@pytest.fixture(scope="module")
def trips(small_study):
    return pd.read_csv(small_study / "trips.csv")


def test_test_trips_change_no_coefficient(trips):
    later = trips["landed"] >= "2024-01-01"
    changed = trips.assign(revenue=trips["revenue"].mask(later, 1.0), lat=trips["lat"].mask(later, 58.0))
    first, second = (
        fleetabm.fit_decisions(fleetabm.read_logbook(each), test_from="2023-06-01")["area"] for each in (trips, changed)
    )
    assert first.model.params.equals(second.model.params)


def test_by_default_the_last_fifth_is_the_test(trips):
    assert fleetabm.fit_decisions(fleetabm.read_logbook(trips))["area"].validation["trips"][0] == pytest.approx(
        len(trips) / 5, abs=1
    )


def test_without_port_positions_the_model_has_no_distance_and_says_so(trips):
    fit = fleetabm.fit_decisions(fleetabm.read_logbook(trips.drop(columns=["port_lon", "port_lat"])))["area"]
    assert "distance" not in fit.model.params
    assert any("no distance" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_from": "2030-01-01"}, "no trips to test"),
        ({"test_from": "2001-01-01"}, "no trips to fit"),
        ({"test_from": "01/02/2023"}, "Write it as 2018-01-31"),
        ({"spec": {"formula": "chosen ~ distanse"}}, "Did you mean 'distance'"),
        ({"spec": {"formula": "y ~ distance"}}, "must begin 'chosen ~'"),
        ({"spec": {"famly": "nested"}}, "Did you mean 'family'"),
        ({"spec": {"draws": 50}}, "only with family = 'mixed'"),
        ({"spec": {"family": "nested", "nests": {"n": ["a0", "b1"]}}}, "no zone 'b1'"),
    ],
)
def test_bad_options_are_refused(trips, options, message):
    with pytest.raises(fleetabm.InputError, match=message):
        fleetabm.fit_decisions(fleetabm.read_logbook(trips), **options)["area"]
