import os
from pathlib import Path

import pytest
from hypothesis import settings

# No deadline: a kernel's first call compiles it.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of third-party data, which is not part of the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        # A fresh clone elsewhere may run under some other CI, so only the project's own script insists.
        (pytest.fail if os.environ.get("FLEETABM_REQUIRE_DATA") else pytest.skip)("../shared/data is absent")
    return folder
