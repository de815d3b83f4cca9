"""A scenario with nothing left to chance."""

from typing import TYPE_CHECKING, Any

from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.places import Place, children, walk
from fleetabm.scenario.rules.on_stocks import FishingMortality
from fleetabm.scenario.section import Section
from fleetabm.scenario.stocks.recruitment import Inflow, RecruitmentNoise
from fleetabm.scenario.uncertainty import Uncertainty

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


def without_chance(scenario: "Scenario") -> dict[Place, Any]:
    """The changes that turn off every draw. Most noise is a key of the schema that ends in `_cv`."""
    changes: dict[Place, Any] = {("replicates",): 1, ("uncertainty",): Uncertainty(coefficients=False)}
    for place, section in walk(scenario):
        # Only a section's own keys count. A user's stock or coefficient may have any name.
        if not isinstance(section, Section) or place[:1] == ("uncertainty",):
            continue
        for name, value in children(section).items():
            if name.endswith("_cv"):
                changes |= {each: 0.0 for each, item in walk(value, (*place, name)) if isinstance(item, int | float)}
        if isinstance(section, FleetSpec) and section.effort == "agents":
            changes[*place, "effort"] = "shares"
        if isinstance(section, Inflow) and section.every is not None:
            changes[*place, "regular"] = True
        if isinstance(section, RecruitmentNoise) and section.mode == "random":
            changes[*place, "mode"] = "median"
        if "recruitment_factors" in children(section):
            changes[*place, "recruitment_factors"] = None
        if isinstance(section, FishingMortality):
            changes[*place, "f_sd"] = 0.0
    return changes
