"""Which vessels leave on 1 January, and whose owners want another: by logit, or by TEMAS's rules (BEH-8 to 15)."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from fleetabm.arithmetic import ratio
from fleetabm.fleet.decisions.facts import RENEWAL, derive, remembered_cash_flow
from fleetabm.fleet.decisions.utility import slopes_of
from fleetabm.fleet.roster import Roster
from fleetabm.kernels import Floats, Integers
from fleetabm.randomness import Streams, uniforms
from fleetabm.scenario.fleets.decisions import DecommissionSpec, InvestSpec, RenewalSpec, WithdrawSpec
from fleetabm.scenario.fleets.fleet import FleetSpec


def oldest_first(age: Floats, keys: Integers, amounts: Floats, wanted: float) -> Floats:
    """Take `wanted` in all from `amounts`, starting with the oldest row. Keys break ties, so order never does."""
    order = np.lexsort((keys, -age))
    taken = np.zeros(len(order))
    taken[order] = np.clip(wanted - np.cumsum(amounts[order]) + amounts[order], 0.0, amounts[order])
    return taken


def _rounded(number: float) -> int:
    return int(number + 0.5 + 1e-9)


def in_turn(age: Floats, keys: Integers, numbers: Floats, wanted: float, oldest_share: float) -> Floats:
    """Take a share of the oldest age, then one of each age from the oldest down, round and round (ERR-23)."""
    ages = np.unique(age[numbers > 0])[::-1].tolist()
    present = [float(numbers[age == each].sum()) for each in ages]
    taken, wanted = [0.0] * len(ages), min(wanted, sum(present))
    if ages:
        taken[0] = min(_rounded(oldest_share * present[0]), present[0], wanted)
    while (left := wanted - sum(taken)) > 1e-9:
        for position in range(len(ages)):
            left -= (more := min(1.0, present[position] - taken[position], left))
            taken[position] += more
    parts = (oldest_first(age, keys, numbers * (age == each), count) for each, count in zip(ages, taken, strict=True))
    return sum(parts, np.zeros(len(age)))


class Renewing:
    """Each method gives a number of vessels for each row of the roster: whole for agents, and else as expected."""

    def __init__(self, spec: FleetSpec, roster: Roster, streams: Streams, place: str) -> None:
        self._spec, self._roster, self._streams = spec.renewal, roster, streams
        self.decisions, self._agents = spec.renewal.decisions, spec.effort == "agents"
        self._slopes = {name: slopes_of(each, RENEWAL, f"{place}.{name}") for name, each in self.decisions.items()}
        self._youngest = {name: each.youngest for name, each in self.decisions.items()}
        self._by_year = np.full((len(roster.vessels), spec.renewal.memory_years), np.nan)
        # By size class: the years in a row that it has lost money, and that it has done well enough to invest.
        self._low_years, self._high_years = np.zeros((2, len(spec.size_classes)), np.int64)

    def end_year(self, lines: Mapping[str, Floats]) -> None:
        """Remember a year's statement."""
        years, size_class = lines["vessel_years"], self._roster.vessels["size_class"]
        earlier, self._by_year = self._by_year, np.full((len(years), self._by_year.shape[1]), np.nan)
        self._by_year[: len(earlier), 1:] = earlier[:, :-1]
        np.divide(lines["profit"], years, out=self._by_year[:, 0], where=years > 0)
        cash, buy_out, vessels = (
            np.bincount(size_class, line, len(self._low_years))
            for line in (lines["owners_cash_flow"], lines["decommission_kept"], years)
        )
        self._low_years = np.where(cash - buy_out < 0, self._low_years + 1, 0)
        threshold = (self._spec.invest and self._spec.invest.threshold) or 0.0
        self._high_years = np.where(cash > threshold * vessels, self._high_years + 1, 0)

    def facts(self, fee: Floats, vacant_licences: Floats) -> dict[str, Floats]:
        """What owners weigh, as the year begins. `fee` is NaN for a vessel that has no offer."""
        remembered = remembered_cash_flow(self._by_year, self._spec.memory_weight)
        age = self._roster.vessels["age"].copy()
        return {"remembered_cash_flow": remembered, "age": age, "fee": fee, "vacant_licences": vacant_licences}

    def decide(self, name: str, facts: Mapping[str, Floats], year: int) -> Floats:
        spec, vessels = self.decisions[name], self._roster.vessels
        eligible = vessels["number"] * (vessels["age"] >= self._youngest[name])
        if name == "decommission":
            eligible *= ~np.isnan(facts["fee"])
        if spec.share is not None:
            classes = range(len(self._low_years))
            return np.sum([self._by_rule(spec, eligible * (vessels["size_class"] == n), n) for n in classes], axis=0)
        values = derive(RENEWAL, self._slopes[name], {**facts, "fee": np.nan_to_num(facts["fee"])})
        utility = sum((slope * values[term] for term, slope in self._slopes[name].items()), np.zeros(len(vessels)))
        # An owner with no year on record does not decide yet.
        chance = np.where(np.isnan(facts["remembered_cash_flow"]), 0.0, expit(utility))
        return eligible * (
            uniforms(self._streams(name), vessels["key"].copy(), year) < chance if self._agents else chance
        )

    def _by_rule(self, spec: RenewalSpec, eligible: Floats, size_class: int) -> Floats:
        vessels, share = self._roster.vessels, spec.share or 0.0
        age, keys = np.minimum(vessels["age"], self._spec.oldest_age or np.inf), vessels["key"]
        wanted = _rounded(share * eligible.sum())
        if isinstance(spec, InvestSpec):
            return self.copies(size_class, wanted * (self._high_years[size_class] > (spec.patience_years or 0)))
        if isinstance(spec, WithdrawSpec):
            return in_turn(age, keys, eligible, wanted * (self._low_years[size_class] > (spec.patience_years or 0)), 0)
        if isinstance(spec, DecommissionSpec):
            return in_turn(age, keys, eligible, wanted, spec.oldest_share or 0.0)
        if spec.min_age is None:
            eligible = eligible * (age >= (self._spec.oldest_age or age.max(where=eligible > 0, initial=0)))
        return oldest_first(vessels["age"], keys, eligible, _rounded(share * eligible.sum()))

    def oldest(self, size_class: int, wanted: float) -> Floats:
        vessels = self._roster.vessels
        present = vessels["number"] * (vessels["size_class"] == size_class)
        return oldest_first(vessels["age"], vessels["key"], present, wanted)

    def copies(self, size_class: int, wanted: int) -> Floats:
        """Spread new vessels over the rows of a size class, whose copies they will be. The class may have emptied."""
        vessels = self._roster.vessels
        alike = vessels["size_class"] == size_class
        weights = vessels["number"] * alike if vessels["number"][alike].any() else alike.astype(np.float64)
        if not (self._agents and wanted):
            return ratio(wanted * weights, weights.sum())
        each, more = divmod(wanted, int(weights.sum()))
        return each * weights + oldest_first(-vessels["age"], vessels["key"], weights, more)
