"""What landings fetch."""

import numpy as np

from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario


def prices(scenario: Scenario) -> Floats:
    """Money a tonne: (stocks, areas)."""
    table = np.zeros((len(scenario.stocks), len(scenario.areas)))
    for row, stock in zip(table, scenario.stocks.values(), strict=True):
        by_area = stock.areas is not None and "price" in stock.areas
        row[:] = scenario.by_area(stock.areas, "price") if by_area else stock.price or 0.0
    return table
