"""A fitted model and its naive rivals, scored on the cases that the fit never saw."""

from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.choice.validation import PRIOR_CHOICES, score
from fleetabm.study.cases.base import Cases


def validate(cases: Cases, model: FittedModel) -> list[dict[str, Any]]:
    """`log_loss` and `top1` for each model. The rivals, too, learn their numbers from the earlier cases alone."""
    chosen, count, used = cases.chosen, len(cases.alternatives), cases.used
    train, test = used & ~cases.is_test, used & cases.is_test
    last = np.full(len(chosen), -1)
    if cases.vessel is not None:
        last[used] = pd.Series(chosen[used]).groupby(cases.vessel.codes[used]).shift(fill_value=-1)
    past = np.bincount(chosen[train], minlength=count) + PRIOR_CHOICES
    repeats = (chosen == last)[train & (last >= 0)]
    # The odds of the last choice against any one other, which share the rest of the probability equally.
    odds = (repeats.sum() + PRIOR_CHOICES) / ((~repeats).sum() + PRIOR_CHOICES) * (count - 1)
    models = ["fitted", "equal shares", "past shares", f"same {cases.alternative} as last time"]
    evaluator, totals = model.on(cases.alternatives), np.zeros((len(models), 2))
    for positions, columns in cases.among(test):
        even = np.ones((len(positions), count))
        same = np.where(last[positions, None] == np.arange(count), odds, 1.0)
        starts = np.arange(len(positions) + 1) * count
        totals += [
            score(strengths.ravel(), starts, starts[:-1] + chosen[positions], even[:, 0])
            for strengths in (evaluator.probabilities(columns, 0 * even), even, even * past, same)
        ]
    scores = [
        {"model": name, "log_loss": loss, "top1": hits, "trips": int(test.sum())}
        for name, (loss, hits) in zip(models, (totals / test.sum()).tolist(), strict=True)
    ]
    return scores if len(repeats) else scores[:-1]
