"""The speed and scale of whole runs on one thread, as one table. It takes about ten minutes.

python benchmarks/simulation/speed.py [--only textbook grid large tenfold commands]
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import commands
import numba
import pandas as pd
import scale
import textbook
from threadpoolctl import threadpool_limits

import fleetabm
from fleetabm.clock import STEPS_PER_YEAR, Step
from fleetabm.experiment.replicate import run_replicate
from fleetabm.experiment.runner import run_experiment
from fleetabm.experiment.workers import Workers

# What was measured, the figure, and the aim.
Rows = Iterator[tuple[str, str, str]]


def scenario(step: Step, years: int, vessels: int = 1000, zones: int = 100) -> dict[str, Any]:
    """An invented fishery. Its sea and its fishing mortality are the same for any number of vessels and zones."""
    side = math.ceil(math.sqrt(zones))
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
    usual = {"count": vessels // 5, "trips_per_year": 52, "trip_days": 4, "cost_per_day": 1500}
    boats = {
        "vessels": [{"vessel": f"p{port}", "port": f"p{port}", **usual} for port in range(5)],
        "trip_days_cv": 0.3,
        "catch_cv": 0.3,
        "catchability": {"fish": 0.15 * zones / 100 / vessels},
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
            {"area": f"z{zone}", "lon": 4 / side * (zone // side), "lat": 55 + 2.5 / side * (zone % side)}
            for zone in range(zones)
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


def beside_textbook(repeats: int) -> Rows:
    steps: tuple[Step, ...] = ("month", "week", "day")
    for step in steps:
        measure(with_fleetabm, scenario(step, 1))  # loads the compiled kernels
        data = scenario(step, 20)
        # Taking turns spreads any other load on the machine over both.
        pairs = [(measure(with_fleetabm, data), measure(with_textbook, data)) for _ in range(repeats)]
        ours, theirs = (min(runs, key=lambda each: each[0]) for runs in zip(*pairs, strict=True))
        gap = (ours[1] / theirs[1] - 1).abs().max()
        moved = (ours[2] / ours[2].sum() - theirs[2] / theirs[2].sum()).abs().sum() / 2
        if gap > 0.01 or moved > 0.02:
            raise SystemExit(f"The two models differ by {gap:.1%}, and their maps by {moved:.3f}. No ratio is fair.")
        figure = f"{theirs[0] / ours[0]:.0f}x: {ours[0]:.2f} s against {theirs[0]:.1f} s"
        yield f"1,000 vessels x 100 zones x 20 years, a step a {step}", figure, "50x textbook Mesa"
        yield "  the largest gap in totals; the gap in the effort map", f"{gap:.2%}; {moved:.3f}", "1%; 0.02"


def on_a_grid(repeats: int) -> Rows:
    """From a loaded scenario to its tables in memory. A new stock must first find its equilibrium."""
    data = scenario("half-year", 20, zones=400)
    boats = data["fleets"]["boats"]
    boats["effort"], boats["vessels"] = "shares", [boats["vessels"][2] | {"count": 1000}]
    del boats["area_choice"]["coefficients"]["habit"]

    def seconds(loaded: fleetabm.Scenario, replicate: int) -> float:
        started = time.process_time()
        run_replicate(loaded, "baseline", replicate, fleetabm.Vessel)
        return time.process_time() - started

    times = []
    for number in range(3 * repeats):
        data["stocks"]["fish"]["diffusion"] = 500 + number
        loaded = fleetabm.load_scenario(data)
        times.append((seconds(loaded, 1), seconds(loaded, 2)))
    first, later = map(min, zip(*times, strict=True))
    yield "400 cells with diffusion x 20 years x 2 seasons, shares", f"{later:.3f} s", "0.06 s"
    yield "  the first replicate of a new stock", f"{first:.3f} s", ""


def large(_: int) -> Rows:
    """A whole `fleetabm.run`, with its report."""
    cost = scale.cost(scenario("week", 1, 100_000, 1000), scenario("week", 1, 5, 4), report=True)
    yield "100,000 vessels x 1,000 zones x 1 year", f"{cost.peak / 1000:.2f} GB, {cost.seconds:.1f} s", "4 GB"


def tenfold(repeats: int) -> Rows:
    base = {"years": 3, "vessels": 10_000, "zones": 1000}

    def least(**sizes: int) -> tuple[float, float]:
        costs = [scale.cost(scenario("week", **base | sizes), scenario("week", 1, 5, 4)) for _ in range(repeats)]
        return min(each.seconds for each in costs), min(each.added for each in costs)

    seconds, memory = least()
    yield "10,000 vessels x 1,000 zones x 3 years", f"{seconds:.2f} s, {memory:.0f} MB more", ""
    for name, size in base.items():
        longer, larger = least(**{name: 10 * size})
        yield f"  {name} x 10", f"{longer / seconds:.1f}x the time, {larger / memory:.1f}x the memory", "12x"


def waits(repeats: int) -> Rows:
    with tempfile.TemporaryDirectory() as cache:

        def least(*arguments: str, times: int = repeats) -> float:
            return min(commands.seconds(*arguments, cache=cache) for _ in range(times))

        # The peer is the import of the libraries that any such program needs.
        libraries = least("-c", "import matplotlib.figure, mesa, numba, pandas, pyarrow, statsmodels.base.model")
        first, later = least("-m", "fleetabm", "demo", times=1), least("-m", "fleetabm", "demo")
        ours, typer = least("-m", "fleetabm", "--help"), least("-c", "import typer.rich_utils")
    yield "fleetabm --help, by the clock", f"{ours:.2f} s, {ours / typer:.1f}x importing typer", "0.3 s"
    yield "a second fleetabm demo, by the clock", f"{later:.1f} s, {later / libraries:.1f}x its imports", "15 s"
    yield "  the first, which compiles", f"{first:.0f} s", ""


def main() -> None:
    parts = {"textbook": beside_textbook, "grid": on_a_grid, "large": large, "tenfold": tenfold, "commands": waits}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    numba.set_num_threads(1)
    line = "{:58}{:36}{}".format
    print(line("Work", "Measured, in CPU time", "Aim"))
    with threadpool_limits(1):
        for name in options.only:
            for row in parts[name](options.repeats):
                print(line(*row), flush=True)


if __name__ == "__main__":
    main()
