"""The command that calibrates a scenario."""

from pathlib import Path
from typing import Annotated

import typer

import fleetabm
from fleetabm.cli import options as opt
from fleetabm.cli.display import progress_bars, show_page
from fleetabm.cli.groups import Running


def calibrate(
    scenario: opt.ScenarioName,
    spec: Annotated[
        Path, typer.Option("--spec", metavar="FILE", help="A TOML file of observations, and what to fit to them.")
    ],
    running: Running,
) -> None:
    """Fit a scenario to observed landings, surveys or F, and write the calibrated scenario."""
    from fleetabm.experiment.folder import REPORT_FILE
    from fleetabm.report import calibration as report
    from fleetabm.scenario.files import SCENARIO_FILE

    with progress_bars() as progress:
        results = fleetabm.calibrate(scenario, spec, **running.arguments(), progress=progress)
    record, (parameters, more) = results.info["calibration"], report.parameter_table(results, 20)
    opening = [report.title(results), record["scope"], report.verdict(results), *record["accounts"]]
    show_page([*opening, report.fit_table(results), parameters, more], record["cautions"])
    print(
        f"\nThe calibrated scenario is {results.folder / SCENARIO_FILE}. Plots are in {results.folder / REPORT_FILE}."
    )
