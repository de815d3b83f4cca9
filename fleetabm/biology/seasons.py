"""Values by month as values by step of the year."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fleetabm.clock import Step, month_edges, step_edges
from fleetabm.kernels import Floats

_MONTH_EDGES = month_edges(1970, 1)


def share_by_step(by_month: ArrayLike, step: Step) -> Floats:
    """Twelve weights as each step's share of the year. A month's weight is spread evenly over its days."""
    so_far = np.append(0.0, np.cumsum(by_month))
    return np.diff(np.interp(step_edges(step, 1970, 1), _MONTH_EDGES, so_far / so_far[-1]))


def mean_by_step(by_month: Sequence[float], step: Step) -> Floats:
    """Twelve values as their mean over the days of each step."""
    totals = np.diff(_MONTH_EDGES) * by_month
    return share_by_step(totals, step) * totals.sum() / np.diff(step_edges(step, 1970, 1))


def steps_ending_months(step: Step) -> list[int]:
    """The step of the year (from 0) that holds the last day of each month."""
    return (np.searchsorted(step_edges(step, 1970, 1), _MONTH_EDGES[1:]) - 1).tolist()
