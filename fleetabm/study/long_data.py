"""The cases to fit as long data: every open alternative, or a sample of them where all would be too many."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetabm.choice.sampling import drawn_evenly
from fleetabm.choice.specification import SAMPLING_CORRECTION
from fleetabm.kernels import Floats, Integers
from fleetabm.memory import require_fits
from fleetabm.study.availability import OPEN_SHARE
from fleetabm.study.cases.base import Cases, Marks

# A default fit samples its zones rather than hold more numbers than this, but keeps at least so many a trip.
_MOST_NUMBERS, _FEWEST_SAMPLED = 25_000_000, 20
# The long data, and the design that is made from it.
_BYTES_A_NUMBER = 16
_REMEDY = "Raise --min-trips, or set or lower sample_alternatives in a --spec file."


class LongData(NamedTuple):
    """`idle` are the covariates that never differ between a case's alternatives."""

    frame: pd.DataFrame
    idle: list[str]


def default_sample(cases: int, alternatives: int, covariates: int) -> int | None:
    """How many alternatives a case to fit on, if not all. It goes by size alone, so every machine gives one fit."""
    size = max(_MOST_NUMBERS // (cases * covariates), _FEWEST_SAMPLED)
    return size if size < alternatives else None


def long_data(cases: Cases, wanted: Marks, sample: int | None, progress: Callable[[int, int], None]) -> LongData:
    """A row for each wanted case and open alternative, or for a `sample` of those, in order of case.

    A case is named by its position. `OPEN_SHARE` becomes the log of that share, which is an offset to utility.
    """
    width, total, done, filled = len(cases.alternatives), int(wanted.sum()), 0, 0
    most = total * min(sample or width, width)
    # Filled in place, so that the numbers are never held twice. A cell is a case's position x width + an alternative.
    cells, numbers, idle = np.empty(0, np.int64), dict[str, Floats](), list[str]()
    progress(done, total)
    for positions, columns in cases.batches(wanted):
        if not done:
            require_fits(most * _BYTES_A_NUMBER * (len(columns) + 2), f"A fit of {most:,} alternatives", _REMEDY)
            cells, numbers = np.empty(most, np.int64), {name: np.empty(most) for name in columns}
            idle = [name for name in columns if name != OPEN_SHARE]
        idle = [name for name in idle if not np.ptp(columns[name], axis=1).any()]
        is_open = columns[OPEN_SHARE] > 0 if OPEN_SHARE in columns else np.ones((len(positions), width), bool)
        kept = _kept(is_open, cases.chosen[positions], sample, seed=done)
        rows = slice(filled, filled + len(kept))
        cells[rows] = positions[kept // width] * width + kept % width
        for name, values in columns.items():
            numbers[name][rows] = values.take(kept)
        filled, done = rows.stop, done + len(positions)
        progress(done, total)
    cells, numbers = cells[:filled], {name: values[:filled] for name, values in numbers.items()}
    # A vessel's second trip of a step comes after the others' first. Out of order, the estimator would copy it all.
    if (cells[1:] < cells[:-1]).any():
        order = np.argsort(cells, kind="stable")
        cells = cells[order]
        for values in numbers.values():
            values[:] = values[order]
    if OPEN_SHARE in numbers:
        np.log(numbers[OPEN_SHARE], out=numbers[OPEN_SHARE])
    if sample:
        # Every set that holds the chosen alternative is as likely whichever of its members was chosen.
        numbers[SAMPLING_CORRECTION] = np.zeros(filled)
    return LongData(pd.DataFrame(_keys(cases, *np.divmod(cells, width)) | numbers, copy=False), idle)


def _kept(is_open: Marks, chosen: Integers, sample: int | None, seed: int) -> Integers:
    """The flat places in `is_open` (cases, alternatives) that get a row."""
    places = np.flatnonzero(is_open)
    if not sample:
        return places
    firsts = np.arange(len(chosen) + 1) * is_open.shape[1]
    starts, picked = np.searchsorted(places, firsts), np.searchsorted(places, firsts[:-1] + chosen)
    return places[drawn_evenly(starts, picked, sample, np.random.default_rng(seed))]


def _keys(cases: Cases, case: Integers, alternative: Integers) -> dict[str, object]:
    return {
        cases.case: case,
        **({} if cases.vessel is None else {"vessel": cases.vessel.take(case)}),
        cases.alternative: pd.Categorical.from_codes(alternative, cases.alternatives),
        "chosen": alternative == cases.chosen[case],
    }
