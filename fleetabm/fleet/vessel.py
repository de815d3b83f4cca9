"""The Mesa agent. Its state is one row of its fleet's arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

import mesa

from fleetabm.fleet.knowledge import Scope
from fleetabm.kernels import Floats

if TYPE_CHECKING:
    from fleetabm.fleet.fleet import Fleet


@dataclass(frozen=True)
class AreaOptions:
    """What a vessel faces as it leaves port. Each array has a value for each of `areas`.

    `default` is the area that the built-in rule drew from `probabilities`, or None if nothing is open. `uniform(n)`
    is this occasion's n-th random number, the same in every regime.
    """

    departs: datetime
    areas: tuple[str, ...]
    open_share: Floats
    covariates: dict[str, Floats]
    probabilities: Floats
    default: str | None
    uniform: Callable[[int], float]


class Vessel(mesa.Agent):
    """A fishing vessel. Its totals are for the year so far.

    Built-in decisions run for the whole fleet at once. A subclass that overrides `choose_area` is asked on each of its
    own departures, and one that overrides `step` is called as each step begins.
    """

    def __init__(self, model: mesa.Model, fleet: "Fleet", row: int) -> None:
        super().__init__(model)
        self.fleet = fleet
        self.row = row

    def choose_area(self, options: AreaOptions) -> str | None:
        """Name an area that is at least partly open, or None to stay in port."""
        return options.default

    def remove(self) -> None:
        """Leave the fishery for good."""
        self.fleet.withdraw(self.row)
        super().remove()

    @property
    def name(self) -> str:
        return self.fleet.names[self.row]

    @property
    def port(self) -> str | None:
        return self.fleet.ports[self.fleet.knowledge.rows[Scope.PORT, self.row]]

    @property
    def last_area(self) -> str | None:
        area = self.fleet.knowledge.rows[Scope.LAST_AREA, self.row]
        return self.fleet.areas[area] if area < len(self.fleet.areas) else None

    @property
    def power(self) -> float:
        """Catching power: standard days of effort for each day at sea. It can be set."""
        return float(self.fleet.activity.state["power"][self.row])

    @power.setter
    def power(self, value: float) -> None:
        if not 0 <= value < float("inf"):
            raise ValueError(f"The power of vessel '{self.name}' must be finite and at least 0, not {value}.")
        self.fleet.activity.state["power"][self.row] = value

    def _total(self, name: str) -> float:
        return float(self.fleet.accounts.totals[name][self.row])

    @property
    def days(self) -> float:
        return self._total("days")

    @property
    def landings(self) -> float:
        return self._total("landings")

    @property
    def revenue(self) -> float:
        return self._total("revenue")

    @property
    def profit(self) -> float:
        return self._total("revenue") - self._total("costs")
