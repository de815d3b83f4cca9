"""The time and peak memory of the scallop study, as a user runs it. Needs Linux or macOS.

python benchmarks/simulation/scallop_memory.py FOLDER_WITH_THE_SCALLOP_FILES
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COLUMNS = (
    "trip=TRIPID vessel=PERMIT.y landed=DATE_TRIP days=TRIP_LENGTH zone=ZoneID lon=DDLON lat=DDLAT "
    "weight=LANDED_OBSCURED revenue=DOLLAR_2020_OBSCURED cost=TRIP_COST_WINSOR_2020_DOL"
)
OPTIONS = "--weight-unit lb --min-trips 20 --stock sea-scallop --test-from 2018-01-01 --years 10 --replicates 20"


def main(folder: Path) -> None:
    command = [sys.executable, "-m", "fleetabm", "study", str(folder / "trips.csv"), *OPTIONS.split()]
    command += [f"--column={pair}" for pair in COLUMNS.split()]
    command += ["--close", str(folder / "rotational_areas.geojson"), "--only", "Elephant Trunk"]
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        subprocess.run([*command, "--out", out], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"\n{time.perf_counter() - started:.1f} s, peak {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
