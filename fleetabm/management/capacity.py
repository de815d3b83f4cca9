"""Limits on the capacity of fleets: ceilings, and entry against exit (TEMAS FLT-10, FLT-11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.arithmetic import ratio
from fleetabm.fleet.decisions.renewal import oldest_first
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, uniforms
from fleetabm.scenario.rules.capacity import CapacityRule, Ceiling, EntryExit
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year

# Sums of tonnage that differ by rounding alone count as equal.
_SLACK = 1e-9


@dataclass
class _Limit:
    """`sizes` is what each row of the starting rosters counts for, all fleets end to end. 0 where it is not bound."""

    rule: Ceiling | EntryExit
    sizes: Floats
    bought_out: float = 0.0


def _sizes(rule: CapacityRule, fleet: Fleet) -> Floats:
    if not rule.binds(fleet.name, fleet.spec):
        return np.zeros(len(fleet.spec.roster))
    return np.where(rule.vessels_bound(fleet.spec), fleet.spec.columns.get(rule.measure, 1.0), 0.0)


class Capacity:
    """Methods take and give an array for each fleet, by row of its roster. Within, the fleets lie end to end."""

    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], streams: Streams) -> None:
        self._fleets, self._stream = fleets, streams("licence")
        self._first_template = np.cumsum([0, *(len(fleet.spec.roster) for fleet in fleets)])[:-1]
        self._limits = [
            _Limit(rule, np.concatenate([_sizes(rule, fleet) for fleet in fleets]))
            for rule in scenario.rules_of(regime, Ceiling)
        ]
        for rule in scenario.rules_of(regime, EntryExit):
            for country in scenario.countries or [None]:
                sizes = [_sizes(rule, fleet) * (fleet.spec.country == country) for fleet in fleets]
                self._limits.append(_Limit(rule, np.concatenate(sizes)))

    def _all(self, field: str) -> NDArray[Any]:
        return np.concatenate([fleet.roster.vessels[field] for fleet in self._fleets])

    def _booked(self, line: str) -> Floats:
        return np.concatenate([fleet.accounts.books[line] for fleet in self._fleets])

    def _whole(self) -> NDArray[np.bool_]:
        return np.concatenate(
            [np.full(len(each.roster.vessels), each.spec.effort == "agents") for each in self._fleets]
        )

    def _by_fleet(self, values: Floats) -> list[Floats]:
        edges = accumulate((len(fleet.roster.vessels) for fleet in self._fleets), initial=0)
        return [values[start:stop] for start, stop in pairwise(edges)]

    def _rooms(self, year: int, kind: type = CapacityRule) -> list[tuple[Floats, float]]:
        """For each limit in force, what each row counts for and the room that is left."""
        rooms, number, pairs = [], self._all("number"), zip(self._fleets, self._first_template, strict=True)
        templates = np.concatenate([first + fleet.roster.vessels["template"] for fleet, first in pairs])
        for limit in self._limits:
            if isinstance(rule := limit.rule, kind) and rule.in_force(year):
                sizes = limit.sizes[templates]
                if isinstance(rule, Ceiling):
                    most = in_year(rule.limit, year) - rule.lowered_by_decommissioning * limit.bought_out
                    room = max(most, 0.0) - sizes @ number
                else:
                    left = self._booked("withdrawn") + self._booked("scrapped") - self._booked("entered")
                    room = sizes @ (left + rule.count_decommissioned * self._booked("decommissioned"))
                rooms.append((sizes, float(room)))
        return rooms

    def room_for(self, year: int, kind: type = CapacityRule) -> list[Floats]:
        """How many more vessels like each would fit under its tightest limit, and infinity if it has none."""
        fit = np.full(sum(len(fleet.roster.vessels) for fleet in self._fleets), np.inf)
        for sizes, room in self._rooms(year, kind):
            fit[sizes > 0] = np.minimum(fit[sizes > 0], max(room, 0.0) / sizes[sizes > 0])
        return self._by_fleet(fit)

    def ceilings(self, year: int) -> list[tuple[Ceiling, float, float, bool]]:
        """Each ceiling in force, its limit, the capacity under it, and whether it is too full for any more."""
        rules = [limit.rule for limit in self._limits if isinstance(limit.rule, Ceiling) and limit.rule.in_force(year)]
        number = self._all("number") if rules else np.zeros(0)
        return [
            (rule, room + float(sizes @ number), float(sizes @ number), room < sizes[sizes > 0].min() * (1 - _SLACK))
            for rule, (sizes, room) in zip(rules, self._rooms(year, Ceiling) if rules else [], strict=True)
        ]

    def note_buy_out(self, fleet: Fleet, numbers: Floats, year: int) -> None:
        templates = self._first_template[self._fleets.index(fleet)] + fleet.roster.vessels["template"]
        for limit in self._limits:
            limit.bought_out += limit.rule.in_force(year) * float(limit.sizes[templates] @ numbers)

    def enforce(self, year: int) -> None:
        """Where a ceiling is exceeded, the oldest vessels under it are withdrawn."""
        while over := [(sizes, room) for sizes, room in self._rooms(year, Ceiling) if room < -_SLACK * sizes.max()]:
            (sizes, room), number = over[0], self._all("number")
            taken = ratio(oldest_first(self._all("age"), self._all("key"), sizes * number, -room), sizes)
            taken = np.minimum(np.where(self._whole(), np.ceil(taken - _SLACK / 2), taken), number)
            for fleet, numbers in zip(self._fleets, self._by_fleet(taken), strict=True):
                fleet.retire(numbers, "withdrawn", forced=True)

    def admit(self, wishes: Sequence[Floats], year: int) -> list[Floats]:
        """The new vessels that there is room for. Shares are cut in proportion, and agents come in by lot."""
        if not (rooms := self._rooms(year)):
            return list(wishes)
        wanted, whole = np.concatenate(wishes), self._whole()
        sizes, room = np.array([each for each, _ in rooms]), np.maximum([each for _, each in rooms], 0.0)
        fits = ratio(np.minimum(room, sizes @ wanted), sizes @ wanted)
        admitted = np.where(whole, 0.0, wanted * np.where(sizes > 0, fits[:, None], 1.0).min(axis=0))
        room -= sizes @ admitted
        rows = np.flatnonzero(wanted * whole)
        rows = rows[np.argsort(uniforms(self._stream, self._all("key")[rows], year))]
        for row in np.repeat(rows, np.rint(wanted[rows]).astype(np.int64)):
            if (sizes[:, row] * (1 - _SLACK / 2) <= np.maximum(room, 0.0)).all():
                admitted[row] += 1
                room -= sizes[:, row]
        return self._by_fleet(admitted)
