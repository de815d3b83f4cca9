"""The schema of technical measures: the least mesh, the least landing size and the duty to land."""

from typing import Annotated, Literal

from pydantic import Field

from fleetabm.scenario.fleets.gears import LARGEST_MESH, SMALLEST_MESH
from fleetabm.scenario.rules.rule import GearRule, Rule
from fleetabm.scenario.section import Positive, Share


class MinimumMesh(GearRule):
    """A smaller mesh is raised to the legal one."""

    kind: Literal["mesh"]
    mm: Annotated[float, Field(ge=SMALLEST_MESH, le=LARGEST_MESH)]
    """The least mesh."""


class LandingSize(Rule):
    """Shorter fish are discarded by a vessel that sorts by size."""

    kind: Literal["landing-size"]
    stock: str
    """A stock that has `growth`."""
    cm: Positive
    """The least length."""


class LandingObligation(GearRule):
    """What sorting would discard of a stock must be landed."""

    kind: Literal["landing-obligation"]
    stock: str
    """The stock."""
    de_minimis: Share = 0.0
    """The share of the catch that may still go back."""
    price_share: Share = 0.0
    """The share of the market price that the rest fetches."""
    compliance: Share = 1.0
    """The share of the rest that really is landed."""
