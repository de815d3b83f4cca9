"""The covariates of the choices of area, rigging and port. Each is written once, for fitting and simulating alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fleetabm.arithmetic import ratio
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.past import YEARS_KEPT
from fleetabm.fleet.trips import Field, Trips
from fleetabm.kernels import Floats, kernel

# Covariates count money in thousands and distance in hundreds of kilometres, which keeps coefficients near 1.
MONEY_UNIT, DISTANCE_UNIT = 1000.0, 100.0
HABIT = "habit"


class Source(Enum):
    """What a covariate is made from, which says how long its table holds."""

    MAP = "the same all year"
    PAST = "earlier years"
    NEWS = "the latest landings, or the date"


@dataclass(frozen=True)
class Covariate:
    """`table` gives the values as (rows, alternatives). A trip's `scope` picks its row.

    Of the vessels, only those that are due to sail have a row. `placed` is whether it needs the areas' positions.
    """

    table: Callable[[Knowledge], Floats]
    scope: Field
    meaning: str
    source: Source = Source.NEWS
    placed: bool = False


@kernel
def _shrunk(trips: Floats, amount: Floats, days: Floats) -> Floats:
    """Thousands a day in each cell's trips and one of the fleet's average trips together. 0 where it had none.

    Without the average trip, a few records of hours at sea with a full hold would decide the coefficient.
    """
    rate, count = np.zeros(trips.shape), trips.sum()
    average_amount, average_days = amount.sum() / count, days.sum() / count
    for row in range(trips.shape[0]):
        for cell in range(trips.shape[1]):
            if trips[row, cell] > 0:
                rate[row, cell] = (amount[row, cell] + average_amount) / (days[row, cell] + average_days) / MONEY_UNIT
    return rate


def expected_revenue(by: Field, knowledge: Knowledge, days: float | None = None) -> Floats:
    recent = knowledge.recent(by, days)
    return _shrunk(recent.trips, recent.revenue, recent.days)


def expected_profit(by: Field, knowledge: Knowledge, days: float | None = None) -> Floats:
    recent = knowledge.recent(by, days)
    return _shrunk(recent.trips, recent.revenue - recent.cost, recent.days)


def no_information(by: Field, knowledge: Knowledge, days: float | None = None) -> Floats:
    return (knowledge.recent(by, days).trips == 0).astype(np.float64)


@kernel
def _at_sea(trips: Trips, now: float, areas: int) -> Floats:
    count = np.zeros((1, areas))
    for trip in trips:
        if trip["landed"] >= now:
            count[0, trip["area"]] += trip["count"]
    return count


def _tradition(by: Field, years_ago: int, knowledge: Knowledge) -> Floats:
    days = knowledge.past.totals(by, years_ago).days
    return ratio(days, days.sum(axis=1, keepdims=True))


def _last_year(by: Field, amount: str, knowledge: Knowledge) -> Floats:
    last = knowledge.past.totals(by, 1)
    return {"days": last.days, "revenue": last.revenue, "cash_flow": last.revenue - last.cost}[amount] / 1000


def _same(scope: Field, by: Field, knowledge: Knowledge) -> Floats:
    """1 on the diagonal. The rows are overlapping views of one line, since a square of areas would be large."""
    rows, columns = knowledge.count_of(scope), knowledge.count_of(by)
    return sliding_window_view(np.eye(1, rows + columns - 1, rows - 1)[0], columns)[::-1]


def season(wave: Callable[[float], float], knowledge: Knowledge) -> float:
    # Time counts from a 1 January, and the mean Gregorian year keeps it in step to within a day or two.
    return wave(math.tau * knowledge.now / 365.2425)


def _price(knowledge: Knowledge) -> Floats:
    recent = knowledge.recent(Field.PORT)
    revenue, weight, trips = recent.revenue.sum(), recent.weight.sum(), recent.trips.sum()
    if revenue <= 0 or weight <= 0:
        return np.zeros((1, knowledge.ports))
    # As for revenue a day, one average trip is added to each port's.
    return np.log((recent.revenue / revenue + 1 / trips) / (recent.weight / weight + 1 / trips))


SEASONS = {
    "season_cos": (math.cos, "1 on 1 January, -1 at midyear"),
    "season_sin": (math.sin, "1 on 1 April, -1 on 1 October"),
}


def _of_any_choice(by: Field, last: Field) -> dict[str, Covariate]:
    def everywhere(value: Callable[[Knowledge], float]) -> Callable[[Knowledge], Floats]:
        return lambda knowledge: np.full((1, knowledge.count_of(by)), value(knowledge))

    return {
        "constant": Covariate(everywhere(lambda _: 1.0), Field.FLEET, "1", Source.MAP),
        HABIT: Covariate(partial(_same, last, by), last, "the vessel chose it on its last trip", Source.MAP),
        **{
            name: Covariate(everywhere(partial(season, wave)), Field.FLEET, meaning)
            for name, (wave, meaning) in SEASONS.items()
        },
    }


def _of_fishing(by: Field) -> dict[str, Covariate]:
    """What the fleet has done and earned: in each area, or with each rigging in the area that a trip is bound for."""
    scope, then = Field.FLEET if by is Field.AREA else Field.AREA, "in this period of last year"
    news = {
        "expected_revenue": (expected_revenue, "1,000 of revenue a day in the fleet's recent trips"),
        "expected_profit": (expected_profit, "1,000 of revenue less trip costs a day in the fleet's recent trips"),
        "no_information": (no_information, "no recent trip that chose it has landed"),
    }
    past: dict[str, tuple[Callable[[Knowledge], Floats], str]] = {
        "tradition": (partial(_tradition, by, 1), f"its share of the fleet's days {then}"),
        **{
            f"tradition_{years}": (partial(_tradition, by, years), f"its share in this period {years} years ago")
            for years in range(2, YEARS_KEPT + 1)
        },
        "last_year_revenue_per_day": (
            lambda knowledge: knowledge.past.revenue_per_day(by) / MONEY_UNIT,
            f"1,000 of revenue a day {then}, or when it was last fished",
        ),
        "last_year_revenue": (partial(_last_year, by, "revenue"), f"1,000 of the fleet's revenue {then}"),
        "last_year_cash_flow": (partial(_last_year, by, "cash_flow"), f"1,000 of revenue less trip costs {then}"),
        "last_year_days": (partial(_last_year, by, "days"), f"1,000 of the fleet's days {then}"),
    }
    return {name: Covariate(partial(table, by), scope, meaning) for name, (table, meaning) in news.items()} | {
        name: Covariate(table, scope, meaning, Source.PAST) for name, (table, meaning) in past.items()
    }


RIGGING_LOGSUM = "rigging_logsum"
RIGGING_LOGSUM_MEANING = "the log-sum of the riggings in the area; its coefficient is the nest parameter"
COVARIATES: dict[Field, dict[str, Covariate]] = {
    Field.AREA: {
        "distance": Covariate(
            lambda knowledge: knowledge.distance / DISTANCE_UNIT,
            Field.ORIGIN,
            "100 km from the port where the vessel last landed",
            Source.MAP,
        ),
        "travel_cost": Covariate(
            lambda knowledge: 2 * knowledge.distance * knowledge.cost_per_km / MONEY_UNIT,
            Field.ORIGIN,
            "1,000 of costs a kilometre, out from the port where the vessel last landed and back",
            Source.MAP,
        ),
        "near_last": Covariate(
            lambda knowledge: np.pad(knowledge.nearness, ((0, 1), (0, 0))),
            Field.LAST_AREA,
            "nearness to the vessel's last area: 1 there, and 0.37 one area away",
            Source.MAP,
            placed=True,
        ),
        "crowding": Covariate(
            lambda knowledge: _at_sea(knowledge.earlier(0.0), knowledge.now, knowledge.areas),
            Field.FLEET,
            "the fleet's vessels that were at sea there as the step began",
        ),
        **_of_fishing(Field.AREA),
        **_of_any_choice(Field.AREA, Field.LAST_AREA),
    },
    Field.RIGGING: _of_fishing(Field.RIGGING) | _of_any_choice(Field.RIGGING, Field.LAST_RIGGING),
    Field.PORT: {
        "distance": Covariate(
            lambda knowledge: knowledge.distance.T / DISTANCE_UNIT, Field.AREA, "100 km from the area", Source.MAP
        ),
        "price": Covariate(_price, Field.FLEET, "the log of the port's recent price over the fleet's"),
        "home": Covariate(partial(_same, Field.HOME, Field.PORT), Field.HOME, "the vessel's home port", Source.MAP),
        **_of_any_choice(Field.PORT, Field.ORIGIN),
    },
}
