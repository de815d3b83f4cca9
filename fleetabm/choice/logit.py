"""Probabilities and likelihood of the nested logit. A plain logit is the case of one nest with a parameter of 1."""

from typing import NamedTuple

import numpy as np

from fleetabm.choice.design import Design
from fleetabm.choice.likelihood import Derivatives, add_up
from fleetabm.kernels import Floats, Integers, kernel

# Few enough rows that a chunk's regressors stay in the processor's cache.
CHUNK_ROWS = 12_000


class Shares(NamedTuple):
    """By row: the share within the nest, its logarithm, and the logarithm of the nest's share. By case: the log-sum."""

    within: Floats
    log_within: Floats
    log_nest: Floats
    logsum: Floats

    @property
    def probabilities(self) -> Floats:
        return self.within * np.exp(self.log_nest)


@kernel
def _shares(
    utility: Floats,
    starts: Integers,
    nest: Integers,
    scales: Floats,
    within: Floats,
    log_within: Floats,
    log_nest: Floats,
    logsum: Floats,
) -> None:
    """q[j] = exp(V[j] / s - I), I = log sum over j's nest of exp(V / s); Q = exp(s I - L), L = log sum of exp(s I).

    utility, nest and the first three outputs are (rows,), sorted by case and nest; starts is (cases + 1,), scales
    (nests,) and logsum (cases,). A utility of -inf has a share of 0.
    """
    for case in range(len(starts) - 1):
        first, end = starts[case], starts[case + 1]
        total = -np.inf
        while first < end:
            last, top = first, -np.inf
            while last < end and nest[last] == nest[first]:
                top = max(top, utility[last])
                last += 1
            values, shares, logs = utility[first:last], within[first:last], log_within[first:last]
            inverse, mass = 1.0 / scales[nest[first]], 0.0
            shift = top if top > -np.inf else 0.0
            for j in range(len(values)):
                logs[j] = (values[j] - shift) * inverse
                shares[j] = np.exp(logs[j])
                mass += shares[j]
            if top == -np.inf:
                mass = 1.0
            log_mass, reciprocal = np.log(mass), 1.0 / mass
            inclusive = top + log_mass / inverse
            for j in range(len(values)):
                shares[j] *= reciprocal
                logs[j] -= log_mass
            log_nest[first:last] = inclusive
            total = np.logaddexp(total, inclusive)
            first = last
        logsum[case] = total
        if total > -np.inf:
            nests = log_nest[starts[case] : end]
            for j in range(len(nests)):
                nests[j] -= total


def shares(utility: Floats, starts: Integers, nest: Integers, nest_slots: Integers, params: Floats) -> Shares:
    result = Shares(np.empty(len(utility)), np.empty(len(utility)), np.empty(len(utility)), np.empty(len(starts) - 1))
    _shares(utility, starts, nest, np.where(nest_slots < 0, 1.0, params[nest_slots]), *result)
    return result


