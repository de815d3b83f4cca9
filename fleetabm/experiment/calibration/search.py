"""Least squares within bounds, and how far its answer can be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from fleetabm.errors import InputError
from fleetabm.experiment.calibration.stage import Parameter
from fleetabm.kernels import Floats

# For each of some trial values: their residuals, or why those values cannot be.
Residuals = Callable[[list[Floats]], Sequence[Floats | InputError]]

ESTIMATED, ON_BOUND, NO_EFFECT = "estimated", "on a bound", "no effect"
CONFOUNDED, VAGUE = "not identified", "poorly determined"
_CAUTIONS = {
    ON_BOUND: "ended on a bound, so the best fit may lie beyond it. Widen the bounds, or look for another cause",
    NO_EFFECT: "has no effect on these observations, so its value means nothing. Leave it out",
    CONFOUNDED: "is not identified: other parameters can undo its effect. Fix one, or add other observations",
    VAGUE: "is poorly determined: values across most of its range fit about as well",
}
# A parameter is not identified if the others can mimic all but this share of its effect.
_OWN_EFFECT = 0.02


@dataclass(frozen=True)
class Box:
    """Bounds, mapped to places from 1 to 2: by logarithms unless they span 0.

    scipy's first trust region is as large as the start is far from 0, so places cannot begin there.
    """

    low: Floats
    high: Floats

    def _straightened(self, values: Floats) -> Floats:
        logged = self.low * self.high > 0
        return np.where(logged, np.log(np.abs(np.where(logged, values, 1.0))), values)

    def place(self, values: Floats) -> Floats:
        low, high = self._straightened(self.low), self._straightened(self.high)
        return 1 + (self._straightened(values) - low) / (high - low)

    def values(self, place: Floats) -> Floats:
        low, high, logged = self._straightened(self.low), self._straightened(self.high), self.low * self.high > 0
        straight = low + (place - 1) * (high - low)
        return np.clip(np.where(logged, np.sign(self.low) * np.exp(straight * logged), straight), self.low, self.high)


@dataclass(frozen=True)
class Found:
    """`failure` says why the search did not converge, if it did not."""

    box: Box
    values: Floats
    residuals: Floats
    std_errors: Floats
    statuses: list[str]
    failure: str | None

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)

    def parameters(self, keys: Sequence[str], before: Sequence[float]) -> list[Parameter]:
        columns = (keys, before, self.values, self.statuses, self.box.low, self.box.high, self.std_errors)
        return [Parameter(*row) for row in zip(*columns, strict=True)]

    def cautions(self, keys: Sequence[str]) -> list[str]:
        doubts = [
            f"{key} {_CAUTIONS[each]}." for key, each in zip(keys, self.statuses, strict=True) if each != ESTIMATED
        ]
        return [self.failure, *doubts] if self.failure else doubts


def search(residuals: Residuals, start: Floats, box: Box, rounds: int, nudge: float = 1e-5) -> Found:
    """Slopes are taken over `nudge` of each range, either way. All their trials are asked for at once."""
    if isinstance(first := residuals([start])[0], InputError):
        raise first

    def at(place: Floats) -> Floats:
        # scipy answers residuals that are not finite with a shorter step.
        found = residuals([box.values(place)])[0]
        return np.full(len(first), np.inf) if isinstance(found, InputError) else found

    def slopes(place: Floats) -> Floats:
        places = [np.clip(place + sign * step, 1, 2) for step in nudge * np.eye(len(place)) for sign in (1, -1)]
        found = residuals([box.values(each) for each in places])
        ends = [
            (place, at(place)) if isinstance(result, InputError) else (each, result)
            for each, result in zip(places, found, strict=True)
        ]
        pairs = zip(ends[::2], ends[1::2], strict=True)
        return np.column_stack([(up - down) / ((above - below).sum() or 1.0) for (above, up), (below, down) in pairs])

    # A row that no trial can match adds a large constant, so only the size of the step may end the search.
    with np.errstate(divide="ignore", invalid="ignore"):
        result = least_squares(
            at, box.place(start), slopes, (1, 2), xtol=nudge / 100, ftol=None, gtol=1e-14, max_nfev=rounds
        )
    statuses, spread = _judged(result.x, result.fun, result.jac)
    per_place = np.abs(box.values(np.minimum(result.x + 1e-6, 2)) - box.values(np.maximum(result.x - 1e-6, 1))) / 2e-6
    errors = np.where(np.isin(statuses, (ESTIMATED, VAGUE)), spread * per_place, np.nan)
    failure = None
    if result.status == 0:
        failure = f"It did not converge in {rounds} rounds. Raise rounds, or estimate fewer parameters."
    elif _stalled(result.x, result.fun, result.jac, nudge):
        failure = (
            "It did not converge: it stalled where the fit is rough or cannot be run. Use --deterministic, add "
            "replicates, or start from other values."
        )
    return Found(box, box.values(result.x), result.fun, errors, statuses, failure)


def _judged(place: Floats, residuals: Floats, slopes: Floats) -> tuple[list[str], Floats]:
    """Each parameter's status, and its standard error as a share of its range."""
    rows, count = slopes.shape
    effect = np.linalg.norm(slopes, axis=0)
    idle = effect <= 1e-8 * max(effect.max(), 1e-3 * np.linalg.norm(residuals))
    bound = np.minimum(place - 1, 2 - place) < 1e-3
    deviation = np.sqrt(residuals @ residuals / (rows - count)) if rows > count else np.nan
    statuses, spread = [], np.full(count, np.nan)
    for number, own in enumerate(slopes.T):
        others = slopes[:, ~idle & (np.arange(count) != number)]
        unshared = float(np.linalg.norm(own - others @ np.linalg.lstsq(others, own)[0]))
        spread[number] = deviation / max(unshared, 1e-150)
        faults = {
            NO_EFFECT: idle[number],
            ON_BOUND: bound[number],
            CONFOUNDED: unshared < _OWN_EFFECT * effect[number],
            VAGUE: spread[number] > 0.25,
        }
        statuses.append(next((status for status, found in faults.items() if found), ESTIMATED))
    return statuses, spread


def _stalled(place: Floats, residuals: Floats, slopes: Floats, nudge: float) -> bool:
    """Whether the slopes still promise a much better fit, further away than they can resolve."""
    step = lsq_linear(slopes, -residuals, (np.maximum(1 - place, -0.1), np.minimum(2 - place, 0.1)), "bvls").x
    gain = residuals @ residuals - np.sum((residuals + slopes @ step) ** 2)
    resolved = np.sum((max(nudge, 1e-4) * slopes) ** 2)
    return bool(gain > max(0.1 * (residuals @ residuals), resolved))
