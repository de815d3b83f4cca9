"""What every family's likelihood returns, and how it is summed over threads."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from fleetabm.kernels import Floats, in_threads

Chunk = TypeVar("Chunk")
# Chunks are summed in this many fixed blocks, whatever the number of threads.
BLOCKS = 8


class Derivatives(NamedTuple):
    value: float
    gradient: Floats
    hessian: Floats


class Likelihood(Protocol):
    # One weight for each independent unit: a case, or a person in a panel.
    weights: Floats

    def __call__(self, params: Floats, scores: Floats | None = None) -> Derivatives:
        """The weighted log-likelihood. If given, `scores` (units, parameters) receives the unweighted scores."""
        ...


def add_up(
    add: Callable[[Chunk, Floats, Floats], float], chunks: Sequence[Chunk], parameters: int, work: int
) -> Derivatives:
    """`add(chunk, gradient, hessian)` adds to the two arrays, and returns the chunk's log-likelihood."""
    blocks = min(BLOCKS, len(chunks))
    values, gradients = np.zeros(blocks), np.zeros((blocks, parameters))
    hessians = np.zeros((blocks, parameters, parameters))

    def run(start: int, stop: int) -> None:
        # A trial step may overflow. The search sees a value that is not finite, and steps back.
        with np.errstate(all="ignore"):
            for block in range(start, stop):
                for chunk in chunks[block::blocks]:
                    values[block] += add(chunk, gradients[block], hessians[block])

    in_threads(run, blocks, work)
    with np.errstate(all="ignore"):
        hessian = hessians.sum(axis=0)
        return Derivatives(float(values.sum()), gradients.sum(axis=0), (hessian + hessian.T) / 2)
