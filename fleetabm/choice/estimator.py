"""What the four families share: from a formula and data to a checked maximum of the likelihood."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import LikelihoodModel

from fleetabm.choice import covariance, identification
from fleetabm.choice.columns import as_text, column, label
from fleetabm.choice.design import build_checked, learn
from fleetabm.choice.layout import Layout, identifiers
from fleetabm.choice.likelihood import Likelihood
from fleetabm.choice.logit import LogitLikelihood
from fleetabm.choice.newton import Search, maximise
from fleetabm.choice.prediction import as_long
from fleetabm.choice.problems import ConvergenceError, IdentificationError
from fleetabm.choice.results import ChoiceResults
from fleetabm.choice.specification import Specification
from fleetabm.errors import InputError, listing, suggestion
from fleetabm.kernels import Floats, Integers


class Estimator(LikelihoodModel):
    """Build one with the `from_formula` of a family."""

    def __init__(
        self,
        specification: Specification,
        data: pd.DataFrame,
        weights: str | None,
        fixed: Mapping[str, float] | None,
        base: Hashable | None,
    ) -> None:
        self._request = specification
        self._weight_column, self._base = weights, None if base is None else label(base)
        if specification.one_row_per_case:
            outcome = specification.parsed.outcome
            specification = replace(specification, alternatives=as_text(column(data, outcome), outcome).labels)
        self._layout = Layout.read(as_long(data, specification, True, (weights,) if weights else ()), specification)
        self._frame = data.copy(deep=False)
        self._layout = replace(self._layout, data=self._layout.data.copy(deep=False))
        self._chosen = self._layout.chosen(specification)
        self._weights = np.array(self._layout.weights(weights))
        self._specification, columns = learn(specification, self._layout, self._base)
        self._specification.check()
        names = self._specification.names
        if base is not None and not self._specification.chooser:
            raise InputError("base= has no effect: the formula has neither constants nor traits of the chooser.")
        self._fixed = self._named_values({} if fixed is None else fixed, "fixed")
        self._free = np.array([name not in self._fixed for name in names])
        self._is_coefficient = np.arange(len(names)) < len(self._specification.coefficients)
        self._design = build_checked(self._specification, self._layout, columns)
        identification.centre_and_check(self._specification, self._layout, self._design, self._chosen, self._free)
        self._likelihood = self._build_likelihood()
        super().__init__(self._design.alternative[self._chosen])
        self.formula = specification.formula
        self.data.xnames, self.data.ynames = list(names), specification.parsed.outcome

    def _named_values(self, values: Mapping[str, float], option: str) -> dict[str, float]:
        names = self._specification.names
        if not isinstance(values, Mapping | pd.Series):
            raise InputError(f"{option}= takes values by name, such as {{'{names[0]}': 0.5}}.")
        for name, value in values.items():
            if name not in names:
                raise InputError(f"{option}= names '{name}', which is no parameter. {suggestion(str(name), names)}")
            if not isinstance(value, int | float | np.number) or not np.isfinite(value):
                raise InputError(f"{option}= gives '{name}' the value {value!r}, which is not a finite number.")
            if name in self._specification.nest_parameters.values() and value <= 0:
                raise InputError(f"{option}= gives the nest parameter '{name}' the value {value}. It must be positive.")
        return {name: float(value) for name, value in values.items()}

    def _on(self, data: pd.DataFrame, fixed: Mapping[str, float], transforms: dict[str, list[float]]) -> "Estimator":
        """The same model of other data. Transforms whose constants are not given learn them afresh."""
        return type(self)(replace(self._request, transforms=transforms), data, self._weight_column, fixed, self._base)

    def _rows_of(self, cases: np.ndarray) -> np.ndarray:
        """Mark the rows of the user's data that belong to the marked cases."""
        if self._specification.one_row_per_case:
            return cases.copy()
        return cases[identifiers(self._frame, self._specification.case)[0]]

    def _plain_likelihood(self, **changes: Any) -> Likelihood:
        """The logit with no nests and no random coefficients."""
        nests = np.zeros(len(self._design.slots), dtype=np.int64), np.array([-1], dtype=np.int64)
        return LogitLikelihood(
            replace(self._design, **changes), self._layout.starts, self._chosen, self._weights, *nests
        )

    def _build_likelihood(self) -> Likelihood:
        return self._plain_likelihood()

    def _vector(self, params: Any) -> Floats:
        names = self._specification.names
        values = np.array(params[names] if isinstance(params, pd.Series) else params, dtype=np.float64)
        if values.shape != (len(names),):
            raise InputError(
                f"The model has {len(names)} parameters, {listing(names)}, but got the shape {values.shape}."
            )
        return values

    def loglike(self, params: Any) -> float:
        return self._likelihood(self._vector(params)).value

    def score(self, params: Any) -> Floats:
        return self._likelihood(self._vector(params)).gradient

    def score_obs(self, params: Any) -> Floats:
        """The weighted score of each case (each person in a panel), in the order of their ids."""
        scores = np.empty((len(self._likelihood.weights), len(self._free)))
        self._likelihood(self._vector(params), scores)
        return scores * self._likelihood.weights[:, None]

    def hessian(self, params: Any) -> Floats:
        return self._likelihood(self._vector(params)).hessian

    def information(self, params: Any) -> Floats:
        return -self.hessian(params)

    def _filled(self, params: Floats, values: Mapping[str, float]) -> Floats:
        params = params.copy()
        params[[self._specification.positions[name] for name in values]] = list(values.values())
        return params

    def _fit_plain(self, start: Mapping[str, float], maxiter: int) -> tuple[Search, Floats]:
        """The plain logit, in which collinearity and separation show, and each regressor's spread within cases."""
        names, free, zeros = self._specification.names, self._free & self._is_coefficient, np.zeros(len(self._free))
        even = self._plain_likelihood(offset=None)(zeros)
        identification.check_collinearity(even.hessian, names, free)
        spread = np.sqrt(np.abs(np.diag(even.hessian)) / self._weights.sum())
        # A lognormal coefficient's parameter is on another scale.
        logged = {name for name, kind in self._specification.random.items() if kind != "normal"}
        params = self._filled(zeros, {name: value for name, value in start.items() if name not in logged})
        known = None if params.any() or self._design.offset is not None else even
        search = maximise(self._plain_likelihood(), params, free, zeros > 0, maxiter, known)
        for direction in (search.step, search.params * free):
            identification.check_separation(direction, spread, names, self._layout, self._design, self._chosen)
        if search.converged and search.drifting:
            rest = maxiter - search.iterations
            further = maximise(self._plain_likelihood(), search.params, free, zeros > 0, rest, patient=True)
            search = further._replace(iterations=search.iterations + further.iterations)
        return search, spread

    def _search(self, start: Mapping[str, float], maxiter: int) -> Search:
        return self._fit_plain(start, maxiter)[0]

    def _require_maximum(self, search: Search) -> None:
        names = self._specification.names
        if not search.converged:
            moving = np.abs(np.nan_to_num(search.step * search.derivatives.gradient))
            raise ConvergenceError(
                f"The fit did not converge in {search.iterations} iterations: the log-likelihood is "
                f"{search.derivatives.value:.4f}, and '{names[int(np.argmax(moving))]}' is furthest from settled. "
                "Raise maxiter, give other start_params, or simplify the model."
            )
        if flat := identification.flat_parameters(search.derivatives.hessian, names, self._free):
            raise IdentificationError(
                f"{listing(flat[::-1])} {'are' if len(flat) > 1 else 'is'} not identified: other values fit the data "
                "as well. Fix or drop one, or add a term that varies between cases."
            )
        if search.drifting:
            moving = np.abs(search.step) / np.maximum(np.abs(search.params), np.finfo(float).tiny)
            raise ConvergenceError(
                f"The fit did not converge in {search.iterations} iterations: '{names[int(np.argmax(moving))]}' keeps "
                "moving while the likelihood barely rises, so there may be no maximum. Look for extreme values in the "
                "data, raise maxiter, or simplify the model."
            )

    def _groups(self, name: str) -> Integers:
        """Each case's value of a column, numbered in sorted order."""
        layout = self._layout
        if self._specification.one_row_per_case:
            layout = replace(layout, data=as_long(self._frame, self._specification, False, (name,)))
        return layout.groups(name)

    def _clusters(self, groups: str) -> Integers:
        """The cluster of each independent unit."""
        return self._groups(groups)

    def fit(
        self,
        cov_type: str | None = None,
        groups: str | None = None,
        *,
        start_params: Mapping[str, float] | None = None,
        maxiter: int = 200,
    ) -> ChoiceResults:
        """Maximise the likelihood, or raise an error that says why there is no maximum.

        `cov_type` is "hessian", "opg", "robust" or "cluster", and `groups` names the column to cluster by. The default
        is "cluster" with `groups`, "robust" with weights that are not whole numbers, and otherwise "hessian".
        """
        kind, clusters = covariance.choose_kind(cov_type, groups, self._weights), None
        if groups is not None:
            clusters = self._clusters(groups)
            covariance.check_clusters(clusters, groups, int(self._free.sum()))
        start = self._named_values({} if start_params is None else start_params, "start_params")
        search = self._search(start | self._fixed, maxiter)
        self._require_maximum(search)
        matrix = covariance.covariance(kind, self._likelihood, search, self._specification.names, self._free, clusters)
        return ChoiceResults(self, search, matrix, kind, groups, clusters)
