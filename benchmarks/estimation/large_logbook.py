"""Time and peak memory of `fleetabm fit` on a simulated logbook of 500 zones, and on one with a tenth of its trips.

The aim is 1 million trips in 8 GB, and at most 12 times the time and memory for ten times the trips. The exit status is
1 if that is missed. Needs Linux or macOS.

python benchmarks/estimation/large_logbook.py [--trips 1000000] [--study]
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

MOST_BYTES, MOST_GROWTH = 8e9, 12
ROWS, COLUMNS, PORTS, YEARS, TRIPS_A_YEAR = 20, 25, 10, 10, 50
TRUTH = {"distance": -1.0, "expected_revenue": 0.3, "no_information": -0.5, "habit": 1.5, "own_use_90": 0.6}
LOGBOOK_COLUMNS = "trip vessel departed landed zone lon lat port port_lon port_lat weight revenue cost"
# A tenth of the zones.
BOX = {"type": "Polygon", "coordinates": [[[0.9, 54.9], [1.9, 54.9], [1.9, 55.95], [0.9, 55.95], [0.9, 54.9]]]}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak: float


def fishery(trips: int) -> dict[str, Any]:
    """More trips come from more vessels, in the same sea and the same years."""
    zones = [(f"z{zone:03}", *divmod(zone, ROWS)) for zone in range(ROWS * COLUMNS)]
    rates = [{"area": name, "catch_rate": 1 + (7 * column + 3 * row) % 11 / 5} for name, column, row in zones]
    usual = {"count": trips // (PORTS * YEARS * TRIPS_A_YEAR), "trips_per_year": TRIPS_A_YEAR, "trip_days": 3}
    boats = {
        "vessels": [{"vessel": f"p{port}", "port": f"p{port}", "cost_per_day": 1500, **usual} for port in range(PORTS)],
        "trip_days_cv": 0.3,
        "catch_cv": 0.3,
        "catchability": {"fish": 1},
        "area_choice": {"coefficients": TRUTH},
    }
    return {
        "first_year": 2011,
        "years": YEARS,
        "step": "day",
        "synthetic": True,
        "areas": [{"area": name, "lon": 0.2 * column, "lat": 55 + 0.1 * row} for name, column, row in zones],
        "ports": [{"port": f"p{port}", "lon": 0.5 * port, "lat": 54.7 + 2.5 * (port % 2)} for port in range(PORTS)],
        "stocks": {"fish": {"kind": "fixed", "price": 2000, "areas": rates}},
        "fleets": {"boats": boats},
        "outputs": {"logbook": True},
    }


def write_logbook(trips: int, path: Path) -> int:
    """Returns how many trips the vessels made."""
    import fleetabm

    logbook = fleetabm.run(fleetabm.load_scenario(fishery(trips)), out=path.with_suffix(""))["logbook"]
    logbook[LOGBOOK_COLUMNS.split()].to_csv(path, index=False, float_format="%.7g", date_format="%Y-%m-%d %H:%M:%S")
    return len(logbook)


def measure(*arguments: str | Path) -> Cost:
    """Of one command, in a process of its own."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen([sys.executable, "-m", "fleetabm", *arguments], stdout=output, stderr=output)
        _, status, used = os.wait4(child.pid, 0)
        if status:
            output.seek(0)
            sys.exit(output.read().decode())
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, used.ru_utime + used.ru_stime, peak)


def furthest_from_truth(path: Path) -> float:
    """The largest error of a saved model's coefficients, in standard errors."""
    model = json.loads(path.read_text(encoding="utf-8"))
    estimates, covariance = {**dict.fromkeys(TRUTH, 0.0), **model["params"]}, model["covariance"]
    errors = {term: covariance[k][k] ** 0.5 for k, term in enumerate(model["params"])}
    return max(abs(value - TRUTH.get(term, 0.0)) / errors.get(term, 1e-9) for term, value in estimates.items())


def run(trips: int, study: bool) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Made in another process, since a child starts from its parent's peak.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
            made = apart.submit(write_logbook, trips, logbook := folder / "trips.csv").result()
        costs = {"fit": measure("fit", logbook, "--weight-unit", "t", "--out", folder / "fit")}
        if study:
            (box := folder / "box.geojson").write_text(json.dumps(BOX), encoding="utf-8")
            options = ("--weight-unit", "t", "--close", box, "--replicates", "2")
            costs["study"] = measure("study", logbook, *options, "--out", folder / "study")
        for command, (seconds, cpu_seconds, peak) in costs.items():
            print(f"{command:5} {made:>9,} trips: {seconds:5.0f} s, {cpu_seconds:5.0f} CPU s, {peak / 1e9:4.2f} GB")
        error = furthest_from_truth(folder / "fit" / "area_choice.json")
        print(f"      Every coefficient is within {error:.1f} standard errors of the truth.", flush=True)
    return costs["fit"]


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", type=int, default=1_000_000)
    parser.add_argument("--study", action="store_true", help="run `fleetabm study` too, with two replicates")
    options = parser.parse_args(arguments)
    print("The first, small logbook only compiles the kernels.")
    run(2 * PORTS * YEARS * TRIPS_A_YEAR, options.study)
    small, large = (run(trips, options.study) for trips in (options.trips // 10, options.trips))
    time_growth, memory_growth = large.cpu_seconds / small.cpu_seconds, large.peak / small.peak
    print(f"Ten times the trips took {time_growth:.1f} times the CPU time and {memory_growth:.1f} times the memory.")
    if large.peak > MOST_BYTES or max(time_growth, memory_growth) > MOST_GROWTH:
        sys.exit("The aim is missed.")


if __name__ == "__main__":
    main(sys.argv[1:])
