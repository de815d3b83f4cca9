"""The policy `most-profit`: the move that would earn most if it were kept to, by a rough forecast of the cohorts."""

import numpy as np

from fleetabm.kernels import Floats
from fleetabm.management.steering.prospects import Prospects, StockProspects
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.rules.moves import Move

_LONGEST_FORECAST = 10
_MESHES = (10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0, 120.0, 140.0, 160.0, 200.0)
# Effort is weighed in twentieths of the fleet's capacity. One that can buy more considers up to five times as much.
_STEPS, _MOST_GROWTH = 20, 5
# A year's deaths from all other causes are taken to lie in this range, however noisy the numbers.
_LEAST_Z, _MOST_Z = 0.05, 3.0


def most_profit(fleet: FleetSpec, prospects: Prospects) -> Move:
    """Add effort a step at a time to the rigging where it earns most, for each mesh, until no step pays.

    The forecast holds recruits, prices, predation and the other fleets' F as they are.
    """
    meshes: list[float | None] = list(_MESHES) if fleet.selects_by_mesh else [None]
    riggings, years = len(fleet.riggings), min(prospects.years_left, _LONGEST_FORECAST)
    capacity, price, steps = prospects.usual_days, 0.0, _STEPS
    step = capacity / _STEPS
    if fleet.finance and fleet.finance.capacity is not None and prospects.finance:
        capacity, price = prospects.finance.capacity, fleet.finance.capacity_price or 0.0
        if fleet.effort == "prescribed":
            step, steps = (fleet.finance.capacity or prospects.usual_days) / _STEPS, _STEPS * _MOST_GROWTH
    last = prospects.last_moves.get(prospects.fleet)
    forecasts = [_Forecast(stock, meshes, last, years) for stock in prospects.stocks.values()]

    days, profit = np.zeros((len(meshes), riggings)), np.zeros(len(meshes))
    for _ in range(steps):
        tried = days[:, None] + step * np.eye(riggings)
        costs = years * tried @ prospects.cost_per_day + price * np.maximum(tried.sum(axis=2) - capacity, 0.0)
        earned = sum(forecast.revenue(tried) for forecast in forecasts) - costs
        if not (better := earned.max(axis=1) > profit).any():
            break
        days[better], profit[better] = tried[better, earned[better].argmax(axis=1)], earned[better].max(axis=1)
    best = int(profit.argmax())
    effort = float(days[best].sum())
    shares = dict(zip(fleet.riggings, (days[best] / effort).tolist(), strict=True)) if effort and riggings > 1 else None
    return Move(effort, meshes[best], shares)


class _Forecast:
    """One stock's cohorts over some years, under the same move in each."""

    def __init__(self, stock: StockProspects, meshes: list[float | None], last: Move | None, years: int) -> None:
        self._numbers, self._years, self._other_deaths = stock.numbers, years, _other_deaths(stock, last)
        # (meshes, riggings, ages)
        self._f = np.array([stock.f_per_day(mesh) for mesh in meshes])
        self._value = self._f * stock.kept * stock.weight * stock.price
        # Recruits that arrive later in the year are first seen at the next age.
        self._recruited = 1 + int(len(stock.numbers) > 2 and stock.numbers[0] == 0)

    def revenue(self, days: Floats) -> Floats:
        """The Baranov catch's value, for `days` (meshes, trials, riggings): (meshes, trials)."""
        z = self._other_deaths + days @ self._f
        surviving, value = np.exp(-z), days @ self._value * -np.expm1(-z) / z
        numbers, total = self._numbers + 0 * z, np.zeros(z.shape[:2])
        for _ in range(self._years):
            total += (numbers * value).sum(axis=2)
            left = numbers * surviving
            numbers[..., 1:] = left[..., :-1]
            numbers[..., -1] += left[..., -1]
            numbers[..., : self._recruited] = self._numbers[: self._recruited]
        return total


def _other_deaths(stock: StockProspects, last: Move | None) -> Floats:
    """Z by age less the fleet's own F: from how last year's cohorts shrank, or at first from the fall with age."""
    before, now = stock.numbers if stock.last_numbers is None else stock.last_numbers, stock.numbers
    z = np.full(len(now), _LEAST_Z)
    if len(now) > 2:
        # The last age may be a plus group, so the last two are taken to die as the one before them.
        z[:-2] = np.log((before[:-2] + 1e-200) / (now[1:-1] + 1e-200))
        z[-2:] = z[-3]
    if last and stock.last_numbers is not None:
        f = stock.f_per_day(last.mesh)
        z -= last.effort * (np.array(list(last.shares.values())) @ f if last.shares else f.mean(axis=0))
    return np.clip(z, _LEAST_Z, _MOST_Z)
