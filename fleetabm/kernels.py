"""How numba kernels are compiled and spread over threads."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import EnumType
from functools import cache
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Below this many inner-loop passes, starting threads costs more than it saves.
THREADED_WORK = 500_000
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# numba tests a cache folder with tempfile, which on Windows answers a lack of permission by trying 2 billion names.
tempfile.TMP_MAX = min(tempfile.TMP_MAX, 100)  # type: ignore[misc]


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. The kernel releases the GIL, so plain threads run it in parallel."""
    # numba names the cache's files after the function, and notices a change only in the function's own file.
    function.__qualname__ += f"_{_built_in(function.__globals__)}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        _warn_of_no_cache()
        return cast(Function, numba.njit(**_OPTIONS)(function))


def _built_in(names: dict[str, Any]) -> str:
    """A mark of what compiling takes from other files: the kernels and constants among a module's names.

    Without it, a kernel cached before an upgrade would go on running the old code of those that it calls.
    """
    parts: list[Any] = [_OPTIONS]
    for name, value in names.items():
        if is_jitted(value) and value.__module__ != names["__name__"]:
            parts.append((value.py_func.__qualname__, _source_hash(value.py_func.__code__.co_filename)))
        elif _is_constant(value):
            parts.append((name, value))
        elif isinstance(value, EnumType):
            parts.append(dict(value.__members__))
    return sha256(repr(parts).encode()).hexdigest()[:8]


def _is_constant(value: Any) -> bool:
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, int | float | np.dtype)


@cache
def _source_hash(file: str) -> str:
    return sha256(Path(file).read_bytes()).hexdigest()


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "Neither fleetabm's folder nor your cache folder can be written, so every run compiles its kernels anew. "
        "Set the environment variable NUMBA_CACHE_DIR to a folder of your own.",
        stacklevel=1,
    )


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._waiting = [notify]

    def on_start(self, event: object) -> None:
        while self._waiting:
            self._waiting.pop()()

    def on_end(self, event: object) -> None:
        """Only the start is of interest."""


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once, if this process has to compile a kernel that is not in the cache."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield


def appended(records: NDArray[Any], more: NDArray[Any]) -> NDArray[Any]:
    """Two arrays of records end to end. As bytes this is many times faster than field by field."""
    return np.concatenate([records.view(np.uint8), more.view(np.uint8)]).view(records.dtype)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def in_threads(function: Callable[..., None], items: int, work: int, *arguments: Any) -> None:
    """Call `function(start, stop, *arguments)` on slices that together cover `range(items)`.

    Each item must write only its own output, so that the number of threads cannot change a result. That number is
    numba's (NUMBA_NUM_THREADS or `numba.set_num_threads`). `work` is a rough count of inner-loop passes in all.
    """
    threads = min(numba.get_num_threads(), items) if work >= THREADED_WORK else 1
    if threads <= 1:
        function(0, items, *arguments)
        return
    edges = [items * part // threads for part in range(threads + 1)]
    # Matrix products would start threads of their own inside these, which made a fit of 20 terms 6 to 20 times slower.
    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(threads) as pool:
        for job in [pool.submit(function, start, stop, *arguments) for start, stop in pairwise(edges)]:
            job.result()
