"""Where a stock settles at each F, found by running the model itself, so that every process counts."""

from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.biology.recruit_noise import mean_factor
from fleetabm.errors import InputError
from fleetabm.experiment.reference_points import reference_points
from fleetabm.experiment.replicate import run_replicate
from fleetabm.experiment.sums import Axes, summed
from fleetabm.experiment.workers import Workers
from fleetabm.fleet.vessel import Vessel
from fleetabm.model import Fishery
from fleetabm.scenario.analyses import YieldCurve
from fleetabm.scenario.places import walk
from fleetabm.scenario.rules.on_stocks import FishingMortality
from fleetabm.scenario.rules.rule import NatureRule
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.recruitment import RecruitmentNoise

SWING_YEARS = 20
_REGIME = "fixed F"
_FROM = {"stock": ("mean_f", "biomass", "ssb", "recruits"), "prescribed": ("landings", "profit")}
_EMPTIED = ("fleets", "countries", "reference_points", "uncertainty", "thresholds", "yield_curves", "outputs")


def at_fixed_f(scenario: Scenario, stock: str) -> Scenario:
    """The first regime's nature with no fleets and no chance, in which the first rule fishes the stock."""
    curve, first = scenario.yield_curves[stock], next(iter(scenario.regimes))
    nature, years = scenario.rules_of(first, NatureRule), range(scenario.first_year, scenario.first_year + curve.years)

    def fished(name: str, f: float) -> dict[str, Any]:
        like = [rule for rule in nature if isinstance(rule, FishingMortality) and rule.stock == name]
        kept = like[-1].model_dump(exclude={"first_year", "last_year"}, exclude_none=True) if like else {}
        own = {"selectivity": curve.selectivity} if name == stock and curve.selectivity is not None else {}
        return kept | {"kind": "fishing-mortality", "stock": name, "f": f} | own

    def stays(rule: NatureRule) -> bool:
        return not (isinstance(rule, FishingMortality) and rule.stock in (stock, *curve.other_f))

    shared, own = (
        [rule.model_dump(exclude_none=True) for rule in rules if isinstance(rule, NatureRule) and stays(rule)]
        for rules in (scenario.rules, scenario.regimes[first].rules)
    )
    own += [fished(name, f) for name, f in curve.other_f.items()]
    settings: dict[str, Any] = {key: {} for key in _EMPTIED}
    settings |= {"reference": None, "rules": shared, "years": curve.years, "deterministic": True}
    settings["regimes"] = {_REGIME: {"rules": [fished(stock, 0.0), *own]}}
    # Left to itself a deterministic run takes the median, which can be far below what random years yield on average.
    for place, section in walk(scenario.stocks, ("stocks",)):
        if isinstance(section, RecruitmentNoise) and section.mode == "random":
            settings[".".join(map(str, (*place, "mode")))] = "mean"
    for name, spec in scenario.stocks.items():
        if isinstance(spec, AgeStructuredStockSpec) and spec.recruitment_factors is not None:
            trend = {str(year): in_year(spec.recruitment_trend, year) * mean_factor(spec) for year in years}
            settings[f"stocks.{name}.recruitment_trend"] = trend
    try:
        Fishery(derived := scenario.with_settings(settings))
    except InputError as error:
        raise InputError(f"yield_curves.{stock} cannot be run for {curve.years} years at a fixed F. {error}") from None
    return derived


def _with_constant_recruits(scenario: Scenario, stock: str, recruits: float) -> Scenario:
    """A stock that cycles has no steady yield per recruit, so the curve is made flat from the first tonne on."""
    keys: dict[str, Any] = dict.fromkeys(("steepness", "unfished_recruits", "recruits", "recruitment_noise"))
    keys["stock_recruit"] = {"curve": "beverton-holt", "max_recruits": recruits, "half_spawners": 1e-9}
    if getattr(scenario.stocks[stock], "inflow", None):
        keys["inflow.recruit_factor"] = 1.0
    return scenario.with_settings({f"stocks.{stock}.{key}": value for key, value in keys.items()})


def _settled(shared: tuple[Scenario, str, int], f: float) -> dict[str, float]:
    scenario, stock, mean_years = shared
    try:
        tables = run_replicate(scenario.with_settings({f"regimes.{_REGIME}.rules.0.f": f}), _REGIME, 1, Vessel)
    except InputError as error:
        raise InputError(f"yield_curves.{stock}, at an F of {f:g}: {error}") from None
    by: Axes = {"stock": [stock], "year": scenario.run_years}
    series = {
        name: summed([tables[table]], [name], by).ravel() if name in tables[table].schema.names else np.array([np.nan])
        for table, names in _FROM.items()
        for name in names
    }
    late = series["biomass"][-SWING_YEARS:]
    means = {name: float(values[-mean_years:].mean()) for name, values in series.items()}
    return {"prescribed_f": f} | means | {"swing": float(np.ptp(late) / late.mean()) if late.any() else 0.0}


def yield_tables(
    stock: str, spec: YieldCurve, scenario: Scenario, workers: Workers, progress: Callable[[str, int, int], None]
) -> dict[str, pd.DataFrame]:
    """`scenario` is what `at_fixed_f` gave."""
    shared, rows = (scenario, stock, spec.mean_years), dict[float, dict[str, float]]()
    with closing(workers.map(_settled, shared, spec.grid)) as found:
        for row in found:
            rows[row["prescribed_f"]] = row
            progress(f"Yield curve of {stock}", len(rows), len(spec.grid))
    at = cache(lambda f: rows.get(f) or _settled(shared, f))
    held = None
    if isinstance(scenario.stocks[stock], AgeStructuredStockSpec) and (recruits := at(0.0)["recruits"]) > 0:
        held = cache(partial(_settled, (_with_constant_recruits(scenario, stock, recruits), stock, spec.mean_years)))
    costly = any(rule.cost_per_f for rule in scenario.rules_of(_REGIME, FishingMortality) if rule.stock == stock)
    curve = pd.DataFrame(rows.values())
    tables = {"yield_curve": curve, "reference_points": reference_points(curve, at, held, costly)}
    return {name: table.assign(stock=stock)[["stock", *table.columns]] for name, table in tables.items()}
