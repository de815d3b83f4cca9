"""The simulated likelihood of a panel mixed logit, with its exact score and Hessian.

The work is matrix products over the draws and vectorised exponentials, so it is written in numpy and not as a kernel.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetabm.choice.design import Design
from fleetabm.choice.likelihood import Derivatives, add_up
from fleetabm.choice.mixing import CHUNK_CELLS, Mixing, Padded, softmax
from fleetabm.kernels import Floats, Integers

# Probabilities are needed twice. A person with more cells than this has them computed twice, not kept.
KEPT_CELLS = 4_000_000


class Batch(NamedTuple):
    """Some whole people, and their cases in chunks."""

    people: slice
    chunks: list[Integers]
    keep: bool


def _subtract_by_person(totals: Floats, owner: Integers, by_case: Floats) -> None:
    """totals[owner[n]] -= by_case[n], for sorted owners with none skipped. np.subtract.at is far slower."""
    first, last = owner[0], owner[-1] + 1
    if last - first == len(owner):
        totals[first:last] -= by_case
        return
    for person, (start, stop) in enumerate(pairwise(np.searchsorted(owner, np.arange(first, last + 1))), first):
        totals[person] -= by_case[start:stop].sum(axis=0)


class MixedLikelihood:
    """For each person, log of the mean over draws r of L[r], the product of the probabilities of their choices.

    With w[r] = L[r] / sum L, and s[r] and H[r] the score and Hessian of log L[r]:

        score = sum_r w[r] s[r]
        Hessian = sum_r w[r] (H[r] + s[r] s[r]') - score score'
    """

    def __init__(
        self,
        design: Design,
        starts: Integers,
        chosen: Integers,
        weights: Floats,
        people: Integers,
        mixing: Mixing,
        draws: Floats,
    ) -> None:
        self.design, self.starts, self.chosen, self.weights = design, starts, chosen, weights
        self.people, self.mixing, self.draws = people, mixing, draws
        # A parameter moves one coefficient (`source`), at a rate that is a row of `_rates` (`rate`; row 0 is ones).
        terms = len(mixing.means)
        self.source = np.concatenate([np.arange(design.coefficients), mixing.means])
        self.rate = np.zeros(len(self.source), dtype=np.int64)
        self.rate[mixing.spreads] = 1 + np.arange(terms)
        self.rate[mixing.means[mixing.lognormal]] = 1 + terms + np.arange(len(mixing.lognormal))
        # Each unordered pair of rates has a number.
        self.pairs = np.triu_indices(self.rate.max() + 1)
        self.pair = np.zeros((self.rate.max() + 1,) * 2, dtype=np.int64)
        self.pair[self.pairs] = self.pair[self.pairs[::-1]] = np.arange(len(self.pairs[0]))
        self.batches = self._batches()

    def _batches(self) -> list[Batch]:
        sizes, count, parameters = np.diff(self.starts), self.draws.shape[2], len(self.source)
        step = max(1, int(CHUNK_CELLS / (max(sizes.mean(), parameters) * max(count, parameters))))
        order = np.argsort(self.people, kind="stable")
        edges = np.concatenate([[0], np.cumsum(np.bincount(self.people))])
        batches, first = [], 0
        while first < len(self.weights):
            last = max(first + 1, int(np.searchsorted(edges, edges[first] + step, side="right")) - 1)
            cases = order[edges[first] : edges[last]]
            chunks = [cases[start : start + step] for start in range(0, len(cases), step)]
            batches.append(Batch(slice(first, last), chunks, len(cases) * sizes[cases].max() * count <= KEPT_CELLS))
            first = last
        return batches

    def _rates(self, draws: Floats, coefficients: Floats) -> Floats:
        """(people, rates, draws): 1, each coefficient's derivative in its spread, each lognormal's in its mean."""
        lognormal = self.mixing.lognormal
        rates = np.concatenate([np.ones_like(draws[:, :1]), draws, coefficients[:, lognormal]], axis=1)
        rates[:, 1 + lognormal] *= coefficients[:, lognormal]
        return rates

    def _choices(self, cases: Integers, common: Floats, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Regressors, probabilities and log-sums, all measured from the chosen row: -logsum is its log-probability."""
        chunk, chosen = Padded.of(self.starts, cases), self.chosen[cases, None]
        regressors = self.design.dense(chunk.rows) - self.design.dense(chosen)
        shared = np.where(chunk.real, common[chunk.rows] - common[chosen], -np.inf)
        return regressors, *softmax(shared, regressors[:, :, self.mixing.means], coefficients)

    def _subtract_squares(self, regressors: Floats, probabilities: Floats, pairs: Floats, hessian: Floats) -> None:
        """hessian[a, b] -= sum over rows and draws of p x[a] x[b] w rate[a] rate[b], the last three from `pairs`."""
        cases, alternatives, _ = probabilities.shape
        products = (probabilities @ pairs.mT).reshape(cases * alternatives, -1)
        flat = regressors.reshape(cases * alternatives, -1)[:, self.source]
        plain, varying = np.flatnonzero(self.rate == 0), np.flatnonzero(self.rate)
        hessian[:, plain] -= (flat * products[:, self.pair[self.rate, 0]]).T @ flat[:, plain]
        moments = products[:, self.pair[self.rate[:, None], self.rate[varying]]]
        hessian[:, varying] -= np.einsum("ia,ib,iab->ab", flat, flat[:, varying], moments)

    def __call__(self, params: Floats, scores: Floats | None = None) -> Derivatives:
        mixing, count = self.mixing, self.draws.shape[2]
        common = self.design.utility(mixing.common(params))

        def add(batch: Batch, gradient: Floats, hessian: Floats) -> float:
            draws, weights = self.draws[batch.people], self.weights[batch.people]
            coefficients = mixing.coefficients(params, draws)
            owners = [self.people[cases] - batch.people.start for cases in batch.chunks]
            log_products, kept = np.zeros((len(draws), count)), []
            for cases, owner in zip(batch.chunks, owners, strict=True):
                choices = self._choices(cases, common, coefficients[owner])
                _subtract_by_person(log_products, owner, choices[2])
                kept.append(choices if batch.keep else None)
            top = log_products.max(axis=1, keepdims=True)
            posterior = np.exp(log_products - top)
            total = posterior.sum(axis=1, keepdims=True)
            posterior /= total
            mass, rates = posterior * weights[:, None], self._rates(draws, coefficients)
            chain = rates[:, self.rate]
            pairs = (rates * mass[:, None])[:, self.pairs[0]] * rates[:, self.pairs[1]]
            by_draw = np.zeros_like(chain)
            for cases, owner, known in zip(batch.chunks, owners, kept, strict=True):
                regressors, probabilities, _ = known or self._choices(cases, common, coefficients[owner])
                means = regressors[:, :, self.source].mT @ probabilities
                means *= chain[owner]
                _subtract_by_person(by_draw, owner, means)
                hessian += ((means * mass[owner, None]) @ means.mT).sum(axis=0)
                self._subtract_squares(regressors, probabilities, pairs[owner], hessian)
            own = (by_draw @ posterior[:, :, None])[:, :, 0]
            hessian += ((by_draw * mass[:, None]) @ by_draw.mT).sum(axis=0) - (own.T * weights) @ own
            slope = weights @ own
            for k in mixing.lognormal:  # the one kind of coefficient that is curved in its parameters
                mean, spread = mixing.means[k], mixing.spreads[k]
                hessian[mean, mean] += slope[mean]
                hessian[mean, spread] += 2 * slope[spread]
                hessian[spread, spread] += np.sum(mass * by_draw[:, spread] * draws[:, k])
            gradient += slope
            if scores is not None:
                scores[batch.people] = own
            return float(weights @ (top + np.log(total / count))[:, 0])

        return add_up(add, self.batches, len(params), len(common) * count)
