"""Technical measures: the least mesh and the least landing size (TEMAS MGT-27), and landing obligations."""

import numpy as np

from fleetabm.fishing.gear import Measures, all_gears
from fleetabm.scenario.fleets.gears import MeshSelection
from fleetabm.scenario.rules.technical import LandingObligation, LandingSize, MinimumMesh
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope


class TechnicalMeasures:
    def __init__(self, scenario: Scenario, regime: str) -> None:
        self._gears = all_gears(scenario)
        self._mesh = [
            [
                rule
                for rule in scenario.rules_of(regime, MinimumMesh, gear.fleet)
                if in_scope(rule.riggings, gear.rigging)
            ]
            for gear in self._gears
        ]
        self._size = [scenario.rules_of(regime, LandingSize, gear.fleet) for gear in self._gears]
        self._obligations = [
            (row, rule)
            for row, gear in enumerate(self._gears)
            for rule in scenario.rules_of(regime, LandingObligation, gear.fleet)
            if in_scope(rule.riggings, gear.rigging)
        ]

    def of(self, stock: str, year: int) -> Measures:
        obligation = np.zeros((len(self._gears) + 1, 3))
        # The strictest comes last.
        for row, rule in sorted(self._obligations, key=lambda each: (-each[1].de_minimis, each[1].compliance)):
            if rule.stock == stock and rule.in_force(year):
                obligation[row] = rule.de_minimis, rule.compliance, rule.price_share
        return Measures(
            [max((rule.mm for rule in rules if rule.in_force(year)), default=0.0) for rules in self._mesh],
            [max((r.cm for r in rules if r.stock == stock and r.in_force(year)), default=0.0) for rules in self._size],
            obligation,
        )

    def unsuited(self, stock: str, year: int) -> dict[tuple[str, str], float]:
        """By fleet and rigging, the mesh that would suit the landing size, where the gear's is smaller (FLT-4)."""
        found = {}
        for gear, least, size in zip(self._gears, *self.of(stock, year)[:2], strict=True):
            curve = gear.spec.selectivity.get(stock)
            if size and isinstance(curve, MeshSelection) and max(gear.spec.mesh or 0, least) < curve.mesh_for(size):
                found[gear.fleet, gear.rigging] = curve.mesh_for(size)
        return found
