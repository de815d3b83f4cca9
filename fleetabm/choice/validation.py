"""How well a model predicts choices that it was not fitted to."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fleetabm.choice.columns import column, holds_text
from fleetabm.choice.layout import Layout
from fleetabm.choice.prediction import Prediction, as_long
from fleetabm.choice.specification import SAMPLING_CORRECTION
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers

if TYPE_CHECKING:
    from fleetabm.choice.estimator import Estimator

RIVALS = ("fitted", "past shares", "equal shares")
# Half a choice for every alternative keeps the loss finite at one that nobody had chosen.
PRIOR_CHOICES = 0.5


def _later(model: "Estimator", time: str, test_from: Any) -> np.ndarray:
    values = column(model._frame, time)
    is_date = pd.api.types.is_datetime64_any_dtype(values)
    if holds_text(values) and not is_date:
        raise InputError(f"Column '{time}' must hold numbers or dates, not text. Convert it with pandas.to_datetime.")
    model._groups(time)  # refuses a time that is missing or varies within a case
    try:
        marked = (values >= test_from).to_numpy(dtype=bool, na_value=False)
    except TypeError as error:
        raise InputError(
            f"test_from={test_from!r} cannot be compared with column '{time}' ({values.dtype})."
        ) from error
    later = marked if model._specification.one_row_per_case else marked[model._layout.rows][model._chosen]
    if later.all() or not later.any():
        raise InputError(
            f"test_from={test_from!r} leaves no cases on one side: '{time}' runs from {values.min()} to {values.max()}."
        )
    return later


def _tests(
    model: "Estimator", time: str | None, test_from: Any, groups: str | None, folds: int | None
) -> list[np.ndarray]:
    """The cases held out in each round."""
    if time is not None and test_from is not None and groups is None and folds is None:
        return [_later(model, time, test_from)]
    if groups is None or time is not None or test_from is not None:
        raise InputError("Validate either by time= and test_from=, or by groups= and, if you wish, folds=.")
    codes, folds = model._groups(groups), 5 if folds is None else folds
    if not isinstance(folds, int | np.integer) or not 2 <= folds <= codes.max() + 1:
        raise InputError(
            f"folds= must be a whole number from 2 to the {codes.max() + 1} values of '{groups}', not {folds}."
        )
    return [codes % folds == fold for fold in range(folds)]


def score(strengths: Floats, starts: Integers, chosen: Integers, weights: Floats) -> Floats:
    """Weighted sums of the log loss and of hits. Alternatives that tie for first place share the hit.

    `strengths` are in proportion to the probabilities, a row each. A case's rows run from its start to the next.
    """
    firsts = starts[:-1]
    best = strengths >= np.repeat(np.maximum.reduceat(strengths, firsts), np.diff(starts)) * (1 - 1e-12)
    with np.errstate(divide="ignore"):
        loss = -np.log(strengths[chosen] / np.add.reduceat(strengths, firsts))
    return np.array([weights @ loss, weights @ (best[chosen] / np.add.reduceat(best, firsts, dtype=np.int64))])


def validate(
    model: "Estimator", time: str | None, test_from: Any, groups: str | None, folds: int | None
) -> pd.DataFrame:
    if SAMPLING_CORRECTION in model._layout.data.columns:
        raise InputError(
            "Sampled choice sets would flatter the model. Validate on the full sets, or score predict() on them."
        )
    tests = _tests(model, time, test_from, groups, folds)
    totals, weight = np.zeros((len(RIVALS), 2)), 0.0
    for test in tests:
        held_out = model._rows_of(test)
        try:
            trained = model._on(model._frame[~held_out], model._fixed, {})
            fitted = trained.fit().fitted_model()
            specification = fitted._specification
            layout = Layout.read(as_long(model._frame[held_out], specification, outcome=True), specification)
            probabilities = Prediction(specification, fitted._values, layout).probabilities()
        except InputError as error:
            raise type(error)(f"With {test.sum():,} cases held out for validation: {error}") from error
        counts = pd.Series(np.bincount(trained.endog, trained._weights / trained._weights.mean()))
        counts.index = specification.alternatives[: len(counts)]
        past = counts.reindex(layout.alternative.labels, fill_value=0).to_numpy()[layout.alternative.codes]
        chosen, weights = layout.chosen(specification), model._weights[test]
        totals += [
            score(each, layout.starts, chosen, weights)
            for each in (probabilities, past + PRIOR_CHOICES, np.ones(layout.size))
        ]
        weight += weights.sum()
    table = pd.DataFrame(totals / weight, pd.Index(RIVALS, name="model"), ["log_loss", "top1"])
    return table.assign(cases=sum(int(test.sum()) for test in tests))
