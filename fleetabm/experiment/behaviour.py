"""The tables that describe the vessels' choice models."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetabm.fleet.covariates import COVARIATES
from fleetabm.scenario.fleets import AreaChoiceSpec


def behaviour_tables(choices: Mapping[str, AreaChoiceSpec]) -> dict[str, pd.DataFrame]:
    """`coefficients` and `validation` for each fleet's area choice, where it has them."""
    coefficients, validation = [], []
    for fleet, choice in choices.items():
        keys = {"decision": "area", "fleet": fleet}
        model = choice.model
        estimates = model.params.to_dict() if model else choice.coefficients or {}
        for term, estimate in estimates.items():
            error = np.sqrt(model.covariance.loc[term, term]) if model else np.nan
            meaning = COVARIATES[term].meaning if term in COVARIATES else ""
            coefficients.append(keys | {"term": term, "estimate": estimate, "std_error": error, "meaning": meaning})
        validation += [keys | score.model_dump() for score in choice.record.validation]
    tables = {"coefficients": coefficients, "validation": validation}
    return {name: pd.DataFrame(rows) for name, rows in tables.items() if rows}
