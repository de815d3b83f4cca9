"""A 20-year replicate of baltic-cod on one thread, from the scenario to its tables, beside the textbook Mesa model.

python benchmarks/simulation/baltic.py

No peer has this model's decisions. So the textbook model of speed.py, with as many vessels and years but one fleet, one
stock and one decision, stands beside it as a yardstick of the machine.
"""

import argparse
import time

import numba
import speed

import fleetabm
from fleetabm.experiment.replicate import run_replicate


def replicate_seconds(scenario: fleetabm.Scenario, regime: str, replicate: int) -> tuple[float, float]:
    """CPU seconds, and the number of trips."""
    started = time.process_time()
    tables = run_replicate(scenario, regime, replicate, fleetabm.Vessel)
    return time.process_time() - started, tables["economics"]["trips"].to_numpy().sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    numba.set_num_threads(1)
    agents = fleetabm.load_scenario("baltic-cod")
    yardstick = speed.measure(speed.with_textbook, speed.scenario("month", agents.years))[0]
    print(f"The textbook model, 1,000 vessels for {agents.years} years: {yardstick:.1f} s")
    for name, scenario in {"agents": agents, "shares": agents.with_settings({"fleets.*.effort": "shares"})}.items():
        for regime in scenario.regimes:
            replicate_seconds(scenario.with_settings({"years": 2}), regime, 1)  # loads the compiled kernels
            seconds, trips = sorted(replicate_seconds(scenario, regime, n + 1) for n in range(repeats))[repeats // 2]
            print(f"{name}, {regime}: {seconds:.2f} s for {trips:,.0f} trips, {yardstick / seconds:.0f} times as fast")


if __name__ == "__main__":
    main()
