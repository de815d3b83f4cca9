"""Choice probabilities from arrays, for a simulator that asks many thousand times."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetabm.choice.columns import Column, Text, as_text, label
from fleetabm.choice.design import Design, build
from fleetabm.choice.logit import Shares, shares
from fleetabm.choice.mixing import Mixing, normal_draws, simulate
from fleetabm.choice.problems import ChoiceDataError
from fleetabm.choice.specification import Specification
from fleetabm.errors import InputError, listing
from fleetabm.kernels import Floats


class Appraisal(NamedTuple):
    """Each case's `logsum`, that log-sum `weighted`, and the latter's `slopes` (cases, parameters).

    Where money's coefficient is lognormal, each taste weighs that coefficient's harmonic mean over its own value.
    Otherwise the weight is 1. All three are 0 for a case with nothing available.
    """

    logsum: Floats
    weighted: Floats
    slopes: Floats


class Evaluator:
    """A fitted model tied to a list of alternatives. `FittedModel.on` makes one."""

    def __init__(self, specification: Specification, params: Floats, alternatives: Sequence[str]) -> None:
        labels = [label(each) for each in alternatives]
        if not labels or len(set(labels)) < len(labels):
            raise InputError(f"The alternatives must be one or more different names, not {listing(labels)}.")
        self._specification, self._params, self._labels = specification, params, labels
        self._slots = specification.slots(labels)
        self._names = Text(np.arange(len(labels)), labels)
        self._mixing = Mixing(specification)
        self._common = self._mixing.common(params)
        nest = specification.nest_of(labels)
        self._order = np.argsort(nest, kind="stable")
        self._restore, self._nest = np.argsort(self._order), nest[self._order]
        for factor in specification.parsed.factors:
            levels = specification.levels.get(factor.text)
            names_itself = factor.text in (specification.alternative, f"C({specification.alternative})")
            if levels and names_itself and (new := [each for each in labels if each not in levels]):
                raise ChoiceDataError(f"'{factor.text}' has no coefficient for {listing(new)}, only {listing(levels)}.")

    def _read(self, columns: Mapping[str, Any], others: list[tuple[int, ...]]) -> tuple[dict[str, Column], int]:
        """The model's columns, and the number of cases that they and the `others` shapes imply."""
        specification, count = self._specification, len(self._labels)
        read: dict[str, Column] = {specification.alternative: self._names}
        if absent := [name for name in specification.variables if name not in columns]:
            raise ChoiceDataError(f"The model needs {listing(absent)}, but was given only {listing(columns, 25)}.")
        try:
            for name in specification.variables:
                text = name in specification.text_columns
                read[name] = as_text(columns[name], name) if text else np.asarray(columns[name], dtype=np.float64)
            # Columns that the model does not use still tell how many cases there are.
            cases, width = np.broadcast_shapes((1, count), *{*others, *(np.shape(each) for each in columns.values())})
            if width != count:
                raise ValueError(f"they have {width} alternatives")
        except ValueError as error:
            raise ChoiceDataError(f"The columns must be numbers that broadcast to (cases, {count}): {error}") from error
        return read, cases

    def _require_finite(self, finite: Any, available: Any, what: str) -> None:
        if not finite.all() and (bad := ~finite & available).any():
            case, alternative = np.argwhere(bad)[0]
            raise ChoiceDataError(f"{what} is missing or infinite for '{self._labels[alternative]}' in case {case}.")

    def probabilities(
        self, columns: Mapping[str, Any], offset: Floats | None = None, tastes: Floats | None = None
    ) -> Floats:
        """Probabilities (cases, alternatives), from columns that broadcast to that shape.

        `offset` is added to utility. Where it is -inf the alternative is unavailable, and its numbers may be missing.
        A case with nothing available gets zeros. `tastes` (cases, random terms) comes from `FittedModel.tastes`;
        without it a mixed logit averages over its draws.
        """
        design, utility = self._utility(columns, offset, tastes)
        if design is None:
            return utility
        if len(self._mixing.means) and tastes is None:
            return self._averaged(design, utility, utility != -np.inf)
        return self._shares(utility).probabilities.reshape(utility.shape).take(self._restore, axis=1)

    def logsums(self, columns: Mapping[str, Any], offset: Floats | None = None, tastes: Floats | None = None) -> Floats:
        """Each case's expected maximum utility, or -inf where nothing is available. A mixed logit needs `tastes`."""
        if len(self._mixing.means) and tastes is None:
            raise InputError("The log-sums of a mixed logit need tastes. Pass them, or use FittedModel.logsum.")
        design, utility = self._utility(columns, offset, tastes)
        if design is None:
            return np.zeros(0)
        return np.where((utility != -np.inf).any(axis=1), self._shares(utility).logsum, -np.inf)

    def _appraise(
        self, columns: Mapping[str, Any], offsets: Sequence[Floats], money: str | None = None
    ) -> list[Appraisal]:
        """Log-sums under each of some `offsets` (cases, alternatives). `money` names a lognormal term to weigh by.

        A mixed logit averages over its draws, of which a case has the same under every offset.
        """
        design, utility = self._utility(columns, np.where(np.max(offsets, axis=0) > -np.inf, 0.0, -np.inf), None)
        if design is None:
            return [Appraisal(np.zeros(0), np.zeros(0), np.zeros((0, len(self._params)))) for _ in offsets]
        if len(self._mixing.means):
            return [self._appraise_mixed(design, utility + offset, money) for offset in offsets]
        return [self._appraise_nested(design, utility + offset) for offset in offsets]

    def _slopes(self, design: Design, probabilities: Floats) -> Floats:
        """A log-sum's derivative in a coefficient is the mean, under the probabilities, of what that multiplies."""
        shape = probabilities.shape
        # The spare last column takes what a slot of -1 writes.
        slopes, chosen = np.zeros((shape[0], len(self._params) + 1)), probabilities > 0
        for position, values in enumerate(design.generic, design.first_generic):
            slopes[:, position] = np.einsum("ca,ca->c", np.where(chosen, values.reshape(shape), 0.0), probabilities)
        for slots, values in zip(self._slots.T, design.specific, strict=True):
            slopes[:, slots] = np.where(chosen, values.reshape(shape), 0.0) * probabilities
        return slopes[:, :-1]

    def _appraise_nested(self, design: Design, utility: Floats) -> Appraisal:
        found, some = self._shares(utility), (utility != -np.inf).any(axis=1)
        ordered = found.probabilities.reshape(utility.shape)
        slopes = self._slopes(design, ordered.take(self._restore, axis=1))
        # The derivative in a nest's parameter is the nest's share times the entropy within it.
        for nest, slot in enumerate(self._specification.nest_slots[:-1]):
            members = self._nest == nest
            chances, logs = ordered[:, members], found.log_within.reshape(utility.shape)[:, members]
            slopes[:, slot] -= (chances * np.where(chances > 0, logs, 0.0)).sum(axis=1)
        logsum = np.where(some, found.logsum, 0.0)
        return Appraisal(logsum, logsum, slopes)

    def _appraise_mixed(self, design: Design, utility: Floats, money: str | None) -> Appraisal:
        mixing, count = self._mixing, len(utility)
        result = Appraisal(np.zeros(count), np.zeros(count), np.zeros((count, len(self._params))))
        available, probabilities = utility != -np.inf, np.zeros(utility.shape)
        if not len(people := np.flatnonzero(available.any(axis=1))):
            return result
        rows, draws = np.flatnonzero(available), normal_draws(self._specification, count)
        starts, kept = np.concatenate([[0], np.cumsum(available.sum(axis=1)[people])]), design.take(rows)
        regressors = np.column_stack([kept.regressor(position) for position in mixing.means])
        chunks = simulate(mixing, self._params, kept, utility[available], starts, people, draws)
        for chunk, coefficients, by_draw, logsums in chunks:
            normals, weights = draws[cases := people[chunk.cases]], np.ones_like(logsums)
            if money is not None:
                k = self._specification.random_terms.index(money)
                spread = self._params[mixing.spreads[k]]
                weights = np.exp(-spread * normals[:, k] - spread**2 / 2)
                result.slopes[cases, mixing.spreads[k]] = -(weights * logsums * (normals[:, k] + spread)).mean(axis=1)
            result.logsum[cases], result.weighted[cases] = logsums.mean(axis=1), (weights * logsums).mean(axis=1)
            by_draw *= weights[:, None]
            probabilities.flat[rows[chunk.rows[chunk.real]]] = by_draw.mean(axis=2)[chunk.real]
            by_mean = regressors[chunk.rows].transpose(0, 2, 1) @ by_draw
            by_mean[:, mixing.lognormal] *= coefficients[:, mixing.lognormal]
            result.slopes[np.ix_(cases, mixing.means)] = by_mean.mean(axis=2)
            result.slopes[np.ix_(cases, mixing.spreads)] += (by_mean * normals).mean(axis=2)
        common = self._slopes(design, probabilities)
        common[:, mixing.means] = 0.0
        return result._replace(slopes=result.slopes + common)

    def _utility(
        self, columns: Mapping[str, Any], offset: Floats | None, tastes: Floats | None
    ) -> tuple[Design | None, Floats]:
        terms = len(self._mixing.means)
        shapes = [] if offset is None else [np.shape(offset)]
        if tastes is not None:
            tastes = np.asarray(tastes, dtype=np.float64)
            if np.ndim(tastes) != 2 or np.shape(tastes)[1] != terms:
                raise InputError(f"tastes must have the shape (cases, {terms}), not {np.shape(tastes)}.")
            shapes.append((len(tastes), 1))
        read, cases = self._read(columns, shapes)
        shape = (cases, len(self._labels))
        if not cases:
            return None, np.zeros(shape)
        extra = np.zeros(shape)
        if offset is not None:
            extra += offset
        available = extra != -np.inf
        for name in self._specification.variables:
            values = read[name]
            finite = values.codes >= 0 if isinstance(values, Text) else np.isfinite(values)
            self._require_finite(finite, available, f"Column '{name}'")
        design = build(self._specification, read, self._slots, self._names.codes[None].repeat(cases, axis=0))
        with np.errstate(all="ignore"):
            utility = design.utility(self._common).reshape(shape) + extra
            # Without tastes, multiplying by zero only passes on a regressor that is not finite.
            for k, position in enumerate(self._mixing.means):
                utility += design.regressor(position).reshape(shape) * (0.0 if tastes is None else tastes[:, k, None])
        self._require_finite(np.isfinite(utility), available, "Utility (a transform, the offset or a taste)")
        utility[~available] = -np.inf
        return design, utility

    def _shares(self, utility: Floats) -> Shares:
        cases, count = utility.shape
        starts, nest = np.arange(cases + 1) * count, self._nest[None].repeat(cases, axis=0).ravel()
        ordered = utility.take(self._order, axis=1).ravel()
        return shares(ordered, starts, nest, self._specification.nest_slots, self._params)

    def _averaged(self, design: Design, utility: Floats, available: Any) -> Floats:
        result, people = np.zeros(utility.shape), np.flatnonzero(available.any(axis=1))
        if len(people):
            rows = np.flatnonzero(available)
            starts = np.concatenate([[0], np.cumsum(available.sum(axis=1)[people])])
            draws = normal_draws(self._specification, len(utility))
            chunks = simulate(self._mixing, self._params, design.take(rows), utility[available], starts, people, draws)
            result[available] = np.concatenate([by_draw.mean(axis=2)[chunk.real] for chunk, _, by_draw, _ in chunks])
        return result
