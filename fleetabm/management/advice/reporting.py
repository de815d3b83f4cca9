"""From true landings to reported ones (TEMAS MGT-2, MGT-3)."""

from collections.abc import Sequence

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.monitoring import Misreporting
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year

# The order in which the kinds act.
_ORDER = ("stock", "amount", "area", "rigging", "period")
_AXES = {"period": 0, "rigging": 1, "stock": 2, "area": 3}


def relabelling(shares: dict[str, dict[str, float]], names: Sequence[str]) -> Floats:
    """The share of each true name's landings that is reported under each name: (true, reported). Rows sum to 1."""
    matrix = np.array([[shares.get(true, {}).get(reported, 0.0) for reported in names] for true in names])
    return matrix + np.diag(np.maximum(1 - matrix.sum(axis=1), 0.0))


class Reporting:
    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet]) -> None:
        self._fleets, self._stocks = fleets, list(scenario.stocks)
        self.rules = sorted(scenario.rules_of(regime, Misreporting), key=lambda rule: _ORDER.index(rule.of))
        self._bound = [np.array([rule.binds(fleet.name, fleet.spec) for fleet in fleets]) for rule in self.rules]

    def _in_force(self, year: int) -> list[tuple[Misreporting, np.ndarray]]:
        return [(rule, bound) for rule, bound in zip(self.rules, self._bound, strict=True) if rule.in_force(year)]

    def reported(self, year: int) -> list[Floats]:
        """Each fleet's tonnes of the year: (periods, riggings, stocks, areas)."""
        landings = [fleet.catch[0].copy() for fleet in self._fleets]
        for rule, bound in self._in_force(year):
            stocks = slice(None) if rule.stock is None else slice(at := self._stocks.index(rule.stock), at + 1)
            parts = [
                (self._fleets[number], landings[number][:, :, stocks]) for number in np.flatnonzero(bound).tolist()
            ]
            total = sum(part.sum() for _, part in parts)
            for fleet, part in parts:
                if rule.shares is None:
                    part *= 1 - (rule.share or min(ratio(in_year(rule.tonnes or 0.0, year), total), 1.0))
                else:
                    periods = [str(number + 1) for number in range(len(part))]
                    names = {"period": periods, "rigging": list(fleet.spec.riggings), "area": fleet.areas}
                    moved = np.moveaxis(part, _AXES[rule.of], -1)
                    moved[:] = moved @ relabelling(rule.shares, names.get(rule.of, self._stocks))
        return landings

    def hidden(self, stock: str, year: int) -> tuple[Floats, list[tuple[float, np.ndarray]]]:
        """What escapes a quota: each fleet's share that is counted, and tonnes with the fleets that hide them."""
        counted, tonnes = np.ones(len(self._fleets)), []
        for rule, bound in self._in_force(year):
            if rule.of == "stock":
                counted[bound] *= max(1 - sum((rule.shares or {}).get(stock, {}).values()), 0.0)
            elif rule.of == "amount" and rule.stock in (None, stock):
                counted[bound] *= 1 - (rule.share or 0.0)
                tonnes.append((in_year(rule.tonnes or 0.0, year), bound))
        return counted, tonnes
