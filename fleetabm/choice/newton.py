"""Newton's method with a line search. Its steps do not depend on the units of the data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from fleetabm.choice.likelihood import Derivatives, Likelihood
from fleetabm.kernels import Floats

# g' inv(-H) g is the squared distance to the maximum, in standard errors.
CLOSE, EXACT = 1e-9, 1e-16
MOST_HALVINGS = 40


class Search(NamedTuple):
    """Where a search ended, and the step that it would take next."""

    params: Floats
    derivatives: Derivatives
    step: Floats
    iterations: int
    converged: bool


def unit_diagonal(information: Floats) -> tuple[Floats, Floats]:
    """A matrix scaled to a diagonal of ones, and the scale of each row."""
    scale = np.sqrt(np.abs(np.diag(information)))
    scale[scale == 0] = 1.0
    return information / scale / scale[:, None], scale


def _step(at: Derivatives, free: NDArray[np.bool_]) -> Floats:
    step = np.zeros(len(free))
    if not free.any():
        return step
    information, scale = unit_diagonal(-at.hessian[np.ix_(free, free)])
    gradient = at.gradient[free] / scale
    try:
        step[free] = cho_solve(cho_factor(information), gradient) / scale
    except LinAlgError:
        # Where the likelihood curves upward Newton's step goes downhill, so turn those directions round.
        values, vectors = np.linalg.eigh(information)
        step[free] = vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), max(1e-12, -values[0] / 10))) / scale
    return step


def _finite(at: Derivatives) -> bool:
    return all(np.isfinite(part).all() for part in at)


def maximise(
    likelihood: Likelihood,
    params: Floats,
    free: NDArray[np.bool_],
    positive: NDArray[np.bool_],
    most_iterations: int,
    at: Derivatives | None = None,
) -> Search:
    """Climb from `params`, moving only the `free` ones. `at` is the likelihood there, if it is known already."""
    at = at or likelihood(params)
    if not _finite(at):
        return Search(params, at, np.zeros(len(params)), 0, False)
    unit, iterations, was_close = float(likelihood.weights.mean()), 0, False
    while True:
        step = _step(at, free)
        gain = float(at.gradient @ step)
        close = gain < CLOSE * unit
        if gain < EXACT * unit or (close and was_close) or iterations >= most_iterations:
            return Search(params, at, step, iterations, close)
        # A parameter that must stay positive loses at most three quarters of its value in one step.
        length = 1 / max(1.0, float(np.max(-step[positive] / params[positive], initial=0.0)) / 0.75)
        for _ in range(MOST_HALVINGS):
            trial = likelihood(params + length * step)
            if _finite(trial) and trial.value >= at.value + 1e-4 * length * gain - 1e-13 * abs(at.value):
                break
            # A step that overshoots wildly comes from a flat region, and halving would take too long.
            length /= 2 if trial.value > 10 * at.value else 10
        else:
            return Search(params, at, step, iterations, close)
        params, at, iterations, was_close = params + length * step, trial, iterations + 1, close
