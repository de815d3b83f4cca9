"""Predicting the year after a real closure from the trips before it, beside proportional reallocation."""

from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.arithmetic import ratio
from fleetabm.clock import to_days
from fleetabm.errors import InputError
from fleetabm.experiment.runner import Progress
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats
from fleetabm.model import Fishery
from fleetabm.scenario.rules.closures import Closure, closed_on
from fleetabm.scenario.schema import Scenario
from fleetabm.study.closure import BASELINE, CLOSURE, Part
from fleetabm.study.conditioning import Prepared, Study
from fleetabm.study.matching import FLEET, match, total_variation
from fleetabm.study.reference import ReferenceYears

REAL, NO_CHANGE, PROPORTIONAL = "what happened", "no change", "proportional"
PLAIN, MATCHED, CHANCE = "fitted model", "fitted model with zone constants", "chance alone"
_AS_MATCHED = "The model matched the earlier map as it was, so it got no constants."
_YEAR, _RESAMPLES = 365, 1000


def backtest(study: Study, part: Part, settings: dict[str, Any], progress: Progress) -> Prepared:
    """The closure begins when the study's test does. Nothing that landed from then on informs a prediction."""
    history, first_date = study.history, study.history.test_from.date()
    trips, start = history.trips, float(to_days(first_date))
    known, days = trips[~history.is_test], np.arange(start, min(start + _YEAR, np.floor(trips["departed"].max()) + 1))
    after = trips[(trips["departed"] >= start) & (trips["departed"] < start + _YEAR)]
    if not len(after) or known["departed"].max() < start - _YEAR:
        raise InputError(f"{history.logbook.source} needs trips in the year on each side of {first_date}. Move --from.")
    reference = ReferenceYears(history, None, blind=True)
    scenario = study.scenario({CLOSURE: [part]}, reference, first_date.year, None, progress)
    scenario = scenario.with_settings({"years": 2, f"regimes.{CLOSURE}.rules.0.first_date": first_date, **settings})
    fit = study.fit(progress)
    scenario = study.with_model(scenario, fit.model, reference)
    rule = scenario.rules_of(CLOSURE, Closure)[0]

    # Until the closure, simulated vessels stay in port and the real trips are the fleet's news.
    waiting = [{"kind": "closure", "everywhere": True, "last_date": first_date - timedelta(1)}]
    waiting *= first_date != date(first_date.year, 1, 1)
    simulate = partial(_year_after, _as_of_fleet(known, history.vessels, scenario), days)
    before = history.availability.open_share(np.array([start - 1]))[0]
    closed = {area: 1 - share for area, share in zip(scenario.areas["area"], before, strict=True) if share < 1}
    as_before = [*waiting, *[{"kind": "closure", "partly": closed}] * bool(closed)]
    real = np.where(before > 0, scenario.by_area(reference.observed()["areas"], "days"), np.nan)
    matched = match(scenario.with_settings({"rules": as_before, "regimes": {BASELINE: {}}}), real, simulate, progress)
    constants = {f"fleets.{FLEET}.area_choice.constants": matched.scenario.fleets[FLEET].area_choice.constants}
    scenario = scenario.with_settings({"rules": study.lasting_closures(scenario)})

    open_share = history.availability.open_share(days)
    shut = np.outer(closed_on(rule.calendar, days), rule.closed_shares(scenario.areas["area"]))
    last_year = known[known["departed"] >= start - _YEAR]
    maps: dict[str, Any] = {
        REAL: np.bincount(after["area"], after["days"], len(before)),
        NO_CHANGE: np.bincount(last_year["area"], last_year["days"], len(before)),
        PROPORTIONAL: _proportional(study, known, start, np.minimum(open_share, 1 - shut)),
    }
    for number, (name, changes) in enumerate({PLAIN: {}, MATCHED: constants}.items()):
        variant, runs = scenario.with_settings(changes | {"rules": [*scenario.rules, *waiting]}), []
        for replicate in range(1, scenario.replicates + 1):
            runs.append(simulate(variant, replicate))
            progress("Simulating", number * scenario.replicates + replicate, 2 * scenario.replicates)
        maps[name] = np.sum(runs, axis=0)
    if empty := [name for name, each in maps.items() if not each.any()]:
        raise InputError(f"'{empty[0]}' leaves no effort anywhere. Check what --close and --past-closures close.")
    notes = [_AS_MATCHED] * (matched.scenario.fleets[FLEET].area_choice.constants is None)
    notes += [f"The test is the {len(after):,} trips that left in the {len(days)} days from {first_date}."]
    scenario = scenario.with_settings(constants | {"notes": [*notes, *scenario.notes]})
    tables = {
        "backtest": _scores(maps, after, scenario.seed),
        "backtest_areas": _shares(maps, scenario, after, last_year),
    }
    return Prepared(scenario, fit.left_out, tables)


