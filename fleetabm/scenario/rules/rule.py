"""What all rules share: the years, fleets, riggings and vessels that they hold for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.fleets.fleet import FleetSpec, Trait
from fleetabm.scenario.section import Names, NotNegative, Section, Year, in_scope

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


class Rule(Section):
    """Each rule has a `kind`, and holds within the scope that these keys give it.

    Ladders, and rules on stocks or predators, take only the years. An assessment takes none of them.
    """

    first_year: Year | None = None
    """The first year in which it holds. Default: no limit."""
    last_year: Year | None = None
    """The last year in which it holds. Default: no limit."""
    fleets: Names | None = None
    """Those that it binds. Default: all."""
    countries: Names | None = None
    """Those whose fleets it binds. Default: all."""

    def in_force(self, year: int) -> bool:
        return (self.first_year or 0) <= year and (self.last_year is None or year <= self.last_year)

    def binds(self, name: str, fleet: FleetSpec) -> bool:
        return in_scope(self.fleets, name) and in_scope(self.countries, fleet.country)

    def check(self, place: str, scenario: "Scenario") -> None:
        """Refuse what only the whole scenario shows to be wrong."""

    def in_words(self, years: Sequence[int]) -> str:
        """What it does in these years, to follow "the regime"."""
        return f"has a rule of kind '{self.model_dump()['kind']}'"

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.first_year is not None and self.last_year is not None and self.last_year < self.first_year:
            raise InputError("last_year is before first_year.")
        return self


class NatureRule(Rule):
    """Acts on a stock or a predator, and on no vessel."""

    def binds(self, name: str, fleet: FleetSpec) -> bool:
        return False

    @model_validator(mode="after")
    def _names_no_vessels(self) -> Self:
        if self.fleets or self.countries:
            raise InputError("this kind of rule acts on no vessel. Remove fleets and countries.")
        return self


class GearRule(Rule):
    riggings: Names | None = None
    """Those that it binds. Default: all."""


class VesselRule(Rule):
    """Some kinds of rule may bind only the vessels that meet all of these."""

    size_classes: Names | None = None
    """Values of the vessels' column `size_class`. Default: all."""
    main_gears: Names | None = None
    """Values of the vessels' column `main_gear`. Default: all."""
    above: dict[Trait, NotNegative] = {}
    """Vessels above these sizes, such as `{ engine_power = 221 }`."""
    up_to: dict[Trait, NotNegative] = {}
    """Vessels at or below these sizes."""

    def vessels_bound(self, fleet: FleetSpec) -> NDArray[np.bool_]:
        """For each row of the fleet's roster."""
        bound = np.ones(len(fleet.roster), bool)
        if self.size_classes:
            bound &= np.isin(fleet.columns["size_class"], self.size_classes)
        if self.main_gears:
            bound &= np.isin(fleet.columns["main_gear"], self.main_gears)
        for trait, limit in self.above.items():
            bound &= fleet.columns[trait] > limit
        for trait, limit in self.up_to.items():
            bound &= fleet.columns[trait] <= limit
        return bound
