"""The commands that read a logbook. The library is imported only once one runs."""

import json
from pathlib import Path
from typing import Annotated

import typer

import fleetabm
from fleetabm.cli import options as opt
from fleetabm.cli.display import (
    progress_bars,
    show_data_set,
    show_fits,
    show_flaws,
    show_logbook,
    show_page,
    show_results,
)
from fleetabm.cli.groups import Fitting, Reading, Running


def _folder(out: Path | None, overwrite: bool, resume: bool = False) -> Path:
    """Settle where results go before a large logbook is read."""
    from fleetabm.experiment.folder import choose_folder

    return choose_folder(out, overwrite, resume)


def study(
    logbook: opt.LogbookFile,
    *,
    close: opt.Close = None,
    only: opt.Only = None,
    season: opt.Season = None,
    gear: opt.Gears = None,
    above: opt.Above = None,
    up_to: opt.UpTo = None,
    first_year: opt.FirstYear = None,
    designs: opt.Designs = None,
    sample_share: opt.SampleShare = None,
    no_match: opt.NoMatch = False,
    stock: opt.Stock = None,
    reference_years: opt.ReferenceYears = None,
    reading: Reading,
    test_from: opt.TestFrom = None,
    fitting: Fitting,
    running: Running,
) -> None:
    """Fit a logbook, then simulate its fleet with and without a closure."""
    run, reference = running.arguments(), opt.year_range(reference_years)
    _folder(running.out, running.overwrite, resume=True)
    trips = reading.modelled(logbook)
    show_logbook(trips)
    with progress_bars() as progress:
        results = fleetabm.run_study(
            trips, close=close, only=only or (), season=season, stock=stock, test_from=test_from,
            gears=gear or (), above=opt.settings(above, "--above", "TRAIT=SIZE"), first_year=first_year,
            up_to=opt.settings(up_to, "--up-to", "TRAIT=SIZE"), designs=designs, sample_share=sample_share,
            match_map=not no_match, reference_years=reference, **vars(fitting), **run, progress=progress,
        )  # fmt: skip
    show_results(results)


def backtest(
    logbook: opt.LogbookFile,
    *,
    close: opt.RealClosure,
    start: opt.Start,
    only: opt.Only = None,
    season: opt.Season = None,
    reading: Reading,
    fitting: Fitting,
    out: opt.Out = None,
    replicates: opt.Replicates = None,
    seed: opt.Seed = None,
    overwrite: opt.Overwrite = False,
    allow_python: opt.AllowPython = False,
) -> None:
    """Fit the trips before a real closure, predict the year after, and score the map of effort."""
    from fleetabm.report.backtest import findings, scores_table

    folder = _folder(out, overwrite)
    trips = reading.modelled(logbook)
    show_logbook(trips)
    with progress_bars() as progress:
        results = fleetabm.run_backtest(
            trips, close=close, start=start, only=only or (), season=season, **vars(fitting), out=folder,
            replicates=replicates, seed=seed, overwrite=overwrite, progress=progress,
        )  # fmt: skip
    show_page([*findings(results), scores_table(results)], results.scenario.cautions)
    print(f"The tables are in {folder}. Open {folder / 'report.html'} for maps and assumptions.")


def check(
    logbook: opt.LogbookFile,
    *,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for a script to read.")] = False,
    reading: Reading,
    coast: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons of land, in place of the built-in shoreline.")
    ] = None,
    left_out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new CSV file for the rows left out. By default left_out.csv, or -2, -3."),
    ] = None,
) -> None:
    """Say what was read from a logbook, what was assumed and what was left out."""
    from fleetabm.api.left_out import save_left_out

    trips = fleetabm.read_logbook(logbook, **reading.arguments())
    kept = trips.without_rare_zones(reading.min_trips).summary()
    flaws = trips.flaws(coast)
    saved = save_left_out(trips, left_out)
    if as_json:
        modelled = {name: kept[name] for name in ("trips", "vessels", "zones", "revenue")}
        found = {name: trips._listed(flaw.rows) | {"outcome": flaw.outcome} for name, flaw in flaws.items()}
        more = {"flaws": found, "left_out_file": saved and str(saved), "after_min_trips": modelled}
        print(json.dumps(trips.summary() | more, indent=2))
        return
    show_logbook(trips, with_columns=True)
    show_flaws(flaws, trips.files)
    if saved:
        print(f"The rows that were left out are in {saved}, each with its reason.")
    if reading.min_trips > 1:
        print(
            f"With --min-trips {reading.min_trips}, a model keeps {kept['trips']:,} trips in {kept['zones']:,} zones."
        )


def fit(
    file: opt.DataFile,
    *,
    decision: opt.Decisions = None,
    test_from: opt.TestFrom = None,
    fitting: Fitting,
    reading: Reading,
    out: opt.Out = None,
    overwrite: opt.Overwrite = False,
    allow_python: opt.AllowPython = False,
) -> None:
    """Fit what vessels decide, and score each fit on later records."""
    from fleetabm.experiment.folder import MODEL_FILES
    from fleetabm.study.fitting import kind_of

    folder, decisions = _folder(out, overwrite), decision or []
    data = fleetabm.read_data(file, kind=kind_of(decisions), **reading.arguments())
    if isinstance(data, fleetabm.Logbook):
        show_logbook(data := data.without_rare_zones(reading.min_trips))
    elif reading.min_trips > 1:
        raise fleetabm.InputError(f"{data.source} is no logbook, so --min-trips does nothing. Remove it.")
    else:
        show_data_set(data)
    with progress_bars() as progress:
        fits = fleetabm.fit_decisions(
            data, decisions, test_from=test_from, **vars(fitting), out=folder, overwrite=overwrite, progress=progress
        )
    show_fits(fits)
    print(f"\nWrote {', '.join(MODEL_FILES[name] for name in fits)} and the tables to {folder}.")