def _as_of_fleet(trips: Trips, vessels: pd.Index, scenario: Scenario) -> Trips:
    """Those that land once the run has begun, numbered as its fleet numbers its vessels."""
    trips = trips[trips["landed"] >= to_days(date(scenario.first_year, 1, 1))]
    trips["vessel"] = pd.Index(scenario.fleets[FLEET].roster["vessel"]).get_indexer(vessels[trips["vessel"]])
    trips["rigging"], trips["cost"] = 0, np.nan_to_num(trips["cost"])
    return trips[trips["vessel"] >= 0]


def _year_after(real: Trips, days: Floats, scenario: Scenario, replicate: int) -> Floats:
    """Each area's days at sea in the trips that leave on these days, under the last regime."""
    model = Fishery(scenario, list(scenario.regimes)[-1], replicate)
    fleet, total, told, end = model.fleets[FLEET], np.zeros(len(scenario.areas)), 0, days[-1] + 1
    while model.running:
        model.step()
        total += np.bincount(fleet.trips["area"], fleet.trips["days"] * (fleet.trips["departed"] < end), len(total))
        if model.clock.end >= end:
            break
        if (left := int(np.searchsorted(real["departed"], model.clock.end))) > told:
            fleet.knowledge.record(real[told:left])
            told = left
    return total


def _proportional(study: Study, known: Trips, start: float, open_share: Floats) -> Floats:
    """Each day's effort goes to the open zones in proportion to their days at sea for each day that they were open.

    That rate is from a zone's last year of open days. One that was never open gets the mean of the others.
    """
    days = np.arange(np.floor(known["departed"].min()), start)
    was_open = study.history.availability.open_share(days)
    counted = (was_open > 0) & (np.cumsum(was_open[::-1] > 0, axis=0)[::-1] <= _YEAR)
    day = (known["departed"] - days[0]).astype(np.int64)
    effort = np.bincount(known["area"], known["days"] * counted[day, known["area"]], was_open.shape[1])
    exposure = (was_open * counted).sum(axis=0)
    rate = np.divide(effort, exposure, out=np.full(len(effort), effort.sum() / exposure.sum()), where=exposure > 0)
    weights = open_share * rate
    return (ratio(weights, weights.sum(axis=1, keepdims=True))).sum(axis=0)


def _scores(maps: dict[str, Floats], after: Trips, seed: int) -> pd.DataFrame:
    """The interval of each method's difference from proportional comes from resampling the real vessels."""
    real, (_, vessel) = maps[REAL], np.unique(after["vessel"], return_inverse=True)
    by_vessel = np.zeros((count := vessel.max() + 1, len(real)))
    np.add.at(by_vessel, (vessel, after["area"]), after["days"])
    samples = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES) @ by_vessel
    gaps = {name: np.array([total_variation(days, sample) for sample in samples]) for name, days in maps.items()}
    rows = [
        {"method": name, "total_variation": total_variation(days, real)}
        | {"difference": total_variation(days, real) - total_variation(maps[PROPORTIONAL], real)}
        | dict(zip(("low", "high"), np.quantile(gaps[name] - gaps[PROPORTIONAL], [0.025, 0.975]), strict=True))
        for name, days in maps.items()
        if name != REAL
    ]
    return pd.DataFrame([*rows, {"method": CHANCE, "total_variation": gaps[REAL].mean()}])


def _shares(maps: dict[str, Floats], scenario: Scenario, after: Trips, before: Trips) -> pd.DataFrame:
    """`vessels` counts the real ones behind a share: those of the year after, or else of the year before."""
    counts = [
        pd.Series(trips["vessel"]).groupby(trips["area"]).nunique().reindex(scenario.areas.index, fill_value=0)
        for trips in (before, after)
    ]
    areas = scenario.areas[["area"]]
    parts = [
        areas.assign(method=name, share=days / days.sum(), vessels=counts[name == REAL]) for name, days in maps.items()
    ]
    return pd.concat(parts, ignore_index=True)[["method", "area", "share", "vessels"]]
