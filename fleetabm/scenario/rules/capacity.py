"""The schema of rules on a fleet's capacity: ceilings, entry and exit, and buy-outs."""

from typing import Literal

from fleetabm.scenario.rules.rule import VesselRule
from fleetabm.scenario.section import ByYear, NotNegative, Share


class CapacityRule(VesselRule):
    measure: Literal["vessels", "tonnage", "engine_power", "length"] = "vessels"


class Ceiling(CapacityRule):
    """The most capacity that these vessels together may have (FLT-11)."""

    kind: Literal["ceiling"]
    limit: ByYear
    lowered_by_decommissioning: bool = False


class EntryExit(CapacityRule):
    """In each country and year, no more capacity may enter than has left (FLT-10)."""

    kind: Literal["entry-exit"]
    count_decommissioned: bool = False


class Decommissioning(VesselRule):
    """An offer to buy vessels out (ECO-11)."""

    kind: Literal["decommissioning"]
    fee: ByYear = 0.0
    fee_per_tonne: ByYear = 0.0
    age_discount: Share = 0.0
    crew_fee: NotNegative = 0.0
    kept_share: Share = 1.0
