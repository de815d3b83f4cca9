"""Time one package on one model, from a data frame in memory to standard errors, and print the figures as JSON.

compare.py runs this file in each package's own environment, so a package is imported only inside its function.
"""

import argparse
import json
import sys
import time
from typing import Any

import numpy as np
import pandas as pd

ZONES, NEST_SIZE, NEST_PARAMETER, DRAWS = 100, 10, 0.6, 500
COVARIATES = [f"x{number}" for number in range(8)]
SUPPLIER = ["pf", "cl", "loc", "wk", "tod", "seas"]
NESTS = {f"n{first}": list(range(first, first + NEST_SIZE)) for first in range(1, ZONES + 1, NEST_SIZE)}


def trips(count: int, zones: int, nest_parameter: float) -> pd.DataFrame:
    """Made-up choices from a nested logit, which with a parameter of 1 is a conditional logit."""
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(size=count * zones) for name in COVARIATES}
    utility = np.zeros(count * zones)
    for values, coefficient in zip(columns.values(), np.linspace(-0.5, 0.5, len(COVARIATES)), strict=True):
        utility += coefficient * values
    chances = np.exp(utility / nest_parameter, out=utility).reshape(count, -1, NEST_SIZE)
    chances *= chances.sum(axis=2, keepdims=True) ** (nest_parameter - 1)
    edges = chances.reshape(count, zones).cumsum(axis=1)
    picks = (edges < rng.random((count, 1)) * edges[:, -1:]).sum(axis=1)
    del utility, chances, edges
    columns["case"], columns["alt"] = np.arange(count).repeat(zones), np.tile(np.arange(1, zones + 1), count)
    columns["choice"] = (np.arange(zones) == picks[:, None]).ravel()
    return pd.DataFrame(columns, copy=False)


def fit_fleetabm(model: str, data: pd.DataFrame) -> tuple[float, Any]:
    from fleetabm.choice import ConditionalLogit, MixedLogit, NestedLogit

    formula = "choice ~ " + " + ".join(SUPPLIER if model == "mixed" else COVARIATES) + " | 1" * (model == "constants")
    family, options = {
        "nested": (NestedLogit, {"nests": NESTS}),
        "mixed": (MixedLogit, {"random": dict.fromkeys(SUPPLIER, "normal"), "panel": "person", "draws": DRAWS}),
    }.get(model, (ConditionalLogit, {}))
    fit = family.from_formula(formula, data, case="case", alternative="alt", **options).fit()
    return fit.llf, fit.bse


def fit_xlogit(model: str, data: pd.DataFrame) -> tuple[float, Any]:
    import xlogit

    names = SUPPLIER if model == "mixed" else COVARIATES
    options = {"varnames": names, "alts": data["alt"], "ids": data["case"], "verbose": 0}
    if model == "mixed":
        options |= {"randvars": dict.fromkeys(names, "n"), "panels": data["person"], "n_draws": DRAWS}
    fit = xlogit.MixedLogit() if model == "mixed" else xlogit.MultinomialLogit()
    fit.fit(data[names], data["choice"], **options)
    return fit.loglikelihood, fit.stderr


def fit_larch(model: str, data: pd.DataFrame) -> tuple[float, Any]:
    import larch

    fit = larch.Model(larch.Dataset.construct.from_idca(data.set_index(["case", "alt"])), compute_engine="numba")
    fit.utility_ca = sum(larch.P(name) * larch.X(name) for name in COVARIATES)
    fit.choice_ca_var, fit.availability_any = "choice", True
    for name, members in NESTS.items():
        fit.graph.new_node(parameter=f"lambda_{name}", children=members, name=name)
    result = fit.maximize_loglike(stderr=True, quiet=True)
    return result.loglike, fit.pstderr


def peak_megabytes() -> float:
    """The most memory that this process has held, or NaN on Windows."""
    try:
        import resource
    except ImportError:
        return float("nan")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    packages = {"fleetabm": fit_fleetabm, "xlogit": fit_xlogit, "larch": fit_larch}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("package", choices=packages)
    parser.add_argument("model", choices=["conditional", "constants", "nested", "mixed"])
    parser.add_argument("--trips", type=int, default=20_000)
    parser.add_argument("--electricity")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    fit, model = packages[options.package], options.model

    # A small fit first, so that importing and compiling are not timed.
    nest_parameter = NEST_PARAMETER if model == "nested" else 1.0
    if model == "mixed":
        data = pd.read_csv(options.electricity)
        fit(model, data[data["person"] <= 30])
    else:
        fit("conditional" if model == "constants" else model, trips(500, ZONES, nest_parameter))
        data = trips(options.trips, 10 * ZONES if model == "constants" else ZONES, nest_parameter)

    before, seconds, cpu_seconds = peak_megabytes(), [], []
    for _ in range(options.repeats):
        start, cpu_start = time.perf_counter(), time.process_time()
        loglike, errors = fit(model, data)
        seconds.append(time.perf_counter() - start)
        cpu_seconds.append(time.process_time() - cpu_start)
    figures = {
        "seconds": min(seconds),
        "cpu_seconds": min(cpu_seconds),
        "peak_mb": peak_megabytes(),
        "added_mb": peak_megabytes() - before,
        "loglike": float(loglike),
        "mean_std_error": float(np.mean(errors)),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
