"""Reading and writing scenario files, and finding the built-in ones."""

import json
import os
import re
import shutil
from collections.abc import Callable, Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from fleetabm.choice import FittedModel
from fleetabm.errors import InputError, listing, suggestion
from fleetabm.scenario.procedures import OwnProcedure
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import Files, read_toml
from fleetabm.scenario.stocks.age_structured import StockFile

SCENARIO_FILE = "scenario.toml"
TABLE_FOLDER = "scenario-tables"


def shipped(folder: str) -> Path:
    """The folder `scenarios` or `estimation`: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def locate(source: str | Path, built_in: Path, what: str) -> Path:
    """The file that a user means by a path or a built-in name."""
    names = {path.stem: path for path in sorted(built_in.glob("*.toml"), key=attrgetter("stem"))}
    if Path(source).is_file():
        return Path(source)
    if str(source) in names:
        return names[str(source)]
    known = listing(names, len(names))
    raise InputError(f"'{source}' is neither a {what} file nor a built-in {what} ({known}). Check the name.")


def built_in_scenarios() -> dict[str, str]:
    """Each one's name, and the comment on its first line."""
    paths = sorted(shipped("scenarios").glob("*.toml"), key=attrgetter("stem"))
    return {path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for path in paths}


def copy_scenario(name: str, out: Path) -> tuple[Path, Path]:
    """Copy a built-in scenario to a `.toml` file or into a folder. Returns the new file and its folder of tables."""
    if name not in (known := built_in_scenarios()):
        raise InputError(f"There is no built-in scenario '{name}'. {suggestion(name, known)}")
    source = shipped("scenarios") / f"{name}.toml"
    path = out if out.suffix.lower() == ".toml" else out / source.name
    # Each copy has its own tables, so that editing one study cannot change another.
    tables = path.with_name(f"{path.stem}-tables")
    for taken in (path, tables):
        if os.path.lexists(taken):
            raise InputError(f"'{taken}' is already there, and is left as it is. Choose another --out.")
    if blocking := next((folder for folder in path.parents if folder.is_file()), None):
        raise InputError(f"The copy cannot go in '{blocking}', which is a file. Choose another --out.")
    text = source.read_text(encoding="utf-8")
    tables.mkdir(parents=True)
    for table in set(re.findall(r'"tables/([^"]+)"', text)):
        shutil.copyfile(source.parent / "tables" / table, tables / table)
        text = text.replace(f'"tables/{table}"', json.dumps(f"{tables.name}/{table}", ensure_ascii=False))
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path, tables


def load_scenario(source: str | Path | Mapping[str, Any]) -> Scenario:
    """Read and validate a scenario: a file, a built-in name, or a dict of its keys, whose tables may be data frames."""
    if isinstance(source, Mapping):
        return Scenario.checked(source, "the scenario")
    path = locate(source, shipped("scenarios"), "scenario")
    files = Files(path.parent)
    files.find(path.name)
    return Scenario.checked({"name": path.stem, **read_toml(path)}, str(path), files)


def load_stock_file(source: str | Path) -> tuple[Path, StockFile]:
    """Read and validate a stock file, or a built-in life history by name."""
    path = locate(source, shipped("scenarios") / "stocks", "stock")
    return path, StockFile.checked(read_toml(path), str(path))


def save_scenario(scenario: Scenario, path_of: Callable[[str], Path]) -> None:
    """Write a scenario file with its tables and fitted models beside it. They read back to the last bit.

    `path_of` says where a file of each relative name goes.
    """
    written: set[str] = set()

    def detach(value: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(value, dict):
            return {key: detach(item, (*keys, key)) for key, item in value.items()}
        if isinstance(value, list):
            return [detach(item, (*keys, str(number))) for number, item in enumerate(value)]
        if not isinstance(value, pd.DataFrame | FittedModel | OwnProcedure):
            return value
        # Users' names may hold anything, and may differ only in case; file names may not.
        stem = re.sub(r"[^a-z0-9_-]", "_", "-".join(keys).lower())[:80]
        suffix = {FittedModel: ".json", OwnProcedure: ".py"}.get(type(value), ".parquet")
        while (name := f"{TABLE_FOLDER}/{stem}{suffix}") in written:
            stem += "_"
        written.add(name)
        if isinstance(value, FittedModel):
            value.save(path_of(name))
        elif isinstance(value, OwnProcedure):
            path_of(name).write_text(value.source, encoding="utf-8")
            return f"{name}:{value.name}"
        else:
            value.to_parquet(path_of(name), index=False)
        return name

    text = tomli_w.dumps(detach(scenario.as_data(), ()))
    path_of(SCENARIO_FILE).write_text(text, encoding="utf-8")
