"""How well a prey's size suits a predator (Andersen and Ursin 1977)."""

import math

from fleetabm.kernels import kernel
from fleetabm.scenario.stocks.predators import SizePreference


def shape_of(preference: SizePreference) -> tuple[float, float, float]:
    """The last three arguments of `size_preference`."""
    least = math.log(preference.min_ratio) if preference.min_ratio else -math.inf
    return preference.log_ratio, preference.width, least


@kernel
def size_preference(log_ratio: float, preferred: float, width: float, least: float) -> float:
    """g = exp(-(log_ratio - preferred)^2 / width), and 0 unless log_ratio > least.

    log_ratio is ln(predator's weight / prey's weight). It is not finite where either has no weight, and g is then 0.
    """
    return math.exp(-((log_ratio - preferred) ** 2) / width) if log_ratio > least else 0.0
