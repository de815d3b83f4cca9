"""The covariance of the estimates."""

import numpy as np
from numpy.typing import NDArray

from fleetabm.choice.identification import flat_parameters
from fleetabm.choice.likelihood import Likelihood
from fleetabm.choice.newton import Search, unit_diagonal
from fleetabm.choice.problems import IdentificationError, InferenceWarning, warn
from fleetabm.errors import InputError, listing, suggestion
from fleetabm.kernels import Floats, Integers

KINDS = ("hessian", "opg", "robust", "cluster")
FEW_CLUSTERS = 20


def choose_kind(cov_type: str | None, groups: str | None, weights: Floats) -> str:
    counts = bool((weights == np.round(weights)).all())
    if cov_type is None:
        return "cluster" if groups is not None else "hessian" if counts else "robust"
    if cov_type not in KINDS:
        raise InputError(f"There is no cov_type '{cov_type}'. {suggestion(str(cov_type), KINDS)}")
    if (cov_type == "cluster") != (groups is not None):
        raise InputError("cov_type='cluster' and groups=, the name of the column to cluster by, go together.")
    if cov_type in ("hessian", "opg") and not counts:
        warn(
            f"cov_type='{cov_type}' reads each weight as a count of identical cases, but the weights are not whole "
            "numbers. For sampling weights use cov_type='robust'.",
            InferenceWarning,
        )
    return cov_type


def check_clusters(clusters: Integers, groups: str, parameters: int) -> None:
    count = int(clusters.max()) + 1
    if count < 2:
        raise InputError(f"Column '{groups}' has one value, and clustered standard errors need many groups.")
    if count < FEW_CLUSTERS or count <= parameters:
        warn(
            f"Column '{groups}' has only {count} groups, for {parameters} parameters. With so few, clustered standard "
            "errors tend to be too small.",
            InferenceWarning,
        )


def _inverse(information: Floats) -> Floats:
    scaled, scale = unit_diagonal(information)
    return np.linalg.inv(scaled) / scale / scale[:, None]


def covariance(
    kind: str,
    likelihood: Likelihood,
    search: Search,
    names: list[str],
    free: NDArray[np.bool_],
    clusters: Integers | None,
) -> Floats:
    """Zero for fixed parameters. No kind has a small-sample factor."""
    block = np.ix_(free, free)
    estimate = _inverse(-search.derivatives.hessian[block])
    if kind != "hessian":
        scores = np.empty((len(likelihood.weights), len(free)))
        likelihood(search.params, scores)
        scores *= (np.sqrt(likelihood.weights) if kind == "opg" else likelihood.weights)[:, None]
        if clusters is not None:
            scores = np.column_stack([np.bincount(clusters, each) for each in scores.T])
        products = scores.T @ scores
        if kind == "opg" and (flat := flat_parameters(-products, names, free)):
            raise IdentificationError(f"There are too few cases for outer-product standard errors of {listing(flat)}.")
        estimate = _inverse(products[block]) if kind == "opg" else estimate @ products[block] @ estimate
    result = np.zeros((len(free), len(free)))
    result[block] = (estimate + estimate.T) / 2
    return result
