"""What a steered fleet knows as it makes its move."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.biology.stocks import LivingStock, living
from fleetabm.economics.costs import BASES, GROSS
from fleetabm.economics.finance import Standing
from fleetabm.fishing.gear import KEPT_GRADED
from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.moves import Move
from fleetabm.scenario.schema import Scenario


@dataclass(frozen=True)
class StockProspects:
    """By age on 1 January, over all areas: `numbers` (thousands), `weight` (kg), `length` (cm) and `price` (a tonne).

    `last_numbers` are those of a year ago, if a fleet was steered then. `vulnerable(mesh)` is the thousands that the
    fleet's gear would hold, as a mean over the riggings that catch the stock. `f_per_day(mesh)` is the F that a day
    spread evenly over the areas would cause, and `kept` the share of the catch that is landed: both (riggings, ages).
    """

    numbers: Floats
    last_numbers: Floats | None
    weight: Floats
    length: Floats | None
    price: Floats
    kept: Floats
    vulnerable: Callable[..., float]
    f_per_day: Callable[..., Floats]


@dataclass(frozen=True)
class Prospects:
    """The true state, unlike a manager's `Briefing`. `last_moves` are last year's, of every steered fleet.

    `years_left` counts this one, to the end of the fleet's term or else of the run. `usual_days` are what its vessels
    could fish unsteered. `cost_per_day` (riggings) is net of what a day earns from all but the `stocks`.
    """

    year: int
    years_left: int
    fleet: str
    last_moves: dict[str, Move]
    stocks: dict[str, StockProspects]
    usual_days: float
    cost_per_day: Floats
    finance: Standing | None


class Lookout:
    def __init__(self, scenario: Scenario, fleets: Sequence[Fleet], harvests: Sequence[Harvest]) -> None:
        self._fleets, self._harvests, self._end = fleets, harvests, scenario.run_years.stop
        self._numbers: dict[tuple[int, str], Floats] = {}

    def survey(self, names: Sequence[str], year: int, last_moves: Mapping[str, Move]) -> dict[str, Prospects]:
        """For these fleets, on 1 January of a year whose recruits are in."""
        found, first = {}, 0
        for fleet in self._fleets:
            gears = range(first, first := first + len(fleet.spec.riggings))
            if fleet.name in names:
                found[fleet.name] = self._of_fleet(fleet, gears, year, last_moves)
        self._numbers = {(year, name): stock.numbers for each in found.values() for name, stock in each.stocks.items()}
        return found

    def _of_fleet(self, fleet: Fleet, gears: range, year: int, last_moves: Mapping[str, Move]) -> Prospects:
        vessels, financing, stocks = fleet.roster.vessels, fleet.financing, {}
        days = fleet.usual_days * vessels["number"]
        parts = ratio(days, days.sum())
        power, cost = float(parts @ vessels["power"]), _cost_per_day(fleet, parts)
        for harvest in self._harvests:
            # (riggings, areas)
            catchability = power * harvest.gear.by_step.mean(axis=0)[gears, None] * harvest.gear.by_area[gears]
            if alive := living([harvest.stock]):
                last = self._numbers.get((year - 1, alive[0].name))
                stocks[alive[0].name] = _of_stock(alive[0], harvest, fleet.name, gears, catchability, last)
            else:
                cost -= (catchability * harvest.stock.mean_numbers[0] * harvest.market.by_area).mean(axis=1)
        years_left, standing = (financing.years_left, financing.standing) if financing else (self._end - year, None)
        return Prospects(year, years_left, fleet.name, dict(last_moves), stocks, float(days.sum()), cost, standing)


def _cost_per_day(fleet: Fleet, parts: Floats) -> Floats:
    """By rigging, for vessels that fish these parts of the days, in the mean area. Costs on the catch are left out."""
    vessels, spec = fleet.roster.vessels, fleet.spec
    rates = fleet.accounts.costs.summed[GROSS].mean(axis=2)[vessels["size_class"]]
    km_a_day = 2 * fleet.knowledge.distance.mean(axis=1)[fleet.knowledge.whereabouts["home"]] / vessels["trip_days"]
    named = rates[..., BASES.index("per_day")] + km_a_day[:, None] * rates[..., BASES.index("per_km")]
    return parts @ named + parts @ vessels["cost_per_day"] + spec.crew.wage - spec.other_revenue


def _of_stock(
    stock: LivingStock, harvest: Harvest, fleet: str, gears: range, catchability: Floats, last_numbers: Floats | None
) -> StockProspects:
    gear, market, numbers = harvest.gear, harvest.market, stock.numbers.sum(axis=1)
    # An age with no fish still has a weight and a price.
    some = stock.numbers + 1e-200
    of_age = stock.age_index[:, None] == np.arange(stock.age_index.max() + 1)
    mean_by_age = some.sum(axis=1)[:, None] * of_age
    mean_by_age /= mean_by_age.sum(axis=0)
    exposed = catchability @ (some / some.sum(axis=1, keepdims=True)).T
    price = np.maximum(market.relative[0] * market.by_area.mean(), market.minimum)
    length = None if stock.length is None else stock.length[0] @ mean_by_age
    return StockProspects(
        numbers @ of_age, last_numbers, stock.weight[0] @ mean_by_age, length, price @ mean_by_age,
        gear.kept[0, gears, KEPT_GRADED] @ mean_by_age, partial(_vulnerable, harvest, fleet, numbers),
        partial(_f_per_day, harvest, gears, exposed, mean_by_age),
    )  # fmt: skip


def _vulnerable(harvest: Harvest, fleet: str, numbers: Floats, mesh: float | None = None) -> float:
    held = [harvest.gear.held(row, mesh)[0] @ numbers for row in harvest.gear.rows_of(fleet)]
    return float(np.mean(held)) if held else 0.0


def _f_per_day(
    harvest: Harvest, gears: range, exposed: Floats, mean_by_age: Floats, mesh: float | None = None
) -> Floats:
    pairs = zip(gears, exposed, strict=True)
    f = [harvest.gear.held(row, mesh).mean(axis=0) * each if each.any() else each for row, each in pairs]
    return np.array(f) @ mean_by_age
