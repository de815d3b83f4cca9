"""Where a stock settles when each year's effort and recruits are the same."""

from dataclasses import dataclass

import numpy as np

from fleetabm.biology.at_age import YearAtAge
from fleetabm.biology.survival import survive
from fleetabm.errors import InputError
from fleetabm.kernels import Floats


@dataclass(frozen=True)
class PerRecruit:
    """The steady state for a thousand recruits a year in each area, with no movement between areas.

    `numbers` (ages, areas) is on 1 January. `catch_rate` (steps, areas) is tonnes per unit of exposure.
    """

    numbers: Floats
    catch_rate: Floats


def per_recruit(rates: YearAtAge, selectivity: Floats, exposure: Floats) -> PerRecruit:
    """Follow one cohort through its life. selectivity (steps, ages); exposure (steps, areas), fully selected F dt."""
    shape = (selectivity.shape[1], exposure.shape[1])
    survival, _, _ = fish_a_year(rates, selectivity, exposure, _on_january_first(np.ones(shape), rates), 1.0)
    numbers = np.ones(shape)
    numbers[1:] = np.cumprod(survival[:-1], axis=0)
    if rates.plus_group:
        if (survival[-1] >= 1.0).any():
            raise InputError("natural_mortality is 0 in the plus group, which would grow for ever. Raise it.")
        numbers[-1] /= 1.0 - survival[-1]
    numbers = _on_january_first(numbers, rates)
    return PerRecruit(numbers, fish_a_year(rates, selectivity, exposure, numbers, 1.0)[1])


def _on_january_first(numbers: Floats, rates: YearAtAge) -> Floats:
    if rates.recruit_step > 0:
        numbers[0] = 0.0
    return numbers


def fish_a_year(
    rates: YearAtAge, selectivity: Floats, exposure: Floats, numbers: Floats, recruits: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """From the numbers on 1 January: the survivors, the catch rate by step and area, and the stock's F by age."""
    steps, areas = exposure.shape
    numbers = numbers.copy()
    catch_rate, stock_f = np.zeros((steps, areas)), np.zeros(len(numbers))
    mean_numbers, caught = np.empty_like(numbers), np.empty_like(numbers)
    for step in range(steps):
        if step == rates.recruit_step > 0:
            numbers[0] += recruits
        now = slice(step, step + 1)
        mortality = rates.natural_mortality[step]
        survive(numbers, mortality, selectivity[now], exposure[now], 1 / steps, mean_numbers, caught, stock_f)
        catch_rate[step] = (selectivity[step] * rates.weight[step]) @ mean_numbers
    return numbers, catch_rate, stock_f


def numbers_per_recruit(rates: YearAtAge, selectivity: Floats, f: float) -> Floats:
    """Numbers on 1 January (ages, 1) under a fully selected F that is the same all year."""
    steps = len(selectivity)
    return per_recruit(rates, selectivity, np.full((steps, 1), f / steps)).numbers
