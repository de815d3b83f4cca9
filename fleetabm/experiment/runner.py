"""Every regime in every replicate, streamed to a result folder."""

import multiprocessing
import pickle
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import numba
import pyarrow as pa

from fleetabm.errors import InputError
from fleetabm.experiment.behaviour import behaviour_tables
from fleetabm.experiment.comparison import compare, measures
from fleetabm.experiment.folder import REPORT_FILE, FolderWriter
from fleetabm.experiment.replicate import run_replicate
from fleetabm.experiment.results import Results
from fleetabm.model import Fishery, VesselClass
from fleetabm.scenario.files import save_scenario
from fleetabm.scenario.schema import Scenario

# Told the name of a stage, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]
Tables = dict[str, pa.Table]


def silent(stage: str, done: int, total: int) -> None:
    """Show no progress."""


def check_workers(workers: int) -> None:
    if workers < 1:
        raise InputError(f"--workers must be 1 or more, not {workers}.")


def run_experiment(
    scenario: Scenario,
    folder: Path,
    workers: int,
    vessel_class: VesselClass,
    progress: Progress,
    other_files: Mapping[str, bytes],
) -> Results:
    """Simulate, and write everything but the report to a folder that `choose_folder` passed."""
    check_workers(workers)
    jobs = [(regime, replicate) for replicate in range(1, scenario.replicates + 1) for regime in scenario.regimes]
    progress("Simulating", 0, len(jobs))
    # Whatever only a built model can refuse is refused here, while earlier results are still in place.
    for regime in scenario.regimes:
        Fishery(scenario, regime, vessel_class=vessel_class)
    if workers > 1:
        _require_importable(vessel_class)
    runs = defaultdict(list)
    details = {"seed": scenario.seed, "replicates": scenario.replicates, "inputs": scenario.input_hashes}
    with FolderWriter(folder, details, scenario.synthetic) as writer:
        save_scenario(scenario, writer.claim)
        writer.claim(REPORT_FILE)
        choices = {name: fleet.decisions for name, fleet in scenario.fleets.items()}
        for name, table in behaviour_tables(choices).items():
            writer.append(name, table)
        for name, content in other_files.items():
            writer.claim(name).write_bytes(content)
        for done, tables in enumerate(_simulate(scenario, jobs, min(workers, len(jobs)), vessel_class)):
            for name, table in tables.items():
                writer.append(name, table)
            runs[jobs[done][0]].append(measures(tables, scenario.first_year, scenario.years))
            progress("Simulating", done + 1, len(jobs))
        writer.append("comparison", compare(runs))
    return Results(folder)


def _require_importable(vessel_class: VesselClass) -> None:
    try:
        pickle.dumps(vessel_class)
    except (pickle.PicklingError, AttributeError):
        raise InputError(
            "Workers must import vessel_class. Define it at the top of a file, or use one worker."
        ) from None


def _simulate(
    scenario: Scenario, jobs: list[tuple[str, int]], workers: int, vessel_class: VesselClass
) -> Iterator[Tables]:
    """Each job's tables, in the order of the jobs whichever finishes first."""
    if workers == 1:
        for regime, replicate in jobs:
            yield run_replicate(scenario, regime, replicate, vessel_class)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _one_thread)
    try:
        # Only a few jobs are out at once, so finished tables cannot pile up in memory.
        waiting: deque[Future[Tables]] = deque()
        for regime, replicate in jobs:
            waiting.append(pool.submit(run_replicate, scenario, regime, replicate, vessel_class))
            if len(waiting) > 2 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenProcessPool:
        raise InputError(
            'A worker stopped unexpectedly. In a script, put the call under `if __name__ == "__main__":`. '
            "In a notebook with your own Vessel class, or if memory ran out, use one worker."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _one_thread() -> None:
    numba.set_num_threads(1)
