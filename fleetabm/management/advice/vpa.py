"""Virtual population analysis: yearly, with areas pooled (TEMAS MGT-4, MGT-5)."""

import math

import numpy as np

from fleetabm.kernels import Floats, kernel

# The F that stands for a catch which the stock, as far as it is known, could not have given.
MOST_F = 4.0


@kernel
def _f_from_survivors(catch: float, survivors: float, natural: float) -> float:
    """Solve catch / survivors = (exp(Z) - 1) F / Z by Newton's method, from Pope's approximation."""
    if catch <= 0.0 or survivors <= 0.0:
        return 0.0 if catch <= 0.0 else MOST_F
    ratio = catch / survivors
    f = math.log1p(ratio * math.exp(-natural / 2.0))
    for _ in range(50):
        z = f + natural
        grown = math.expm1(z) / z
        change = (f * grown - ratio) / (grown * natural / z + f * math.exp(z) / z)
        f -= change
        if abs(change) <= 1e-13 * f:
            break
    return f


@kernel
def _from_catch(catch: float, f: float, natural: float, otherwise: float) -> float:
    """The numbers whose Baranov catch this is. With no catch or no F, it says nothing of them."""
    return catch * (f + natural) / (f * -math.expm1(-f - natural)) if catch > 0.0 and f > 1e-9 else otherwise


@kernel
def vpa(
    catch: Floats, natural: Floats, terminal_f: Floats, unfished: Floats, first_of_oldest: int, last_of_oldest: int
) -> tuple[Floats, Floats]:
    """Numbers on 1 January and F, both (years, ages), from `catch` and `natural` mortality of that shape.

    `terminal_f` (ages) is the last year's, and `unfished` the numbers then of any age with no catch. In earlier years
    the two oldest ages have the mean F of the columns from `first_of_oldest` to `last_of_oldest`.
    """
    years, ages = catch.shape
    numbers, f = np.zeros((years, ages)), np.zeros((years, ages))
    for age in range(ages):
        f[-1, age] = terminal_f[age]
        numbers[-1, age] = _from_catch(catch[-1, age], terminal_f[age], natural[-1, age], unfished[age])
    for year in range(years - 2, -1, -1):
        oldest_f = 0.0
        for age in range(ages - 2):
            caught, survivors, m = catch[year, age], numbers[year + 1, age + 1], natural[year, age]
            f[year, age] = _f_from_survivors(caught, survivors, m)
            numbers[year, age] = _from_catch(caught, f[year, age], m, survivors * math.exp(m))
            if first_of_oldest <= age <= last_of_oldest:
                oldest_f += f[year, age] / (last_of_oldest - first_of_oldest + 1)
        for age in range(ages - 2, ages):
            caught, m = catch[year, age], natural[year, age]
            f[year, age] = oldest_f if caught > 0.0 else 0.0
            # Unfished, the two share next year's oldest age equally.
            numbers[year, age] = _from_catch(caught, oldest_f, m, numbers[year + 1, -1] * math.exp(m) / 2.0)
    return numbers, f
