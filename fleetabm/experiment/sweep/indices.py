"""Morris's and Sobol's indices, with what chance alone would make of each."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetabm.experiment.comparison import ROUNDING
from fleetabm.experiment.sweep.design import MORRIS_LEVELS, Design, salib
from fleetabm.kernels import Floats

CONSTANT, NOISY, FEW_SAMPLES = "constant", "noise", "few samples"
# The index that ranks the keys.
MAIN_INDEX = {"morris": "mu_star", "sobol": "total"}
_RESAMPLES = 500
# Each index, with its value and the half-width of its 95% interval by factor.
_Indices = dict[str, tuple[Floats, Floats]]


def _analysed(design: Design, values: Floats, seed: int) -> _Indices:
    analyze, none = salib(f"analyze.{design.method}").analyze, np.full(len(design.factors), np.nan)
    # SALib's Sobol takes a seed of 0 for none.
    options = {"num_resamples": _RESAMPLES, "seed": seed + 1}
    if design.method == "morris":
        found = analyze(design.problem, np.array(design.points), values, num_levels=MORRIS_LEVELS, **options)
        pairs = {"mu_star": (found["mu_star"], found["mu_star_conf"])} | {x: (found[x], none) for x in ("mu", "sigma")}
        return {name: (np.asarray(value), np.asarray(margin)) for name, (value, margin) in pairs.items()}
    if not np.ptp(values):
        return dict.fromkeys(("total", "first_order"), (none, none))
    with warnings.catch_warnings():
        # A resample of a measure that seldom moves can be constant. The wide interval already says so.
        warnings.filterwarnings("ignore", "Constant values")
        found = analyze(design.problem, values, calc_second_order=False, **options)
    return {"total": (found["ST"], found["ST_conf"]), "first_order": (found["S1"], found["S1_conf"])}


def _rows(design: Design, values: Floats, noise: Floats | None, size: float, seed: int) -> Iterator[pd.DataFrame]:
    # Else the indices of a measure that never moves would be those of its rounding errors.
    constant = np.ptp(values) <= ROUNDING * size
    found, main = _analysed(design, 0 * values if constant else values, seed), MAIN_INDEX[design.method]
    floor = np.full(len(design.factors), np.nan)
    if noise is not None and not constant:
        floor = np.nan_to_num(_analysed(design, noise, seed)[main][0])
        if design.method == "sobol":
            floor = np.minimum(floor * noise.var() / values.var(), 1.0)
    for index, (value, margin) in found.items():
        # A key that is surely slight beside the greatest needs no warning, however loosely it is measured.
        whole = 1.0 if design.method == "sobol" else found[main][0].max()
        swamped = (floor > found[main][0] / 2) & (floor > 0.05 * whole)
        loose = margin > np.maximum(np.abs(value) / 2, 0.1 * whole)
        doubt = np.select([np.full(len(value), constant), swamped, loose], [CONSTANT, NOISY, FEW_SAMPLES], "")
        rows = pd.DataFrame({"key": design.problem["names"], "index": index, "value": value})
        yield rows.assign(
            low=value - margin, high=value + margin, noise=floor if index == main else np.nan, doubt=doubt
        )


def indices_table(
    design: Design, regimes: Sequence[str], units: dict[str, str], means: Floats, noise: Floats | None, seed: int
) -> pd.DataFrame:
    """`means` are (points, regimes, measures). `noise` is like them, with the same chance in it and nothing else."""
    frames = []
    for place, (measure, unit) in enumerate(units.items()):
        size = float(np.abs(means[..., place]).max())
        for number, regime in enumerate(regimes):
            for outcome in ("mean", "difference") if number else ("mean",):
                weights = np.eye(len(regimes))[number] - (outcome == "difference") * np.eye(len(regimes))[0]
                chance = None if noise is None else noise[..., place] @ weights
                for rows in _rows(design, means[..., place] @ weights, chance, size, seed):
                    labels = pd.DataFrame({"measure": measure, "regime": regime, "outcome": outcome}, rows.index)
                    frames.append(labels.join(rows).assign(unit=unit if design.method == "morris" else "share"))
    return pd.concat(frames, ignore_index=True)
