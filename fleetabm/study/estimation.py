"""One decision's cases into a fitted model, scored on the cases that it never saw."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fleetabm import choice
from fleetabm.choice.formula import parse
from fleetabm.errors import InputError, listing
from fleetabm.experiment.runner import Progress
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.inputs.logbooks.reading import left_out_table
from fleetabm.inputs.values.cells import counted
from fleetabm.study.availability import OPEN_SHARE
from fleetabm.study.cases.base import ANSWERS, Cases, Marks
from fleetabm.study.formulas import USUAL, Utility
from fleetabm.study.long_data import default_sample, long_data
from fleetabm.study.selection import Fitted, select
from fleetabm.study.specification import FitSpecification
from fleetabm.study.validation import validate

if TYPE_CHECKING:
    from fleetabm.choice import ChoiceResults, FittedModel

# The constant of an alternative that nobody chose. Its true estimate is minus infinity, which no file can hold.
_NEVER = -30.0
# Coefficients that make a policy work backwards outside a range.
_SENSIBLE = {
    "logsum": (0, np.inf, "is negative, so a closure would make simulated vessels sail more"),
    "expected_fine": (-np.inf, 0, "is positive, so a higher fine would make simulated vessels offend more"),
    RIGGING_LOGSUM: (0, 1, "is outside 0 to 1, so the nested logit does not agree with utility maximisation"),
}


@dataclass(frozen=True)
class DecisionFit:
    """`results` is statsmodels' view of the fit. `model` is what vessels act on, and what is saved.

    `left_out` has the `row` and `reason` of each row that was read but is no case of this decision. Where the fit
    chose among specifications, `specifications` has each one's model by name, the chosen one first.
    """

    results: "ChoiceResults"
    model: "FittedModel"
    left_out: pd.DataFrame
    specifications: dict[str, "FittedModel"] = field(default_factory=dict)

    @property
    def validation(self) -> pd.DataFrame:
        """The model and its naive rivals, scored on the cases that the fit never saw."""
        return pd.DataFrame(self.model.metadata["validation"])

    @property
    def notes(self) -> list[str]:
        return list(self.model.metadata["notes"])


def estimate(
    decision: str,
    cases: Cases,
    utility: Utility,
    specification: FitSpecification,
    options: Mapping[str, Any],
    about: Mapping[str, Any],
    progress: Progress,
) -> DecisionFit:
    """`options` are those of the family's estimator. `about` has the `source` and which cases are `held_out`."""
    place, of = f"{about['source']}, {decision}", "" if decision == "area" else f" ({decision})"
    used, reasons = cases.used, cases.reasons()
    train = used & ~cases.is_test
    omissions = [f"No case in {counted(marks.sum(), 'record')}: {reason}." for reason, marks in reasons.items()]
    if problem := _problem(cases, train, used & cases.is_test):
        raise InputError(" ".join([f"{place}: with the test {about['held_out']}, {problem}", *omissions]))
    size, notes = _sample_size(cases, train, utility, specification) if decision == "area" else (None, [])
    data, idle = long_data(cases, train, size, partial(progress, f"Building choice sets{of}"))
    fixed = {_parameter(term, cases): value for term, value in specification.of(decision).fixed.items()}
    if utility.family != "multinomial":
        utility = utility.without([name for name in idle if name not in fixed])
    notes = [*cases.notes, *omissions, *utility.notes, *notes]
    options = {"fixed": fixed, **options} if decision == "area" else _held(cases, train, utility, fixed, notes)
    errors = specification.standard_errors
    if errors == "cluster" and cases.vessel is None:
        errors = "robust"
        notes.append("The file names no vessels, so the standard errors are not clustered, and may be too small.")
    fit = partial(_fit, cases, errors, options)
    progress(f"Fitting{of}", 0, 1)
    try:
        ladder = utility.ladder or {USUAL: utility}
        name, (results, model, doubts), models, judged = select(
            ladder, cases, data, fit, partial(progress, f"Fitting{of}")
        )
    except InputError as error:
        raise type(error)(
            f"{place}, leaving out the test {about['held_out']}: {error} Use --spec to change the model."
        ) from None
    notes += doubts
    for term, (low, high, doubt) in _SENSIBLE.items():
        if term in model.params and not low <= model.params[term] <= high:
            notes.append(f"The coefficient of {term} {doubt}.")
    progress(f"Fitting{of}", 1, 1)
    found, rivals = validate(cases, list(models.values()), partial(progress, f"Scoring{of}"))
    scores = dict(zip(models, found, strict=True))
    # The notes are kept with the model, so that a doubt about the fit reaches every report that is built on it.
    model.metadata.update(
        decision=decision, **about, **cases.settings, cases=int(train.sum()), notes=notes,
        validation=[{"model": each, **score} for each, score in {"fitted": scores[name], **rivals}.items()],
    )  # fmt: skip
    if utility.rungs:
        model.metadata["specifications"] = [
            {"specification": each, "terms": len(other.params), "chosen": each == name}
            | {"selection_loss": judged.get(each), "log_loss": scores[each]["log_loss"], "top1": scores[each]["top1"]}
            for each, other in models.items()
        ]
    rows = [
        pd.DataFrame({"row": cases.rows[marks & (cases.rows > 0)], "reason": f"no case of {decision}: {reason}"})
        for reason, marks in reasons.items()
    ]
    return DecisionFit(results, model, left_out_table(rows), {name: model, **models} if utility.rungs else {})


