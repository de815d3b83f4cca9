"""One quota rule, year by year: its advice, its pools, and what has been drawn on them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fleetabm.arithmetic import ratio
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.management.advice.adviser import Adviser, Tac
from fleetabm.management.advice.harvest_rules import advised_tonnes, limited
from fleetabm.management.catch_limits.closing import Draws, draws_on
from fleetabm.management.catch_limits.holdings import Holdings, holdings
from fleetabm.management.catch_limits.leasing import LeaseMarket
from fleetabm.management.consultant import Consultant
from fleetabm.management.uptake import Uptake
from fleetabm.randomness import Streams, lognormal
from fleetabm.scenario.procedures import OwnProcedure
from fleetabm.scenario.rules.limits import Quota
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope, in_year


class QuotaAccount:
    """By pool: the `limit`, what is `used` of it, and whether it has `closed`. A last, empty one is for entrants."""

    def __init__(
        self, rule: Quota, scenario: Scenario, regime: str, fleets: Sequence[Fleet], adviser: Adviser, streams: Streams
    ) -> None:
        self.rule, self._fleets, self._adviser = rule, fleets, adviser
        self.stock = adviser.stocks.index(rule.stock)
        self._draws = np.array([rule.draws(fleet.name, fleet.spec) for fleet in fleets])
        self.members = np.flatnonzero(self._draws).tolist()
        self.areas = np.array([in_scope(rule.areas, area) for area in scenario.areas["area"].tolist()])
        self._gears = np.repeat(self._draws, np.diff(adviser.observer.first_gears))
        self._stream = streams("quota kept to", rule.stock)
        place = f"{scenario.name}: {scenario.place_of(regime, rule)}"
        self._own = Consultant(rule.procedure, place) if isinstance(rule.procedure, OwnProcedure) else None
        self.market = LeaseMarket([fleets[number] for number in self.members], scenario.step) if rule.leasing else None
        self._tac: float | None = None
        self._held_before: Holdings | None = None
        self._share, self._carried = rule.advice_share, np.zeros(1)

    def start_year(self, year: int) -> None:
        rule, adviser = self.rule, self._adviser
        previous = in_year(rule.tonnes, year - 1) if self._tac is None else self._tac
        self._advice = self._tac = in_year(rule.tonnes, year)
        if rule.procedure and (briefing := adviser.brief(rule, year, previous, self._gears, self.areas)):
            # The fleets' share is settled at the first advice, or else a quota would shrink it year by year.
            self._share = share = self._share_of_stock()
            self._advice = self._own(briefing) if self._own else advised_tonnes(rule, briefing, share)
            self._tac = limited(rule, self._advice, briefing, share)
        self.held = holdings(rule, self._fleets, self._draws, self.areas, adviser)
        self.limit = np.append(self._tac * self.held.shares + self._carried_over(), 0.0)
        self.used, self.closed = np.zeros(len(self.limit)), np.zeros(len(self.limit), bool)
        self._counted, hidden_tonnes = adviser.observer.reporting.hidden(rule.stock, year)
        self._hidden = np.zeros(len(self.limit))
        for tonnes, hiders in hidden_tonnes:
            weights = np.zeros(len(self.limit))
            for pools in map(self.held.pools, np.flatnonzero(hiders & self._draws).tolist()):
                weights[pools] = self.held.shares[pools]
            self._hidden += ratio(tonnes * weights, weights.sum())
        self._most = self.limit * lognormal(self._stream, 0, year, rule.implementation_cv) + self._hidden
        self.closed[:] = self._most == 0
        if self.market:
            self.market.start_year()

    def _share_of_stock(self) -> float:
        return self._adviser.share_of(self.rule.stock, self._gears, self.areas) if self._share is None else self._share

    def _carried_over(self) -> Floats:
        """Each pool's own, unless the pools have changed: then the total is shared out afresh."""
        held, carried = self.held, np.zeros(len(self.held.shares))
        if held.each_vessel and (earlier := self._held_before):
            for number in self.members:
                own = self._carried[earlier.pools(number)]
                carried[held.pools(number)][: len(own)] = own
            return carried * (held.shares > 0)
        return self._carried if len(self._carried) == len(carried) else self._carried.sum() * held.shares

    @property
    def room(self) -> Floats:
        return np.where(self.closed, 0.0, np.maximum(self._most - self.used, 0.0))

    def draws(self, every: NDArray, yields: Floats) -> Draws:
        held, whole = self.held, self.rule.counts == "catch"
        return Draws(
            *draws_on(
                every,
                yields,
                self.stock,
                whole,
                self.areas,
                self._counted,
                held.first_pool,
                held.rows,
                held.each_vessel,
            )
        )

    def uptake_of(self, fleet: int) -> float:
        pools = self.held.pools(fleet)
        return 1.0 if self.closed[pools].all() else min(self.used[pools].sum() / self._most[pools].sum(), 1.0)

    def end_year(self, year: int) -> list[Uptake]:
        rule, held, known = self.rule, self.held, np.maximum(self.used - self._hidden, 0.0)
        own = (self._tac or 0.0) * held.shares
        self._held_before = held
        self._carried = np.clip((self.limit - known)[:-1], 0.0, rule.carry_over * own)
        whole = Tac(ratio(self._tac or 0.0, self._share_of_stock()), rule.counts, known.sum() >= 0.9 * self.limit.sum())
        self._adviser.tacs.setdefault((rule.stock, year), []).append(whole)
        rows = []
        for number in self.members:
            fleet, pools = self._fleets[number], held.pools(number)
            vessels = fleet.holders[: held.rows[number]] if held.each_vessel else np.ones(1)
            bound = ratio(float(self.closed[pools] @ vessels), vessels.sum())
            figures = (self._advice, self.limit[pools].sum(), known[pools].sum(), bound)
            rows.append(
                Uptake(
                    fleet.name,
                    rule,
                    held.holders[number],
                    "t",
                    *figures,
                    self.market.mean_price if self.market else 0.0,
                )
            )
        return rows
