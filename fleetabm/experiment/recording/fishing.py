"""The tables of effort, catch and fish."""

import math
from typing import Any

import numpy as np

from fleetabm.biology.stocks import living
from fleetabm.errors import InputError
from fleetabm.experiment.recording.sheets import Named, Sheets
from fleetabm.fishing.gear import all_gears
from fleetabm.kernels import Floats
from fleetabm.model import Fishery
from fleetabm.scenario.rules.on_stocks import FishingMortality, in_any_regime
from fleetabm.scenario.schema import PRESCRIBED_FLEET, Scenario


class FishingRecorder:
    def __init__(self, scenario: Scenario, model: Fishery, sheets: Sheets) -> None:
        self._name, self._model, self._clock, self._add = scenario.name, model, model.clock, sheets.add
        self._areas, self._stocks = scenario.areas["area"].tolist(), list(model.stocks)
        self._riggings = {name: list(fleet.riggings) for name, fleet in scenario.fleets.items()}
        gears = all_gears(scenario)
        self._gear_names: list[list[Any]] = [
            [gear.fleet for gear in gears] + [PRESCRIBED_FLEET],
            [gear.rigging for gear in gears] + [None],
        ]
        self._aged = [(stock, each) for each in model.harvests for stock in living([each.stock])]
        # A regime without the rule has its rows too, so that it can be set beside the others.
        self._ruled = [each for each in model.harvests if in_any_regime(scenario, FishingMortality, each.stock.name)]
        self._prescribes = bool(self._ruled) or any(each.stock.prescribed_f is not None for each in model.harvests)
        self._no_discards = np.zeros((model.clock.periods_per_year, len(self._stocks), len(self._areas)))
        self._blim = {name: points.blim for name, points in scenario.reference_points.items()}
        self._populations = [stock for stock, _ in self._aged if scenario.outputs.population]

    def after_step(self) -> None:
        for stock in self._populations:
            rows, when = stock.step_population(), {"year": self._clock.year, "step": self._clock.step + 1}
            rows["area"] = Named(self._areas, rows["area"])
            self._add("population", len(rows["age"]), **when, stock=stock.name, **rows)

    def after_year(self) -> None:
        year, harvests = self._clock.year, self._model.harvests
        for name, fleet in self._model.fleets.items():
            trips, days = fleet.effort
            period, rigging, area = fished = np.nonzero(trips)
            self._add(
                "effort", len(area), year=year, period=period + 1, fleet=name,
                rigging=Named(self._riggings[name], rigging), area=Named(self._areas, area), trips=trips[fished],
                days=days[fished],
            )  # fmt: skip
            self._catch(name, *fleet.catch.sum(axis=2))
        if self._prescribes:
            prescribed = np.array([harvest.prescribed for harvest in harvests]).transpose(1, 2, 0, 3)
            self._catch(PRESCRIBED_FLEET, prescribed[0], self._no_discards, prescribed[1])
        for harvest in self._ruled:
            drawn, costs = (harvest.rule.f, harvest.rule.costs) if harvest.rule else (0.0, 0.0)
            landings, revenue = harvest.prescribed.sum(axis=(1, 2)).tolist()
            if not math.isfinite(landings + revenue - costs):
                raise InputError(
                    f"{self._name}: the prescribed catch of '{harvest.stock.name}', or its money, overflows in {year}. "
                    "Check the rule's f and costs, and the stock's weights and price."
                )
            self._add(
                "prescribed", 1, year=year, stock=harvest.stock.name, prescribed_f=drawn, landings=landings,
                revenue=revenue, costs=costs, profit=revenue - costs,
            )  # fmt: skip
        for stock, harvest in self._aged:
            summary = stock.year_summary()
            if blim := self._blim.get(stock.name):
                summary["below_blim"] = summary["ssb"] < blim
            self._add("stock", 1, year=year, stock=stock.name, **summary)
            if self._model.fleets:
                f = harvest.partial_f(stock.fishing_mortality).max(axis=1)
                gears = np.flatnonzero(f)
                fleet_of, rigging_of = (Named(names, gears) for names in self._gear_names)
                self._add(
                    "partial_f", len(gears), year=year, fleet=fleet_of, rigging=rigging_of, stock=stock.name,
                    f=f[gears], relative_f=f[gears] / f.sum(),
                )  # fmt: skip

    def _catch(self, fleet: str, landings: Floats, discards: Floats, revenue: Floats) -> None:
        period, stock, area = caught = (landings + discards).nonzero()
        self._add(
            "catch", len(area), year=self._clock.year, period=period + 1, fleet=fleet, stock=Named(self._stocks, stock),
            area=Named(self._areas, area), landings=landings[caught], discards=discards[caught],
            revenue=revenue[caught],
        )  # fmt: skip
