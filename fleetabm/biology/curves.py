"""Stock-recruit curves, from tonnes of spawners to thousands of recruits (TEMAS BIO-13 to 16)."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.recruitment import StockRecruit

RecruitCurve = Callable[[Floats], Floats]

# In thousands: as good as no fish, and more than any sea holds.
FEWEST_RECRUITS, _MOST_RECRUITS = 1e-30, 1e30


def _beverton_holt(most: float, half_way: float, spawners: Floats) -> Floats:
    """In this form a steepness of 1, where p1 is infinite, needs no special case."""
    return most * (spawners / np.maximum(half_way + spawners, 5e-324))


def _hockey_stick(p1: float, p2: float, spawners: Floats) -> Floats:
    return p2 * np.minimum(1.0, spawners / p1)


def _ricker(p1: float, p2: float, spawners: Floats) -> Floats:
    return p1 * spawners * np.exp(-p2 * spawners)


def _deriso_schnute(p1: float, p2: float, p3: float, spawners: Floats) -> Floats:
    return p1 * spawners * np.maximum(1.0 - p2 * spawners, 0.0) ** p3


def curve_of(spec: StockRecruit) -> RecruitCurve:
    p1, p2 = spec.parameters
    if spec.p3 is not None:
        return partial(_deriso_schnute, p1, p2, spec.p3)
    if spec.curve == "beverton-holt":
        return partial(_beverton_holt, p1 / p2, 1 / p2)
    return partial({"hockey-stick": _hockey_stick, "ricker": _ricker}[spec.curve], p1, p2)


def curve_by_steepness(steepness: float, unfished_recruits: float, unfished_per_recruit: float) -> RecruitCurve:
    """R = 4 h R0 S / (S0 (1 - h) + S (5 h - 1)), where S0 = R0 x unfished spawning biomass per recruit.

    Steepness h is the share of R0 that a fifth of S0 produces.
    """
    if unfished_per_recruit <= 0.0:
        raise InputError("no fish ever spawns. Check maturity and weight, and spawning_success if it is given.")
    scale = unfished_recruits / (5 * steepness - 1)
    return partial(_beverton_holt, 4 * steepness * scale, (1 - steepness) * unfished_per_recruit * scale)


def replacement(offspring: Callable[[float], Floats]) -> float:
    """The yearly recruits whose `offspring` in all areas just replace them. 0 if even the fewest leave fewer."""

    def surplus(log_recruits: float) -> float:
        recruits = math.exp(log_recruits)
        left = float(offspring(recruits).sum())
        return (left - recruits) / (left + recruits)

    low, high = math.log(FEWEST_RECRUITS), math.log(_MOST_RECRUITS)
    if surplus(low) <= 0.0:
        return 0.0
    if surplus(high) >= 0.0:
        raise InputError("stock_recruit levels off too slowly for the stock to settle. Check its parameters.")
    return math.exp(brentq(surplus, low, high, xtol=1e-14))
