"""Sizing and placing a stock so that the observed effort gives the observed catch rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fleetabm.biology.at_age import YearAtAge, at_age
from fleetabm.biology.equilibrium import fish_a_year, numbers_per_recruit, per_recruit
from fleetabm.biology.recruitment import equilibrium_share
from fleetabm.clock import Step, month_edges, step_edges
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks import StockFile


@dataclass(frozen=True)
class Grounds:
    """What the reference years say of each area: standard days a year, and tonnes a standard day."""

    areas: pd.DataFrame
    effort: Floats
    effort_by_month: Floats
    catch_rate: Floats
    price: Floats


def fixed_stock(grounds: Grounds) -> dict[str, Any]:
    """A scenario's stock whose catch rates stay as observed."""
    return {
        "kind": "fixed",
        "areas": grounds.areas[["area"]].assign(catch_rate=grounds.catch_rate, price=grounds.price),
    }


def conditioned_stock(life: StockFile, source: str, grounds: Grounds, step: Step) -> tuple[dict[str, Any], float]:
    """A scenario's stock, and the fleet's catchability.

    The stock is taken to be in equilibrium with the reference years' effort. For any catchability, one number of
    recruits in each area then gives that area's catch rate. The catchability is the one that makes the whole stock's F
    equal `current_f`, and unfished recruitment is the one at which this spawning biomass produces those recruits.
    """
    rates, selectivity = YearAtAge.of(life, step), at_age(life, step, life.selectivity)
    if not (selectivity * rates.weight).any():
        raise InputError(f"{source}: no fish can be caught. Check selectivity and weight.")
    size = np.asarray(grounds.areas.get("size", 1.0), np.float64)
    by_month = np.append(0.0, np.cumsum(grounds.effort_by_month)) / grounds.effort_by_month.sum()
    season = np.diff(np.interp(step_edges(step, 1970, 1), month_edges(1970, 1), by_month))

    def settle(catchability: float) -> tuple[Floats, Floats, float]:
        exposure = season[:, None] * catchability * grounds.effort / size
        steady = per_recruit(rates, selectivity, exposure)
        recruits = grounds.catch_rate / np.maximum(catchability / size * (season @ steady.catch_rate), 1e-300)
        numbers = steady.numbers * recruits
        return recruits, numbers, float(fish_a_year(rates, selectivity, exposure, numbers, recruits)[2].max())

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
    recruits, numbers, _ = settle(catchability)
    unfished = rates.spawning_biomass(numbers_per_recruit(rates, selectivity, 0.0))
    share = equilibrium_share(life.steepness, rates.spawning_biomass(numbers) / recruits.sum(), unfished)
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
