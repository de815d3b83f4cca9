"""A whole run of 1,000 vessels x 100 zones on one thread, beside the same model written the textbook Mesa way.

python benchmarks/simulation/speed.py
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import pandas as pd
import textbook

import fleetabm
from fleetabm.clock import STEPS_PER_YEAR, Step
from fleetabm.experiment.runner import run_experiment
from fleetabm.experiment.workers import Workers


def scenario(step: Step, years: int) -> dict[str, Any]:
    """An invented fishery."""
    fish = {
        "last_age": 10,
        "natural_mortality": 0.25,
        "weight": [0.1, 0.4, 0.9, 1.5, 2.1, 2.7, 3.2, 3.6, 4.0, 4.3],
        "maturity": [0, 0.2, 0.7] + [1] * 7,
        "selectivity": [0, 0.3, 0.8] + [1] * 7,
        "steepness": 0.8,
        "unfished_recruits": 400_000,
        "price": 2000,
    }
    usual = {"count": 200, "trips_per_year": 52, "trip_days": 4, "cost_per_day": 1500}
    boats = {
        "vessels": [{"vessel": f"p{port}", "port": f"p{port}", **usual} for port in range(5)],
        "trip_days_cv": 0.3,
        "catch_cv": 0.3,
        "catchability": {"fish": 1.5e-4},
        "costs": {"fuel": {"per_km": 4}},
        "area_choice": {"coefficients": {"distance": -1, "expected_revenue": 0.3, "no_information": -0.5, "habit": 2}},
    }
    return {
        "first_year": 2020,
        "years": years,
        "step": step,
        "seed": 1,
        "synthetic": True,
        "areas": [
            {"area": f"z{zone}", "lon": 0.4 * (zone // 10), "lat": 55 + 0.25 * (zone % 10)} for zone in range(100)
        ],
        "ports": [{"port": f"p{port}", "lon": -0.5, "lat": 55 + 0.5 * port} for port in range(5)],
        "stocks": {"fish": fish},
        "fleets": {"boats": boats},
    }


def with_fleetabm(data: dict[str, Any], out: Path) -> None:
    """All that `fleetabm.run` does but draw the report, which the peer does not have."""
    run_experiment(fleetabm.load_scenario(data), out, Workers(), overwrite=True)


def with_textbook(data: dict[str, Any], out: Path) -> None:
    textbook.run(data, STEPS_PER_YEAR[data["step"]], out)


def measure(run: Callable[[dict[str, Any], Path], None], data: dict[str, Any]) -> tuple[float, pd.Series, pd.Series]:
    """CPU seconds, the run's totals, and its days by zone."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.process_time()
        run(data, Path(folder))
        seconds = time.process_time() - started
        effort, catch, vessels, stock = (
            pd.read_parquet(Path(folder, f"{name}.parquet")) for name in ("effort", "catch", "vessels", "stock")
        )
    totals = {"landings": catch["landings"].sum(), "costs": vessels["costs"].sum(), "final SSB": stock["ssb"].iloc[-1]}
    return seconds, pd.Series(totals), effort.groupby("area")["days"].sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    numba.set_num_threads(1)
    steps: tuple[Step, ...] = ("week", "day")
    for step in steps:
        measure(with_fleetabm, scenario(step, 1))  # loads the compiled kernels
        data = scenario(step, options.years)
        # Taking turns spreads any other load on the machine over both.
        pairs = [(measure(with_fleetabm, data), measure(with_textbook, data)) for _ in range(options.repeats)]
        ours, theirs = (min(runs, key=lambda each: each[0]) for runs in zip(*pairs, strict=True))
        print(
            f"One step a {step}: fleetabm {ours[0]:.2f} s, textbook {theirs[0]:.1f} s, ratio {theirs[0] / ours[0]:.1f}"
        )
        gaps = ours[1] / theirs[1] - 1
        moved = (ours[2] / ours[2].sum() - theirs[2] / theirs[2].sum()).abs().sum() / 2
        print(f"  gaps: {', '.join(f'{name} {gap:+.2%}' for name, gap in gaps.items())}, effort map {moved:.3f}")
        if gaps.abs().max() > 0.01 or moved > 0.02:
            raise SystemExit("The two models disagree, so the ratio means nothing.")


if __name__ == "__main__":
    main()
