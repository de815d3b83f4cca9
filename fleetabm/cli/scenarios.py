"""The commands that show and copy the built-in scenarios."""

from pathlib import Path
from typing import Annotated

import typer


def list_scenarios() -> None:
    """Show the built-in scenarios."""
    from fleetabm.scenario.files import built_in_scenarios

    scenarios = built_in_scenarios()
    for name, summary in scenarios.items():
        print(f"{name:{max(map(len, scenarios))}}  {summary}")


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A built-in scenario.")] = "baltic-cod",
    out: Annotated[
        Path, typer.Option("--out", metavar="PATH", help="The new .toml file, or a folder to put it in.")
    ] = Path(),
) -> None:
    """Copy a built-in scenario, with its comments and tables, as a starting point."""
    from fleetabm.scenario.files import copy_scenario

    path, tables = copy_scenario(name, out)
    print(f"Wrote {path}, with its tables in {tables}.")
    print(f'Edit it, then: fleetabm run "{path}"')
