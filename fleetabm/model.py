"""The Mesa model: one regime of a scenario, in one replicate."""

from collections.abc import Mapping

import mesa
import numpy as np

from fleetabm.biology.stocks import build_stocks
from fleetabm.clock import Clock
from fleetabm.economics.prices import prices
from fleetabm.errors import InputError
from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.vessel import Vessel
from fleetabm.management.closures import openness
from fleetabm.randomness import Streams
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import require_known

# One class for all vessels, or a class for each of some vessels by name.
VesselClass = type[Vessel] | Mapping[str, type[Vessel]]


class Fishery(mesa.Model):
    """Vessels on stocks. `fleets` and `stocks` are keyed by name. Without `regime`, the scenario's first applies."""

    def __init__(
        self, scenario: Scenario, regime: str | None = None, replicate: int = 1, vessel_class: VesselClass = Vessel
    ) -> None:
        streams = Streams(scenario.seed, replicate)
        super().__init__(rng=streams("mesa"))
        self.regime = next(iter(scenario.regimes)) if regime is None else regime
        require_known(scenario.name, "regime", [self.regime], scenario.regimes)
        self.replicate = replicate
        self.clock = Clock(scenario.step, scenario.first_year, scenario.years)
        self.stocks = {stock.name: stock for stock in build_stocks(scenario, streams)}
        self.fleets = {name: Fleet(name, scenario, self.clock, streams) for name in scenario.fleets}
        self._harvests = [Harvest(stock, scenario) for stock in self.stocks.values()]
        self.prices = prices(scenario)
        self._openness = [openness(scenario, self.regime, name) for name in self.fleets]
        # A row for each fleet, then one for prescribed fishing mortality, whose "effort" is the passing of time.
        self.effort = np.full((len(self.fleets) + 1, len(scenario.areas)), 1 / self.clock.steps_per_year)
        self.catch_rate = np.zeros((len(self.stocks), *self.effort.shape))
        self._stepping = [vessel for vessel in self._launch(vessel_class) if type(vessel).step is not Vessel.step]

    def step(self) -> None:
        clock, stocks, fleets = self.clock, self.stocks.values(), self.fleets.values()
        clock.advance()
        if clock.step == 0:
            for stock in stocks:
                stock.start_year(clock)
            for harvest in self._harvests:
                harvest.start_year()
            for fleet in fleets:
                fleet.start_year()
        for stock in stocks:
            stock.recruit(clock)
        for vessel in self._stepping:
            if vessel.fleet.active[vessel.row]:
                vessel.step()
        for number, fleet in enumerate(fleets):
            fleet.sail(clock, self._openness[number], self.effort[number])
        # All effort is in before any fish die, so the order of vessels and fleets cannot matter.
        for number, harvest in enumerate(self._harvests):
            harvest.take(clock, self.effort, self.catch_rate[number])
        for number, fleet in enumerate(fleets):
            fleet.land(clock, self.catch_rate[:, number], self.prices)
        for stock in stocks:
            stock.move(clock)
        if clock.ends_year:
            for stock in stocks:
                stock.end_year()
        self.running = not clock.finished

    def _launch(self, vessel_class: VesselClass) -> list[Vessel]:
        by_name, usual = (vessel_class, Vessel) if isinstance(vessel_class, Mapping) else ({}, vessel_class)
        if not all(isinstance(each, type) and issubclass(each, Vessel) for each in [usual, *by_name.values()]):
            raise InputError("vessel_class must be a subclass of fleetabm.Vessel, or map vessels' names to such.")
        require_known("vessel_class", "vessel", by_name, (name for each in self.fleets.values() for name in each.names))
        vessels = []
        for fleet in self.fleets.values():
            for row, name in enumerate(fleet.names):
                vessels.append(by_name.get(name, usual)(self, fleet, row))
                fleet.enlist(vessels[-1])
        # Mesa 3.3 counts agents in a class-level table keyed by model, which would keep every replicate in memory.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        return vessels
