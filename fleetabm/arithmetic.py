"""Dividing by a total that may be 0, as when a fleet lies in port or a stock is gone."""

from typing import Any

import numpy as np


def ratio(part: Any, whole: Any) -> Any:
    """part / whole, for a whole of 0 or more. Nothing of nothing is 0, and something of nothing is huge."""
    return part / np.maximum(whole, 1e-300)
