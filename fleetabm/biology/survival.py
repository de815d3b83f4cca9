"""Death by fishing and natural causes within a step, and ageing at the end of a year."""

import math

import numpy as np

from fleetabm.kernels import Floats, kernel


@kernel
def survive(
    numbers: Floats,
    natural_mortality: Floats,
    selectivity: Floats,
    exposure: Floats,
    dt: float,
    mean_numbers: Floats,
    caught: Floats,
    stock_f: Floats,
) -> None:
    """Take one step's deaths from `numbers`, by the Baranov equation (TEMAS BIO-6, 9, 23 and FLT-13, 16).

        F dt = sum over gears of selectivity x exposure
        mean numbers = N (1 - exp(-Z dt)) / (Z dt), with Z = F + M
        catch = F dt x mean numbers;  N <- N exp(-Z dt)

    numbers (ages, areas), thousands; natural_mortality (ages), a year; selectivity (gears, ages); exposure (gears,
    areas), catchability x effort; dt, years.

    Sets `mean_numbers` and `caught`, both (ages, areas) in thousands.
    Adds to `stock_f` (ages) the whole stock's -ln(sum N exp(-F dt) / sum N).
    """
    gears, areas = exposure.shape
    fishing = np.empty(areas)
    for age in range(numbers.shape[0]):
        natural = natural_mortality[age] * dt
        natural_loss = -math.expm1(-natural)
        natural_survival = math.exp(-natural)
        unfished_mean = natural_loss / natural if natural > 0.0 else 1.0
        fishing[:] = 0.0
        for gear in range(gears):
            for area in range(areas):
                fishing[area] += selectivity[gear, age] * exposure[gear, area]
        present = fished_away = 0.0
        for area in range(areas):
            start = numbers[age, area]
            present += start
            mean_numbers[age, area] = start * unfished_mean
            numbers[age, area] = start * natural_survival
            # In a short step most areas go unfished, and need no exponential of their own.
            if fishing[area] > 0.0:
                fishing_loss = -math.expm1(-fishing[area])
                fished_away += start * fishing_loss
                loss = natural_loss + natural_survival * fishing_loss
                mean_numbers[age, area] = start * loss / (natural + fishing[area])
                numbers[age, area] *= 1.0 - fishing_loss
            caught[age, area] = fishing[area] * mean_numbers[age, area]
        if fished_away > 0.0:
            stock_f[age] -= math.log1p(-min(fished_away / present, 1.0 - 1e-16))


def grow_older(numbers: Floats, plus_group: bool) -> None:
    """Move every cohort up one age, in place. The oldest stay in a plus group, and otherwise die (TEMAS BIO-8)."""
    oldest = numbers[-1].copy()
    numbers[1:] = numbers[:-1].copy()
    numbers[0] = 0.0
    if plus_group:
        numbers[-1] += oldest