def _fit(cases: Cases, errors: str, options: Mapping[str, Any], utility: Utility, data: pd.DataFrame) -> Fitted:
    estimator = getattr(choice, f"{utility.family.capitalize()}Logit")
    keys = {"case": cases.case, "alternative": cases.alternative, "offset": OPEN_SHARE if OPEN_SHARE in data else None}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model = estimator.from_formula(utility.formula, data, **keys, **options)
        results = model.fit(errors, "vessel" if errors == "cluster" else None)
    doubts = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]
    # Vessels get what is open from their scenario, and not as a covariate.
    return Fitted(results, results.fitted_model()._without_offset(), doubts)


def _sample_size(
    cases: Cases, train: Marks, utility: Utility, specification: FitSpecification
) -> tuple[int | None, list[str]]:
    """How many zones a trip to fit area choice on, if not all, and a note that says so."""
    size, zones, cause = specification.sample_alternatives, len(cases.alternatives), "As sample_alternatives asks"
    if size is None and utility.rungs:
        size = default_sample(int(train.sum()), zones, len(utility.covariates))
        cause = "To save memory"
    if size is None or size >= zones:
        return size, []
    return size, [
        f"{cause}, each trip was fitted on its own zone and {size - 1:,} of the {zones - 1:,} others, drawn at random. "
        "If the model is right that costs only precision, which the standard errors show. "
        "Scores use all zones. The key sample_alternatives sets how many."
    ]


def _problem(cases: Cases, train: Marks, test: Marks) -> str | None:
    if not (train.any() and test.any()):
        return f"no case is left to {'test' if train.any() else 'fit'}. Move --test-from, or give more records."
    if len(chosen := np.unique(cases.chosen[train])) < 2:
        return (
            f"every case that is fitted ({train.sum():,}) chose '{cases.alternatives[chosen[0]]}', so there is nothing "
            "to explain. The file needs the other choices too, with the same columns filled in."
        )
    return None


def _parameter(term: str, cases: Cases) -> str:
    """The estimator's name for a term that a scenario calls `covariate:alternative`."""
    name, specific, alternative = term.partition(":")
    if specific and alternative in cases.alternatives:
        return f"{'asc' if name == 'constant' else name}_{alternative}"
    return term


def _held(cases: Cases, train: Marks, utility: Utility, fixed: dict[str, float], notes: list[str]) -> dict:
    """The options that keep an alternative that nobody chose in the model, as a scenario needs, and out of reach."""
    parsed = parse(utility.formula, utility.family == "multinomial")
    counts = dict(zip(cases.alternatives, np.bincount(cases.chosen[train], None, len(cases.alternatives)), strict=True))
    never = [name for name, count in counts.items() if not count]
    if cases.alternatives == ANSWERS or not (never and parsed.constants):
        return {"fixed": fixed}
    notes.append(f"No case that was fitted chose {listing(never)}, so simulated vessels never will.")
    terms = {"asc": _NEVER} | {term[0].text: 0.0 for term in (*parsed.chooser, *parsed.slopes)}
    held = {f"{term}_{name}": value for term, value in terms.items() for name in never}
    return {"fixed": held | fixed, "base": next(name for name in counts if name not in never)}
