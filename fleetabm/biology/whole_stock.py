"""The mortality of a whole stock, from that in its areas (TEMAS BIO-23)."""

import math

import numpy as np

from fleetabm.biology.survival import CAUGHT, FISHED_AWAY, MEAN, PRESENT
from fleetabm.kernels import Floats, kernel
from fleetabm.scenario.stocks.age_structured import FMethod

# A step that takes every fish would have an infinite F.
_NEARLY_ALL = 1.0 - 1e-16


def whole_stock_f(totals: Floats, natural: Floats, method: FMethod) -> Floats:
    """The year's F by age, from each step's `totals` (steps, ages, 4) and M dt (steps, ages). With no fish it is 0.

    survivors:     F dt = -ln(sum N exp(-F dt) / sum N)
    mean-numbers:  F dt = sum catch / sum mean numbers
    catch:         the F dt whose Baranov catch from sum N is sum catch
    """
    if method == "mean-numbers":
        return _ratio(totals, CAUGHT, MEAN).sum(axis=0)
    if method == "catch":
        return baranov_f(np.minimum(_ratio(totals, CAUGHT, PRESENT), _NEARLY_ALL), natural).sum(axis=0)
    return _f_by_survivors(totals)


@kernel
def _f_by_survivors(totals: Floats) -> Floats:
    fishing = np.zeros(totals.shape[1])
    for step, age in np.ndindex(totals.shape[:2]):
        fished_away = totals[step, age, FISHED_AWAY] / max(totals[step, age, PRESENT], 5e-324)
        fishing[age] -= math.log1p(-min(fished_away, _NEARLY_ALL))
    return fishing


@kernel
def whole_stock_z(totals: Floats, natural: Floats) -> Floats:
    """The year's Z by age: the sum of -ln(sum N exp(-Z dt) / sum N) over the steps in which the age has fish."""
    total = _f_by_survivors(totals)
    for step, age in np.ndindex(natural.shape):
        if totals[step, age, PRESENT] > 0.0:
            total[age] += natural[step, age]
    return total


@kernel
def over_ages(rates: Floats, start: int, stop: int) -> tuple[float, float]:
    """The highest of some rates by age, and the mean of those from `start` up to `stop`."""
    highest = total = 0.0
    for age, rate in enumerate(rates):
        highest = max(highest, rate)
        total += rate if start <= age < stop else 0.0
    return highest, total / (stop - start)


@kernel
def over_the_year(totals: Floats, weight: Floats, maturity: Floats) -> tuple[float, float, float]:
    """The mean tonnes of fish and of spawners, and the thousands caught.

    totals (steps, cohorts, 4); weight (steps, cohorts), kg; maturity (steps, cohorts, curves), whose first holds.
    """
    biomass = spawners = caught = 0.0
    for step, cohort in np.ndindex(weight.shape):
        tonnes = totals[step, cohort, MEAN] * weight[step, cohort]
        biomass += tonnes
        spawners += tonnes * maturity[step, cohort, 0]
        caught += totals[step, cohort, CAUGHT]
    return biomass / len(weight), spawners / len(weight), caught


def _ratio(totals: Floats, part: int, whole: int) -> Floats:
    return totals[..., part] / np.maximum(totals[..., whole], 5e-324)


def baranov_f(caught_share: Floats, natural: Floats) -> Floats:
    """Solve F (1 - exp(-Z)) / Z = `caught_share`. The left side is concave, so Newton's method climbs to the root."""
    fishing = -np.log1p(-caught_share)
    for _ in range(100):
        total = np.maximum(fishing + natural, 1e-300)
        mean = -np.expm1(-total) / total
        short = caught_share - fishing * mean
        unsolved = short > 1e-13 * caught_share
        if not unsolved.any():
            break
        slope = mean * (natural / total) + np.exp(-total) * (fishing / total)
        fishing[unsolved] += short[unsolved] / slope[unsolved]
    return fishing
