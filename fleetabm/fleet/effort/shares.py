"""Effort from choice probabilities used as shares: TEMAS's deterministic mode (FLT-9)."""

import math

import numpy as np

from fleetabm.clock import Clock
from fleetabm.fleet.effort.schedule import FIRST_CHANCE
from fleetabm.fleet.effort.source import EffortSource
from fleetabm.fleet.trips import NO_AREA, Field, Trips, branch, trips_from
from fleetabm.kernels import Floats, Integers

# What a vessel's next choice can depend on, and the choice that sets each.
_STATE = {"origin": "port", "last_area": "area", "last_rigging": "rigging"}


class SharedEffort(EffortSource):
    """Habit makes a vessel's trips a Markov chain. `_spread` (rows, states) is the share of each row in each state.

    A part of the state that no decision depends on is left out, so that without habit there is one state.
    """

    _spread: Floats

    def enter(self, rows: Integers, now: float) -> None:
        scopes = self.plan.scopes | {Field.ORIGIN} if self.plan.port else self.plan.scopes - {Field.ORIGIN}
        fields = {name: Field[name.upper()] for name in _STATE}
        self._sizes = {name: self.knowledge.count_of(field) for name, field in fields.items() if field in scopes}
        spread = np.zeros((len(rows), math.prod(self._sizes.values())))
        been = self.knowledge.whereabouts[rows]
        spread[np.arange(len(rows)), self._state({name: been[name] for name in self._sizes})] = 1.0
        self._spread = np.concatenate([self._spread, spread]) if rows[0] else spread

    def _state(self, parts: dict[str, Integers]) -> Integers | int:
        return np.ravel_multi_index(tuple(parts.values()), tuple(self._sizes.values())) if parts else 0

    def sail(self, clock: Clock) -> None:
        self.plan.refresh()
        if self.roster.vessels["number"].any():
            parts = [self._stretch(*stretch) for stretch in self._stretches(clock)]
            self._send(np.concatenate([trips for trips, _ in parts]), clock)
            self.knowledge.record(trips_from(1, area=NO_AREA, count=sum(stayed for _, stayed in parts)))

    def _chances(self, situations: Integers) -> Trips:
        """One chance to sail for each row in each state. `occasion` is its place in the flattened spread."""
        vessels, states = self.roster.vessels, self._spread.shape[1]
        place = np.flatnonzero(np.repeat(vessels["number"] > 0, states))
        rows = place // states
        home = self.knowledge.whereabouts["home"][rows]
        state = np.unravel_index(place % states, tuple(self._sizes.values())) if self._sizes else ()
        return trips_from(
            len(rows), vessel=rows, occasion=place, situation=situations[rows], home=home, port=home,
            count=vessels["keenness"][rows] * (not self.limits.stopped), days=vessels["trip_days"][rows],
            **({"origin": home} | dict(zip(self._sizes, state, strict=True))),
        )  # fmt: skip

    def _outcomes(self, chances: Trips) -> Trips:
        """Every way that each chance can be taken, with its probability as the count."""
        sails, breaks = self.plan.chances(chances)
        chances["count"] = sails
        trips = branch(chances, "practice", np.column_stack([1 - breaks, breaks]))
        trips["situation"] += trips["practice"]
        for field, chooser in {"area": self.plan.area, "rigging": self.plan.rigging, "port": self.plan.port}.items():
            if chooser:
                trips = branch(trips, field, chooser.probabilities(trips))
        return trips

    def _stretch(self, start: float, end: float, situations: Integers) -> tuple[Trips, float]:
        """The trips of a part of the step, and the number of chances passed over in it."""
        vessels, shape = self.roster.vessels, self._spread.shape
        trips = self._outcomes(self._chances(situations))
        source, chance = trips["occasion"].copy(), trips["count"].copy()
        target = trips["vessel"] * np.int64(shape[1]) + self._state({name: trips[_STATE[name]] for name in self._sizes})
        sails = np.bincount(source, chance, self._spread.size).reshape(shape)
        chances = self._chances_each((self._spread * sails).sum(axis=1), start, end)
        visits = np.zeros(shape)
        for number in range(math.ceil(chances.max()) if self._sizes else 0):
            here = self._spread * np.clip(chances - number, 0.0, 1.0)[:, None]
            visits += here
            arriving = np.bincount(target, here.ravel()[source] * chance, here.size).reshape(shape)
            self._spread = np.maximum(self._spread - here * sails, 0.0) + arriving
        visits = (visits if self._sizes else chances[:, None]) * vessels["number"][:, None]
        trips["count"] *= visits.ravel()[source]
        return _merged(trips) if self._sizes else trips, float(visits.sum() - trips["count"].sum())

    def _chances_each(self, sails: Floats, start: float, end: float) -> Floats:
        """The chances that one vessel of each row has, if it takes this share of them."""
        vessels, schedule = self.roster.vessels, self.schedule
        if schedule.daily:
            return (end - start) / (1 + sails * (vessels["trip_days"] - FIRST_CHANCE))
        years = schedule.years_by(end, vessels["template"]) - schedule.years_by(start, vessels["template"])
        # No vessel is at sea for longer than there is (FLT-7).
        most = (end - start) / np.maximum(sails * vessels["trip_days"], 1e-300)
        return np.minimum(years * vessels["trips_per_year"], most)


def _merged(trips: Trips) -> Trips:
    """One record for trips that differ only in what came before them."""
    fields = [trips[name] for name in ("vessel", "origin", "situation", "area", "rigging", "port")]
    code = np.ravel_multi_index(fields, [field.max(initial=0) + 1 for field in fields])
    _, first, group = np.unique(code, return_index=True, return_inverse=True)
    merged = trips[first]
    merged["count"] = np.bincount(group, trips["count"], len(first))
    return merged
