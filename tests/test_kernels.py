import importlib
import sys

import numba
import pytest

from fleetabm import kernels
from fleetabm.kernels import on_first_compile


def test_compiling_is_announced_once_and_only_when_it_happens():
    double, told = numba.njit(lambda x: 2 * x), []
    double(1)
    with on_first_compile(lambda: told.append("compiling")):
        double(2)
        assert not told
        double(1.5), double(1j)
    assert told == ["compiling"]


CALLEE = """
from fleetabm.kernels import kernel
FACTOR = {factor}
@kernel
def inner(x):
    return x + {added}
"""
CALLER = """
from callee import FACTOR, inner
from fleetabm.kernels import kernel
@kernel
def outer(x):
    return FACTOR * inner(x)
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports a kernel afresh from a file that never changes, with a kernel and a constant from one that does."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "caller.py").write_text(CALLER, encoding="utf-8")

    def load(factor=2, added=1):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor, added=added), encoding="utf-8")
        # As in a new process.
        kernels._source_hash.cache_clear()
        for name in ("caller", "callee"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("caller").outer

    return load


def test_a_cached_kernel_follows_an_upgrade_of_what_it_calls(imported):
    assert imported()(10) == 22
    assert (again := imported())(10) == 22 and again.stats.cache_hits
    assert imported(added=5)(10) == 30
    assert imported(factor=3, added=5)(10) == 45


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a variable move the user's cache folder")
def test_a_read_only_install_caches_in_the_users_folder_and_runs_even_without_one(imported, tmp_path, monkeypatch):
    # A file in the folder's place refuses root too.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert imported()(10) == 22 and list((tmp_path / "home").rglob("*.nbc"))
    assert (again := imported())(10) == 22 and again.stats.cache_hits

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR") as told:
        assert imported()(10) == 22
    assert len(told) == 1
