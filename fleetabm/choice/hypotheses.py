"""Tests of one model against another."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.stats import chi2

from fleetabm.choice.columns import as_text, column, label
from fleetabm.choice.newton import unit_diagonal
from fleetabm.choice.problems import InferenceWarning, warn
from fleetabm.errors import InputError, listing, suggestion

if TYPE_CHECKING:
    from fleetabm.choice.estimator import Estimator
    from fleetabm.choice.results import ChoiceResults


class ChiSquared(NamedTuple):
    statistic: float
    df: int
    pvalue: float


def _chi_squared(statistic: float, df: int) -> ChiSquared:
    return ChiSquared(float(statistic), df, float(chi2.sf(statistic, df)))


def same_choices(first: "Estimator", second: "Estimator") -> bool:
    """Whether two likelihoods are of the same choices, from sets of the same sizes, with the same weights."""

    def facts(model: "Estimator") -> list[np.ndarray]:
        return [np.array(model._layout.alternative.labels)[model.endog], model._layout.starts, model._weights]

    return all(map(np.array_equal, facts(first), facts(second)))


def likelihood_ratio(full: "ChoiceResults", restricted: "ChoiceResults") -> ChiSquared:
    if not same_choices(full.model, restricted.model):
        raise InputError("A likelihood-ratio test needs two fits to the same cases, alternatives and weights.")
    df, statistic = full.df_model - restricted.df_model, 2 * (full.llf - restricted.llf)
    if df <= 0:
        raise InputError(
            f"The restricted fit must have fewer free parameters than this one, but has {restricted.df_model} against "
            f"{full.df_model}. Call the test on the larger model."
        )
    if statistic < -1e-6:
        raise InputError("The restricted fit has the higher likelihood, so it is not a special case of this one.")
    if extra := set(restricted._specification.variables) - set(full._specification.variables):
        warn(
            f"Only the restricted fit uses {listing(sorted(extra))}. The test needs it to be a special case.",
            InferenceWarning,
        )
    if {full.cov_type, restricted.cov_type} & {"robust", "cluster"}:
        warn(
            "A likelihood-ratio test treats cases as independent, whatever the standard errors of the fits. wald_test "
            "respects robust and clustered errors.",
            InferenceWarning,
        )
    return _chi_squared(max(statistic, 0.0), df)


def _without(full: "ChoiceResults", dropped: list[str]) -> tuple["ChoiceResults", np.ndarray]:
    """The fit without some alternatives and the cases that chose them, and which cases it keeps."""
    model, specification = full.model, full._specification
    layout, labels = model._layout, model._layout.alternative.labels
    stays = ~np.isin(labels, dropped)
    cases = stays[model.endog]
    rows = layout.spread(cases) & stays[layout.alternative.codes]
    # A term that only told the dropped alternatives from the rest has nothing left to explain.
    idle = {
        each.name: 0.0
        for each, x in zip(specification.generic, model._design.generic, strict=True)
        if not x[rows].any()
    }
    fixed = idle | model._fixed
    for regressor in specification.specific:
        for each in dropped:
            fixed.pop(f"{regressor.name}_{each}", None)
    kept = model._rows_of(cases)
    if not specification.one_row_per_case:
        names = as_text(column(model._frame, specification.alternative), specification.alternative)
        kept &= ~np.isin(names.labels, dropped)[names.codes]
    smaller = model._on(model._frame[kept], fixed, specification.transforms)
    for name, levels in smaller._specification.levels.items():
        if levels[0] != specification.levels[name][0]:
            raise InputError(f"Without {listing(dropped)}, '{name}' loses its first level. Put another level first.")
    return smaller.fit(cov_type="robust" if full.cov_type in ("robust", "cluster") else "hessian"), cases


def hausman_mcfadden(full: "ChoiceResults", drop: Iterable[Hashable]) -> ChiSquared:
    model, specification = full.model, full._specification
    if specification.family in ("nested", "mixed"):
        raise InputError(f"The Hausman-McFadden test is of a plain logit, not of a {specification.family} one.")
    dropped = [label(each) for each in (drop if isinstance(drop, Iterable) and not isinstance(drop, str) else [drop])]
    for each in set(dropped) - set(specification.alternatives):
        raise InputError(f"'{each}' is not an alternative. {suggestion(each, specification.alternatives)}")
    if not 0 < len(set(dropped)) <= len(specification.alternatives) - 2:
        raise InputError("Drop at least one alternative, and leave at least two.")
    if specification.chooser and specification.base in dropped:
        raise InputError(f"'{specification.base}' is the base alternative. To drop it, fit with another base=.")
    part, cases = _without(full, dropped)
    names = [name for name in part.params.index[part.model._free] if name in full.params.index]

    def inverse_information(fit: "ChoiceResults") -> tuple[np.ndarray, np.ndarray]:
        """Its columns for the shared parameters: with the rows of all free parameters, and with only those."""
        free = fit.model._free
        shared = fit.params.index[free].get_indexer(names)
        inverse = np.linalg.inv(fit.model.information(fit.params)[np.ix_(free, free)])[:, shared]
        return inverse, inverse[shared]

    (whole_map, whole), (part_map, partial) = inverse_information(full), inverse_information(part)
    variance = partial - whole
    if full.cov_type in ("robust", "cluster"):
        # The full fit is then not efficient, so take the variance of the gap from each case's influence on it.
        influence = -model.score_obs(full.params)[:, model._free] @ whole_map
        influence[cases] += part.model.score_obs(part.params)[:, part.model._free] @ part_map
        if full._clusters is not None:
            influence = np.column_stack([np.bincount(full._clusters, each) for each in influence.T])
        variance = influence.T @ influence
    scale = unit_diagonal(partial)[1]
    values, vectors = np.linalg.eigh(variance / scale / scale[:, None])
    informative = np.abs(values) > 1e-9
    if not informative.any():
        raise InputError(f"Dropping {listing(dropped)} cannot change the estimates, so there is nothing to test.")
    if (values[informative] < 0).any():
        warn(
            "The difference of the two covariances is not positive definite, so the statistic is not chi-squared and "
            "may be negative. The test on a fit with cov_type='robust' does not have this fault.",
            InferenceWarning,
        )
    gaps = ((part.params[names] - full.params[names]).to_numpy() / scale) @ vectors[:, informative]
    return _chi_squared(np.sum(gaps**2 / values[informative]), int(informative.sum()))
