"""The code that makes a result: fleetabm's, its libraries', and the user's own."""

import platform
import site
import sys
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("mesa", "numba", "numpy", "pandas", "pyarrow", "scipy", "statsmodels")
_INSTALLED = (str(_PACKAGE), str(Path(platform.__file__).parent), site.getusersitepackages())


@cache
def versions() -> dict[str, str]:
    """What must be the same wherever and whenever a part of one experiment runs."""
    # An edited copy keeps its version number, so the source counts too. Reading it as text evens out line endings.
    sources = sorted(sha256(path.read_text(encoding="utf-8").encode()).digest() for path in _PACKAGE.rglob("*.py"))
    return {
        "python": ".".join(platform.python_version_tuple()[:2]),
        "fleetabm": version("fleetabm"),
        "fleetabm source": sha256(b"".join(sources)).hexdigest()[:12],
        **{name: version(name) for name in _LIBRARIES},
    }


def differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    """Such as "numpy 2.0.1, not 2.1.0". Empty if there are none."""
    return "; ".join(f"{name} {theirs.get(name)}, not {ours[name]}" for name in ours if theirs.get(name) != ours[name])


def is_users(module: ModuleType | None) -> bool:
    """Whether a module is a user's own file, which no installer put there and no version number describes."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    if not isinstance(file, str) or not file.endswith(".py") or "site-packages" in file or "dist-packages" in file:
        return False
    return not any(Path(file).is_relative_to(folder) for folder in _INSTALLED)


def users_modules() -> list[ModuleType]:
    return [module for name, module in list(sys.modules.items()) if is_users(module) and module.__name__ == name]
