"""The small logbook as a study, with any regimes and models."""

from types import SimpleNamespace

import pytest

import fleetabm
from fleetabm.study.history import History
from fleetabm.study.reference import ReferenceYears
from fleetabm.study.specification import load_specification
from fleetabm.study.welfare import static_welfare


@pytest.fixture(scope="session")
def valued():
    """Turns on the cost over time of a scenario that is no study."""
    return lambda scenario: scenario.with_settings({"outputs.welfare": True})


@pytest.fixture(scope="session")
def study(small_study, make_scenario):
    logbook = fleetabm.read_logbook(small_study / "trips.csv")
    history, specification = History.of(logbook, None), load_specification(None, logbook)[1]
    reference = ReferenceYears(history, (2023, 2024))

    def fit(formula, **keys):
        return fleetabm.fit_decisions(logbook, spec={"formula": f"chosen ~ {formula}", **keys})["area"].model

    model = fit("distance + expected_revenue + no_information + habit")
    vessels = reference.fleet()["vessels"]
    vessels["length"] = [30.0 if name.startswith("west") else 10.0 for name in vessels["vessel"]]
    base = {"first_year": 2025, "years": 3, "fleets.boats.vessels": vessels, "outputs.logbook": False}

    def scenario(*rules, changes=()):
        closures = [{"kind": "closure", **rule} for rule in rules]
        return make_scenario(base | {"regimes.closure.rules": closures} | dict(changes))

    def value(scenario, history=history, **models):
        return static_welfare(scenario, history, specification, models or {"usual": model}, reference)

    return SimpleNamespace(
        history=history, specification=specification, model=model, fit=fit, scenario=scenario, value=value
    )
