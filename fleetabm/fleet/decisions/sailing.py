"""Whether to sail, and whether to keep to a closure. Both are a logit of yes against no."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.arithmetic import ratio
from fleetabm.fleet.covariates import MONEY_UNIT, SEASONS, expected_revenue, season
from fleetabm.fleet.decisions.facts import COMPLIANCE, derive
from fleetabm.fleet.decisions.utility import slopes_of
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.limits import Openness
from fleetabm.fleet.trips import NO_AREA, Field, Trips
from fleetabm.kernels import Floats, kernel
from fleetabm.randomness import Streams, uniform
from fleetabm.scenario.fleets.fleet import FleetSpec

# Where nothing is open, the gain in utility from breaking a closure is infinite. This stands for it.
_MOST_GAIN = 700.0


@dataclass(frozen=True)
class SailingCovariate:
    """`value` takes the fleet's knowledge and each area's open share (situations, areas). None for the log-sum."""

    value: Callable[[Knowledge, Floats], Floats | float] | None
    meaning: str
    from_past: bool = False


def _last_year_per_day(knowledge: Knowledge, _: Floats) -> float:
    last = knowledge.past.totals(Field.AREA, 1)
    return last.revenue.sum() / last.days.sum() / MONEY_UNIT if last.days.any() else 0.0


def _closed_per_day(knowledge: Knowledge, open_share: Floats) -> Floats:
    last, closed = knowledge.past.totals(Field.AREA, 1), 1 - open_share
    return ratio(closed @ last.revenue[0], closed @ last.days[0]) / MONEY_UNIT


def _season(wave: Callable[[float], float], knowledge: Knowledge, _: Floats) -> float:
    return season(wave, knowledge)


_THEN = "in this period of last year"
PARTICIPATION = {
    "constant": SailingCovariate(lambda *_: 1.0, "1"),
    "logsum": SailingCovariate(None, "the log-sum of the areas that are open to the vessel"),
    **{name: SailingCovariate(partial(_season, wave), meaning) for name, (wave, meaning) in SEASONS.items()},
    "tradition": SailingCovariate(
        lambda knowledge, _: knowledge.past.share_sailed, f"the share of its chances that the fleet took {_THEN}", True
    ),
    "last_year_revenue_per_day": SailingCovariate(_last_year_per_day, f"1,000 of revenue a day {_THEN}", True),
    "closed_revenue_per_day": SailingCovariate(_closed_per_day, "the same, on the ground that is now closed", True),
}


class Resolve(NamedTuple):
    """Both decisions as the kernels take them.

    By situation, `utility` holds the part that the fleet shares of the utility of sailing (row 0) and of breaking the
    rules (row 1). `rates` is the revenue a day last heard of in each area.
    """

    weighs_sailing: bool
    may_break: bool
    utility: Floats
    per_logsum: float
    per_gain: float
    per_utility_gain: float
    rates: Floats
    sail_stream: int
    break_stream: int


class Sailing:
    def __init__(self, spec: FleetSpec, knowledge: Knowledge, openness: Openness, streams: Streams, place: str) -> None:
        self._knowledge, self.open_share = knowledge, openness.shares.max(axis=2)
        slopes = slopes_of(spec.participation, PARTICIPATION, f"{place}.participation")
        terms = [(slope, PARTICIPATION[name].value) for name, slope in slopes.items() if name != "constant"]
        self._constant, self._terms = slopes.get("constant", 0.0), [(slope, value) for slope, value in terms if value]
        knowledge.past.wanted |= any(PARTICIPATION[name].from_past for name in slopes)
        breaking = slopes_of(spec.compliance, COMPLIANCE, f"{place}.compliance")

        def utility(gain: float, utility_gain: float) -> Floats:
            facts = {"fine": openness.fine, "inspection_rate": openness.inspection_rate}
            values = derive(COMPLIANCE, breaking, facts | {"gain": gain, "utility_gain": utility_gain})
            return sum((slope * values[name] for name, slope in breaking.items()), 0 * openness.fine)

        # The two gains differ by trip, so the kernel is given what a unit of each adds.
        shared = utility(0.0, 0.0)
        self._participates = spec.participation is not None
        self._heard = np.zeros(knowledge.areas, bool)
        self.resolve = Resolve(
            self._participates, spec.compliance is not None and bool(openness.shares[1::2].any()),
            np.array([0 * shared + self._constant, shared]), slopes.get("logsum", 0.0),
            float((utility(1.0, 0.0) - shared)[0]),
            float((utility(0.0, 1.0) - shared)[0]), np.zeros(knowledge.areas), streams("sail"), streams("comply"),
        )  # fmt: skip

    def steer(self, steered: bool) -> None:
        """A steered vessel takes every chance that it is given."""
        self.resolve = self.resolve._replace(weighs_sailing=self._participates and not steered)

    def refresh(self) -> None:
        knowledge = self._knowledge
        if self._terms:
            terms = (slope * value(knowledge, self.open_share) for slope, value in self._terms)
            self.resolve.utility[0] = sum(terms, self._constant)
        if self.resolve.may_break:
            trips = knowledge.recent(Field.AREA).trips
            _hear(trips, expected_revenue(Field.AREA, knowledge), self._heard, self.resolve.rates)


@kernel
def _hear(trips: Floats, thousands_a_day: Floats, heard: NDArray[np.bool_], rates: Floats) -> None:
    """Update the rates of areas with recent trips. Ground never `heard` of is taken to be as good as their mean."""
    total = count = 0.0
    for area in range(len(rates)):
        if trips[0, area] > 0:
            heard[area], rates[area] = True, MONEY_UNIT * thousands_a_day[0, area]
            total, count = total + rates[area], count + 1
    for area in range(len(rates) if count else 0):
        if not heard[area]:
            rates[area] = total / count


@kernel
def weigh(trips: Trips, resolve: Resolve, legal: Floats, illicit: Floats, chances: Floats) -> None:
    """Set `chances` (2, trips) of sailing, and of then breaking the rules.

    `legal` and `illicit` (2, trips) are the log-sum and the revenue a day of the open and of the closed ground. A
    trip's `count` comes in as its vessel's keenness, and `days` as the length that it plans.
    """
    utility = resolve.utility
    for number, trip in enumerate(trips):
        sails, breaks, situation = trip["count"], 0.0, trip["situation"]
        logsum = legal[0, number] if resolve.weighs_sailing or resolve.may_break else 0.0
        if resolve.may_break and illicit[0, number] > -math.inf:
            trip["gain"] = (illicit[1, number] - legal[1, number]) * trip["days"]
            tempted = resolve.per_utility_gain * min(illicit[0, number] - logsum, _MOST_GAIN)
            breaks = 1.0 / (1.0 + math.exp(-utility[1, situation] - resolve.per_gain * trip["gain"] - tempted))
            if logsum == -math.inf:
                logsum = illicit[0, number]
        if logsum == -math.inf:
            sails = 0.0
        elif resolve.weighs_sailing:
            sails /= 1.0 + math.exp(-utility[0, situation] - resolve.per_logsum * logsum)
        chances[0, number], chances[1, number] = sails, breaks


@kernel
def settle(trips: Trips, resolve: Resolve, chances: Floats) -> None:
    """Draw both decisions. A vessel that stays gets no area, and one that breaks the rules the next situation."""
    for number, trip in enumerate(trips):
        who, when, trip["count"] = trip["key"], trip["occasion"], 1.0
        if chances[0, number] < 1.0 and uniform(resolve.sail_stream, who, when, 0) >= chances[0, number]:
            trip["area"] = NO_AREA
        elif chances[1, number] > 0.0 and uniform(resolve.break_stream, who, when, 0) < chances[1, number]:
            trip["situation"] += 1
