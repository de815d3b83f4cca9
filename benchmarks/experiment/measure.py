"""Time and peak memory of whole `fleetabm run` commands, report included."""

import argparse
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

REPLICATES = {"workers": 100, "memory": 1000, "standard": 1000}


class Cost(NamedTuple):
    seconds: float
    main_bytes: int
    all_bytes: int


def measure(options: argparse.Namespace, replicates: int, workers: int) -> Cost:
    """Memory is the resident size, sampled 20 times a second: of the main process, and of it with its workers."""
    with tempfile.TemporaryDirectory(dir=options.scratch) as scratch, tempfile.TemporaryFile() as messages:
        command = [sys.executable, "-m", "fleetabm", "run", options.scenario, "--out", scratch]
        command += [f"--years={options.years}", f"--replicates={replicates}", f"--workers={workers}"]
        command += [f"--set={setting}" for setting in options.set]
        start, main_peak, peak, samples = time.perf_counter(), 0, 0, 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                # Listing the children costs far more than reading their sizes.
                if samples % 20 == 0:
                    family = [process, *process.children(recursive=True)]
                samples += 1
                main_peak = max(main_peak, process.memory_info().rss)
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        cost = Cost(time.perf_counter() - start, main_peak, peak)
        if process.returncode:
            messages.seek(0)
            sys.exit(messages.read().decode(errors="replace"))
        written = sum(file.stat().st_size for file in Path(scratch).rglob("*"))
    print(
        f"{replicates:,} replicates on {workers}: {cost.seconds:.1f} s, {main_peak / 1e6:,.0f} MB in the main process, "
        f"{peak / 1e6:,.0f} MB in all, {written / 1e6:,.0f} MB written",
        flush=True,
    )
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=REPLICATES)
    parser.add_argument("--scenario", default="baltic-cod")
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--replicates", type=int, help="memory compares this many with a tenth as many")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--scratch", help="where results go for a moment; by default the temporary folder")
    options = parser.parse_args()
    replicates = options.replicates or REPLICATES[options.benchmark]

    print("To compile the kernels:", end=" ")
    measure(options, 1, 1)
    if options.benchmark == "workers":
        one, several = (measure(options, replicates, workers) for workers in (1, options.workers))
        print(f"{options.workers} workers are {one.seconds / several.seconds:.2f} times as fast as one.")
        # The peer shows what the machine allows: commands that share nothing, each with its part of the replicates.
        with ThreadPoolExecutor(count := options.workers) as pool:
            apart = [pool.submit(measure, options, max(replicates // count, 1), 1) for _ in range(count)]
        longest = max(each.result().seconds for each in apart)
        print(f"{count} separate commands at once are {one.seconds / longest:.2f} times as fast as one.")
    elif options.benchmark == "memory":
        few, many = (measure(options, count, options.workers) for count in (max(replicates // 10, 1), replicates))
        print(
            f"Peak memory grows by a factor of {many.all_bytes / few.all_bytes:.2f} in all, and of "
            f"{many.main_bytes / few.main_bytes:.2f} in the main process."
        )
    else:
        print(f"The experiment takes {measure(options, replicates, options.workers).seconds / 60:.1f} minutes.")


if __name__ == "__main__":
    main()
