import os
import subprocess
import sys
import time

import pytest


@pytest.fixture(scope="session")
def contents():
    """Every file of a folder, by its relative name."""
    return lambda folder: {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="session")
def uncertain(make_scenario):
    parameter = {"key": "stocks.fish.natural_mortality", "distribution": "lognormal", "cv": 0.2}
    return make_scenario({"replicates": 6, "uncertainty": {"parameters": [parameter]}})


@pytest.fixture(scope="session")
def until():
    """Waits for a condition. The limit only keeps a broken test from hanging."""

    def wait(condition):
        limit = time.monotonic() + 180
        while not (value := condition()):
            assert time.monotonic() < limit
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def start(tmp_path):
    """Starts Python with some arguments in an empty folder of its own, and kills it when the test ends."""
    started = []

    def python(*arguments, environment=(), **options):
        (home := tmp_path / f"home-{len(started)}").mkdir()
        command, variables = [sys.executable, *map(str, arguments)], os.environ | dict(environment)
        started.append(subprocess.Popen(command, cwd=home, env=variables, **options))
        return started[-1]

    yield python
    for process in started:
        process.kill()
        process.communicate()
