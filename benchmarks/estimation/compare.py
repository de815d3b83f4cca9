"""Measure fleetabm's logit estimators beside xlogit and larch, one after the other in one run.

The peers' requirements conflict, so each is installed in an environment of its own.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

REQUIREMENTS = {"xlogit": "xlogit==0.2.7", "larch": "larch==6.0.46"}
PEERS = {"conditional": "xlogit", "nested": "larch", "mixed": "xlogit"}
STUDIES = [*PEERS, "scaling", "constants"]
COLUMNS = {
    "seconds": ".2f",
    "cpu_seconds": ".2f",
    "peak_mb": ".0f",
    "added_mb": ".0f",
    "loglike": ".4f",
    "mean_std_error": ".5f",
}


def interpreter(package: str, folder: Path) -> str:
    """The Python that has the package, installing it under `folder` unless an earlier run did."""
    if package == "fleetabm":
        return sys.executable
    python = folder / package / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder / package, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-qq", REQUIREMENTS[package], "pandas"], check=True)
    return str(python)


def measure(package: str, model: str, folder: Path, *arguments: str) -> dict[str, float]:
    command = [interpreter(package, folder), str(Path(__file__).with_name("measure.py")), package, model, *arguments]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if finished.returncode:
        sys.exit(f"{package} failed on the {model} model:\n{finished.stderr}")
    return json.loads(finished.stdout.splitlines()[-1])


def show(study: str, runs: dict[str, dict[str, float]]) -> None:
    """A row for each run and, if there are two, the ratio of the second to the first."""
    print(f"\n{study:<18}" + "".join(f"{name:>16}" for name in COLUMNS))
    for name, figures in runs.items():
        print(f"{name:<18}" + "".join(f"{figures[key]:>16{style}}" for key, style in COLUMNS.items()))
    if len(runs) == 2:
        first, second = runs.values()
        ratios = [second[key] / first[key] if first[key] else float("nan") for key in list(COLUMNS)[:4]]
        print(f"{'ratio':<18}" + "".join(f"{ratio:>16.1f}" for ratio in ratios), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=STUDIES, help="run this study; may be repeated")
    parser.add_argument("--environments", type=Path, help="where to keep the peers; by default a temporary folder")
    parser.add_argument("--electricity", help="mlogit's Electricity data as a long CSV file, for the mixed study")
    parser.add_argument("--repeats", default="3", help="report the best of this many fits")
    options = parser.parse_args()
    studies, arguments = options.only or STUDIES, ["--repeats", options.repeats]
    if "mixed" in studies:
        if not options.electricity:
            parser.error("the mixed study needs --electricity")
        arguments += ["--electricity", options.electricity]

    with tempfile.TemporaryDirectory() as temporary:
        folder = options.environments or Path(temporary)
        for study in studies:
            if study == "scaling":
                sizes = {f"{trips:,} trips": ["--trips", str(trips)] for trips in (20_000, 200_000)}
                runs = {
                    name: measure("fleetabm", "conditional", folder, *arguments, *size) for name, size in sizes.items()
                }
            else:
                packages = ["fleetabm", PEERS[study]] if study in PEERS else ["fleetabm"]
                runs = {package: measure(package, study, folder, *arguments) for package in packages}
            show(study, runs)


if __name__ == "__main__":
    main()
