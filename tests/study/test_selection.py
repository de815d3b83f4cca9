"""Which specification a default fit chooses, and what it may look at."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.study import long_data

TRUTH = {"distance": -0.3, "expected_revenue": 0.3, "own_use_90": 1.0}


def tried(fit):
    return pd.DataFrame(fit.model.metadata["specifications"]).set_index("specification")


@pytest.fixture(scope="module")
def creatures_of_habit(make_scenario, simulate):
    areas = [{"area": f"a{n}", "lon": 0.1 * n, "lat": 55.0} for n in range(30)]
    changes = {"fleets.boats.area_choice.coefficients": TRUTH, "years": 3, "step": "day", "areas": areas}
    return simulate(make_scenario(changes))["logbook"]


def test_vessels_with_no_long_memory_get_the_short_list(small_study):
    fit = fleetabm.fit_decisions(fleetabm.read_logbook(small_study / "trips.csv"))["area"]
    assert tried(fit).query("chosen").index.tolist() == ["with the last zone"] == list(fit.specifications)[:1]
    assert list(fit.model.params.index) == ["distance", "expected_revenue", "no_information", "habit"]


def test_a_longer_memory_is_found_without_the_test_trips(creatures_of_habit):
    trips = creatures_of_habit.copy()
    fit = fleetabm.fit_decisions(fleetabm.read_logbook(trips, weight_unit="t"), test_from="2023-07-01")["area"]
    assert tried(fit).query("chosen").index.tolist() == ["with recent use"]
    assert abs(fit.results.params["own_use_90"] - 1) < 3 * fit.results.bse["own_use_90"]

    later, moved = trips["departed"] >= "2023-07-01", ["zone", "lon", "lat"]
    trips.loc[later, moved] = trips.loc[later, moved].to_numpy()[::-1]
    other = fleetabm.fit_decisions(fleetabm.read_logbook(trips, weight_unit="t"), test_from="2023-07-01")["area"]
    assert tried(other)["selection_loss"].equals(tried(fit)["selection_loss"])
    assert other.model.params.equals(fit.model.params) and (tried(other)["log_loss"] != tried(fit)["log_loss"]).all()


def test_a_large_logbook_is_fitted_on_a_sample_of_zones_and_says_so(creatures_of_habit, monkeypatch):
    monkeypatch.setattr(long_data, "_MOST_NUMBERS", 1000)
    monkeypatch.setattr(long_data, "_FEWEST_SAMPLED", 5)
    # Twelve vessels are too few for clustered errors, and the model is the true one.
    logbook = fleetabm.read_logbook(creatures_of_habit, weight_unit="t")
    fit = fleetabm.fit_decisions(logbook, spec={"standard_errors": "hessian"})["area"]
    assert any("its own zone and 4 of the 29 others" in note for note in fit.notes)
    results, truth = fit.results, pd.Series(TRUTH)
    assert results.llnull == pytest.approx(-results.nobs * np.log(5))
    assert ((results.params - truth.reindex(results.params.index, fill_value=0)).abs() < 3 * results.bse).all()
    assert results.bse["own_use_90"] < 0.1
    assert fit.validation.set_index("model")["log_loss"]["equal shares"] == pytest.approx(np.log(30))


def test_a_default_fit_goes_without_what_the_logbook_cannot_give(creatures_of_habit):
    bare = creatures_of_habit.drop(columns=["lon", "lat", "port", "home_port", "port_lon", "port_lat"])
    fit = fleetabm.fit_decisions(fleetabm.read_logbook(bare.head(500), weight_unit="t"))["area"]
    terms = {term for model in fit.specifications.values() for term in model.variables}
    assert "own_use_730" in terms and not any("near" in term or "port" in term for term in terms)
