"""Transforms that learn constants from the estimation data, and reuse them on any other data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetabm.kernels import Floats

CUBIC = 3


class Transform(NamedTuple):
    """`learn(x, size)` gives `count(size)` constants, and `apply(x, constants)` the columns."""

    learn: Callable[[Floats, int], list[float]]
    apply: Callable[[Floats, list[float]], list[Floats]]
    count: Callable[[int], int]
    # The keyword and the least value of the number of columns, for a transform that makes several.
    size: tuple[str, int] | None = None


def _learn_polynomials(x: Floats, degree: int) -> list[float]:
    """The constants of p[k+1] = (x - a[k]) p[k] - (n[k] / n[k-1]) p[k-1], as n[0], a[0], n[1], a[1], ... n[degree]."""
    constants = [float(x.size)]
    before, current, ratio = np.zeros_like(x), np.ones_like(x), 0.0
    for _ in range(degree):
        norm = constants[-1]
        centre = float(np.sum(x * current**2) / norm)
        before, current = current, (x - centre) * current - ratio * before
        constants += [centre, float(np.sum(current**2))]
        ratio = np.divide(constants[-1], norm)
    # With too few distinct values the last polynomial is rounding error, scaled up to look like data.
    return constants if len(np.unique(x)) > degree else [np.nan] * len(constants)


def _polynomials(x: Floats, constants: list[float]) -> list[Floats]:
    columns = []
    before, current, ratio = np.zeros_like(x), np.ones_like(x), 0.0
    for norm, centre, next_norm in zip(constants[:-1:2], constants[1::2], constants[2::2], strict=True):
        before, current = current, (x - centre) * current - ratio * before
        ratio = np.divide(next_norm, norm)
        columns.append(current / np.sqrt(next_norm))
    return columns


def _splines(x: Floats, knots: list[float]) -> list[Floats]:
    """Cubic B-splines, less the first. Beyond the outer knots they are NaN, which callers report."""
    from scipy.interpolate import BSpline

    padded = [knots[0]] * CUBIC + knots + [knots[-1]] * CUBIC
    basis = BSpline.construct_fast(np.array(padded), np.eye(len(padded) - CUBIC - 1), CUBIC, extrapolate=False)(x)
    return list(np.moveaxis(basis, -1, 0)[1:])


TRANSFORMS = {
    "center": Transform(lambda x, _: [float(x.mean())], lambda x, known: [x - known[0]], lambda _: 1),
    "scale": Transform(
        lambda x, _: [float(x.mean()), float(x.std(ddof=1))], lambda x, known: [(x - known[0]) / known[1]], lambda _: 2
    ),
    "poly": Transform(_learn_polynomials, _polynomials, lambda degree: 2 * degree + 1, ("degree", 1)),
    "bs": Transform(
        lambda x, size: np.quantile(x, np.linspace(0, 1, size - 1)).tolist(), _splines, lambda df: df - 1, ("df", CUBIC)
    ),
}
