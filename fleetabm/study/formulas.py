"""Each decision's formula: the default, or the user's, checked against what a file gives and a scenario takes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from fleetabm.choice.formula import parse
from fleetabm.errors import InputError
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.scenario.decisions import EXITS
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
_YES_OR_NO = ("participation", "compliance", *EXITS, "invest")


@dataclass(frozen=True)
class Utility:
    """What to estimate. `notes` say what a default formula went without."""

    family: str
    formula: str
    covariates: list[str]
    notes: list[str]
    is_default: bool

    def without(self, idle: Collection[str]) -> "Utility":
        """A default formula less the covariates that are always the same for all alternatives, if it has others."""
        kept = [name for name in self.covariates if name not in idle]
        if not (self.is_default and idle and kept):
            return self
        notes = [f"The model has no {name}, since it never differs between alternatives." for name in idle]
        formula = f"chosen ~ {' + '.join(kept)}{''.join(self.formula.partition(' | ')[1:])}"
        return replace(self, formula=formula, covariates=kept, notes=[*self.notes, *notes])


def utility_of(
    decision: str, specification: FitSpecification, lacking: Mapping[str, Lack], asked: Collection[str], source: str
) -> Utility:
    """`asked` are the decisions that are being fitted, and `source` names the specification."""
    place, notes = f"{source}: {'' if decision == 'area' else f'{decision}.'}formula", []
    family = {"area": specification.family, "discards": "multinomial"}.get(decision, "conditional")
    if (formula := specification.of(decision).formula) is None:
        terms = [term for term in DEFAULT_TERMS[decision] if term != RIGGING_LOGSUM or "rigging" in asked]
        notes = [f"The model has no {term}, since {lacking[term].cause}." for term in terms if term in lacking]
        formula = f"chosen ~ {' + '.join(term for term in terms if term not in lacking) or 1}"
        formula += " | 1" if decision == "rigging" else ""
    try:
        parsed = parse(formula, family == "multinomial" or (decision in _YES_OR_NO and "|" not in formula))
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    if parsed.outcome != "chosen":
        raise InputError(f"{place} must begin 'chosen ~', not '{parsed.outcome} ~'.")
    names = [name for name in parsed.variables if (decision, name) != ("area", "zone")]
    require_known(place, "covariate", names, MEANINGS[decision])
    for name in names:
        if name in lacking and lacking[name].remedy:
            raise InputError(f"{place} cannot have {name}, since {lacking[name].cause}. {lacking[name].remedy}")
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
    return Utility(family, formula, names, notes, specification.of(decision).formula is None)
