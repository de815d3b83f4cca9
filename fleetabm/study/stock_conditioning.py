"""Sizing and placing a stock so that the observed effort gives the observed catch rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fleetabm.arithmetic import ratio
from fleetabm.biology.at_age import LifeTable, by_cohort
from fleetabm.biology.before_spawning import BeforeSpawning
from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.curves import curve_by_steepness, replacement
from fleetabm.biology.equilibrium import SteadyYear
from fleetabm.biology.movement import Movement
from fleetabm.biology.spawning import Spawning
from fleetabm.biology.survival import TOTALS, survive
from fleetabm.biology.whole_stock import whole_stock_f
from fleetabm.clock import Step, share_by_step
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.age_structured import StockFile
from fleetabm.scenario.stocks.life_history import LifeHistory


@dataclass(frozen=True)
class Grounds:
    """What the reference years say of each area: standard days a year, and tonnes a standard day."""

    areas: pd.DataFrame
    effort: Floats
    effort_by_month: Floats
    catch_rate: Floats
    price: Floats


@dataclass(frozen=True)
class Conditioned:
    """A study's stock as a scenario's `keys`, with what it adds to the `fleet`, the rules and the report."""

    name: str
    keys: dict[str, Any]
    fleet: dict[str, Any]
    rules: list[dict[str, Any]]
    notes: list[str]
    cautions: list[str]
    hashes: dict[str, str]


def fixed_stock(grounds: Grounds) -> dict[str, Any]:
    """A scenario's stock whose catch rates stay as observed."""
    return {
        "kind": "fixed",
        "areas": grounds.areas[["area"]].assign(catch_rate=grounds.catch_rate, price=grounds.price),
    }


class Sedentary:
    """Fish that stay where they recruit. Exposure (steps, areas) is the fully selected F dt."""

    def __init__(self, life: LifeHistory, step: Step, areas: int) -> None:
        self.cohorts = Cohorts(life, step)
        self.rates = LifeTable(life, self.cohorts).usual
        self.selectivity = by_cohort(self.cohorts, self.rates.length, life.selectivity)
        self._spawning = Spawning(np.zeros(areas, np.int64), before=BeforeSpawning.of(life, self.cohorts))

    def per_recruit(self, exposure: Floats) -> tuple[Floats, Floats]:
        """For a thousand recruits a year in each area: the numbers on 1 January, before any arrive, and the SSB."""
        year = SteadyYear(self.cohorts, self.rates, self._spawning, Movement(), self.selectivity, exposure)
        return year.settled(np.ones(exposure.shape[1]))

    def held(self, exposure: Floats, season: Floats) -> Floats:
        """For a fish of 1 January: selectivity x its mean numbers, as a mean over the `season`. (cohorts, areas)."""
        natural, dt = self.rates.natural_mortality, 1 / len(exposure)
        alive = np.ones((len(self.cohorts), exposure.shape[1]))
        record, totals, held = np.empty((3, *alive.shape)), np.empty((len(alive), len(TOTALS))), np.zeros_like(alive)
        for step, selectivity in enumerate(self.selectivity):
            survive(alive, natural[step], selectivity[None], exposure[step, None], dt, record, totals)
            held += season[step] * selectivity[:, None] * record[1]
        return held

    def fish_a_year(self, exposure: Floats, numbers: Floats, recruits: Floats) -> tuple[Floats, float]:
        """The tonnes per unit of exposure (steps, areas), and the whole stock's F at the age where it is highest."""
        numbers, natural, dt = numbers.copy(), self.rates.natural_mortality, 1 / len(exposure)
        record, totals = np.empty((3, *numbers.shape)), np.empty((*natural.shape, len(TOTALS)))
        catch_rate = np.empty_like(exposure)
        for step, selectivity in enumerate(self.selectivity):
            self.cohorts.add_recruits(numbers, step, recruits)
            survive(numbers, natural[step], selectivity[None], exposure[step, None], dt, record, totals[step])
            catch_rate[step] = (selectivity * self.rates.weight[step]) @ record[1]
        return catch_rate, float(whole_stock_f(totals, natural * dt, "survivors").max())


def conditioned_stock(life: StockFile, source: str, grounds: Grounds, step: Step) -> tuple[dict[str, Any], float]:
    """A scenario's stock, and the fleet's catchability.

    The stock is taken to be in equilibrium with the reference years' effort. For any catchability, one number of
    recruits in each area then gives that area's catch rate. The catchability is the one that makes the whole stock's F
    equal `current_f`, and unfished recruitment is the one at which this spawning biomass produces those recruits.
    """
    fish = Sedentary(life, step, len(grounds.areas))
    if not (fish.selectivity * fish.rates.weight).any():
        raise InputError(f"{source}: no fish can be caught. Check selectivity and weight.")
    size = np.asarray(grounds.areas.get("size", 1.0), np.float64)
    season = share_by_step(grounds.effort_by_month, step)

    def settle(catchability: float) -> tuple[Floats, Floats, float, float]:
        """The recruits, the numbers, the whole stock's F and its spawning biomass per recruit."""
        exposure = season[:, None] * catchability * grounds.effort / size
        numbers, spawners = fish.per_recruit(exposure)
        catch_rate, _ = fish.fish_a_year(exposure, numbers, np.ones(len(spawners)))
        recruits = ratio(grounds.catch_rate, catchability / size * (season @ catch_rate))
        numbers *= recruits
        _, f = fish.fish_a_year(exposure, numbers, recruits)
        return recruits, numbers, f, float(spawners @ (recruits / recruits.sum()))

    even = life.current_f / np.mean(grounds.effort / size)
    low, high = even / 1000, even
    while settle(high)[2] < life.current_f:
        low, high = high, high * 2
        if high > 1000 * even:
            raise InputError(
                f"{source}: no catchability gives current_f = {life.current_f:g}, since much of the stock lies in "
                "zones that were hardly fished. Lower current_f, or leave rare zones out with --min-trips."
            )
    catchability = float(brentq(lambda value: settle(value)[2] - life.current_f, low, high, xtol=1e-12 * even))
    recruits, numbers, _, per_recruit = settle(catchability)
    fish.cohorts.add_recruits(numbers, 0, recruits)
    unfished = float(fish.per_recruit(np.zeros((len(season), 1)))[1][0])
    try:
        curve = curve_by_steepness(life.steepness, 1.0, unfished)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    share = replacement(lambda share: curve(np.array([share * per_recruit])))
    if share == 0.0:
        raise InputError(
            f"{source}: with steepness = {life.steepness:g} the stock cannot replace itself at current_f = "
            f"{life.current_f:g}, so it has no equilibrium to start from. Check both, and maturity."
        )
    names = grounds.areas["area"].to_numpy()
    return life.model_dump(exclude_none=True, exclude={"format_version", "current_f"}) | {
        "unfished_recruits": float(recruits.sum() / share),
        "areas": pd.DataFrame({"area": names, "recruit_share": recruits / recruits.sum(), "price": grounds.price}),
        "initial_numbers": pd.DataFrame(
            {
                "age": np.repeat(life.ages, len(names)),
                "area": np.tile(names, len(life.ages)),
                "numbers": numbers.ravel(),
            }
        ),
    }, catchability
