"""Writing a result folder. It never replaces a file that fleetabm did not write."""

import json
import platform
import tempfile
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from types import TracebackType
from typing import Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fleetabm.errors import InputError, listing
from fleetabm.experiment.columns import labelled
from fleetabm.scenario.decisions import EXITS
from fleetabm.scenario.files import SCENARIO_FILE, TABLE_FOLDER
from fleetabm.scenario.fleets import TRIP_DECISIONS

FORMAT_VERSION = 1
RUN_FILE, REPORT_FILE = "run.json", "report.html"
# Each decision's fitted model is saved under its key in a scenario.
MODEL_FILES = {name: f"{TRIP_DECISIONS.get(name, name)}.json" for name in (*TRIP_DECISIONS, *EXITS, "invest")}
LEFT_OUT_FILE, DEMO_LOGBOOK_FILE = "left_out.csv", "synthetic_logbook.parquet"
TABLES = (
    *("effort", "catch", "stock", "partial_f", "economics", "vessels", "ports", "countries", "npv", "indicators"),
    *("population", "logbook", "observer", "inspections", "vessel_register"),
    *("comparison", "coefficients", "validation"),
)
_OUR_FILES = {RUN_FILE, REPORT_FILE, SCENARIO_FILE, LEFT_OUT_FILE, DEMO_LOGBOOK_FILE, *MODEL_FILES.values()}
_OUR_FILES |= {f"{name}.parquet" for name in TABLES}
_PACKAGES = ("fleetabm", "mesa", "numba", "numpy", "pandas", "pyarrow", "scipy", "statsmodels")


def read_run_file(folder: Path) -> dict[str, Any]:
    """The contents of a result folder's run.json."""
    try:
        record = json.loads((folder / RUN_FILE).read_bytes())
        newer = record["format_version"] > FORMAT_VERSION
        if "fleetabm" not in record["versions"] or not all(isinstance(name, str) for name in record["files"]):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"'{folder}' is not a result folder: it has no readable {RUN_FILE}. Check the name.") from None
    if newer:
        raise InputError(f"'{folder}' was written in format {record['format_version']}. Upgrade fleetabm to open it.")
    return record


def _earlier_results(path: Path) -> list[Path]:
    """The files that an earlier run says that it wrote here. Only names that a run can write are believed."""
    try:
        names = read_run_file(path)["files"]
    except InputError:
        return []
    tables = {f"{TABLE_FOLDER}/{file.name}" for file in (path / TABLE_FOLDER).glob("*")}
    return [path / name for name in names if name in _OUR_FILES or name in tables]


def choose_folder(out: str | Path | None, overwrite: bool) -> Path:
    """Check, before any long work, that results can go to `out`. Without one: results, results-2 and so on."""
    if out is None:
        path, number = Path("results"), 1
        while path.exists() and not overwrite:
            number += 1
            path = Path(f"results-{number}")
    else:
        path = Path(out)
    try:
        nearest = next(folder for folder in (path.absolute(), *path.absolute().parents) if folder.exists())
        if not nearest.is_dir():
            raise InputError(f"Results cannot go in '{path}', because '{nearest}' is a file. Choose another --out.")
        if path.exists() and any(path.iterdir()) and not overwrite:
            raise InputError(f"The folder '{path}' is not empty. Choose another --out, or add --overwrite.")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Results cannot go in '{path}': {error.strerror}. Choose another --out.") from None
    present = {path / name for name in _OUR_FILES if (path / name).exists()} | {*(path / TABLE_FOLDER).glob("*")}
    if foreign := sorted(file.relative_to(path) for file in present - set(_earlier_results(path))):
        raise InputError(
            f"'{path}' holds {listing(foreign)}, which no earlier run there wrote, so --overwrite will not replace "
            "it. Move it, or choose another --out."
        )
    return path


class FolderWriter:
    """Streams tables to a folder that `choose_folder` passed. run.json says `complete` only after a clean exit."""

    def __init__(self, path: Path, details: Mapping[str, Any], synthetic: bool) -> None:
        self.path = path
        self._synthetic = synthetic
        self._record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "complete": False,
            "synthetic": synthetic,
            **details,
            "versions": {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
            "files": [RUN_FILE],
        }
        self._writers: dict[str, pq.ParquetWriter] = {}

    def __enter__(self) -> Self:
        self.path.mkdir(parents=True, exist_ok=True)
        if earlier := _earlier_results(self.path):
            # If a file is locked, what is left must neither pass for a whole run nor stop being ours.
            self._save(read_run_file(self.path) | {"complete": False})
        for file in earlier:
            if file.name != RUN_FILE:
                file.unlink(missing_ok=True)
        self._save(self._record)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        for writer in self._writers.values():
            writer.close()
        if kind is None:
            self._save(self._record | {"complete": True})

    def _save(self, record: Mapping[str, Any]) -> None:
        draft = self.path / f"{RUN_FILE}.part"
        draft.write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
        draft.replace(self.path / RUN_FILE)

    def claim(self, name: str) -> Path:
        """Note a file as this run's, before it is written."""
        self._record["files"].append(name)
        self._save(self._record)
        (self.path / PurePosixPath(name).parent).mkdir(exist_ok=True)
        return self.path / name

    def append(self, name: str, table: pa.Table | pd.DataFrame) -> None:
        """Add rows to a table."""
        if isinstance(table, pd.DataFrame):
            table = labelled(dict(table.items()), self._synthetic)
        if name not in self._writers:
            self._writers[name] = pq.ParquetWriter(self.claim(f"{name}.parquet"), table.schema)
        self._writers[name].write_table(table)
