"""The schema of a regime: a list of rules."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from fleetabm.errors import InputError, suggestion
from fleetabm.scenario.rules.capacity import Ceiling, Decommissioning, EntryExit
from fleetabm.scenario.rules.closures import Closure, Ladder
from fleetabm.scenario.rules.limits import Quota, SeaDays
from fleetabm.scenario.rules.monitoring import Assessment, Misreporting, Sampling
from fleetabm.scenario.rules.on_predators import NoPredation, PredatorControl
from fleetabm.scenario.rules.on_stocks import FishingMortality, Stocking
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.rules.steering import Steering
from fleetabm.scenario.rules.technical import LandingObligation, LandingSize, MinimumMesh
from fleetabm.scenario.section import Section

_KINDS: tuple[type[Rule], ...] = (
    *(Closure, Ladder, SeaDays, Quota, LandingObligation, MinimumMesh, LandingSize),
    *(Ceiling, EntryExit, Decommissioning, Sampling, Misreporting, Assessment),
    *(Steering, FishingMortality, Stocking, NoPredation, PredatorControl),
)
KINDS: dict[str, type[Rule]] = {get_args(rule.model_fields["kind"].annotation)[0]: rule for rule in _KINDS}


def _of_its_kind(value: Any, info: ValidationInfo) -> Rule:
    if isinstance(value, Rule):
        return value
    kind = value.get("kind") if isinstance(value, Mapping) else None
    if not isinstance(kind, str) or kind not in KINDS:
        cause = "a rule needs a kind" if kind is None else f"there is no kind of rule '{kind}'"
        raise InputError(f"{cause}. {suggestion(str(kind or ''), KINDS)}")
    return KINDS[kind].model_validate(value, context=info.context)


AnyRule = Annotated[SerializeAsAny[Rule], BeforeValidator(_of_its_kind)]


class Regime(Section):
    """A named set of rules. With none, vessels fish freely."""

    rules: list[AnyRule] = []
    """Its own, to which the scenario's `rules` are added. Where rules meet, the tightest binds."""
