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
    """Half the fish of `factor` x the mesh are held, and `range` (cm) parts the lengths of 25% and 75% (FLT-2).

    `relative_range` gives it as a share of the length of 50% instead, so that it widens with the mesh.
    """

    factor: Annotated[float, Field(ge=0.5, le=20)]
    range: Positive | None = None
    relative_range: Annotated[float, Field(gt=0, lt=2)] | None = None

    def at(self, mesh: float) -> Ogive:
        """The ogive of a mesh in millimetres."""
        l50 = self.factor * mesh / 10
        return Ogive(l50=l50, l75=l50 + (self.range or l50 * (self.relative_range or 0.0)) / 2)

    def mesh_for(self, landing_size: float) -> float:
        """The smallest mesh that lets three in four fish of this length escape (FLT-4)."""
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
    """Each dict is by stock, but for `catchability_by_area`."""

    catchability: dict[str, ByYear] = {}
    catchability_by_month: dict[str, ByMonth] = {}
    catchability_by_area: dict[str, NotNegative] = {}
    biomass_exponent: dict[str, Annotated[float, Field(ge=-1, le=2)]] = {}
    creep: Annotated[float, Field(ge=-0.5, le=0.5)] | None = None
    efficiency: NotNegative | None = None
    mesh: Annotated[float, Field(ge=SMALLEST_MESH, le=LARGEST_MESH)] | None = None
    selectivity: dict[str, Selection] = {}
    retention: dict[str, Kept] = {}
    high_grading: dict[str, Kept] = {}

    def over(self, base: "GearSpec") -> "GearSpec":
        """This gear, with what it leaves unsaid taken from `base`."""
        merged = {}
        for name in GearSpec.model_fields:
            own, usual = getattr(self, name), getattr(base, name)
            merged[name] = usual | own if isinstance(own, dict) else usual if own is None else own
        return GearSpec.model_construct(**merged)
