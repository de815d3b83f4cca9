"""Fish that wander between neighbouring zones and linger where the habitat is good.

A fish in zone i crosses to its neighbour j at the rate

    D x border(i, j) / (distance(i, j) x size(i)) x 2 habitat(j) / (habitat(i) + habitat(j))    a year.

The first part is the diffusion equation by finite volumes, and the second is 1 where habitat is even. The flows across
each border balance when numbers are in proportion to habitat x size.
"""

import math
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import gammaln, pdtrc, xlogy

from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.habitat import habitat_by_age, in_range
from fleetabm.errors import InputError
from fleetabm.geography.distance import distance_km
from fleetabm.geography.neighbours import borders, outlines
from fleetabm.geography.zones import area_km2
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec

# The share of fish that may make fewer jumps in a step than they should. None is lost.
_TAIL = 1e-12
# Unsigned, so that a kernel need not look for negative indices.
Places = NDArray[np.uint32]


@kernel
def _jump(numbers: Floats, chances: Floats, first: Places, source: Places, share: Floats) -> None:
    """N <- sum over k of chances(k) x N P^k, where P is one jump. With Poisson chances this is N exp(Q t).

    numbers (cohorts, areas); chances (jumps). The shares that jump into area j, and their sources, are the entries
    from first[j] up to first[j + 1].
    """
    cohorts, areas = numbers.shape
    # Four cohorts go through the sums side by side, which reads each entry a quarter as often.
    start, now, after = np.zeros((areas, 4)), np.zeros((areas, 4)), np.zeros((areas, 4))
    for youngest in range(0, cohorts, 4):
        lanes = min(4, cohorts - youngest)
        for area in range(areas):
            for lane in range(lanes):
                start[area, lane] = numbers[youngest + lane, area]
                now[area, lane] = chances[-1] * start[area, lane]
        for jumps in range(len(chances) - 2, -1, -1):
            chance = chances[jumps]
            for area in range(areas):
                a, b = chance * start[area, 0], chance * start[area, 1]
                c, d = chance * start[area, 2], chance * start[area, 3]
                for entry in range(first[area], first[area + 1]):
                    part, there = share[entry], source[entry]
                    a, b = a + part * now[there, 0], b + part * now[there, 1]
                    c, d = c + part * now[there, 2], d + part * now[there, 3]
                after[area, 0], after[area, 1], after[area, 2], after[area, 3] = a, b, c, d
            now, after = after, now
        for area in range(areas):
            for lane in range(lanes):
                numbers[youngest + lane, area] = now[area, lane]


def _poisson(mean: float) -> Floats:
    """The chances of 0, 1, 2... jumps, as far as they matter, scaled to sum to 1."""
    jumps = np.arange(int(mean + 10 * math.sqrt(mean)) + 20)
    jumps = jumps[: np.argmax(pdtrc(jumps, mean) < _TAIL) + 1]
    chances = np.exp(xlogy(jumps, mean) - mean - gammaln(jumps + 1))
    return chances / chances.sum()


class _Chain:
    """Crossings at given rates a step, as jumps that come at one rate everywhere and often go nowhere."""

    def __init__(self, source: Integers, target: Integers, rate: Floats, areas: int) -> None:
        leaving = np.bincount(source, rate, areas)
        self._pace = float(leaving.max())
        jump = sparse.csr_array((rate / self._pace, (target, source)), (areas, areas))
        jump = (jump + sparse.diags_array(1.0 - leaving / self._pace)).tocsr()
        self._jump = jump.indptr.astype(np.uint32), jump.indices.astype(np.uint32), jump.data
        self._chances: dict[int, Floats] = {}
        # Short steps need few jumps, each cheap. For long steps or fast fish, one full matrix costs less.
        jumps = self._pace + 7 * math.sqrt(self._pace) + 5
        self._whole_step = self._matrix(areas) if 2 * jumps * jump.nnz > areas**2 else None

    def _matrix(self, areas: int) -> Floats:
        halvings = max(0, math.ceil(math.log2(self._pace)))
        matrix = np.eye(areas)
        _jump(matrix, _poisson(self._pace / 2**halvings), *self._jump)
        for _ in range(halvings):
            matrix = matrix @ matrix
            # Products of numbers near the smallest float are many times slower.
            matrix[matrix < 1e-100] = 0.0
            matrix /= matrix.sum(axis=1, keepdims=True)
        return matrix

    def apply(self, numbers: Floats, steps: int) -> None:
        if self._whole_step is not None:
            for _ in range(steps):
                numbers[:] = numbers @ self._whole_step
            return
        if steps not in self._chances:
            self._chances[steps] = _poisson(self._pace * steps)
        _jump(numbers, self._chances[steps], *self._jump)


def _crossings(spec: AgeStructuredStockSpec, areas: pd.DataFrame) -> tuple[Integers, Integers, Floats]:
    """Each way across each border in the stock's range: from, to, and border / (distance x size) in 1/km²."""
    shapes = outlines(areas)
    assert shapes is not None, "the schema requires shapes or a grid"
    inside = np.flatnonzero(in_range(spec, areas))
    first, second, length = borders(shapes[inside])
    if not len(length):
        raise InputError("diffusion: no two of the stock's areas share a border. Check their shapes, or use migration.")
    source, target = inside[np.append(first, second)], inside[np.append(second, first)]
    lon, lat, size = (areas[name].to_numpy(np.float64) for name in ("lon", "lat", "size"))
    distance = distance_km(lon[source], lat[source], lon[target], lat[target])
    if not distance.all():
        one, other = (areas["area"].iloc[end[distance.argmin()]] for end in (source, target))
        raise InputError(f"diffusion: the areas '{one}' and '{other}' have the same lon and lat. Give their centres.")
    # Sizes come in any unit. The median leaves a coastal cell, which is smaller than its outline, out of the scale.
    km2 = size * np.median(area_km2(shapes[inside]) / size[inside])
    return source, target, np.tile(length, 2) / (distance * km2[source])


class Diffusion:
    """One chain for each run of ages that move alike."""

    def __init__(self, spec: AgeStructuredStockSpec, cohorts: Cohorts, areas: pd.DataFrame) -> None:
        source, target, openness = _crossings(spec, areas)
        habitat = habitat_by_age(spec, areas)
        speed = np.broadcast_to(np.asarray(spec.diffusion, np.float64), len(habitat))
        self._chains: list[tuple[int, int, _Chain]] = []
        for _, run in groupby(range(len(habitat)), key=lambda age: (speed[age], habitat[age].tobytes())):
            ages = list(run)
            here, there = habitat[ages[0], source], habitat[ages[0], target]
            # Fish that find themselves where there is no habitat wander until they meet some.
            pull = np.divide(2 * there, here + there, out=np.ones_like(here), where=here + there > 0.0)
            rate = speed[ages[0]] * openness * pull / cohorts.steps
            if rate.any():
                chain = _Chain(source, target, rate, len(areas))
                self._chains.append((cohorts.rows[ages[0]].start, cohorts.rows[ages[-1]].stop, chain))

    def apply(self, numbers: Floats, rows: slice, steps: int = 1) -> None:
        """Move `numbers`, which are those `rows` of the stock's cohorts, in place for some steps."""
        for start, stop, chain in self._chains:
            if start < rows.stop and stop > rows.start:
                chain.apply(numbers[max(start - rows.start, 0) : stop - rows.start], steps)
