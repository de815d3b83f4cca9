"""A user's own procedure or covariate: a function, or `file.py:name`. A file is run only with the user's leave."""

import ast
import inspect
import sys
import textwrap
import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pydantic import PlainValidator, ValidationInfo

from fleetabm.errors import InputError, suggestion
from fleetabm.inputs.text import read_text
from fleetabm.permission import python_allowed
from fleetabm.randomness import key
from fleetabm.scenario.section import Files

_NO_SOURCE = (
    'def procedure(briefing):\n    raise RuntimeError("This procedure had no source to save. Run it from Python.")\n'
)


class OwnProcedure:
    """It travels as its `source`, so a worker needs no file. A function that was given itself travels as it is."""

    def __init__(self, name: str, source: str, given: Callable[..., Any] | None = None, file: str = "") -> None:
        self.name, self.source, self._given, self._file = name, source, given, file

    def __repr__(self) -> str:
        return self.name

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "OwnProcedure":
        try:
            source, name = textwrap.dedent(inspect.getsource(function)), function.__name__
            _require_defined(source, name, name)
        except (OSError, TypeError, AttributeError, InputError):
            source, name = _NO_SOURCE, "procedure"
        return cls(name, source, function)

    def load(self, place: str) -> Callable[..., Any]:
        """The function, which must take one argument."""
        if not (self._given or python_allowed()):
            raise InputError(
                f"{place}: {self._file} is Python, which could do anything on this computer. Read it. "
                "If you trust it, add --allow-python, or in Python use `with fleetabm.allow_python():`."
            )
        try:
            function = self._given or getattr(_module(self.source), self.name)
        except Exception as error:
            raise InputError(f"{place}: the file of '{self.name}' fails as it is run: {error!r}. Mend it.") from error
        try:
            inspect.signature(function).bind(None)
        except TypeError:
            raise InputError(f"{place}: '{self.name}' must be a function of one argument. See the manual.") from None
        return function


@lru_cache(maxsize=16)
def _module(source: str) -> types.ModuleType:
    module = types.ModuleType(f"fleetabm_procedure_{key(source)}")
    # Dataclasses look their module up by name.
    sys.modules[module.__name__] = module
    exec(compile(source, "<procedure>", "exec"), vars(module))
    return module


def _require_defined(source: str, name: str, file: str) -> None:
    try:
        functions = [node.name for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file} is not valid Python: {error}.") from None
    if name not in functions:
        raise InputError(f"{file} defines no function '{name}'. {suggestion(name, functions)}")


@dataclass(frozen=True)
class ProcedureReader:
    """Turns the value of a key into a built-in name, or a user's own procedure."""

    built_in: tuple[str, ...]

    def __call__(self, value: Any, info: ValidationInfo) -> str | OwnProcedure:
        if isinstance(value, OwnProcedure) or (isinstance(value, str) and value in self.built_in):
            return value
        if callable(value):
            return OwnProcedure.of(value)
        file, _, name = str(value).rpartition(":")
        if not file.lower().endswith(".py"):
            own = "Your own is written 'file.py:function'."
            known = f"there is no procedure '{value}'. {suggestion(str(value), self.built_in)}"
            raise InputError(f"{known if self.built_in else f'{value!r} is no function.'} {own}")
        source = read_text((info.context or Files()).find(file))
        _require_defined(source, name, file)
        return OwnProcedure(name, source, file=file)


def procedure_of(built_in: tuple[str, ...]) -> PlainValidator:
    """The validator of a field that holds one of these names, or a user's own."""
    return PlainValidator(ProcedureReader(built_in))
