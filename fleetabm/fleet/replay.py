"""A logbook fed through the vessels' knowledge, step by step, as a simulation feeds its own trips."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from fleetabm.clock import Step, periods_of_steps, step_edges, year_of
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers


def _steps(times: Floats, step: Step) -> tuple[int, Floats, Integers]:
    """The year of the earliest time, the edges of the steps from that year on, and the number of each time's step."""
    first, last = year_of(np.array([times.min(), times.max()])).tolist()
    edges = step_edges(step, first, last - first + 1)
    return first, edges, np.searchsorted(edges, times, side="right") - 1


def step_began(times: Floats, step: Step) -> Floats:
    """When the step that holds each time began, which is when its news was given out."""
    _, edges, number = _steps(times, step)
    return edges[number]


def replay(trips: Trips, knowledge: Knowledge, step: Step) -> Iterator[tuple[Integers, Trips]]:
    """Yield the positions of some trips, and those trips as briefed, while `knowledge` stands as it did when they left.

    `trips` are in order of departure. One with no area is a chance to sail that was not taken.
    """
    (first, edges, number), periods = _steps(trips["departed"], step), periods_of_steps(step)
    # A vessel's second trip of a step must see its first, so a step goes in rounds of one trip a vessel.
    turn = pd.Series(number).groupby([number, trips["vessel"]]).cumcount().to_numpy()
    order = np.lexsort((turn, number))
    breaks = np.flatnonzero((np.diff(number[order]) != 0) | (np.diff(turn[order]) != 0)) + 1
    for start, stop in pairwise([0, *breaks, len(trips)]):
        positions = order[start:stop]
        if turn[positions[0]] == 0:
            years, within = divmod(int(number[positions[0]]), len(periods))
            due = np.sort(trips["vessel"][positions]).astype(np.int64)
            knowledge.begin_step(edges[number[positions[0]]], first + years, periods[within], due)
        knowledge.brief(briefed := trips[positions])
        yield positions, briefed
        knowledge.record(briefed)
