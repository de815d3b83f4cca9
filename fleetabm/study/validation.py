"""A fitted model and its naive rivals, scored on the trips that the fit never saw."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.choice.validation import PRIOR_CHOICES, score
from fleetabm.kernels import Floats, Integers
from fleetabm.study.history import History

MODELS = ("fitted", "equal shares", "past shares", "same zone as last time")


def validate(
    history: History, model: FittedModel, batches: Iterable[tuple[Integers, dict[str, Floats]]]
) -> list[dict[str, Any]]:
    """`log_loss` and `top1` for each model. The rivals, too, learn their numbers from the earlier trips alone."""
    area, zones, train = history.trips["area"], len(history.areas), ~history.is_test
    last = pd.Series(area).groupby(history.trips["vessel"]).shift(fill_value=-1).to_numpy()
    past = np.bincount(area[train], minlength=zones) + PRIOR_CHOICES
    repeats = (area == last)[train & (last >= 0)]
    # The odds of the last zone against any one other, which share the rest of the probability equally.
    odds = (repeats.sum() + PRIOR_CHOICES) / ((~repeats).sum() + PRIOR_CHOICES) * (zones - 1)
    evaluator = model.on(history.areas["area"].tolist())
    totals = np.zeros((len(MODELS), 2))
    for positions, columns in batches:
        if (test := history.is_test[positions]).any():
            trips = positions[test]
            even = np.ones((len(trips), zones))
            fitted = evaluator.probabilities({name: values[test] for name, values in columns.items()}, 0 * even)
            same = np.where(last[trips, None] == np.arange(zones), odds, 1.0)
            starts = np.arange(len(trips) + 1) * zones
            totals += [
                score(strengths.ravel(), starts, starts[:-1] + area[trips], even[:, 0])
                for strengths in (fitted, even, even * past, same)
            ]
    count = int(history.is_test.sum())
    return [
        {"model": name, "log_loss": loss, "top1": hits, "trips": count}
        for name, (loss, hits) in zip(MODELS, (totals / count).tolist(), strict=True)
    ]
