"""The calls that start from a logbook or other records."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from fleetabm.api.left_out import left_out_csv
from fleetabm.api.steps import Settings, changed, check_replicates, merged, reporter, simulate
from fleetabm.errors import InputError
from fleetabm.experiment.behaviour import behaviour_tables
from fleetabm.experiment.columns import labelled
from fleetabm.experiment.folder import (
    DEMO_LOGBOOK_FILE,
    LEFT_OUT_FILE,
    MODEL_FILES,
    REPORT_FILE,
    FolderWriter,
    choose_folder,
)
from fleetabm.experiment.results import Results
from fleetabm.experiment.runner import Progress, silent
from fleetabm.experiment.workers import Workers
from fleetabm.inputs.logbooks.data_sets import DataSet
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.inputs.logbooks.reading import Reading
from fleetabm.report.backtest import write_backtest_report
from fleetabm.scenario.files import load_scenario, save_scenario
from fleetabm.scenario.fleets.decisions import ChoiceSpec
from fleetabm.study import demo
from fleetabm.study.backtest import backtest
from fleetabm.study.closure import CLOSURE, load_designs
from fleetabm.study.conditioning import Spec, Study
from fleetabm.study.estimation import DecisionFit
from fleetabm.study.fitting import Fitter
from fleetabm.study.history import Setting
from fleetabm.study.matching import FLEET
from fleetabm.study.specification import load_specification

File = str | Path | None


def _parquet(table: pd.DataFrame, synthetic: bool) -> bytes:
    pq.write_table(labelled(dict(table.items()), synthetic), content := io.BytesIO())
    return content.getvalue()


def fit_decisions(
    data: Logbook | DataSet,
    decisions: str | Sequence[str] = (),
    *,
    spec: Spec = None,
    test_from: str | date | None = None,
    past_closures: File = None,
    coast: File = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> dict[str, DecisionFit]:
    """Fit decisions to what `read_data` read, up to `test_from`, and score each on the rest. Returns them by name.

    Without `decisions`, a logbook gives area choice and another file all that it shows, with any that `spec` has a
    table for. By default the last fifth are the test. `spec` is a specification's file, its built-in name or a dict of
    its keys. `past_closures` and `coast` are files. Only with `out` is anything written.
    """
    if not isinstance(data, Reading):
        raise InputError("A fit takes what read_data() or read_logbook() returns. Read the file with one first.")
    folder = None if out is None else choose_folder(out, overwrite)
    source, specification = load_specification(spec, data)
    names = [decisions] if isinstance(decisions, str) else list(decisions)
    fits = Fitter(data, names, specification, source, test_from, Setting(past_closures, coast)).fit(progress)
    if folder is not None:
        with FolderWriter(folder, {"inputs": data._hashes}, data.synthetic) as writer:
            for name, fit in fits.items():
                fit.model.save(writer.claim(MODEL_FILES[name]))
            specs = {name: ChoiceSpec(model=fit.model) for name, fit in fits.items()}
            for name, table in behaviour_tables({next(iter(data.fleets), data.kind): specs}).items():
                writer.append(name, table)
            writer.claim(LEFT_OUT_FILE).write_bytes(left_out_csv(data, *(fit.left_out for fit in fits.values())))
    return fits


def run_study(
    logbook: Logbook,
    *,
    close: File = None,
    only: Sequence[str] = (),
    season: str | None = None,
    gears: Sequence[str] = (),
    above: Mapping[str, float] | None = None,
    up_to: Mapping[str, float] | None = None,
    first_year: int | None = None,
    designs: File | Mapping[str, Any] = None,
    sample_share: float | None = None,
    match_map: bool = True,
    stock: str | Path | None = None,
    spec: Spec = None,
    test_from: str | date | None = None,
    past_closures: File = None,
    coast: File = None,
    reference_years: tuple[int, int] | None = None,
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
    """Fit the logbook, and simulate its fleet with and without the polygons in the file `close`.

    `gears`, `above`, `up_to` and `first_year` say whom that binds, and from when. `designs` is a file or a dict of more
    closures by name. `stock` is an assessment, a stock file or a built-in name. Without it, catch rates stay fixed. The
    other arguments are those of `fit_decisions` and `run`.
    """
    choose_folder(out, overwrite, resume=True)
    settings = merged(settings, years=years, replicates=replicates, seed=seed, deterministic=deterministic or None)
    settings = merged(settings, sample_share=sample_share)
    scope = {"season": season, "gears": gears, "above": above, "up_to": up_to, "first_year": first_year}
    parts = load_designs({"close": close, "only": only, **scope}, designs)
    # Opened first, so that a wrong address is refused before a long fit.
    with Workers(workers, scheduler) as pool:
        study = Study(logbook, spec, test_from, Setting(past_closures, coast))
        scenario, left_out, tables = study.prepared(parts, reference_years, stock, match_map, settings, progress)
        check_replicates(scenario, settings)
        files = {f"{name}.parquet": _parquet(table, scenario.synthetic) for name, table in tables.items()}
        files[LEFT_OUT_FILE] = left_out_csv(logbook, left_out)
        return simulate(scenario, progress, out=out, workers=pool, overwrite=overwrite, other_files=files)


def run_backtest(
    logbook: Logbook,
    *,
    close: str | Path,
    start: str | date,
    only: Sequence[str] = (),
    season: str | None = None,
    spec: Spec = None,
    past_closures: File = None,
    coast: File = None,
    out: File = None,
    replicates: int | None = None,
    seed: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Results:
    """Fit the trips before a real closure began on `start`, predict the year after, and score the map of effort."""
    folder = choose_folder(out, overwrite)
    (part,) = load_designs({"close": close, "only": only, "season": season}, None)[CLOSURE]
    try:
        study = Study(logbook, spec, start, Setting(past_closures, coast))
    except InputError as error:
        raise InputError(str(error).replace("--test-from", "--from")) from None
    scenario, left_out, tables = backtest(study, part, merged({}, replicates=replicates, seed=seed), progress)
    details = {"seed": scenario.seed, "replicates": scenario.replicates, "inputs": scenario.input_hashes}
    with FolderWriter(folder, details, scenario.synthetic) as writer:
        save_scenario(scenario, writer.claim)
        writer.claim(REPORT_FILE)
        writer.claim(LEFT_OUT_FILE).write_bytes(left_out_csv(logbook, left_out))
        for name, table in (behaviour_tables({FLEET: scenario.fleets[FLEET].decisions}) | tables).items():
            writer.append(name, table)
        writer.publish()
        reporter(write_backtest_report, progress)(results := Results(folder, writer.record))
    return results


def run_demo(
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
    """Fit a synthetic logbook of the Danish trawlers of `baltic-cod`, and run that scenario with the fitted model."""
    choose_folder(out, overwrite, resume=True)
    settings = merged(settings, years=years, replicates=replicates, seed=seed, deterministic=deterministic or None)
    with Workers(workers, scheduler) as pool:
        truth = load_scenario(demo.SCENARIO)
        progress("Writing a synthetic logbook", 0, 1)
        logbook, content = demo.synthetic_logbook(truth)
        progress("Writing a synthetic logbook", 1, 1)
        model = fit_decisions(logbook, spec=demo.SPECIFICATION, progress=progress)["area"].model
        scenario, files = changed(demo.with_fitted_choice(truth, model), settings), {DEMO_LOGBOOK_FILE: content}
        return simulate(scenario, progress, out=out, workers=pool, overwrite=overwrite, other_files=files)
