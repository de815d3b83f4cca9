"""The Mesa agent. Its state is one row of its fleet's arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

import mesa

from fleetabm.economics.accounts import statement
from fleetabm.kernels import Floats

if TYPE_CHECKING:
    from fleetabm.fleet.fleet import Fleet


@dataclass(frozen=True)
class AreaOptions:
    """What a vessel faces as it leaves port. Each array has a value for each of `areas`.

    `default` is the area that the built-in rule drew from `probabilities`, or None if the vessel would stay in port.
    `uniform(n)` is this occasion's n-th random number, the same in every regime.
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
    own chances to sail, and one that overrides `step` is called as each step begins.
    """

    def __init__(self, model: mesa.Model, fleet: "Fleet", row: int) -> None:
        super().__init__(model)
        self.fleet = fleet
        self.row = row

    def choose_area(self, options: AreaOptions) -> str | None:
        """Name an area that is at least partly open, or None to stay in port."""
        return options.default

    def remove(self) -> None:
        """Leave the fishery for good. It is called, too, for a vessel that a built-in decision or a rule takes out."""
        self.fleet.agents.strike_off(self)
        super().remove()

    @property
    def name(self) -> str:
        return self.fleet.roster.names[self.row]

    @property
    def port(self) -> str | None:
        """Its home."""
        return self.fleet.ports[self.fleet.knowledge.whereabouts["home"][self.row]]

    @property
    def last_area(self) -> str | None:
        area = self.fleet.knowledge.whereabouts["last_area"][self.row]
        return self.fleet.areas[area] if area < len(self.fleet.areas) else None

    @property
    def size_class(self) -> str:
        return self.fleet.spec.size_classes[self.fleet.roster.vessels["size_class"][self.row]]

    @property
    def age(self) -> int:
        return int(self.fleet.roster.vessels["age"][self.row])

    @property
    def power(self) -> float:
        """Catching power: standard days of effort for each day at sea. It can be set."""
        return float(self.fleet.roster.vessels["power"][self.row])

    @power.setter
    def power(self, value: float) -> None:
        if not 0 <= value < float("inf"):
            raise ValueError(f"The power of vessel '{self.name}' must be finite and at least 0, not {value}.")
        self.fleet.roster.vessels["power"][self.row] = value

    @property
    def accounts(self) -> dict[str, float]:
        """Every line of the table `vessels`."""
        books, vessel = self.fleet.accounts.books[self.row], self.fleet.roster.vessels[self.row]
        return {name: float(value) for name, value in statement(self.fleet.spec, books, vessel).items()}

    @property
    def days(self) -> float:
        return self.accounts["days"]

    @property
    def landings(self) -> float:
        return self.accounts["landings"]

    @property
    def revenue(self) -> float:
        return self.accounts["revenue"]

    @property
    def profit(self) -> float:
        return self.accounts["profit"]
