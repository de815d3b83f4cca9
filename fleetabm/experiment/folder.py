"""Writing a result folder. It never replaces a file that fleetabm did not write."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from types import TracebackType
from typing import Any, Self
from uuid import uuid4

import pandas as pd
import pyarrow as pa
from filelock import BaseFileLock, FileLock, Timeout

from fleetabm.errors import InputError, listing
from fleetabm.experiment.columns import analyses, fish, fleets, food, labelled
from fleetabm.experiment.software import versions
from fleetabm.experiment.table_file import TableFile, make_durable, moved
from fleetabm.scenario.files import SCENARIO_FILE, TABLE_FOLDER
from fleetabm.scenario.fleets.decisions import EXITS
from fleetabm.scenario.fleets.fleet import TRIP_DECISIONS

FORMAT_VERSION = 1
RUN_FILE, REPORT_FILE = "run.json", "report.html"
# Each decision's fitted model is saved under its key in a scenario.
MODEL_FILES = {name: f"{TRIP_DECISIONS.get(name, name)}.json" for name in (*TRIP_DECISIONS, *EXITS, "invest")}
LEFT_OUT_FILE, DEMO_LOGBOOK_FILE, GAME_FILE = "left_out.csv", "synthetic_logbook.parquet", "game.png"
TABLES = (
    *("effort", "catch", *fish.TABLES, *food.TABLES, *fleets.TABLES),
    *("management", "assessment", "reported"),
    *("logbook", "observer", "inspections", "vessel_register"),
    *("comparison", "yearly", "draws", *analyses.TABLES, "coefficients", "validation"),
    *("specifications", "backtest", "backtest_areas"),
    *("welfare", "welfare_vessels", "welfare_yearly"),
    *("fit", "parameters", "curves", "sweep", "sweep_runs", "sensitivity"),
)
_OUR_FILES = {RUN_FILE, REPORT_FILE, SCENARIO_FILE, LEFT_OUT_FILE, DEMO_LOGBOOK_FILE, GAME_FILE, *MODEL_FILES.values()}
_OUR_FILES |= {f"{name}.parquet" for name in TABLES}
# These are there only while a run is unfinished.
_SCRATCH, _LOCK_FILE, _RUN_DRAFT = "unfinished-run", "run.lock", f"{RUN_FILE}.part"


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


def unfinished_record(path: Path) -> dict[str, Any] | None:
    """The run.json of a run that broke off in this folder, or is going on there."""
    try:
        record = read_run_file(path)
    except InputError:
        return None
    return None if record.get("complete") else record


def default_folders() -> Iterator[Path]:
    """results, results-2 and so on, up to the first that is free."""
    for number in count(1):
        yield (path := Path("results" if number == 1 else f"results-{number}"))
        if not path.exists():
            return


def _lock(path: Path) -> BaseFileLock | None:
    """Lock a folder, unless another run has. The system frees the lock of a process that is killed."""
    try:
        (lock := FileLock(path / _LOCK_FILE)).acquire(timeout=0)
    except Timeout:
        return None
    return lock


def is_locked(path: Path) -> bool:
    if lock := _lock(path):
        lock.release()
    return lock is None


def choose_folder(out: str | Path | None, overwrite: bool, resume: bool = False) -> Path:
    """Check, before any long work, that results can go to `out`. Without one: results, results-2 and so on.

    With `resume`, a folder that holds an unfinished run passes.
    """
    path = Path(out) if out is not None else list(default_folders())[0 if overwrite else -1]
    try:
        nearest = next(folder for folder in (path.absolute(), *path.absolute().parents) if folder.exists())
        if not nearest.is_dir():
            raise InputError(f"Results cannot go in '{path}', because '{nearest}' is a file. Choose another --out.")
        held = {file.name for file in path.iterdir()} - {_LOCK_FILE, _RUN_DRAFT} if path.exists() else set()
        if held and not overwrite and not (resume and unfinished_record(path)):
            done = ": it holds a finished run" if _earlier_results(path) and not unfinished_record(path) else ""
            raise InputError(f"The folder '{path}' is not empty{done}. Choose another --out, or add --overwrite.")
        # Not by tempfile, which on Windows answers a lack of permission by trying two billion other names.
        (trial := nearest / f"fleetabm-{uuid4().hex[:8]}").touch(exist_ok=False)
        with suppress(OSError):
            trial.unlink()
    except OSError as error:
        raise InputError(f"Results cannot go in '{path}': {error.strerror}. Choose another --out.") from None
    present = {path / name for name in _OUR_FILES if (path / name).exists()} | {*(path / TABLE_FOLDER).glob("*")}
    present |= {path / _SCRATCH} if _SCRATCH in held and not unfinished_record(path) else set()
    if foreign := sorted(file.relative_to(path) for file in present - set(_earlier_results(path))):
        raise InputError(
            f"'{path}' holds {listing(foreign)}, which no earlier run there wrote, so fleetabm will not replace "
            "it. Move it, or choose another --out."
        )
    return path


class FolderWriter:
    """Streams tables to a folder that `choose_folder` passed. run.json says `complete` only after a clean exit.

    Tables grow in a folder of their own, so one that lies beside run.json is always whole.
    """

    def __init__(self, path: Path, details: Mapping[str, Any], synthetic: bool) -> None:
        self.path, self.scratch = path, path / _SCRATCH
        self._synthetic = synthetic
        self.record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "complete": False,
            "synthetic": synthetic,
            **details,
            "versions": versions(),
            "files": [RUN_FILE],
        }
        self._tables: dict[str, TableFile] = {}

    def __enter__(self) -> Self:
        self.path.mkdir(parents=True, exist_ok=True)
        if not (lock := _lock(self.path)):
            raise InputError(f"Another run is writing to '{self.path}'. Let it end, or choose another --out.")
        with ExitStack() as stack:
            stack.callback(self._leave, lock)
            self._begin()
            self._exit = stack.pop_all()
        return self

    def _begin(self) -> None:
        self._clear(keep_parts=False)

    def _clear(self, keep_parts: bool) -> None:
        if earlier := _earlier_results(self.path):
            # If a file is locked, what is left must neither pass for a whole run nor stop being ours.
            self._save(read_run_file(self.path) | {"complete": False, "tables_written": False})
        for file in earlier:
            if file.name != RUN_FILE:
                file.unlink(missing_ok=True)
        if self.scratch.exists() and not keep_parts:
            shutil.rmtree(self.scratch)
        self._save(self.record)
        self.scratch.mkdir(exist_ok=True)

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        with self._exit:
            if kind is None:
                self.publish()
                self._make_durable()
                del self.record["tables_written"]
                self.record["complete"] = True
                self._save(self.record, durably=True)

    def _leave(self, lock: BaseFileLock) -> None:
        for table in self._tables.values():
            table.abandon()
        # While it is still ours. Windows refuses, and there filelock deletes it on release.
        with suppress(OSError):
            (self.path / _LOCK_FILE).unlink()
        lock.release()

    def publish(self) -> None:
        """Close the tables and move them into place. Only then is what they were made from deleted."""
        if not self.record.get("tables_written"):
            for table in self._tables.values():
                table.close()
            for name in list(self._tables):
                moved(self._tables.pop(name).path, self.path / f"{name}.parquet")
            self._make_durable()
            self.record["tables_written"] = True
            self._save(self.record, durably=True)
        if self.scratch.exists():
            shutil.rmtree(self.scratch)

    def _make_durable(self) -> None:
        for name in self.record["files"]:
            if (self.path / name).is_file():
                make_durable(self.path / name)

    def _save(self, record: Mapping[str, Any], durably: bool = False) -> None:
        draft = self.path / _RUN_DRAFT
        draft.write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
        if durably:
            make_durable(draft)
        moved(draft, self.path / RUN_FILE)

    def claim(self, name: str) -> Path:
        """Note a file as this run's, before it is written."""
        self.record["files"].append(name)
        self._save(self.record)
        (self.path / PurePosixPath(name).parent).mkdir(exist_ok=True)
        return self.path / name

    def append(self, name: str, table: pa.Table | pd.DataFrame) -> None:
        """Add rows to a table."""
        if isinstance(table, pd.DataFrame):
            table = labelled(dict(table.items()), self._synthetic)
        if name not in self._tables:
            self.claim(f"{name}.parquet")
            self._tables[name] = TableFile(self.scratch / f"{name}.draft", table.schema)
        self._tables[name].append(table)
