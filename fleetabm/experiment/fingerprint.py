"""What an experiment is, as hashes. Whatever must be the same for a run to resume goes through `digest`."""

import copyreg
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.experiment.software import is_users
from fleetabm.scenario.places import children
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import Section

# Where a class was written, and what Python and pickle note on it as it is used.
_INCIDENTAL = {"__module__", "__doc__", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl"}
_INCIDENTAL |= {"__annotations__", "__annotations_cache__", "__annotate_func__"}


def fingerprint(scenario: Scenario, vessel_class: Any, other_files: Mapping[str, bytes]) -> dict[str, str]:
    """A hash of each part, under the name that a refusal gives it."""
    parts = {name: value for name, value in children(scenario).items() if name != "sources"}
    # By content alone, since one file has many spellings.
    parts["input files"] = [sorted(scenario.input_hashes.values()), dict(other_files)]
    return {name: digest(value) for name, value in (parts | {"vessel_class": vessel_class}).items()}


def digest(value: Any) -> str:
    """The same in every process. A user's function or class counts by its code and the values that it refers to."""
    return _digest(value, [])[:16]


def _digest(value: Any, within: list[int]) -> str:
    if value is None or isinstance(value, str | int | float | complex | np.generic | PurePath):
        return sha256(repr(value).encode()).hexdigest()
    if isinstance(value, bytes):
        return sha256(value).hexdigest()
    if id(value) in within:
        return "itself"
    hashes = [_digest(part, [*within, id(value)]) for part in _parts(value)]
    ordered = sorted(hashes) if isinstance(value, set | frozenset) else hashes
    return sha256(" ".join([type(value).__name__, *ordered]).encode()).hexdigest()


def _parts(value: Any) -> Any:
    if isinstance(value, Section):
        return children(value).items()
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, list | tuple | set | frozenset):
        return value
    if isinstance(value, pd.DataFrame | pd.Series):
        labels = list(value.columns) if isinstance(value, pd.DataFrame) else []
        return labels, pd.util.hash_pandas_object(value).to_numpy()
    if isinstance(value, np.ndarray):
        return value.shape, str(value.dtype), value.tolist() if value.dtype.hasobject else value.tobytes()
    if is_dataclass(value) and not isinstance(value, type):
        # By its fields, since what it has cached differs from one moment to the next.
        return [type(value), *(getattr(value, field.name) for field in fields(value))]
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, ModuleType):
        return [Path(str(value.__file__)).read_bytes()] if is_users(value) else _installed(value.__name__, "")
    if isinstance(value, FunctionType | type):
        return _own_code(value) if _is_own(value) else _installed(value.__module__, value.__qualname__)
    if isinstance(value, property):
        return value.fget, value.fset
    # A cached, compiled or static function.
    if (inner := inspect.unwrap(value)) is not value:
        return [inner]
    return _state(value)


def _is_own(code: Any) -> bool:
    """A notebook's cell, and a file that was run without being imported, have no module on the disk."""
    module = sys.modules.get(code.__module__)
    return module is None or code.__module__ == "__main__" or is_users(module)


def _installed(module: str, name: str) -> tuple[str, str, str]:
    return module, name, str(getattr(sys.modules.get(module.partition(".")[0]), "__version__", ""))


def _own_code(code: Any) -> list[Any]:
    if isinstance(code, type):
        return [code.__bases__, {name: each for name, each in vars(code).items() if name not in _INCIDENTAL}]
    used = {name: code.__globals__[name] for name in _names(code.__code__) if name in code.__globals__}
    enclosed = [cell.cell_contents for cell in code.__closure__ or ()]
    return [code.__code__, code.__defaults__, code.__kwdefaults__, used, enclosed]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _state(value: Any) -> list[Any]:
    """What pickle would save of any other object. One that it cannot save, such as an open file, has only a type."""
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    except TypeError:
        return [type(value), getattr(value, "func", None)]
    return [type(value), *(list(part) if isinstance(part, Iterator) else part for part in reduced)]
