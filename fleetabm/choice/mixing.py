"""Random coefficients: their Halton draws, and choice probabilities draw by draw."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fleetabm.choice.design import Design
from fleetabm.choice.specification import DISTRIBUTIONS, Specification
from fleetabm.kernels import Floats, Integers

# The first points of Halton sequences in different bases move together. mlogit and xlogit drop as many.
DROPPED = 100
# Few enough numbers that a chunk's arrays stay in the processor's cache.
CHUNK_CELLS = 150_000


def _primes(count: int) -> list[int]:
    primes, candidate = [2], 3
    while len(primes) < count:
        if all(candidate % prime for prime in primes):
            primes.append(candidate)
        candidate += 2
    return primes


def _radical_inverses(count: int, base: int) -> Floats:
    """The first `count` points of van der Corput's sequence, from 0."""
    points, place = np.zeros(1), 1.0
    while len(points) < count:
        place /= base
        digits = np.arange(min(base, -(-count // len(points))))
        points = (points + place * digits[:, None]).ravel()
    return points[:count]


def normal_draws(specification: Specification, people: int) -> Floats:
    """(people, random terms, draws). Term k takes the k-th prime, and each person the next stretch of its sequence."""
    terms, count = specification.random_terms, specification.draws
    draws = np.empty((people, len(terms), count))
    for k, (name, prime) in enumerate(zip(terms, _primes(len(terms)), strict=True)):
        points = _radical_inverses(DROPPED + people * count, prime)[DROPPED:]
        draws[:, k] = ndtri(points).reshape(people, count) * (-1 if name in specification.mirrored else 1)
    return draws


class Mixing:
    """Where the random coefficients sit among the parameters, and how a draw becomes a coefficient."""

    def __init__(self, specification: Specification) -> None:
        terms = specification.random_terms
        self.means = np.array([specification.positions[name] for name in terms], dtype=np.int64)
        self.spreads = np.array([specification.positions[f"sd_{name}"] for name in terms], dtype=np.int64)
        self.signs = np.array([DISTRIBUTIONS[specification.random[name]] for name in terms], dtype=np.int64)
        self.lognormal = np.flatnonzero(self.signs)

    def coefficients(self, params: Floats, draws: Floats) -> Floats:
        """mean + spread z, or plus or minus its exponential. draws and the result are (people, random terms, draws)."""
        values = params[self.spreads, None] * draws
        values += params[self.means, None]
        for k in self.lognormal:
            values[:, k] = self.signs[k] * np.exp(values[:, k])
        return values

    def common(self, params: Floats) -> Floats:
        """The parameters with the random coefficients at zero, which give the utility that all draws share."""
        params = params.copy()
        params[self.means] = 0.0
        return params


class Padded(NamedTuple):
    """Cases as a rectangle (cases, most alternatives). A short case repeats its first row, with `real` False."""

    cases: Integers
    rows: Integers
    real: np.ndarray

    @classmethod
    def of(cls, starts: Integers, cases: Integers) -> "Padded":
        first, sizes = starts[cases], starts[cases + 1] - starts[cases]
        steps = np.arange(sizes.max())
        real = steps < sizes[:, None]
        return cls(cases, first[:, None] + steps * real, real)


def softmax(common: Floats, regressors: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """Probabilities (cases, alternatives, draws) and log-sums (cases, draws) of V = common + regressors @ coefficients.

    common is (cases, alternatives), -inf where unavailable; regressors (cases, alternatives, random terms);
    coefficients (cases, random terms, draws). Every case has something available.
    """
    values = regressors @ coefficients
    values += common[:, :, None]
    top = values.max(axis=1)
    values -= top[:, None]
    np.exp(values, out=values)
    total = values.sum(axis=1)
    values *= (1 / total)[:, None]
    return values, top + np.log(total)


def simulate(
    mixing: Mixing, params: Floats, design: Design, common: Floats, starts: Integers, people: Integers, draws: Floats
) -> Iterator[tuple[Padded, Floats, Floats, Floats]]:
    """Chunks of cases in order, each with its coefficients, probabilities and log-sums by draw."""
    regressors = np.column_stack([design.regressor(position) for position in mixing.means])
    step = max(1, CHUNK_CELLS * len(people) // (len(common) * draws.shape[2]))
    for first in range(0, len(people), step):
        chunk = Padded.of(starts, np.arange(first, min(first + step, len(people))))
        coefficients = mixing.coefficients(params, draws[people[chunk.cases]])
        shared = np.where(chunk.real, common[chunk.rows], -np.inf)
        yield chunk, coefficients, *softmax(shared, regressors[chunk.rows], coefficients)
