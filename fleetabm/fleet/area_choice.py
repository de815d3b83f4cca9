"""Where vessels go. A partly closed area has the log of its open share added to its utility.

A vessel first draws as if everything were open, and keeps that area unless a closure turns it away. So paired regimes
differ only for vessels that the closure touches.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from fleetabm.choice import FittedModel
from fleetabm.fleet.covariates import COVARIATES, Covariates
from fleetabm.fleet.knowledge import Scope
from fleetabm.fleet.openness import Openness
from fleetabm.fleet.trips import NO_AREA, Trips
from fleetabm.kernels import Floats, Integers, in_threads, kernel
from fleetabm.randomness import Streams, normal, uniform
from fleetabm.scenario.fleets import AreaChoiceSpec

_ATTEMPTS = 16
# An attempt's first draw decides whether its area is kept, and the rest pick the area.
_DRAWS_AN_ATTEMPT = 64


class AreaRule(Protocol):
    """A random utility model of area choice, for a whole fleet."""

    def probabilities(self, trips: Trips, open_share: Floats) -> Floats:
        """(trips, areas). A row is all 0 where nothing is open."""

    def choose(self, trips: Trips, openness: Openness) -> None:
        """Set each trip's area."""


def area_rule(
    spec: AreaChoiceSpec, covariates: Covariates, areas: Sequence[str], keys: Integers, streams: Streams
) -> AreaRule:
    if spec.model is None:
        return LinearLogit(spec.coefficients or {}, covariates, keys, streams)
    if (coefficients := spec.model.linear_coefficients()) is not None:
        return LinearLogit(coefficients, covariates, keys, streams)
    return FittedRule(spec.model, covariates, areas, keys, streams)


class LinearLogit:
    """A conditional logit whose utility is a weighted sum of covariates.

    Utility is then a sum of one table row for each scope, so its exponential is a product of rows. Those are worked
    out once a step, or once a run for fixed covariates, and a choice takes no exponential at all.
    """

    def __init__(self, coefficients: Mapping[str, float], covariates: Covariates, keys: Integers, streams: Streams):
        self._covariates, self._keys, self._stream = covariates, keys, streams("area")
        knowledge = covariates.knowledge
        ends = np.cumsum([knowledge.row_count(scope) for scope in Scope])
        self._first_rows = np.append(0, ends[:-1])
        self._utility = np.zeros((ends[-1], knowledge.areas))
        self._weights = np.empty_like(self._utility)
        changing: dict[Scope, list[tuple[str, float]]] = {}
        for name, coefficient in coefficients.items():
            scope = COVARIATES[name].scope
            if COVARIATES[name].fixed:
                self._utility[self._first_rows[scope] : ends[scope]] += coefficient * covariates.table(name)
            else:
                changing.setdefault(scope, []).append((name, coefficient))
        self._fixed_utility = self._utility.copy()
        self._changing = [(slice(self._first_rows[scope], ends[scope]), terms) for scope, terms in changing.items()]
        self._as_of = math.nan
        _exponentiate(self._utility, self._weights)

    def _refresh(self) -> None:
        if self._as_of != self._covariates.knowledge.now:
            self._as_of = self._covariates.knowledge.now
            for rows, terms in self._changing:
                utility = self._fixed_utility[rows]
                for name, coefficient in terms:
                    utility = utility + coefficient * self._covariates.table(name)
                self._utility[rows] = utility
                _exponentiate(utility, self._weights[rows])

    def probabilities(self, trips: Trips, open_share: Floats) -> Floats:
        self._refresh()
        result = np.empty_like(open_share)
        rows = self._covariates.knowledge.rows[:, trips["vessel"]].T + self._first_rows
        for number in range(len(trips)):
            _softmax(self._utility, rows[number].copy(), open_share[number], result[number])
        return result

    def choose(self, trips: Trips, openness: Openness) -> None:
        self._refresh()
        in_threads(
            _draw_linear, len(trips), len(trips) * self._utility.shape[1], trips, self._utility, self._weights,
            self._first_rows, self._covariates.knowledge.rows, openness.shares, openness.pattern, openness.first_day,
            self._keys, self._stream,
        )  # fmt: skip


class FittedRule:
    """A fitted model of any family and formula. Under a mixed logit each vessel keeps its own tastes."""

    def __init__(
        self, model: FittedModel, covariates: Covariates, areas: Sequence[str], keys: Integers, streams: Streams
    ) -> None:
        self._evaluator = model.on(areas)
        self._covariates, self._keys, self._stream = covariates, keys, streams("area")
        draws = [
            [normal(stream, key, 0) for key in keys] for stream in (streams("taste", t) for t in model.random_terms)
        ]
        self.tastes = model.tastes(np.array(draws).T) if draws else None

    def probabilities(self, trips: Trips, open_share: Floats) -> Floats:
        offset = np.log(open_share, out=np.full_like(open_share, -np.inf), where=open_share > 0)
        tastes = None if self.tastes is None else self.tastes[trips["vessel"]]
        return self._evaluator.probabilities(self._covariates.facing(trips["vessel"]), offset, tastes)

    def choose(self, trips: Trips, openness: Openness) -> None:
        open_share = openness.on_departure(trips)
        free = self.probabilities(trips, np.ones_like(open_share))
        restricted = self.probabilities(trips, open_share) if open_share.min() < 1 else free
        _draw_coupled(trips, free, restricted, self._keys, self._stream)


