"""The schema of technical measures: the least mesh, the least landing size and the duty to land."""

from typing import Annotated, Literal

from pydantic import Field

from fleetabm.scenario.rules.rule import GearRule, Rule
from fleetabm.scenario.section import Positive, Share


class MinimumMesh(GearRule):
    kind: Literal["mesh"]
    mm: Annotated[float, Field(ge=1, le=1000)]


class LandingSize(Rule):
    kind: Literal["landing-size"]
    stock: str
    cm: Positive


class LandingObligation(GearRule):
    """All of a stock's catch must be landed, but for `de_minimis` of it."""

    kind: Literal["landing-obligation"]
    stock: str
    de_minimis: Share = 0.0
    price_share: Share = 0.0
    compliance: Share = 1.0
