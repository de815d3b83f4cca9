"""The tables that describe the vessels' choice models."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.fleet.covariates import COVARIATES, RIGGING_LOGSUM, RIGGING_LOGSUM_MEANING
from fleetabm.fleet.decisions import facts
from fleetabm.fleet.decisions.sailing import PARTICIPATION
from fleetabm.fleet.spans import spanned
from fleetabm.scenario.fleets.decisions import EXITS, AreaChoiceSpec, ChoiceSpec

_LIBRARIES: dict[str, Mapping[str, Any]] = {
    "participation": PARTICIPATION,
    "compliance": facts.COMPLIANCE,
    **{field.name.lower(): library for field, library in COVARIATES.items()},
    "discards": facts.DISCARDS,
    **dict.fromkeys((*EXITS, "invest"), facts.RENEWAL),
}
# By decision, then by covariate: what one unit of it is.
MEANINGS = {name: {term: each.meaning for term, each in library.items()} for name, library in _LIBRARIES.items()}
MEANINGS["area"][RIGGING_LOGSUM] = RIGGING_LOGSUM_MEANING


def _meaning(decision: str, name: str, spec: ChoiceSpec) -> str:
    if isinstance(spec, AreaChoiceSpec) and name in spec.own_names:
        return "one unit of the user's own covariate"
    covariate = spanned(name) if decision == "area" else None
    return covariate.meaning if covariate else MEANINGS[decision].get(name, "")


def _estimates(spec: ChoiceSpec) -> dict[str, tuple[float, float]]:
    """Each term's estimate and standard error, under the name that a scenario would give it."""
    if spec.model is None:
        return {term: (estimate, np.nan) for term, estimate in (spec.coefficients or {}).items()}
    names = spec.model.linear_terms() or {name: name for name in spec.model.params.index}
    return {
        term: (spec.model.params[name], spec.model.covariance.loc[name, name] ** 0.5) for term, name in names.items()
    }


def behaviour_tables(fleets: Mapping[str, Mapping[str, ChoiceSpec]]) -> dict[str, pd.DataFrame]:
    """`coefficients`, `validation` and `specifications` for each fleet's decisions, where they have them."""
    coefficients, validation, tried = [], [], []
    for fleet, decisions in fleets.items():
        for decision, spec in decisions.items():
            keys = {"decision": decision, "fleet": fleet}
            for term, (estimate, error) in _estimates(spec).items():
                meaning = _meaning(decision, term.partition(":")[0] if spec.linear else term, spec)
                coefficients.append(keys | {"term": term, "estimate": estimate, "std_error": error, "meaning": meaning})
            validation += [keys | score.model_dump() for score in spec.record.validation]
            tried += [keys | each.model_dump() for each in spec.record.specifications]
    tables = {"coefficients": coefficients, "validation": validation, "specifications": tried}
    return {name: pd.DataFrame(rows) for name, rows in tables.items() if rows}
