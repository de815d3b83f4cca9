"""The cost of closures at once: the fall in the log-sum of the reference years' real trips."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.choice.welfare import fieller
from fleetabm.experiment.valuation import Fate, Worth, Z, fate, on_a_ladder, worth_of
from fleetabm.fleet.covariates import MONEY_UNIT
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.fleets.decisions import ChoiceSpec
from fleetabm.scenario.schema import Scenario
from fleetabm.study.availability import OPEN_SHARE, as_offset
from fleetabm.study.cases.logbook import LogbookEvidence
from fleetabm.study.history import History
from fleetabm.study.reference import ReferenceYears
from fleetabm.study.specification import FitSpecification
from fleetabm.study.welfare_closures import Exposure, closure_year, members

# What a vessel's trips add up to whatever the model.
_FACTS = ["trips", "revenue", "revenue_inside", "stranded_trips", "stranded_loss"]


def static_welfare(
    scenario: Scenario,
    history: History,
    specification: FitSpecification,
    models: Mapping[str, FittedModel],
    reference: ReferenceYears,
) -> dict[str, pd.DataFrame]:
    """The tables `welfare` and `welfare_vessels`, or none with one regime. The vessels act on the first model."""
    first, *others = scenario.regimes
    years = {regime: closure_year(scenario, regime) for regime in others if not on_a_ladder(scenario, regime)}
    if not years:
        return {}
    departed, chosen = history.trips["departed"], reference.trips["departed"]
    wanted = (departed >= chosen.min()) & (departed <= chosen.max())
    trips, place = history.trips[wanted], np.cumsum(wanted) - 1
    vessels, row = members(scenario, history, trips)
    exposures = {
        (regime, year): Exposure(scenario, history, regime, year, trips, vessels, row)
        for regime, year in dict.fromkeys([*years.items(), *((first, year) for year in years.values())])
    }
    zones, share = history.areas["area"].tolist(), reference.trips["share"].to_numpy()
    tallies = {name: _Tally(model, zones, len(years), len(vessels)) for name, model in models.items()}
    facts = np.zeros((len(years), len(vessels), len(_FACTS)))
    names = list(dict.fromkeys(name for model in models.values() for name in model.variables))
    for positions, columns in LogbookEvidence(history, specification).cases("area", names, {}).batches(wanted):
        batch = trips[at := place[positions]]
        faced = {key: each.facing(at, columns.get(OPEN_SHARE)) for key, each in exposures.items()}
        net = batch["revenue"] - np.nan_to_num(batch["cost"])
        fates = []
        for totals, (regime, year) in zip(facts, years.items(), strict=True):
            (before, kept_before), (after, kept_after) = faced[first, year], faced[regime, year]
            fates.append(found := fate(before, after, batch["area"], share[at] * kept_before, share[at] * kept_after))
            amounts = (found.before, found.before * batch["revenue"], found.inside * batch["revenue"], found.stranded)
            np.add.at(totals, row[at], np.column_stack([*amounts, found.stranded * net]))
        offsets = [as_offset(shares) for shares, _ in faced.values()]
        pairs = [(list(faced).index((first, year)), number) for number, year in enumerate(years.values())]
        for tally in tallies.values():
            tally.add(columns, offsets, pairs, fates, row[at], batch["days"])
    return _tables(scenario, years, vessels, facts, tallies)


class _Tally:
    """One model's `sums` (regimes, vessels, columns): the loss in utility, that loss in money times money's
    coefficient, and the latter's derivatives in the parameters.
    """

    def __init__(self, model: FittedModel, zones: list[str], regimes: int, vessels: int) -> None:
        self.model, self.worth, self._evaluator = model, worth_of(ChoiceSpec(model=model)), model.on(zones)
        self.sums = np.zeros((regimes, vessels, 2 + len(model.params)))

    def add(
        self,
        columns: Mapping[str, Floats],
        offsets: list[Floats],
        pairs: list[tuple[int, int]],
        fates: list[Fate],
        rows: Integers,
        days: Floats,
    ) -> None:
        """`pairs` gives each regime's offsets before and after."""
        money = self.worth.of_model
        found = [np.column_stack(each) for each in self._evaluator._appraise(columns, offsets, money and money.random)]
        for sums, (before, after), trips in zip(self.sums, pairs, fates, strict=True):
            # Exactly 0 where nothing changes, since the report counts the vessels behind each figure.
            moves = trips.moves * (offsets[before] != offsets[after]).any(axis=1)
            fall = (found[before] - found[after]) * moves[:, None]
            fall[:, 1:] *= MONEY_UNIT * (days[:, None] if self.worth.per_day else 1.0)
            np.add.at(sums, rows, fall)

    def in_money(self, sums: Floats) -> Floats:
        """The loss, and the ends of its interval, from some rows of summed `sums`."""
        worth, covariance, top, slopes = self.worth, self.model._covariance_matrix, sums[:, 1], sums[:, 2:]
        if worth.fault or worth.of_model is None:
            return np.full((3, len(sums)), np.nan)
        spread = slopes @ covariance
        ends = fieller(
            top, (spread * slopes).sum(axis=1), worth.value, worth.error**2, spread @ worth.of_model.slopes, Z
        )
        return np.array([top / worth.value, *ends])


