"""How long a user waits for a command, by the clock."""

import os
import subprocess
import sys
import tempfile
import time


def seconds(*arguments: str, cache: str) -> float:
    """`cache` is the folder of compiled kernels and bytecode, so that an empty one gives a first run."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=folder, env=environment)
        return time.perf_counter() - started
