"""Each decision's formula: the default, or the user's, checked against what a file gives and a scenario takes."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate

from fleetabm.choice.formula import parse
from fleetabm.errors import InputError
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.fleet.library import require_covariates, require_new_names
from fleetabm.fleet.spans import stem_and_days
from fleetabm.fleet.trips import Field
from fleetabm.scenario.fleets.decisions import EXITS
from fleetabm.scenario.section import require_known
from fleetabm.study.cases.base import Lack
from fleetabm.study.specification import FitSpecification

DEFAULT_TERMS = {
    "rigging": ("expected_revenue", "no_information", "habit"),
    "area": ("distance", "expected_revenue", "no_information", "habit", RIGGING_LOGSUM),
    "port": ("distance", "price", "home", "habit"),
    "participation": ("logsum",),
    "discards": ("undersized_share", "low_grade_share", "quota_used"),
    "compliance": ("gain", "expected_fine"),
    "decommission": ("cash_flow", "age", "fee"),
    "withdraw": ("cash_flow", "age"),
    "scrap": ("cash_flow", "age"),
    "invest": ("cash_flow", "vacant_licences"),
}
# What a default fit of area choice chooses among. Each list adds to the one before, and the first is only a rival.
USUAL = "with the last zone"
_RUNGS = {
    "revenue and distance": ("distance", "expected_revenue", RIGGING_LOGSUM),
    USUAL: ("no_information", "habit"),
    "with recent use": ("near_last", "own_use_90", "fleet_use_90", "fleet_use_nearby_7"),
    "with long memory": (
        *("own_use_14", "own_use_730", "own_use_nearby_14", "own_use_nearby_90", "own_use_nearby_730"),
        *("fleet_use_7", "fleet_use_730", "fleet_use_nearby_90", "fleet_use_nearby_730"),
        *("port_use_nearby_14", "port_use_365", "expected_revenue_nearby_30"),
    ),
}
_YES_OR_NO = ("participation", "compliance", *EXITS, "invest")


@dataclass(frozen=True)
class Utility:
    """What to estimate. `notes` say what a default formula went without.

    With `rungs`, the covariates of each specification by name, the fit is to choose among those.
    """

    family: str
    formula: str
    covariates: list[str]
    notes: list[str]
    is_default: bool
    rungs: Mapping[str, list[str]] = field(default_factory=dict)

    @property
    def ladder(self) -> dict[str, "Utility"]:
        """Each rung that has covariates of its own."""
        ladder: dict[str, Utility] = {}
        for name, names in self.rungs.items():
            kept = [each for each in names if each in self.covariates]
            if name == USUAL or (kept and all(kept != other.covariates for other in ladder.values())):
                ladder[name] = replace(self, formula=f"chosen ~ {' + '.join(kept)}", covariates=kept, rungs={})
        return ladder

    def without(self, idle: Collection[str]) -> "Utility":
        """A default formula less the covariates that are always the same for all alternatives, if it has others."""
        kept = [name for name in self.covariates if name not in idle]
        if not (self.is_default and idle and kept):
            return self
        told = [name for name in idle if name in self.rungs.get(USUAL, idle)]
        notes = [f"The model has no {name}, since it never differs between alternatives." for name in told]
        formula = f"chosen ~ {' + '.join(kept)}{''.join(self.formula.partition(' | ')[1:])}"
        return replace(self, formula=formula, covariates=kept, notes=[*self.notes, *notes])


def utility_of(
    decision: str, specification: FitSpecification, lacking: Mapping[str, Lack], asked: Collection[str], source: str
) -> Utility:
    """`asked` are the decisions that are being fitted, and `source` names the specification."""
    place, notes = f"{source}: {'' if decision == 'area' else f'{decision}.'}formula", []
    family = {"area": specification.family, "discards": "multinomial"}.get(decision, "conditional")
    own, rungs = specification.own_names if decision == "area" else [], {}
    require_new_names(source, specification)

    def usable(terms: Iterable[str]) -> list[str]:
        known = (term for term in terms if stem_and_days(term)[0] not in lacking)
        return [term for term in known if term != RIGGING_LOGSUM or "rigging" in asked]

    if (formula := specification.of(decision).formula) is None:
        terms = DEFAULT_TERMS[decision]
        notes = [f"The model has no {term}, since {lacking[term].cause}." for term in terms if term in lacking]
        if decision == "area" and family == "conditional" and not specification.fixed:
            rungs = {
                name: [*usable(terms), *own] for name, terms in zip(_RUNGS, accumulate(_RUNGS.values()), strict=True)
            }
        formula = f"chosen ~ {' + '.join([*usable(terms), *own] if not rungs else [*rungs.values()][-1]) or 1}"
        formula += " | 1" if decision == "rigging" else ""
    try:
        parsed = parse(formula, family == "multinomial" or (decision in _YES_OR_NO and "|" not in formula))
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    if parsed.outcome != "chosen":
        raise InputError(f"{place} must begin 'chosen ~', not '{parsed.outcome} ~'.")
    names = [name for name in parsed.variables if (decision, name) != ("area", "zone")]
    if decision == "area":
        require_covariates(place, Field.AREA, names, [RIGGING_LOGSUM, *own])
        specification.require_used(place, names)
    else:
        require_known(place, "covariate", names, MEANINGS[decision])
    for name in names:
        if (lack := lacking.get(stem_and_days(name)[0])) and lack.remedy:
            raise InputError(f"{place} cannot have {name}, since {lack.cause}. {lack.remedy}")
    for term in () if decision == "area" else (*parsed.generic, *parsed.chooser, *parsed.slopes):
        if len(term) > 1 or not term[0].bare:
            raise InputError(
                f"{place}: vessels take this decision's covariates only as they stand, not as "
                f"'{':'.join(factor.text for factor in term)}'. Write a plain sum of them."
            )
    if decision in _YES_OR_NO:
        if "|" in formula:
            raise InputError(f"{place}: a yes or no has a formula of one part. Remove the '|'.")
        # As in R, there is a constant unless the formula holds a 0. A scenario knows it as a covariate.
        names = list(dict.fromkeys([*["constant"] * parsed.constants, *names]))
        formula = f"chosen ~ {' + '.join(names)}"
    return Utility(family, formula, names, notes, specification.of(decision).formula is None, rungs)
