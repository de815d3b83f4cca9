"""Totals of a table by some of its keys, gathered piece by piece so that the whole is never in memory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetabm.kernels import Floats, Integers

# Each key's column, and the values of it that count.
Axes = Mapping[str, Sequence[Any]]


def _places(column: pa.Array, labels: Sequence[Any]) -> Integers:
    """Each row's place among the labels, or -1."""
    if pa.types.is_dictionary(column.type):
        return np.append(_places(column.dictionary, labels), -1)[column.indices.fill_null(-1).to_numpy()]
    return pc.index_in(column, pa.array(labels, column.type)).fill_null(-1).to_numpy().astype(np.int64)


def summed(pieces: Iterable[pa.Table], columns: Sequence[str], by: Axes) -> Floats:
    """(columns, *labels of each axis). Where there is no row the sum is 0, and where a row has a gap it is NaN."""
    shape = [len(labels) for labels in by.values()]
    total = np.zeros((len(columns), int(np.prod(shape))))
    for batch in (batch for piece in pieces for batch in piece.to_batches()):
        cell, wanted = np.zeros(len(batch), np.int64), np.ones(len(batch), bool)
        for name, labels in by.items():
            places = _places(batch[name], labels)
            cell, wanted = cell * len(labels) + places, wanted & (places >= 0)
        for sums, name in zip(total, columns, strict=True):
            sums += np.bincount(cell[wanted], batch[name].to_numpy(zero_copy_only=False)[wanted], len(sums))
    return total.reshape(len(columns), *shape)
