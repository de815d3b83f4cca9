"""The main job and its steps, as the command line calls them."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from fleetabm.errors import InputError
from fleetabm.experiment.behaviour import behaviour_tables
from fleetabm.experiment.folder import DEMO_LOGBOOK_FILE, LEFT_OUT_FILE, MODEL_FILE, FolderWriter, choose_folder
from fleetabm.experiment.replicate import run_replicate
from fleetabm.experiment.results import Results
from fleetabm.experiment.runner import Progress, check_workers, run_experiment, silent
from fleetabm.fleet.vessel import Vessel
from fleetabm.inputs.logbook import Logbook, read_logbook
from fleetabm.model import VesselClass
from fleetabm.report.page import write_report
from fleetabm.scenario.decisions import AreaChoiceSpec
from fleetabm.scenario.files import load_scenario, shipped
from fleetabm.scenario.schema import Scenario
from fleetabm.study.conditioning import FLEET, study_scenario
from fleetabm.study.fitting import Fitter, LogbookFit
from fleetabm.study.history import History
from fleetabm.study.specification import load_specification

Spec = str | Path | Mapping[str, Any] | None
Settings = Mapping[str, Any] | None


def _merged(settings: Settings, **given: int | None) -> dict[str, Any]:
    chosen = {key: value for key, value in given.items() if value is not None}
    if twice := chosen.keys() & (settings or {}).keys():
        raise InputError(f"'{min(twice)}' is given both as its own option and with --set. Keep one.")
    return {**chosen, **(settings or {})}


def _left_out(logbook: Logbook) -> bytes:
    # The byte-order mark tells Excel that the file is UTF-8.
    return logbook.left_out.to_csv(index=False).encode("utf-8-sig")


def _simulate(
    scenario: Scenario,
    folder: Path,
    workers: int,
    vessel_class: VesselClass,
    progress: Progress,
    other_files: Mapping[str, bytes],
) -> Results:
    results = run_experiment(scenario, folder, workers, vessel_class, progress, other_files)
    progress("Drawing the report", 0, 1)
    write_report(results)
    progress("Drawing the report", 1, 1)
    return results


def run(
    scenario: Scenario | str | Path,
    *,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
    workers: int = 1,
    overwrite: bool = False,
    vessel_class: VesselClass = Vessel,
    progress: Progress = silent,
) -> Results:
    """Simulate every regime of a scenario, and write the result folder with its report.

    `settings` changes scenario keys by their dotted paths. Without `out`, results go to the first free name of
    `results`, `results-2` and so on. `vessel_class` is a subclass of `Vessel`, or maps vessels' names to such.
    """
    folder = choose_folder(out, overwrite)
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    scenario = scenario.with_settings(_merged(settings, years=years, replicates=replicates, seed=seed))
    return _simulate(scenario, folder, workers, vessel_class, progress, {})


def fit_logbook(
    logbook: Logbook,
    *,
    spec: Spec = None,
    test_from: str | date | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> LogbookFit:
    """Fit area choice to the trips that landed before `test_from`, and score it on the rest.

    By default the last fifth are the test. `spec` is a specification's file, its built-in name or a dict of its keys.
    Only with `out` is anything written.
    """
    folder = None if out is None else choose_folder(out, overwrite)
    source, specification = load_specification(spec, logbook)
    fit = Fitter(History.of(logbook, test_from), specification, source).fit(progress)
    if folder is not None:
        with FolderWriter(folder, {"inputs": {logbook.source: logbook.sha256}}, logbook.synthetic) as writer:
            fit.model.save(writer.claim(MODEL_FILE))
            tables = behaviour_tables({FLEET: {"area": AreaChoiceSpec(model=fit.model)}})
            for name, table in tables.items():
                writer.append(name, table)
            writer.claim(LEFT_OUT_FILE).write_bytes(_left_out(logbook))
    return fit


def run_study(
    logbook: Logbook,
    *,
    close: str | Path,
    only: Sequence[str] = (),
    season: str | None = None,
    stock: str | Path | None = None,
    spec: Spec = None,
    test_from: str | date | None = None,
    reference_years: tuple[int, int] | None = None,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
    workers: int = 1,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Results:
    """Fit the logbook, and simulate its fleet with and without the polygons in the file `close`.

    `stock` is a stock file or a built-in name. Without it, catch rates stay fixed. The other arguments are those of
    `fit_logbook` and `run`.
    """
    folder = choose_folder(out, overwrite)
    check_workers(workers)
    settings = _merged(settings, years=years, replicates=replicates, seed=seed)
    scenario = study_scenario(logbook, close, only, season, stock, test_from, reference_years, spec, settings, progress)
    return _simulate(scenario, folder, workers, Vessel, progress, {LEFT_OUT_FILE: _left_out(logbook)})


def run_demo(
    *,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
    workers: int = 1,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Results:
    """A closure study of an invented fishery, from a logbook that the simulator writes."""
    folder = choose_folder(out, overwrite)
    check_workers(workers)
    settings = _merged(settings, years=years, replicates=replicates, seed=seed)
    progress("Writing a synthetic logbook", 0, 1)
    truth = load_scenario("synthetic-bank").with_settings({"outputs.logbook": True})
    trips = run_replicate(truth, "baseline", 1, Vessel)["logbook"]
    with tempfile.TemporaryDirectory() as scratch:
        pq.write_table(trips, path := Path(scratch, DEMO_LOGBOOK_FILE))
        logbook, content = read_logbook(path), path.read_bytes()
    progress("Writing a synthetic logbook", 1, 1)
    coefficients = next(iter(truth.fleets.values())).area_choice.coefficients or {}
    known = ", ".join(f"{term} {value:g}" for term, value in coefficients.items())
    logbook = replace(logbook, notes=[*logbook.notes, f"The logbook was simulated with these coefficients: {known}."])
    close = shipped("scenarios") / "tables" / "synthetic-bank-closure.geojson"
    scenario = study_scenario(logbook, close, (), None, "synthetic-fish", None, None, None, settings, progress)
    return _simulate(scenario, folder, workers, Vessel, progress, {DEMO_LOGBOOK_FILE: content})
