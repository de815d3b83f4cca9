"""One effort for fleets that catch several stocks, each with its own advised F (TEMAS MGT-12 to 16)."""

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.kernels import Floats


def fleet_catchability(partial_f: Floats, days: Floats, weights: Floats) -> Floats:
    """One fleet's F a day by stock: a weighted mean over riggings, from (riggings, stocks) and days (riggings)."""
    weights = weights * (days > 0)[:, None]
    by_rigging = ratio(partial_f, days[:, None])
    return ratio((weights * by_rigging).sum(axis=0), weights.sum(axis=0))


def combined_days(catchability: Floats, f_shares: Floats, advised: Floats, how: str, weights: Floats) -> Floats:
    """Each fleet's days, from those that each stock would allow it. All but `advised` (stocks) are (fleets, stocks).

    A stock allows advised F x the fleet's share of F / catchability. A fleet that catches none of them gets infinity.
    """
    caught = catchability > 0
    allowed = np.where(caught, ratio(advised * f_shares, catchability), 0.0)
    if how in ("least", "most"):
        days = allowed.min(axis=1, where=caught, initial=np.inf) if how == "least" else allowed.max(axis=1)
    else:
        weights = weights * caught
        weights = np.where(weights.any(axis=1, keepdims=True), weights, caught)
        days = ratio((weights * allowed).sum(axis=1), weights.sum(axis=1))
    return np.where(caught.any(axis=1), days, np.inf)


def common_factor(catchability: Floats, capacity: Floats, advised: Floats) -> float:
    """The largest share of their capacity (fleets) that all fleets can use with no stock over its F."""
    full = capacity @ catchability
    return float(np.min(advised[full > 0] / full[full > 0], initial=np.inf))


def factors_by_fleet(catchability: Floats, capacity: Floats, advised: Floats, most: float | None = None) -> Floats:
    """The share of each fleet's capacity, up to `most`, that brings the sum of |F - advised F| lowest."""
    from scipy.optimize import linprog

    fleets, stocks = catchability.shape
    # Each stock has two slack variables: its F above the advice, and below it.
    equations = np.hstack([(capacity[:, None] * catchability).T, -np.eye(stocks), np.eye(stocks)])
    bounds = [(0, most)] * fleets + [(0, None)] * (2 * stocks)
    factors = linprog(np.append(np.zeros(fleets), np.ones(2 * stocks)), A_eq=equations, b_eq=advised, bounds=bounds).x
    return np.where(catchability.any(axis=1), np.maximum(factors[:fleets], 0.0), np.inf)
