"""The covariates of area choice. Each is written once, and serves both fitting and simulating."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fleetabm.fleet.knowledge import Knowledge, Scope
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.scenario.section import require_known


@dataclass(frozen=True)
class Covariate:
    """`table` gives the values as (rows of the scope, areas). A `fixed` table is the same in every step."""

    table: Callable[[Knowledge], Floats]
    scope: Scope
    meaning: str
    fixed: bool = False


def _distance(knowledge: Knowledge) -> Floats:
    return knowledge.distance / 100


def _expected_revenue(knowledge: Knowledge) -> Floats:
    return _revenue_per_day(*knowledge.recent)[None]


@kernel
def _revenue_per_day(trips: Floats, days: Floats, revenue: Floats) -> Floats:
    """Thousands a day in each area's trips and one of the fleet's average trips together. 0 where it had none.

    Without the average trip, a few records of hours at sea with a full hold would decide the coefficient.
    """
    rate, count = np.zeros(len(trips)), trips.sum()
    average_revenue, average_days = revenue.sum() / count, days.sum() / count
    for area in range(len(trips)):
        if trips[area] > 0:
            rate[area] = (revenue[area] + average_revenue) / (days[area] + average_days) / 1000
    return rate


def _no_information(knowledge: Knowledge) -> Floats:
    return (knowledge.recent.trips == 0)[None].astype(np.float64)


def _habit(knowledge: Knowledge) -> Floats:
    return np.eye(knowledge.areas + 1, knowledge.areas)


def _season(wave: Callable[[float], float], knowledge: Knowledge) -> Floats:
    # Time counts from a 1 January, and the mean Gregorian year keeps it in step to within a day or two.
    return np.full((1, knowledge.areas), wave(math.tau * knowledge.now / 365.2425))


COVARIATES = {
    "distance": Covariate(_distance, Scope.PORT, "100 km from the port where the vessel last landed", fixed=True),
    "expected_revenue": Covariate(_expected_revenue, Scope.FLEET, "1,000 of revenue a day in the fleet's recent trips"),
    "no_information": Covariate(_no_information, Scope.FLEET, "no recent trip has landed from the area"),
    "habit": Covariate(_habit, Scope.LAST_AREA, "the vessel fished the area on its last trip", fixed=True),
    "season_cos": Covariate(partial(_season, math.cos), Scope.FLEET, "1 on 1 January, -1 at midyear"),
    "season_sin": Covariate(partial(_season, math.sin), Scope.FLEET, "1 on 1 April, -1 on 1 October"),
}


class Covariates:
    """Some covariates of one fleet, each computed at most once a step."""

    def __init__(self, names: Iterable[str], knowledge: Knowledge, place: str) -> None:
        self.names = list(names)
        require_known(place, "covariate", self.names, COVARIATES)
        self.knowledge = knowledge
        self._tables: dict[str, tuple[float, Floats]] = {}

    def table(self, name: str) -> Floats:
        covariate, now = COVARIATES[name], self.knowledge.now
        held = self._tables.get(name)
        if held is None or not (covariate.fixed or held[0] == now):
            held = self._tables[name] = (now, covariate.table(self.knowledge))
        return held[1]

    def facing(self, vessels: Integers) -> dict[str, Floats]:
        """Each covariate as these vessels see it now: (vessels, areas)."""
        rows = self.knowledge.rows[:, vessels]
        return {name: self.table(name)[rows[COVARIATES[name].scope]] for name in self.names}
