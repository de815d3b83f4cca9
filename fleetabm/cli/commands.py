"""The program, with its commands `demo` and `run`. The library is imported only once one runs."""

from typing import Annotated

import typer

import fleetabm
from fleetabm.cli import options as opt
from fleetabm.cli.display import progress_bars, show_results
from fleetabm.cli.groups import Running

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _version(asked: bool) -> None:
    if asked:
        print(f"fleetabm {fleetabm.__version__}")
        raise typer.Exit


@app.callback()
def _fleetabm(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """If the rules change, what will the vessels do, and what follows for the fish and the money?"""


def demo(running: Running) -> None:
    """Fit a synthetic logbook, then compare Baltic cod with and without closures. Needs no input."""
    with progress_bars() as progress:
        results = fleetabm.run_demo(**running.arguments(), progress=progress)
    show_results(results)


def run(scenario: opt.ScenarioName, running: Running) -> None:
    """Simulate each regime of a scenario, and compare them."""
    with progress_bars() as progress:
        results = fleetabm.run(scenario, **running.arguments(), progress=progress)
    show_results(results)