def _verdict(model: FittedModel, worth: Worth) -> str | None:
    if not worth.fault and (model.params[model._nest_parameters] > 1).any():
        return "A nest parameter is above 1, so the model may not agree with utility maximisation."
    return worth.fault


def _tables(
    scenario: Scenario, years: dict[str, int], vessels: pd.DataFrame, facts: Floats, tallies: dict[str, _Tally]
) -> dict[str, pd.DataFrame]:
    groups: list[tuple[dict[str, Any], Any]] = [({"level": "all", "fleet": None, "port": None}, vessels.index)]
    for fleet, own in vessels.groupby("fleet", sort=False):
        groups.append(({"level": "fleet", "fleet": fleet, "port": None}, own.index))
        for port, each in own.groupby("port", dropna=False) if own["port"].notna().any() else ():
            groups.append(({"level": "port", "fleet": fleet, "port": port}, each.index))
    keys = pd.DataFrame([key | {"vessels": vessels["vessel"][rows].nunique()} for key, rows in groups])
    totals, by_vessel = [], []
    for number, (regime, year) in enumerate(years.items()):
        for rank, (name, tally) in enumerate(tallies.items()):
            about = {"regime": regime, "specification": name, "chosen": int(rank == 0)}
            own = (facts[number], tally.sums[number])
            by_vessel.append(pd.DataFrame(about | dict(vessels.items()) | _figures(tally, *own)))
            figures = _figures(tally, *(np.array([each[rows].sum(axis=0) for _, rows in groups]) for each in own))
            figures |= {"scaled_loss": figures["loss"] / scenario.sample_share, "closure_year": year}
            figures |= {"money_coefficient": tally.worth.value, "money_error": tally.worth.error}
            figures["verdict"] = _verdict(tally.model, tally.worth)
            totals.append(pd.DataFrame(about | dict(keys.items()) | figures))
    return {"welfare": pd.concat(totals, ignore_index=True), "welfare_vessels": pd.concat(by_vessel, ignore_index=True)}


def _figures(tally: _Tally, facts: Floats, sums: Floats) -> dict[str, Any]:
    found = dict(zip(_FACTS, facts.T, strict=True))
    loss, low, high = tally.in_money(sums) + found["stranded_loss"]
    each = np.divide(loss, found["trips"], out=np.full(len(loss), np.nan), where=found["trips"] > 0)
    return {"loss": loss, "low": low, "high": high, "loss_per_trip": each, "utility_loss": sums[:, 0]} | found
