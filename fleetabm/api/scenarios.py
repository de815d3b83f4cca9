"""The calls that start from a scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fleetabm.api.steps import Settings, changed, merged, reporter, simulate
from fleetabm.errors import InputError
from fleetabm.experiment.calibration.runner import run_calibration
from fleetabm.experiment.folder import choose_folder
from fleetabm.experiment.results import Results
from fleetabm.experiment.runner import Progress, silent
from fleetabm.experiment.sweep.design import design_of
from fleetabm.experiment.sweep.runner import run_sweep
from fleetabm.experiment.workers import Workers
from fleetabm.fleet.vessel import Vessel
from fleetabm.model import VesselClass
from fleetabm.report.calibration import write_calibration_report
from fleetabm.report.sweep import write_sweep_report
from fleetabm.scenario.schema import Scenario


def run(
    scenario: Scenario | str | Path,
    *,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    settings: Settings = None,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    vessel_class: VesselClass = Vessel,
    progress: Progress = silent,
) -> Results:
    """Simulate every regime of a scenario, and write the result folder with its report.

    `settings` changes scenario keys by their dotted paths. Without `out`, results go to the first free name of
    `results`, `results-2` and so on. `vessel_class` is a subclass of `Vessel`, or maps vessels' names to such.
    A folder where the same experiment broke off is resumed. `scheduler` is the address of a Dask scheduler.
    """
    choose_folder(out, overwrite, resume=True)
    settings = merged(settings, years=years, replicates=replicates, seed=seed, deterministic=deterministic or None)
    scenario = changed(scenario, settings)
    with Workers(workers, scheduler) as pool:
        return simulate(scenario, progress, out=out, workers=pool, overwrite=overwrite, vessel_class=vessel_class)


def sweep(
    scenario: Scenario | str | Path,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    scale: Mapping[str, Sequence[float]] | None = None,
    method: str = "grid",
    samples: int | None = None,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    settings: Settings = None,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Results:
    """Run a scenario at many values of some keys, with the same random numbers at each.

    `vary` gives each dotted key its values, and `scale` multipliers of its numbers. With the `method` "morris" or
    "sobol", each key has the two ends of a range. The other arguments are those of `run`.
    """
    choose_folder(out, overwrite, resume=True)
    settings = merged(settings, years=years, replicates=replicates, seed=seed, deterministic=deterministic or None)
    if twice := settings.keys() & (vary or {}).keys():
        raise InputError(f"'{min(twice)}' is both varied and set, so the setting would do nothing. Keep one.")
    scenario = changed(scenario, settings)
    design = design_of(scenario, vary or {}, scale or {}, method, samples)
    with Workers(workers, scheduler) as pool:
        return run_sweep(scenario, design, out, overwrite, pool, progress, reporter(write_sweep_report, progress))


def calibrate(
    scenario: Scenario | str | Path,
    spec: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    years: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    settings: Settings = None,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Results:
    """Fit a scenario to observations. The `scenario` of the results is the calibrated one.

    `spec` is a calibration file, or a dict of its keys whose tables may be data frames. `deterministic` holds only
    while calibrating. The other arguments are those of `run`.
    """
    folder = choose_folder(out, overwrite)
    scenario = changed(scenario, merged(settings, years=years, replicates=replicates, seed=seed))
    report = reporter(write_calibration_report, progress)
    with Workers(workers, scheduler) as pool:
        return run_calibration(scenario, spec, deterministic, folder, pool, progress, report)
