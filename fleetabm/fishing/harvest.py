"""One stock under all gears."""

import numpy as np

from fleetabm.biology.stocks import Stock
from fleetabm.clock import Clock
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks import FixedStockSpec


class Harvest:
    """Arrays by gear have a row for each fleet, and a last row for fishing mortality that the scenario prescribes."""

    def __init__(self, stock: Stock, scenario: Scenario) -> None:
        self._stock, spec, fleets = stock, scenario.stocks[stock.name], scenario.fleets.values()
        usual = 1.0 if isinstance(spec, FixedStockSpec) else spec.selectivity
        self._curves = [fleet.selectivity.get(stock.name, usual) for fleet in fleets]
        size = scenario.areas["size"].to_numpy() ** (not isinstance(spec, FixedStockSpec))
        self._catchability = np.array([*(fleet.catchability.get(stock.name, 0.0) / size for fleet in fleets), size**0])

    def start_year(self) -> None:
        stock = self._stock
        prescribed = stock.by_cohort(0.0) if stock.prescribed_f is None else stock.prescribed_f
        self._selectivity = np.stack([*map(stock.by_cohort, self._curves), prescribed], axis=1)

    def take(self, clock: Clock, effort: Floats, catch_rate: Floats) -> None:
        """Apply a step's effort (gears, areas; standard days), and set the tonnes that each day caught."""
        stock, selectivity = self._stock, self._selectivity[clock.step]
        stock.fish(clock, selectivity, self._catchability * effort)
        catch_rate[:] = self._catchability * ((selectivity * stock.weight[clock.step]) @ stock.mean_numbers)
