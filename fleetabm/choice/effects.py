"""Elasticities and marginal effects, by central differences through the whole formula, so alike for every family."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from fleetabm.choice.columns import label
from fleetabm.choice.layout import Layout
from fleetabm.choice.prediction import Prediction
from fleetabm.choice.specification import Specification
from fleetabm.errors import InputError, suggestion
from fleetabm.kernels import Floats

STEP = 1e-4


def _require_smooth(specification: Specification, variable: str) -> None:
    if variable not in specification.variables:
        raise InputError(f"The model does not use '{variable}'. {suggestion(variable, specification.variables)}")
    if variable in specification.text_columns or any(variable in each.stepped for each in specification.parsed.factors):
        raise InputError(
            f"'{variable}' enters the model as a category or through a comparison, so probabilities have no slope in "
            "it. Compare predict() on two versions of the data instead."
        )


def effects(
    specification: Specification,
    params: Floats,
    layout: Layout,
    variable: str,
    alternatives: Iterable[Hashable] | None,
    weights: str | None,
    proportional: bool,
) -> pd.DataFrame:
    """The slope of each alternative's mean probability in `variable` or, if `proportional`, that of the logarithms."""
    _require_smooth(specification, variable)
    columns, values = layout.columns(specification), layout.numbers(variable)
    codes, labels = layout.alternative.codes, layout.alternative.labels
    by_case = layout.weights(weights)
    by_row = layout.spread(by_case / by_case.sum())
    if alternatives is None and (values == layout.spread(values[layout.starts[:-1]])).all():
        changes = [("all", np.arange(len(labels)))]
    else:
        if isinstance(alternatives, str):
            alternatives = [alternatives]
        wanted = labels if alternatives is None else [label(each) for each in alternatives]
        for each in set(wanted) - set(labels):
            raise InputError(f"'{each}' is not an alternative in these data. {suggestion(each, labels)}")
        changes = [(each, np.array([labels.index(each)])) for each in wanted]

    def predict(changed: Floats) -> Floats:
        return Prediction(specification, params, layout, {**columns, variable: changed}).probabilities()

    # Small beside the variable's spread, and beside its own size so that log(x) stays defined; but, within one
    # case, the same on all rows that move together.
    size = np.abs(values)
    spread = max(float(values.std()), 1e-4 * float(size.max())) or 1.0
    shares = np.bincount(codes, by_row * predict(values)) if proportional else 1.0
    table = {}
    for name, members in changes:
        moved = np.isin(codes, members)
        if proportional:
            steps = np.full(len(by_case), STEP * spread / max(float(size.max()), spread))
            change = layout.spread(steps) * values * moved
        else:
            steps = STEP * np.minimum.reduceat(
                np.where(moved & (size > 1e-6 * spread), size, spread), layout.starts[:-1]
            )
            steps = np.minimum(steps, STEP * spread)
            change = layout.spread(steps) * moved
        slopes = (predict(values + change) - predict(values - change)) / layout.spread(2 * steps)
        table[name] = np.bincount(codes, by_row * slopes) / shares
    result = pd.DataFrame.from_dict(table, orient="index", columns=labels)
    return result.rename_axis(index=f"{variable} of", columns="share of")
