"""Reading a result folder."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa

from fleetabm.errors import InputError, listing
from fleetabm.experiment.folder import TABLES, read_run_file
from fleetabm.scenario.files import SCENARIO_FILE, load_scenario
from fleetabm.scenario.schema import Outputs, Scenario


class Results:
    """A finished run. `results["effort"]` reads a table, and `results.tables` lists those that it has."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.info = read_run_file(self.folder)
        if self.info.get("complete") is not True:
            raise InputError(f"The run in '{folder}' did not finish. Run it again, with --overwrite.")
        self.tables = [name for name in TABLES if f"{name}.parquet" in self.info["files"]]

    def __repr__(self) -> str:
        return f"<Results in '{self.folder}': {', '.join(self.tables)}>"

    def __contains__(self, name: str) -> bool:
        return name in self.tables

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.read(name)

    def read(self, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A table, or only some of its columns."""
        if name not in self.tables:
            hint = f" Set outputs.{name} and run again." if name in Outputs.model_fields else ""
            raise InputError(f"'{self.folder}' has no table '{name}', only {listing(self.tables, 20)}.{hint}")
        path = self.folder / f"{name}.parquet"
        try:
            return pd.read_parquet(path, columns=columns and list(columns))
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"'{path}' cannot be read ({error}). Restore it, or run the scenario again.") from None

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that was run."""
        if SCENARIO_FILE not in self.info["files"]:
            raise InputError(f"'{self.folder}' holds a fit, not a simulation. Use `fleetabm study` or `fleetabm run`.")
        return load_scenario(self.folder / SCENARIO_FILE)


def open_results(folder: str | Path) -> Results:
    """Open the result folder of a finished run."""
    return Results(folder)
