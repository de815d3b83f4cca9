"""A logbook fed through the vessels' knowledge, step by step, as a simulation feeds its own trips."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from fleetabm.fleet.covariates import Covariates
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers


def replay(trips: Trips, covariates: Covariates, edges: Floats) -> Iterator[tuple[Integers, dict[str, Floats]]]:
    """Yield the positions of some trips, and the covariates that their vessels faced, until all have been given.

    `trips` are in order of departure, and `edges` are the starts of the steps.
    """
    knowledge = covariates.knowledge
    step = np.searchsorted(edges, trips["departed"], side="right") - 1
    # A vessel's second trip of a step must see its first, so a step goes in rounds of one trip a vessel.
    turn = pd.Series(step).groupby([step, trips["vessel"]]).cumcount().to_numpy()
    order = np.lexsort((turn, step))
    breaks = np.flatnonzero((np.diff(step[order]) != 0) | (np.diff(turn[order]) != 0)) + 1
    for start, stop in pairwise([0, *breaks, len(trips)]):
        positions = order[start:stop]
        if turn[positions[0]] == 0:
            knowledge.begin_step(edges[step[positions[0]]])
        yield positions, covariates.facing(trips["vessel"][positions])
        knowledge.record(trips[positions])