@kernel
def _derivatives(
    params: Floats,
    generic: Floats,
    first_generic: int,
    specific: Floats,
    first_row: int,
    slots: Integers,
    alternative: Integers,
    nest: Integers,
    nest_slots: Integers,
    starts: Integers,
    chosen: Integers,
    weights: Floats,
    within: Floats,
    log_within: Floats,
    log_nest: Floats,
    curvature: Floats,
    means: Floats,
    scores: Floats,
    hessian: Floats,
) -> None:
    """Scores, and the part of the Hessian that is not a large matrix product.

    Let a[j] hold row j's regressors and, at the position e of its nest's parameter s, -log q[j]. Let g[n] be the mean
    of a in nest n under q, and G the mean of g under Q. For the chosen row c, in nest m, with d = (a[c] - g[m]) / s:

        score = d + g[m] - G
        Hessian = sum_j r[j] a[j] a[j]' - sum_n (t[n] + Q[n]) g[n] g[n]' + G G' - (d e' + e d') / s
        t[n] = ([n = m] (1 - 1 / s[n]) - Q[n]) / s[n],  r[j] = t[n] q[j]

    The caller adds G G' from `means` (cases, parameters), and the generic block of the first sum from `curvature`
    (rows,), which is the weight times r. Terms off the diagonal are added twice on one side, since the caller takes
    the mean of `hessian` and its transpose. generic and specific are (regressors, all rows), and this chunk begins at
    their column `first_row`. Other arrays cover the chunk alone.
    """
    dense, sparse = len(generic), len(specific)
    widest = 0
    for case in range(len(chosen)):
        widest = max(widest, starts[case + 1] - starts[case])
    # The entries of g that can differ from zero: generic, the nest parameter, then specific.
    places = np.empty(dense + 1 + widest * sparse, np.int64)
    mean = np.empty(dense + 1 + widest * sparse)
    own = np.empty(dense + 1 + widest * sparse)
    for k in range(dense):
        places[k] = first_generic + k
    for case in range(len(chosen)):
        first, end, pick, weight = starts[case], starts[case + 1], chosen[case], weights[case]
        while first < end:
            last = first
            while last < end and nest[last] == nest[first]:
                last += 1
            slot = nest_slots[nest[first]]
            scale = params[slot] if slot >= 0 else 1.0
            nest_share, picked = np.exp(log_nest[first]), first <= pick < last
            bend = (picked * (1.0 - 1.0 / scale) - nest_share) / scale
            share, logs, bent = within[first:last], log_within[first:last], curvature[first:last]
            for j in range(len(share)):
                bent[j] = weight * bend * share[j]
            for k in range(dense):
                total, cross = 0.0, 0.0
                for j in range(len(share)):
                    # An unsigned index spares the test for a negative one, which would dominate this loop.
                    term = share[j] * generic[k, np.uint64(first_row + first + j)]
                    total += term
                    cross += term * logs[j]
                mean[k], own[k] = total, generic[k, first_row + pick]
                if slot >= 0:
                    hessian[slot, first_generic + k] -= 2.0 * weight * bend * cross
            count = dense
            if slot >= 0:
                entropy, total = 0.0, 0.0
                for j in range(len(share)):
                    entropy -= share[j] * logs[j]
                    total += bent[j] * logs[j] * logs[j]
                hessian[slot, slot] += total
                places[count], mean[count], own[count] = slot, entropy, -log_within[pick]
                count += 1
            for m in range(sparse):
                for row in range(first, last):
                    place, value = slots[alternative[row], m], specific[m, first_row + row]
                    if place < 0:
                        continue
                    places[count], mean[count], own[count] = place, within[row] * value, value * (row == pick)
                    count += 1
                    value *= curvature[row]
                    for k in range(dense):
                        hessian[place, first_generic + k] += 2.0 * value * generic[k, first_row + row]
                    for k in range(sparse):
                        if slots[alternative[row], k] >= 0:
                            hessian[place, slots[alternative[row], k]] += value * specific[k, first_row + row]
                    if slot >= 0:
                        hessian[place, slot] -= 2.0 * value * log_within[row]
            for a in range(count):
                place = places[a]
                means[case, place] += nest_share * mean[a]
                scores[case, place] -= nest_share * mean[a]
                if picked:
                    gap = (own[a] - mean[a]) / scale
                    scores[case, place] += gap + mean[a]
                    if slot >= 0:
                        hessian[slot, place] -= 2.0 * weight * gap / scale
                if scale != 1.0:
                    value = weight * (bend + nest_share) * mean[a]
                    for b in range(a):
                        hessian[np.uint64(place), np.uint64(places[b])] -= 2.0 * value * mean[b]
                    hessian[place, place] -= value * mean[a]
            first = last


class LogitLikelihood:
    """`nest_of` gives the nest of each alternative, and `nest_slots` the position of each nest's parameter or -1."""

    def __init__(
        self,
        design: Design,
        starts: Integers,
        chosen: Integers,
        weights: Floats,
        nest_of: Integers,
        nest_slots: Integers,
    ) -> None:
        self.design, self.starts, self.chosen, self.weights = design, starts, chosen, weights
        self.nest_of, self.nest_slots = nest_of, nest_slots
        # With many parameters, adding a chunk's G G' to the Hessian costs more than a missed cache.
        step = max(CHUNK_ROWS * len(chosen) // int(starts[-1]), min(design.coefficients, 512), 1)
        self.chunks = [slice(first, min(first + step, len(chosen))) for first in range(0, len(chosen), step)]

    def __call__(self, params: Floats, scores: Floats | None = None) -> Derivatives:
        design = self.design
        block = slice(design.first_generic, design.first_generic + len(design.generic))

        def add(cases: slice, gradient: Floats, hessian: Floats) -> float:
            rows = slice(int(self.starts[cases.start]), int(self.starts[cases.stop]))
            starts, chosen = self.starts[cases.start : cases.stop + 1] - rows.start, self.chosen[cases] - rows.start
            weights, alternative = self.weights[cases], design.alternative[rows]
            nest = self.nest_of[alternative]
            within, log_within, log_nest, _ = shares(
                design.utility(params, rows), starts, nest, self.nest_slots, params
            )
            curvature = np.empty(len(nest))
            means, case_scores = np.zeros((2, len(chosen), len(params)))
            _derivatives(
                params, design.generic, design.first_generic, design.specific, rows.start, design.slots, alternative,
                nest, self.nest_slots, starts, chosen, weights, within, log_within, log_nest,
                curvature, means, case_scores, hessian,
            )  # fmt: skip
            generic = design.generic[:, rows]
            hessian[block, block] += (generic * curvature) @ generic.T
            means *= np.sqrt(weights)[:, None]
            hessian += means.T @ means
            gradient += np.einsum("n,np->p", weights, case_scores)
            if scores is not None:
                scores[cases] = case_scores
            return float(np.sum(weights * (log_within[chosen] + log_nest[chosen])))

        return add_up(
            add, self.chunks, len(params), int(self.starts[-1]) * (len(design.generic) + len(design.specific))
        )
