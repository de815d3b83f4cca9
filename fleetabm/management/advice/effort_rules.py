"""From assessments to each vessel's days at sea (TEMAS MGT-12 to 17, 21 and 26)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.kernels import Floats, Integers
from fleetabm.management.advice import mixed_fisheries
from fleetabm.management.advice.adviser import Adviser, Mask
from fleetabm.management.advice.briefing import Briefing
from fleetabm.management.advice.harvest_rules import advised_f, yearly_cut
from fleetabm.management.consultant import Consultant
from fleetabm.scenario.procedures import OwnProcedure
from fleetabm.scenario.rules.limits import SeaDays

_NO_LIMIT = 366.0


class Licence(NamedTuple):
    """A fleet's `gears` under a rule. By row of its starting roster: the `vessels`, whether the rule binds them, and
    one such vessel's `capacity` and allowed `days`.
    """

    gears: Integers
    vessels: Floats
    bound: Mask
    capacity: Floats
    days: Floats

    @property
    def total_days(self) -> float:
        return float((self.vessels * self.bound) @ self.days)

    @property
    def total_capacity(self) -> float:
        return max(float(self.vessels @ self.capacity), 1e-300)


class DaysAdvice:
    """One rule's procedure."""

    def __init__(self, rule: SeaDays, adviser: Adviser, place: str) -> None:
        self._rule, self._adviser = rule, adviser
        self._own = Consultant(rule.procedure, place) if isinstance(rule.procedure, OwnProcedure) else None
        self._has_cut = False
        self._shares: Floats | None = None

    def __call__(self, year: int, fleets: Sequence[Licence]) -> Sequence[Floats | float] | None:
        """Each fleet's days a vessel, or None until there are data."""
        gears = np.isin(np.arange(self._adviser.observer.first_gears[-1]), np.concatenate([f.gears for f in fleets]))
        vessels = max(sum(float(fleet.vessels @ fleet.bound) for fleet in fleets), 1e-300)
        briefing = self._adviser.brief(self._rule, year, sum(fleet.total_days for fleet in fleets) / vessels, gears)
        if briefing is None:
            return None
        if self._own:
            return [self._own(briefing)] * len(fleets)
        if self._rule.method == "cod-plan":
            days = self._by_the_plan(briefing, fleets)
        elif self._rule.method == "stepwise":
            days = self._stepwise(briefing, fleets)
        else:
            factors = np.minimum(self._factors(briefing, fleets, gears), 1e6)
            days = [factor * fleet.capacity for factor, fleet in zip(factors, fleets, strict=True)]
        return [np.minimum(each, _NO_LIMIT) for each in days]

    def _by_the_plan(self, briefing: Briefing, fleets: Sequence[Licence]) -> list[Floats]:
        (stock,), target = briefing.stocks.values(), self._rule.target_f or 0.0
        assert stock.assessment
        f = max(stock.assessment.f[-1], 1e-9)
        return [fleet.days * (1 - yearly_cut(self._rule) if f >= 1.1 * target else target / f) for fleet in fleets]

    def _stepwise(self, briefing: Briefing, fleets: Sequence[Licence]) -> list[Floats]:
        importance, days = self._rule.importance or {}, [fleet.days for fleet in fleets]
        if all(
            stock.assessment and stock.assessment.ssb[-1] >= importance.get(name, 1) * (stock.reference_points.bpa or 0)
            for name, stock in briefing.stocks.items()
        ):
            return days
        if not self._has_cut:
            # The first cut is from the days that were fished, which may be far below those that were allowed.
            self._has_cut, fished = True, self._adviser.observer.statistics[-1].days
            days = [np.minimum(f.days, f.capacity * fished[f.gears].sum() / f.total_capacity) for f in fleets]
        return [(1 - yearly_cut(self._rule)) * each for each in days]

    def _full_years(self, fleets: Sequence[Licence], assessed_years: int) -> list[int]:
        """The years, from 0, in which most of the fleets fished. One that lay in port showed no catchability."""
        years = self._adviser.observer.statistics[:assessed_years]
        active = [sum(seen.days[fleet.gears].any() for fleet in fleets if fleet.vessels.any()) for seen in years]
        return [year for year, count in enumerate(active) if count == max(active)]

    def _factors(self, briefing: Briefing, fleets: Sequence[Licence], gears: Mask) -> Floats:
        """The share of its capacity that each fleet may use."""
        rule, adviser, names = self._rule, self._adviser, self._rule.advised_stocks
        if self._shares is None:
            given = rule.advice_share
            self._shares = np.array([adviser.share_of(name, gears) if given is None else given for name in names])
        advised = self._shares * [advised_f(rule, briefing.stocks[name]) for name in names]
        assessed = [stock.assessment.f for stock in briefing.stocks.values() if stock.assessment]
        years, stocks = self._full_years(fleets, min(map(len, assessed))), [adviser.stocks.index(n) for n in names]
        first, seen = adviser.observer.statistics[years[0]], adviser.observer.statistics[years[-1]]
        # Each is (gears, stocks).
        amounts = {"landings": seen.landings.sum(axis=2)[:, stocks], "value": seen.value[:, stocks]}
        amounts["days"] = np.outer(seen.days, np.ones(len(names)))
        partial_f = _shares(amounts["landings"]) * [f[years[-1]] for f in assessed]
        weights = amounts[rule.rigging_weights or "days"]
        rows = [fleet.gears for fleet in fleets]
        catchability = np.array(
            [mixed_fisheries.fleet_catchability(partial_f[r], seen.days[r], weights[r]) for r in rows]
        )
        capacity = np.array([fleet.total_capacity for fleet in fleets])
        if rule.combine == "common":
            return np.full(len(fleets), mixed_fisheries.common_factor(catchability, capacity, advised))
        if rule.combine == "by-fleet":
            return mixed_fisheries.factors_by_fleet(catchability, capacity, advised, most=1.0)
        by_fleet = {name: np.array([each[r].sum(axis=0) for r in rows]) for name, each in amounts.items()}
        by_fleet["importance"] = np.array([[(rule.importance or {}).get(name, 1.0) for name in names]])
        # Shares that followed each year's landings would make one year's cut a fleet's lot for good.
        rights = np.array([first.landings[r].sum(axis=(0, 2))[stocks] for r in rows])
        rights = np.where(rights > 0, _shares(rights), _shares(by_fleet["landings"]))
        how, f_shares = rule.combine or "landings", _shares(rights * (catchability > 0))
        return (
            mixed_fisheries.combined_days(catchability, f_shares, advised, how, by_fleet.get(how, f_shares)) / capacity
        )


def _shares(amounts: Floats) -> Floats:
    return ratio(amounts, amounts.sum(axis=0))
