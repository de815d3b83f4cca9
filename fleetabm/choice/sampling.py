"""Sampling of alternatives, for choice sets too large to fit whole."""

import numpy as np
import pandas as pd

from fleetabm.choice.columns import as_numbers, column
from fleetabm.choice.layout import flags, identifiers, name_cases, require_one_choice
from fleetabm.choice.problems import ChoiceDataError
from fleetabm.choice.specification import SAMPLING_CORRECTION
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers


def _uniform(case: Integers, starts: Integers, picked: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Mark the chosen row and the `size - 1` others of its case that draw the lowest numbers."""
    order = np.argsort(case + np.where(picked, 0.0, rng.uniform(0.1, 0.9, len(case))))
    kept = np.zeros(len(case), dtype=bool)
    kept[order[np.arange(len(case)) - starts[case] < size]] = True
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
        kept = _uniform(codes, starts, picked, size, rng)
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
