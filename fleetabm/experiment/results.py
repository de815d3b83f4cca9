"""Reading a result folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fleetabm.errors import InputError, listing
from fleetabm.experiment.folder import TABLES, read_run_file
from fleetabm.experiment.sums import Axes, summed
from fleetabm.kernels import Floats
from fleetabm.scenario.files import SCENARIO_FILE, load_scenario
from fleetabm.scenario.schema import Outputs, Scenario


class Results:
    """A finished run. `results["effort"]` reads a table, and `results.tables` lists those that it has."""

    def __init__(self, folder: str | Path, info: dict[str, Any] | None = None) -> None:
        """Only the run itself gives `info`, to read its tables for the report before it calls the folder complete."""
        self.folder = Path(folder)
        self.info = info or read_run_file(self.folder)
        if info is None and self.info.get("complete") is not True:
            how = "To go on, give its command again" if "fingerprint" in self.info else "Run it again with --overwrite"
            raise InputError(f"The run in '{folder}' did not finish. {how}.")
        self._totals: dict[Any, Floats] = {}
        self.tables = [name for name in TABLES if f"{name}.parquet" in self.info["files"]]

    def __repr__(self) -> str:
        return f"<Results in '{self.folder}': {', '.join(self.tables)}>"

    def __contains__(self, name: str) -> bool:
        return name in self.tables

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.read(name)

    def read(self, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A table, or only some of its columns."""
        with self._path(name) as path:
            return pd.read_parquet(path, columns=columns and list(columns))

    def totals(self, name: str, columns: Sequence[str], by: Axes) -> pd.DataFrame:
        """Sums of some columns, in little memory however long the table. `by` gives the values of each key."""
        asked = (name, *columns, *((key, *labels) for key, labels in by.items()))
        if asked not in self._totals:
            with self._path(name) as path, pq.ParquetFile(path, read_dictionary=list(by)) as file:
                groups = range(file.num_row_groups)
                pieces = (file.read_row_group(group, [*by, *columns], use_threads=False) for group in groups)
                self._totals[asked] = summed(pieces, columns, by).reshape(len(columns), -1)
        index = pd.MultiIndex.from_product(list(by.values()), names=list(by))
        return pd.DataFrame(self._totals[asked].T, index, list(columns), copy=True)

    @contextmanager
    def _path(self, name: str) -> Iterator[Path]:
        if name not in self.tables:
            hint = f" Set outputs.{name} and run again." if name in Outputs.model_fields else ""
            raise InputError(f"'{self.folder}' has no table '{name}', only {listing(self.tables, 20)}.{hint}")
        path = self.folder / f"{name}.parquet"
        try:
            yield path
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
