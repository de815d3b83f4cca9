"""Choosing among specifications of area choice, on the training trips alone."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.study.cases.base import Cases
from fleetabm.study.formulas import USUAL, Utility
from fleetabm.study.validation import losses

if TYPE_CHECKING:
    from fleetabm.choice import ChoiceResults, FittedModel

# The last part of the training trips judges what was fitted to the rest.
_JUDGING = 0.2
# A longer list must be better by this many standard errors.
_MARGIN = 2.0


class Fitted(NamedTuple):
    """`doubts` are the estimator's warnings."""

    results: "ChoiceResults"
    model: "FittedModel"
    doubts: list[str]


Fit = Callable[[Utility, pd.DataFrame], Fitted]


class Selected(NamedTuple):
    """`models` has each specification that could be fitted, and `judged` their log-losses on the judging trips."""

    name: str
    fitted: Fitted
    models: dict[str, "FittedModel"]
    judged: dict[str, float]


def select(
    ladder: Mapping[str, Utility], cases: Cases, data: pd.DataFrame, fit: Fit, progress: Callable[[int, int], None]
) -> Selected:
    """Take the shortest list, from `USUAL` up, that is not clearly worse than the best. `data` is in order of time."""
    numbers = data[cases.case].to_numpy()
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    early = starts[int(len(starts) * (1 - _JUDGING))]
    trials = {}
    for done, (name, utility) in enumerate(ladder.items() if len(ladder) > 1 else ()):
        progress(done, 2 * len(ladder))
        # A small logbook cannot tell many terms apart.
        with suppress(InputError):
            trials[name] = fit(utility, data.iloc[:early]).model
    judging = np.zeros(len(cases.chosen), bool)
    judging[numbers[early:]] = True
    loss = dict(zip(trials, losses(cases, list(trials.values()), judging), strict=True))
    chosen, models = _shortest_good(loss), dict[str, "FittedModel"]()
    for done, name in enumerate(trials, len(ladder)):
        progress(done, 2 * len(ladder))
        if name != chosen:
            with suppress(InputError):
                models[name] = fit(ladder[name], data).model
    # Last, since its results hold a copy of the data.
    fitted = fit(ladder[chosen], data)
    models[chosen] = fitted.model
    judged = {name: float(each.mean()) for name, each in loss.items()}
    return Selected(chosen, fitted, {name: models[name] for name in ladder if name in models}, judged)


def _shortest_good(loss: Mapping[str, Floats]) -> str:
    if USUAL not in loss or len(loss[USUAL]) < 2:
        return USUAL
    eligible = list(loss)[list(loss).index(USUAL) :]
    best = min((loss[name] for name in eligible), key=lambda each: each.mean())
    gaps = {name: loss[name] - best for name in eligible}
    return next(name for name, gap in gaps.items() if gap.mean() <= _MARGIN * gap.std(ddof=1) / len(gap) ** 0.5)