@kernel
def _exponentiate(utility: Floats, weights: Floats) -> None:
    """weights = exp(utility - the row's largest), which cannot overflow."""
    for row in range(utility.shape[0]):
        largest = utility[row].max()
        for area in range(utility.shape[1]):
            weights[row, area] = math.exp(utility[row, area] - largest)


@kernel
def _softmax(utility: Floats, rows: Integers, open_share: Floats, out: Floats) -> None:
    """out = open_share exp(U) / its sum, where U is the sum of these rows of `utility`."""
    largest, total = -math.inf, 0.0
    for area in range(len(out)):
        out[area] = 0.0
        for row in rows:
            out[area] += utility[row, area]
        if open_share[area] > 0.0:
            largest = max(largest, out[area])
    for area in range(len(out)):
        out[area] = open_share[area] * math.exp(out[area] - largest) if open_share[area] > 0.0 else 0.0
        total += out[area]
    if total > 0.0:
        for area in range(len(out)):
            out[area] /= total


@kernel
def _accumulate(weights: Floats, cumulative: Floats) -> None:
    total = 0.0
    for area in range(len(weights)):
        total += weights[area]
        cumulative[area] = total


@kernel
def _pick(cumulative: Floats, stream: int, who: int, when: int, attempt: int) -> int:
    """Draw an area in proportion to its weight, by halving the list with a fresh random number each time.

    One number placed along the cumulative weights would do as well for a single run. But any small change of beliefs
    shifts every area's stretch, so paired regimes would soon choose independently. Here they mostly still agree.
    """
    if not cumulative[-1] > 0.0:
        return NO_AREA
    first, last, below, which = 0, len(cumulative) - 1, 0.0, _DRAWS_AN_ATTEMPT * attempt
    while first < last:
        middle, which = (first + last) // 2, which + 1
        if uniform(stream, who, when, which) * (cumulative[last] - below) < cumulative[middle] - below:
            last = middle
        else:
            first, below = middle + 1, cumulative[middle]
    return first


@kernel
def _draw_linear(
    start: int,
    stop: int,
    trips: Trips,
    utility: Floats,
    weights: Floats,
    first_rows: Integers,
    vessel_rows: Integers,
    open_shares: Floats,
    pattern: Integers,
    first_day: float,
    keys: Integers,
    stream: int,
) -> None:
    """Draw from P(area) ~ open share x exp(U) by rejection: draw on exp(U), and keep with chance `open share`."""
    areas = weights.shape[1]
    product, cumulative, rows = np.empty(areas), np.empty(areas), np.empty(len(first_rows), np.int64)
    for trip in trips[start:stop]:
        who, when, today = keys[trip["vessel"]], trip["occasion"], pattern[int(trip["departed"] - first_day)]
        product[:] = 1.0
        for scope in range(len(rows)):
            row = rows[scope] = first_rows[scope] + vessel_rows[scope, trip["vessel"]]
            for area in range(areas):
                product[area] *= weights[row, area]
        _accumulate(product, cumulative)
        chosen = NO_AREA
        # With extreme coefficients every product can underflow.
        for attempt in range(_ATTEMPTS if cumulative[-1] > 1e-250 else 0):
            area = _pick(cumulative, stream, who, when, attempt)
            share = open_shares[today, area]
            if share == 1.0 or uniform(stream, who, when, _DRAWS_AN_ATTEMPT * attempt) < share:
                chosen = area
                break
        if chosen == NO_AREA:
            _softmax(utility, rows, open_shares[today], product)
            _accumulate(product, cumulative)
            chosen = _pick(cumulative, stream, who, when, _ATTEMPTS)
        trip["area"] = chosen


@kernel
def _draw_coupled(trips: Trips, free: Floats, restricted: Floats, keys: Integers, stream: int) -> None:
    """Draw from `restricted`, agreeing with a draw from `free` as often as can be. Both are (trips, areas).

    Rejection needs the logit's proportional substitution. This, the maximal coupling, holds for any model: keep the
    free draw with chance restricted / free, and otherwise draw among the areas that gain, by how much they gain.
    """
    gain, cumulative = np.empty(free.shape[1]), np.empty(free.shape[1])
    for number, trip in enumerate(trips):
        who, when = keys[trip["vessel"]], trip["occasion"]
        _accumulate(free[number], cumulative)
        chosen = _pick(cumulative, stream, who, when, 0)
        if uniform(stream, who, when, 0) * free[number, chosen] >= restricted[number, chosen]:
            for area in range(len(gain)):
                gain[area] = max(restricted[number, area] - free[number, area], 0.0)
            _accumulate(gain, cumulative)
            chosen = _pick(cumulative, stream, who, when, 1)
        trip["area"] = chosen
