"""The command that runs a scenario at many values of its keys."""

import re
from typing import Annotated, Any

from typer import Option

import fleetabm
from fleetabm.cli import options as opt
from fleetabm.cli.display import progress_bars, show_page
from fleetabm.cli.groups import Running
from fleetabm.errors import InputError
from fleetabm.scenario.settings import parse_value

_FORM = "KEY=VALUES"


def _values(given: list[str] | None, flag: str, method: str) -> dict[str, list[Any]]:
    found = {}
    for key, text in opt.pairs(given, flag, _FORM).items():
        ends = [parse_value(end) for end in text.split(":")]
        is_range = len(ends) == 2 and all(isinstance(end, int | float) for end in ends)
        if is_range and method == "grid":
            raise InputError(
                f"{flag} {key}={text} is a range. List values with commas, or add --method morris or sobol."
            )
        if not is_range and method in ("morris", "sobol"):
            raise InputError(
                f"With {method}, {flag} {key}={text} must be a range. Write it as LOW:HIGH, such as 0.1:0.3."
            )
        if re.search(r"\d;\s*\d", text) or not all(part.strip() for part in text.split(",")):
            raise InputError(f"{flag} {key}={text} is not a list. Part the values with commas, as in 0.1,0.2.")
        # As a TOML list where it is one, since a value may itself be a list or a table.
        listed = parse_value(f"[{text}]")
        words = [parse_value(part.strip()) for part in text.split(",")]
        found[key] = ends if is_range else listed if isinstance(listed, list) else words
    return found


def _option(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help, rich_help_panel="Sweep", show_default=False)


def sweep(
    scenario: opt.ScenarioName,
    vary: Annotated[
        list[str] | None, _option("--vary", _FORM, "V1,V2,... for a grid, or else LOW:HIGH; repeatable.")
    ] = None,
    scale: Annotated[
        list[str] | None, _option("--scale", _FORM, "The same, as multipliers of the key's numbers; repeatable.")
    ] = None,
    method: Annotated[str, _option("--method", "grid|morris|sobol", "By default a grid.")] = "grid",
    samples: Annotated[int | None, _option("--samples", "N", "By default 20 for Morris and 256 for Sobol.")] = None,
    *,
    running: Running,
) -> None:
    """Run a scenario over a grid of values, or find which keys its results are most sensitive to."""
    from fleetabm.experiment.folder import REPORT_FILE
    from fleetabm.report.sweep import SweepAccount

    method = method.lower()
    with progress_bars() as progress:
        results = fleetabm.sweep(
            scenario, _values(vary, "--vary", method), scale=_values(scale, "--scale", method), method=method,
            samples=samples, **running.arguments(), progress=progress,
        )  # fmt: skip
    account = SweepAccount(results)
    tables = [part for measure in account.headlines for part in account.table(measure)]
    show_page([account.title, account.scope, *account.findings(), *tables], account.cautions())
    print(f"\nThe tables are in {results.folder}. Open {results.folder / REPORT_FILE} for plots of every measure.")
