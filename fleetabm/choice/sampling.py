"""Sampling of alternatives, for choice sets too large to fit whole."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.choice.columns import as_numbers, column
from fleetabm.choice.layout import flags, identifiers, name_cases, require_one_choice
from fleetabm.choice.problems import ChoiceDataError
from fleetabm.choice.specification import SAMPLING_CORRECTION
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers, kernel


@kernel
def _lowest(numbers: Floats, starts: Integers, size: int, kept: NDArray[np.bool_]) -> None:
    """Mark the `size` rows of each case with the lowest numbers. numbers and kept are (rows,), starts (cases + 1,)."""
    # The case's lowest rows so far, from the lowest up.
    rows = np.empty(size, np.int64)
    for case in range(len(starts) - 1):
        held = 0
        for row in range(starts[case], starts[case + 1]):
            if held < size or numbers[row] < numbers[rows[size - 1]]:
                held = min(held + 1, size)
                place = held - 1
                while place and numbers[rows[place - 1]] > numbers[row]:
                    rows[place] = rows[place - 1]
                    place -= 1
                rows[place] = row
        for row in rows[:held]:
            kept[row] = True


def drawn_evenly(starts: Integers, chosen: Integers, size: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Mark each case's `chosen` row and `size - 1` of its others. Case n has the rows starts[n]:starts[n + 1]."""
    numbers, kept = rng.random(starts[-1]), np.zeros(starts[-1], bool)
    numbers[chosen] = -1.0
    _lowest(numbers, starts, int(min(size, np.diff(starts).max())), kept)
    return kept


def _weighted(chances: Floats, starts: Integers, size: int, rng: np.random.Generator) -> Integers:
    """How often each row comes up in `size - 1` draws with replacement from its case."""
    edges = np.concatenate([[0.0], np.cumsum(chances)])
    low, high = edges[starts[:-1], None], edges[starts[1:], None]
    rows = np.searchsorted(edges, rng.uniform(low, high, (len(low), size - 1)), side="right") - 1
    return np.bincount(np.minimum(rows, starts[1:, None] - 1).ravel(), minlength=len(chances))


def sample_alternatives(
    data: pd.DataFrame, *, case: str, chosen: str, size: int, seed: int, importance: str | None = None
) -> pd.DataFrame:
    """Keep at most `size` rows of each case of long data, the chosen one among them.

    The result has a column `sampling_correction`, which a conditional or multinomial logit applies by itself. The
    other rows are drawn evenly without replacement, for which the correction is 0. With `importance`, a column of
    positive numbers that do not depend on what was chosen, they are drawn in proportion to it with replacement, and
    the correction is log(times the row was drawn or chosen / its chance in one draw).
    """
    if not isinstance(size, int | np.integer) or size < 2:
        raise InputError(f"size= counts the chosen alternative too, so it is a whole number from 2 up, not {size!r}.")
    codes, cases = identifiers(data, case)
    if SAMPLING_CORRECTION in data.columns:
        raise ChoiceDataError(f"The data are sampled already: they have a column '{SAMPLING_CORRECTION}'.")
    order = np.argsort(codes, kind="stable")
    codes, picked = codes[order], flags(data, chosen, case)[order]
    require_one_choice(np.bincount(codes[picked], minlength=len(cases)), cases, chosen)
    starts, rng = np.concatenate([[0], np.cumsum(np.bincount(codes))]), np.random.default_rng(seed)
    if importance is None:
        kept = drawn_evenly(starts, np.flatnonzero(picked), size, rng)
        correction = np.zeros(np.count_nonzero(kept))
    else:
        chances = as_numbers(column(data, importance))[order]
        if (bad := ~(np.isfinite(chances) & (chances > 0))).any():
            raise ChoiceDataError(
                f"Column '{importance}' must be positive, but is not in {name_cases(cases[codes[bad]])}."
            )
        chances /= np.bincount(codes, chances)[codes]
        counts = _weighted(chances, starts, size, rng) + picked
        kept = counts > 0
        correction = np.log(counts[kept] / chances[kept])
    rows = order[kept]
    back = np.argsort(rows)
    return data.take(rows[back]).assign(**{SAMPLING_CORRECTION: correction[back]})
