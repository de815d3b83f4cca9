"""The schema of fishing gear. A fleet states it once, and each rigging states what differs."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import ByMonth, ByYear, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.life_history import Ogive

# Millimetres.
SMALLEST_MESH, LARGEST_MESH = 1, 1000


class MeshSelection(Section):
    """A selectivity that follows the gear's `mesh`. Give either `range` or `relative_range`."""

    factor: Annotated[float, Field(ge=0.5, le=20)]
    """The length at which half are held, over the mesh."""
    range: Positive | None = None
    """L75 - L25, in cm."""
    relative_range: Annotated[float, Field(gt=0, lt=2)] | None = None
    """L75 - L25 as a share of L50, so that it widens with the mesh."""

    def at(self, mesh: float) -> Ogive:
        """The ogive of a mesh in millimetres."""
        l50 = self.factor * mesh / 10
        return Ogive(l50=l50, l75=l50 + (self.range or l50 * (self.relative_range or 0.0)) / 2)

    def mesh_for(self, landing_size: float) -> float:
        """The smallest mesh that lets three in four fish of this length escape."""
        return 10 * (landing_size + (self.range or 0.0) / 2) / (1 - (self.relative_range or 0.0) / 2) / self.factor

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        if (self.range is None) == (self.relative_range is None):
            raise InputError("give either range (cm) or relative_range (a share of the length that is half held).")
        return self


def _form(value: Any) -> str:
    if isinstance(value, MeshSelection) or (isinstance(value, Mapping) and value.keys() & MeshSelection.model_fields):
        return "<mesh>"
    return "<ogive>" if isinstance(value, Mapping | Ogive) else "<list>" if isinstance(value, list) else "<single>"


_Curves = Annotated[Ogive, Tag("<ogive>")] | Annotated[list[Share], Tag("<list>")] | Annotated[Share, Tag("<single>")]
Kept = Annotated[
    _Curves,
    Discriminator(_form, custom_error_type="curve", custom_error_message="give a share, a list by age or an ogive"),
]
Selection = Annotated[_Curves | Annotated[MeshSelection, Tag("<mesh>")], Discriminator(_form)]


class GearSpec(Section):
    """A fleet states these keys once, and each of its riggings states what differs."""

    catchability: dict[str, ByYear] = {}
    """By stock: the fully selected F that one standard day causes in an area of size 1. For a fixed stock, a multiplier
    of its catch rates. Default: required."""
    catchability_by_month: dict[str, ByMonth] = {}
    """By stock: a multiplier for each month. Default: 1."""
    catchability_by_area: dict[str, NotNegative] = {}
    """By area: a multiplier. Default: 1."""
    biomass_exponent: dict[str, Annotated[float, Field(ge=-1, le=2)]] = {}
    """By stock. Below 0, catch rates fall more slowly than the stock does. Default: 0."""
    creep: Annotated[float, Field(ge=-0.5, le=0.5)] | None = None
    """The yearly rate at which catchability grows. Default: 0."""
    efficiency: NotNegative | None = None
    """A multiplier of all its catchabilities. Default: 1."""
    mesh: Annotated[float, Field(ge=SMALLEST_MESH, le=LARGEST_MESH)] | None = None
    """In mm, for a selectivity that goes by mesh."""
    selectivity: dict[str, Selection] = {}
    """By stock: the share of each age that the gear holds. Default: the stock's."""
    retention: dict[str, Kept] = {}
    """By stock: the share of each age that is kept when sorting by size. Default: 1."""
    high_grading: dict[str, Kept] = {}
    """By stock: the share of that which is kept when high-grading. Default: 1."""

    def over(self, base: "GearSpec") -> "GearSpec":
        """This gear, with what it leaves unsaid taken from `base`."""
        merged = {}
        for name in GearSpec.model_fields:
            own, usual = getattr(self, name), getattr(base, name)
            merged[name] = usual | own if isinstance(own, dict) else usual if own is None else own
        return GearSpec.model_construct(**merged)
