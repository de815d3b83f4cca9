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
    """Where a search ended, and the step that it would take next.

    It has `converged` if that step would gain next to nothing. Near a true maximum the gains shrink ever faster. If
    they shrink only steadily the search is `drifting`: towards infinity, or across a plateau that an outlier made.
    """

    params: Floats
    derivatives: Derivatives
    step: Floats
    iterations: int
    converged: bool
    drifting: bool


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
    patient: bool = False,
) -> Search:
    """Climb from `params`, moving only the `free` ones. `at` is the likelihood there, if it is known already.

    A `patient` search goes on while it drifts.
    """
    at = at or likelihood(params)
    if not _finite(at):
        return Search(params, at, np.zeros(len(params)), 0, False, False)
    unit, iterations, earlier, settled = float(likelihood.weights.mean()), 0, EXACT * 1e3, False
    while True:
        step = _step(at, free)
        gain = float(at.gradient @ step) / unit
        close, was_settled = gain < CLOSE, settled
        settled = close and (settled or gain < earlier / 1e3 or bool((np.abs(step) <= 1e-8 * np.abs(params)).all()))
        search = Search(params, at, step, iterations, close, not settled)
        if settled and (was_settled or gain < EXACT):
            return search
        if iterations >= most_iterations or (close and not settled and not patient and earlier < CLOSE and iterations):
            return search
        # A parameter that must stay positive loses at most two fifths in a step, since from 1 Newton overshoots.
        length = 1 / max(1.0, float(np.max(-step[positive] / params[positive], initial=0.0)) / 0.4)
        for _ in range(MOST_HALVINGS):
            trial = likelihood(params + length * step)
            if _finite(trial) and trial.value >= at.value + 1e-4 * length * gain * unit - 1e-13 * abs(at.value):
                break
            # A step that overshoots wildly comes from a flat region, and halving would take too long.
            length /= 2 if trial.value > 10 * at.value else 10
        else:
            return search
        params, at, iterations, earlier = params + length * step, trial, iterations + 1, gain
