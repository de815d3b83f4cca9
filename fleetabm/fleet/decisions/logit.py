"""The choice of an area, a rigging or a port by a logit whose utility is a weighted sum of covariates."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from fleetabm.fleet.covariates import Covariates, Source
from fleetabm.fleet.decisions.drawing import DRAWS_AN_ATTEMPT, accumulate, pick
from fleetabm.fleet.trips import NO_AREA, Field, Trips, read_field
from fleetabm.kernels import Floats, Integers, in_threads, kernel
from fleetabm.randomness import uniform

_ATTEMPTS = 16
# With extreme coefficients every product of weights can underflow.
_TINY = 1e-250


class Gates(NamedTuple):
    """How open each alternative is: (situations, rows, alternatives). The log of that is added to its utility.

    A trip's `scope` picks the row. With one situation, it holds for all.
    """

    shares: Floats
    scope: int

    def facing(self, trips: Trips) -> Floats:
        return self.shares[trips["situation"] % len(self.shares), Field(self.scope).of(trips)]


class Chooser(Protocol):
    """A random utility model of one choice, for a whole fleet."""

    gates: Gates

    def refresh(self) -> None:
        """Take in the news of a step that has begun."""

    def probabilities(self, trips: Trips) -> Floats:
        """(trips, alternatives). A row is all 0 where nothing is open."""

    def appraise(self, trips: Trips, shift: int, values: Floats, out: Floats) -> None:
        """Set `out` (2, trips) to the log-sum and the expected one of `values`, `shift` situations further on."""

    def choose(self, trips: Trips) -> None:
        """Draw for each trip that sails. One that finds nothing open stays in port."""


class Tables(NamedTuple):
    """A logit as the kernels take it. The rows of `scopes[n]` start at `first_rows[n]` of the three tables."""

    utility: Floats
    weights: Floats
    peaks: Floats
    scopes: Integers
    first_rows: Integers
    gates: Gates
    choice: int
    stream: int


class LinearLogit:
    """Utility is a sum of one table row for each scope, so its exponential is a product of rows.

    Those are worked out once a step, or once a year for covariates that hold so long, and a draw takes no exponential.
    """

    def __init__(self, weights: Mapping[str, Floats], covariates: Covariates, gates: Gates, stream: int) -> None:
        self._covariates, self._knowledge = covariates, covariates.knowledge
        scopes = sorted({covariate.scope for covariate in covariates.used.values()}) or [Field.FLEET]
        edges = np.cumsum([0, *map(self._knowledge.count_of, scopes)])
        self._rows = {scope: slice(*edges[number : number + 2]) for number, scope in enumerate(scopes)}
        self._steady = np.zeros((edges[-1], gates.shares.shape[2]))
        self._steady_terms, self._year = [], -1
        self._changing: dict[Field, list[tuple[str, Floats]]] = {}
        for name, covariate in covariates.used.items():
            if covariate.source is Source.MAP:
                self._steady_terms.append((name, weights[name], self._rows[covariate.scope]))
            else:
                self._changing.setdefault(covariate.scope, []).append((name, weights[name]))
        self.gates = gates
        self.tables = Tables(
            self._steady.copy(), self._steady.copy(), np.zeros(edges[-1]), np.array(scopes, np.int64), edges[:-1],
            gates, covariates.choice.value, stream,
        )  # fmt: skip

    def refresh(self) -> None:
        table, (utility, weights, peaks) = self._covariates.table, self.tables[:3]
        if self._year != self._knowledge.year:
            self._year, self._steady[:] = self._knowledge.year, 0.0
            for name, coefficients, rows in self._steady_terms:
                self._steady[rows] += coefficients * table(name)
            utility[:] = self._steady
            _exponentiate(utility, weights, peaks, 0, len(utility))
        for scope, terms in self._changing.items():
            rows = self._rows[scope]
            total = self._steady[rows]
            for name, coefficients in terms:
                total = total + coefficients * table(name)
            utility[rows] = total
            _exponentiate(utility, weights, peaks, rows.start, rows.stop)

    def utility(self, scope: Field) -> Floats:
        """The part of utility that a scope picks: (its rows, alternatives), or a row of zeros."""
        return self.tables.utility[self._rows[scope]] if scope in self._rows else np.zeros_like(self._steady[:1])

    def probabilities(self, trips: Trips) -> Floats:
        result = np.empty((len(trips), self._steady.shape[1]))
        _probabilities(trips, self.tables, result)
        return result

    def appraise(self, trips: Trips, shift: int, values: Floats, out: Floats) -> None:
        appraise(trips, self.tables, shift, values, out)

    def choose(self, trips: Trips) -> None:
        in_threads(draw, len(trips), len(trips) * self._steady.shape[1], trips, self.tables)


@kernel
def _exponentiate(utility: Floats, weights: Floats, peaks: Floats, start: int, stop: int) -> None:
    """weights = exp(utility - the row's peak), which cannot overflow."""
    for row in range(start, stop):
        peaks[row] = utility[row].max()
        for each in range(utility.shape[1]):
            weights[row, each] = math.exp(utility[row, each] - peaks[row])


@kernel
def _softmax(trip: Any, tables: Tables, situation: int, out: Floats) -> float:
    """out = open share x exp(U) / its sum. Returns the log of that sum."""
    gates, gate = tables.gates.shares, read_field(trip, tables.gates.scope)
    largest, total = -math.inf, 0.0
    out[:] = 0.0
    for number in range(len(tables.scopes)):
        row = tables.first_rows[number] + read_field(trip, tables.scopes[number])
        for each in range(len(out)):
            out[each] += tables.utility[row, each]
    for each in range(len(out)):
        if gates[situation, gate, each] > 0.0:
            largest = max(largest, out[each])
    for each in range(len(out)):
        share = gates[situation, gate, each]
        out[each] = share * math.exp(out[each] - largest) if share > 0.0 else 0.0
        total += out[each]
    if total > 0.0:
        for each in range(len(out)):
            out[each] /= total
    return largest + math.log(total) if total > 0.0 else -math.inf


@kernel
def _probabilities(trips: Trips, tables: Tables, out: Floats) -> None:
    for number, trip in enumerate(trips):
        _softmax(trip, tables, trip["situation"] % len(tables.gates.shares), out[number])


@kernel
def appraise(trips: Trips, tables: Tables, shift: int, values: Floats, out: Floats) -> None:
    """out[0] = ln sum of open share x exp(U), and out[1] = sum of P x values, for each trip."""
    weights, peaks, scopes, first_rows = tables.weights, tables.peaks, tables.scopes, tables.first_rows
    gates, product = tables.gates.shares, np.empty(weights.shape[1])
    for position, trip in enumerate(trips):
        situation, gate = trip["situation"] + shift, read_field(trip, tables.gates.scope)
        peak = total = mean = opened = 0.0
        for each in range(len(product)):
            product[each] = gates[situation, gate, each]
            opened += product[each]
        for number in range(len(scopes)):
            row = first_rows[number] + read_field(trip, scopes[number])
            peak += peaks[row]
            for each in range(len(product)):
                product[each] *= weights[row, each]
        for each in range(len(product)):
            total += product[each]
        if total > _TINY:
            out[0, position] = peak + math.log(total)
        else:
            out[0, position], total = _softmax(trip, tables, situation, product) if opened else -math.inf, 1.0
        for each in range(len(product)):
            mean += product[each] * values[each]
        out[1, position] = mean / total


@kernel
def draw(start: int, stop: int, trips: Trips, tables: Tables) -> None:
    """Draw from P ~ open share x exp(U) by rejection: draw on exp(U), and keep with chance `open share`.

    So a vessel keeps the choice that it would have made with all open, unless a closure turns it away.
    """
    weights, scopes, first_rows, stream = tables.weights, tables.scopes, tables.first_rows, tables.stream
    gates, count = tables.gates.shares, weights.shape[1]
    product, cumulative = np.empty(count), np.empty(count)
    for trip in trips[start:stop]:
        if trip["area"] == NO_AREA:
            continue
        who, when, gate = trip["key"], trip["occasion"], read_field(trip, tables.gates.scope)
        situation = trip["situation"] if len(gates) > 1 else 0
        for each in range(count):
            product[each] = 1.0
        for number in range(len(scopes)):
            row = first_rows[number] + read_field(trip, scopes[number])
            for each in range(count):
                product[each] *= weights[row, each]
        accumulate(product, cumulative)
        chosen = NO_AREA
        for attempt in range(_ATTEMPTS if cumulative[count - 1] > _TINY else 0):
            each = pick(cumulative, stream, who, when, attempt)
            share = gates[situation, gate, each]
            if share == 1.0 or uniform(stream, who, when, DRAWS_AN_ATTEMPT * attempt) < share:
                chosen = each
                break
        if chosen == NO_AREA:
            _softmax(trip, tables, situation, product)
            accumulate(product, cumulative)
            chosen = pick(cumulative, stream, who, when, _ATTEMPTS)
        if tables.choice == Field.AREA or chosen == NO_AREA:
            trip["area"] = chosen
        elif tables.choice == Field.RIGGING:
            trip["rigging"] = chosen
        else:
            trip["port"] = chosen
