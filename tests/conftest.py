import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

# No deadline: a kernel's first call compiles it.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of third-party data, which is not part of the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        # A fresh clone elsewhere may run under some other CI, so only the project's own script insists.
        (pytest.fail if os.environ.get("FLEETABM_REQUIRE_DATA") else pytest.skip)("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def scenario_data():
    """Makes the keys of a small invented scenario: 12 vessels, 2 ports, 6 areas in a row, and a closure of a2."""

    def make():
        return {
            "first_year": 2021,
            "years": 2,
            "step": "month",
            "synthetic": True,
            "areas": [{"area": f"a{n}", "lon": 0.5 * n, "lat": 55.0} for n in range(6)],
            "ports": [{"port": "west", "lon": -0.5, "lat": 55.2}, {"port": "east", "lon": 2.0, "lat": 54.5}],
            "outputs": {"logbook": True},
            "stocks": {
                "fish": {
                    "last_age": 6,
                    "natural_mortality": 0.3,
                    "growth": {"linf": 70, "k": 0.3, "weight_a": 1e-5},
                    "maturity": {"a50": 2.5, "a75": 3},
                    "selectivity": {"l50": 35, "l75": 40},
                    "steepness": 0.8,
                    "unfished_recruits": 5000,
                    "recruitment_cv": 0.3,
                    "current_f": 0.3,
                    "price": 1500,
                }
            },
            "fleets": {
                "boats": {
                    "vessels": [
                        {"vessel": port, "count": 6, "port": port, "trips_per_year": 40, "trip_days": 3}
                        | {"cost_per_day": 400}
                        for port in ("west", "east")
                    ],
                    "trip_days_cv": 0.4,
                    "catch_cv": 0.3,
                    "catchability": {"fish": 0.0015},
                    "cost_per_km": 2,
                    "area_choice": {
                        "coefficients": {"distance": -1, "expected_revenue": 0.5, "no_information": -0.4, "habit": 1}
                    },
                }
            },
            "regimes": {"baseline": {}, "closure": {"rules": [{"kind": "closure", "areas": ["a2"]}]}},
        }

    return make


@pytest.fixture(scope="session")
def make_scenario(scenario_data):
    """That scenario with some dotted keys changed. None removes a key."""
    from fleetabm.scenario.schema import Scenario
    from fleetabm.scenario.settings import apply_settings

    return lambda changes=(): Scenario.checked(apply_settings(scenario_data(), dict(changes)), "test.toml")


@pytest.fixture(scope="session")
def simulate():
    """One run's tables as data frames, with no folder."""
    from fleetabm import Vessel
    from fleetabm.experiment.replicate import run_replicate

    def run(scenario, regime="baseline", replicate=1, vessel_class=Vessel):
        tables = run_replicate(scenario, regime, replicate, vessel_class)
        return {name: table.to_pandas() for name, table in tables.items()}

    return run


@pytest.fixture(scope="session")
def scallop_columns():
    return {
        "trip": "TRIPID",
        "vessel": "PERMIT.y",
        "landed": "DATE_TRIP",
        "days": "TRIP_LENGTH",
        "zone": "ZoneID",
        "lon": "DDLON",
        "lat": "DDLAT",
        "weight": "LANDED_OBSCURED",
        "revenue": "DOLLAR_2020_OBSCURED",
        "cost": "TRIP_COST_WINSOR_2020_DOL",
    }


@pytest.fixture(scope="session")
def scallop_logbook(shared_data, scallop_columns):
    from fleetabm import read_logbook

    path = shared_data / "logbooks" / "scallop" / "trips.csv"
    return read_logbook(path, columns=scallop_columns, weight_unit="lb").without_rare_zones(20)


@pytest.fixture(scope="session")
def small_study(tmp_path_factory, make_scenario, simulate):
    """A folder with the small scenario's logbook (trips.csv, in kg) and a polygon round a2 (closure.geojson)."""
    folder = tmp_path_factory.mktemp("small_study")
    trips = simulate(make_scenario({"years": 4, "step": "day"}))["logbook"]
    trips = trips.drop(columns=["regime", "replicate", "year", "gear"]).assign(weight=1000 * trips["weight"])
    trips.to_csv(folder / "trips.csv", index=False)
    for name, (west, east) in {"closure": (0.8, 1.2), "everything": (-1, 4), "nothing": (20, 21)}.items():
        ring = [[west, 54.8], [east, 54.8], [east, 55.2], [west, 55.2], [west, 54.8]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        feature = {"type": "Feature", "properties": {"name": "Box"}, "geometry": shape}
        (folder / f"{name}.geojson").write_text(json.dumps(feature), encoding="utf-8")
    return folder
