"""Entry and exit under a regime, in TEMAS's order: decommission, withdraw, scrap, invest (FLT-5)."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetabm.clock import Clock, step_of_month
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.management.capacity import Capacity
from fleetabm.randomness import Streams
from fleetabm.scenario.fleets.decisions import EXITS
from fleetabm.scenario.rules.capacity import Ceiling, Decommissioning
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year


class Offer(NamedTuple):
    """The best offer to each row of a roster, for one vessel. The `fee` is NaN where there is none."""

    fee: Floats
    kept_share: Floats
    crew_fee: Floats


class _Change(NamedTuple):
    fleet: Fleet
    size_class: int
    numbers: dict[str, int]


class Licensing:
    """`facts[fleet]` is what its owners weighed on 1 January, and `invested`: NaN where they had no such choice."""

    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], streams: Streams) -> None:
        self._fleets, self._name = fleets, scenario.name
        self.capacity = Capacity(scenario, regime, fleets, streams)
        self._idle = not (scenario.rules_of(regime, Ceiling) or scenario.outputs.vessel_register)
        self._idle &= not any(fleet.renewing.decisions for fleet in fleets)
        self._schemes = {
            fleet.name: [
                (r, r.vessels_bound(fleet.spec)) for r in scenario.rules_of(regime, Decommissioning, fleet.name)
            ]
            for fleet in fleets
        }
        self._changes: dict[tuple[int, int], list[_Change]] = {}
        for fleet in fleets:
            for row in [] if (table := fleet.spec.renewal.changes) is None else table.to_dict("records"):
                size_class = fleet.spec.size_classes.index(row["size_class"]) if "size_class" in row else 0
                numbers = {name: row[name] for name in EXITS.values()}
                numbers["entered"] = int(row["entered"] * fleet.spec.vessel_multiplier + 0.5)
                when = (int(row["year"]), step_of_month(scenario.step, int(row["month"])))
                self._changes.setdefault(when, []).append(_Change(fleet, size_class, numbers))
        self.facts: dict[str, dict[str, Floats]] = {}

    def begin_step(self, clock: Clock) -> None:
        year, changes = clock.year, self._changes.get((clock.year, clock.step), [])
        new_year = clock.step == 0 and not self._idle
        if not (new_year or changes):
            return
        if new_year:
            self._owners_leave(year)
        for fleet, size_class, numbers in changes:
            for fate in EXITS.values():
                self._retire(fleet, fleet.renewing.oldest(size_class, numbers[fate]), fate, year, forced=True)
        self.capacity.enforce(year)
        for fleet, size_class, numbers in changes:
            given = [np.zeros(len(each.roster.vessels)) for each in self._fleets]
            given[self._fleets.index(fleet)] = fleet.renewing.copies(size_class, numbers["entered"])
            if self._launch(given, year) < numbers["entered"] - 1e-6:
                said = f"{self._name}: fleets.{fleet.name}.renewal.changes enters more vessels than the rules allow"
                warnings.warn(f"{said}, and is cut to that.", stacklevel=1)
        if new_year:
            self._launch(self._owners_invest(year), year)

    def _owners_leave(self, year: int) -> None:
        # Every fleet counts its vacant licences before any vessel leaves.
        for fleet, room in zip(self._fleets, self.capacity.room_for(year, Ceiling), strict=True):
            vacant = np.where(np.isfinite(room), room, 0.0)
            facts = self.facts[fleet.name] = fleet.renewing.facts(self._offer(fleet, year).fee, vacant)
            for name, fate in EXITS.items():
                if name in fleet.renewing.decisions:
                    self._retire(fleet, fleet.renewing.decide(name, facts, year), fate, year)

    def _owners_invest(self, year: int) -> list[Floats]:
        wishes = []
        for fleet, room in zip(self._fleets, self.capacity.room_for(year), strict=True):
            # Vessels that have entered since the facts were taken are too new to decide.
            facts, wanted = self.facts[fleet.name], np.zeros(len(room))
            known = len(facts["age"])
            if "invest" in fleet.renewing.decisions and not fleet.ruined:
                padded = {name: np.append(fact, np.full(len(room) - known, np.nan)) for name, fact in facts.items()}
                wanted = fleet.renewing.decide("invest", padded, year)
            could = (room >= 1) & (fleet.roster.vessels["number"] > 0) & (not fleet.ruined)
            could = could[:known] & ~np.isnan(facts["remembered_cash_flow"])
            facts["invested"] = np.where(could, wanted[:known] > 0, np.nan)
            wishes.append(wanted)
        return wishes

    def _launch(self, wishes: list[Floats], year: int) -> float:
        admitted = self.capacity.admit(wishes, year)
        for fleet, numbers in zip(self._fleets, admitted, strict=True):
            fleet.launch(numbers)
        return float(sum(numbers.sum() for numbers in admitted))

    def _offer(self, fleet: Fleet, year: int) -> Offer:
        vessels = fleet.roster.vessels
        best = Offer(np.full(len(vessels), np.nan), np.zeros(len(vessels)), np.zeros(len(vessels)))
        for rule, bound in self._schemes[fleet.name]:
            if rule.in_force(year):
                fee = in_year(rule.fee, year) + in_year(rule.fee_per_tonne, year) * vessels["tonnage"]
                fee = fee * (1 - rule.age_discount) ** vessels["age"]
                better = bound[vessels["template"]] & ~(fee <= best.fee)
                best.fee[better], best.kept_share[better], best.crew_fee[better] = (
                    fee[better],
                    rule.kept_share,
                    rule.crew_fee,
                )
        return best

    def _retire(self, fleet: Fleet, numbers: Floats, fate: str, year: int, forced: bool = False) -> None:
        if fate == EXITS["decommission"] and numbers.any():
            offer, books = self._offer(fleet, year), fleet.accounts.books
            books["decommission_pay"] += (pay := numbers * np.nan_to_num(offer.fee))
            books["decommission_kept"] += pay * offer.kept_share
            books["crew_compensation"] += numbers * offer.crew_fee * fleet.roster.vessels["crew"]
            self.capacity.note_buy_out(fleet, numbers, year)
        fleet.retire(numbers, fate, forced)
