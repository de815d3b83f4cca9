"""Time and peak memory of `fleetabm check` on an invented logbook, and on one with a tenth of its rows.

Ten times the rows should take at most 12 times the time and memory. The exit status is 1 if they do not.
"""

import argparse
import json
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv

MOST_GROWTH = 12
TRIPS_A_VESSEL = 1000
SECOND = np.timedelta64(1, "s")


def logbook(rows: int) -> pd.DataFrame:
    """A row a trip, in 14 columns."""
    random, number = np.random.default_rng(1), np.arange(rows)
    vessel, turn = np.divmod(number, TRIPS_A_VESSEL)
    departed = np.datetime64("2010-01-01", "s") + SECOND * (turn * 4 * 86_400 + random.integers(0, 86_400, rows))
    column, row, port = random.integers(0, 10, rows), random.integers(37, 47, rows), vessel % 4
    return pd.DataFrame(
        {
            "trip": number + 1,
            "vessel": np.array([f"DNK{each:06}" for each in range(vessel.max() + 1)])[vessel],
            "departed": departed,
            "landed": departed + SECOND * random.integers(6 * 3600, 3 * 86_400, rows),
            "zone": np.array([[f"{y}G{x}" for x in range(10)] for y in range(47)])[row, column],
            "lon": (10 + column + random.uniform(0.01, 0.99, rows)).round(4),
            "lat": (35.5 + (row + random.uniform(0.01, 0.99, rows)) / 2).round(4),
            "port": np.array(["Nexø", "Władysławowo", "Simrishamn", "Sassnitz"])[port],
            "port_lon": np.array([15.13, 18.42, 14.36, 13.64])[port],
            "port_lat": np.array([55.06, 54.8, 55.56, 54.51])[port],
            "gear": np.array(["OTB", "GNS", "PTM"])[vessel % 3],
            "weight": random.lognormal(7, 1, rows).round(1),
            "revenue": random.lognormal(8, 1, rows).round(2),
            "cost": random.lognormal(7, 0.5, rows).round(2),
        }
    )


def save(rows: int, path: Path) -> None:
    if path.suffix == ".parquet":
        logbook(rows).to_parquet(path)
    else:
        with pa.output_stream(path) as file:  # which compresses, if the name ends in .gz
            table = pa.Table.from_pandas(logbook(rows))
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(quoting_style="none"))


def measure(path: Path, rows: int) -> tuple[float, int]:
    """Seconds of processor time, and the largest resident size in bytes, sampled 50 times a second."""
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen([sys.executable, "-m", "fleetabm", "check", path, "--json"], stdout=output)
        seconds, peak = 0.0, 0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            time.sleep(0.02)
        output.seek(0)
        if process.returncode or json.load(output)["trips"] != rows:
            sys.exit(f"{path.name} was not read in full.")
    return seconds, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--format", choices=["csv", "csv.gz", "parquet"], default="csv")
    options, costs = parser.parse_args(), []
    for rows in (options.rows // 10, options.rows):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"trips.{options.format}")
            with ProcessPoolExecutor(1) as apart:  # so that its memory is free again
                apart.submit(save, rows, path).result()
            seconds, peak = measure(path, rows)
            print(f"{rows:>10,} rows, {path.stat().st_size / 1e6:5,.0f} MB: {seconds:6.1f} s, {peak / 1e9:5.2f} GB")
            costs.append((seconds, peak))
    growth = np.divide(costs[1], costs[0])
    print(f"Ten times the rows took {growth[0]:.1f} times the time and {growth[1]:.1f} times the memory.")
    sys.exit(int(growth.max() > MOST_GROWTH))


if __name__ == "__main__":
    main()
