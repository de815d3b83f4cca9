"""What landings fetch."""

import numpy as np

from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks import priced_by_area


def prices(scenario: Scenario) -> Floats:
    """Money a tonne: (stocks, areas)."""
    table = np.zeros((len(scenario.stocks), len(scenario.areas)))
    for row, stock in zip(table, scenario.stocks.values(), strict=True):
        row[:] = (
            scenario.by_area(stock.areas, "price")
            if priced_by_area(stock)
            else in_year(stock.price or 0.0, scenario.first_year)
        )
    return table
