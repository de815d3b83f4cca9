"""Fitted models and their naive rivals, scored on the cases that the fit never saw."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.choice.validation import PRIOR_CHOICES, score
from fleetabm.kernels import Floats, Integers
from fleetabm.study.availability import OPEN_SHARE, as_offset
from fleetabm.study.cases.base import Cases, Marks


def _predictions(
    cases: Cases, models: Sequence[FittedModel], wanted: Marks
) -> Iterator[tuple[Integers, Floats, list[Floats]]]:
    """For each batch: the cases' positions, how open each alternative was, and each model's probabilities."""
    evaluators = [model.on(cases.alternatives) for model in models]
    for positions, columns in cases.batches(wanted):
        open_share = columns.get(OPEN_SHARE, np.ones((len(positions), len(cases.alternatives))))
        offset = as_offset(open_share)
        yield positions, open_share, [evaluator.probabilities(columns, offset) for evaluator in evaluators]


def losses(cases: Cases, models: Sequence[FittedModel], wanted: Marks) -> Floats:
    """-ln(the probability of what was chosen): (models, wanted cases)."""
    found = np.zeros((len(models), len(wanted)))
    for positions, _, predictions in _predictions(cases, models, wanted) if models else ():
        found[:, positions] = [each[np.arange(len(positions)), cases.chosen[positions]] for each in predictions]
    return -np.log(np.maximum(found[:, wanted], np.finfo(float).tiny))


def validate(
    cases: Cases, models: Sequence[FittedModel], progress: Callable[[int, int], None]
) -> tuple[list[dict[str, Any]], dict[str, dict[str, Any]]]:
    """`log_loss`, `top1` and `trips` for each model, and for each rival by name.

    The rivals, too, learn their numbers from the earlier cases alone, and know what was closed.
    """
    chosen, count, used = cases.chosen, len(cases.alternatives), cases.used
    train, test = used & ~cases.is_test, used & cases.is_test
    last = np.full(len(chosen), -1)
    if cases.vessel is not None:
        last[used] = pd.Series(chosen[used]).groupby(cases.vessel.codes[used]).shift(fill_value=-1)
    past = np.bincount(chosen[train], minlength=count) + PRIOR_CHOICES
    repeats = (chosen == last)[train & (last >= 0)]
    # The odds of the last choice against any one other, which share the rest of the probability equally.
    odds = (repeats.sum() + PRIOR_CHOICES) / ((~repeats).sum() + PRIOR_CHOICES) * (count - 1)
    rivals = ["equal shares", "past shares", f"same {cases.alternative} as last time"]
    totals, done, trips = np.zeros((len(models) + len(rivals), 2)), 0, int(test.sum())
    for positions, even, predictions in _predictions(cases, models, test):
        same = np.where(last[positions, None] == np.arange(count), odds, 1.0)
        starts = np.arange(len(positions) + 1) * count
        totals += [
            score(strengths.ravel(), starts, starts[:-1] + chosen[positions], np.ones(len(positions)))
            for strengths in (*predictions, even, even * past, even * same)
        ]
        progress(done := done + len(positions), trips)
    scores = [{"log_loss": loss, "top1": hits, "trips": trips} for loss, hits in (totals / trips).tolist()]
    return scores[: len(models)], dict(zip(rivals[: 3 if len(repeats) else 2], scores[len(models) :], strict=False))
