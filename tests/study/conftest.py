"""Invented fisheries whose true coefficients are known, and the data sets that they write."""

from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest

import fleetabm
from fleetabm.experiment.replicate import run_replicate

PORTS = [
    {"port": "west", "lon": -0.5, "lat": 55.2, "price_factor": 1.0},
    {"port": "east", "lon": 2.0, "lat": 54.5, "price_factor": 1.3},
    {"port": "north", "lon": 1.0, "lat": 55.8, "price_factor": 0.8},
]
TRUTH = {
    "rigging": {"constant:fine": 0.5, "expected_revenue": 0.8, "habit": 1.5},
    "area": {"distance": -1.0, "habit": 1.0, "tradition": 2.0, "rigging_logsum": 0.6},
    "port": {"distance": -1.5, "price": 3.0, "home": 1.0, "habit": 0.5},
    "participation": {"constant": -2.5, "logsum": 0.6, "season_cos": -0.5},
    "discards": {
        **{"constant:undersized": -0.8, "constant:high-grading": 0.6, "constant:over-quota": -1.0},
        **{"undersized_share:undersized": 6.0, "catch:high-grading": -0.15, "quota_used:over-quota": 2.0},
    },
    "compliance": {"constant": 0.8, "gain": 0.2, "expected_fine": -0.4},
    "decommission": {"constant": -3.0, "cash_flow": -0.02, "age": 0.04, "fee": 0.01},
    "withdraw": {"constant": -2.0, "cash_flow": -0.03, "age": -0.04},
    "scrap": {"constant": -4.0, "cash_flow": -0.02, "age": 0.1},
    "invest": {"constant": -2.5, "cash_flow": 0.02, "vacant_licences": 0.002},
}
RENEWAL = ("decommission", "withdraw", "scrap", "invest")


def given(decision):
    return {"coefficients": TRUTH[decision]}


def boats(**keys):
    return {f"fleets.boats.{key}": value for key, value in keys.items()}


def _sailing():
    return {"years": 6, "step": "week", "ports": PORTS, "stocks.fish.unfished_recruits": 20_000} | boats(
        vessels=[{"vessel": port, "count": 25, "port": port, "trip_days": 3} for port in ("west", "east")],
        catchability={"fish": 3e-5},
        catchability_cv=0.2,
        catchability_by_area={"a1": 1.5, "a4": 0.6},
        riggings={"coarse": {"efficiency": 1.5}, "fine": {"catchability_by_area": {"a1": 0.5, "a4": 4, "a5": 3}}},
        **{f"{name}_choice": given(name) for name in ("rigging", "area", "port")},
        participation=given("participation"),
    )


def _watched():
    """Trips under a quota and a closure whose fine changes, with riggings that catch more or fewer small fish."""
    fines = {"2021": 2000, "2022": 16_000, "2023": 8000}
    rules = [
        {"kind": "closure", "areas": ["a2"], "season": "02-01:11-30", "fine": fines, "inspection_rate": 0.5},
        {"kind": "quota", "stock": "fish", "tonnes": 12_000, "when_used_up": "fish-on"},
    ]
    vessels = [
        {"vessel": port, "count": 60, "port": port, "trips_per_year": 40, "trip_days": days}
        for port, days in (("west", 1.5), ("east", 5))
    ]
    return (
        {"years": 4, "rules": rules, "outputs": {"observer": 0.6, "inspections": True}}
        | boats(
            vessels=vessels,
            catchability={"fish": 1e-4},
            catchability_by_area={"a2": 2.0},
            riggings={"coarse": {"retention": {"fish": 0.95}}, "fine": {"retention": {"fish": 0.65}}},
            discard_choice=given("discards"),
            compliance=given("compliance"),
        )
        | {"stocks.fish.unfished_recruits": 30_000}
    )


def _renewing():
    vessels = [
        {"vessel": f"v{n}", "count": 50, "port": "west", "trips_per_year": 4, "trip_days": 10, "tonnage": 1}
        | {"age": (7 * n) % 30, "power": 0.4 + 0.05 * n, "fixed_cost": 40_000}
        for n in range(30)
    ]
    rules = [
        {"kind": "ceiling", "limit": {"2021": 1900, "2024": 1000, "2025": 1800, "2027": 1100}},
        {"kind": "decommissioning", "fee": {"2021": 30_000, "2024": 160_000}, "last_year": 2025},
        {"kind": "decommissioning", "fee": 90_000, "first_year": 2027},
    ]
    stock = {"kind": "fixed", "price": {"2021": 1500, "2023": 2400, "2025": 1200, "2026": 2200}}
    stock["areas"] = [{"area": f"a{n}", "catch_rate": 1.0} for n in range(6)]
    return {
        "years": 9,
        "step": "year",
        "rules": rules,
        "outputs": {"vessel_register": True},
        "stocks.fish": stock,
    } | boats(
        vessels=vessels,
        catchability={"fish": 1.0},
        renewal={name: given(name) for name in RENEWAL} | {"memory_years": 2, "memory_weight": 0.5},
    )


@pytest.fixture(scope="session")
def fisheries(make_scenario, tmp_path_factory):
    """By the name of a data set: its `scenario`, the `path` of the file that it wrote, and the `truth` by decision."""
    changes = {"logbook": _sailing, "observer": _watched, "inspections": _watched, "vessel_register": _renewing}
    made = {}

    def fishery(name):
        if name not in made:
            scenario, folder = make_scenario(changes[name]()), tmp_path_factory.mktemp(name)
            for each, table in run_replicate(scenario, "baseline", 1, fleetabm.Vessel).items():
                if changes.get(each) is changes[name]:
                    pq.write_table(table, path := folder / f"{each}.parquet")
                    made[each] = SimpleNamespace(scenario=scenario, path=path, truth=TRUTH)
        return made[name]

    return fishery
