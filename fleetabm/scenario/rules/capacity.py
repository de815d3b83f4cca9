"""The schema of rules on a fleet's capacity: ceilings, entry and exit, and buy-outs."""

from typing import Literal

from fleetabm.scenario.rules.rule import VesselRule
from fleetabm.scenario.section import ByYear, NotNegative, Share


class CapacityRule(VesselRule):
    measure: Literal["vessels", "tonnage", "engine_power", "length"] = "vessels"
    """What capacity is the sum of."""


class Ceiling(CapacityRule):
    """The most capacity that these vessels together may have. Above it, the oldest are withdrawn."""

    kind: Literal["ceiling"]
    limit: ByYear
    """In the unit of the `measure`."""
    lowered_by_decommissioning: bool = False
    """Each buy-out lowers the limit for good."""


class EntryExit(CapacityRule):
    """In each country and year, no more capacity may enter than was withdrawn or scrapped."""

    kind: Literal["entry-exit"]
    count_decommissioned: bool = False
    """Buy-outs make room too."""


class Decommissioning(VesselRule):
    """An offer to buy vessels out."""

    kind: Literal["decommissioning"]
    fee: ByYear = 0.0
    """Money a vessel."""
    fee_per_tonne: ByYear = 0.0
    """More money, for each unit of its `tonnage`."""
    age_discount: Share = 0.0
    """The offer falls by this share for each year of the vessel's age, compounded."""
    crew_fee: NotNegative = 0.0
    """Money for each of its crew."""
    kept_share: Share = 1.0
    """The share of the pay that the owner keeps in the fleet."""
