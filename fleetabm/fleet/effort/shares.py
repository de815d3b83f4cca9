"""Effort from choice probabilities used as shares: TEMAS's deterministic mode (FLT-9)."""

import math
from typing import Any

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.clock import Clock
from fleetabm.fleet.decisions.logit import Chooser
from fleetabm.fleet.effort.pooled import PooledEffort
from fleetabm.fleet.effort.schedule import FIRST_CHANCE
from fleetabm.fleet.trips import NO_AREA, Field, Trips, trips_from
from fleetabm.kernels import Floats, Integers, appended


class SharedEffort(PooledEffort):
    """Habit makes a vessel's trips a Markov chain. `_spread` (pools, origins, last areas, last riggings) is the share
    of each pool in each state. An axis that no decision depends on has length 1.

    In the sums below, k is the pool, o, b and h the state, v whether it breaks a closure, and a, g and p its choices.
    """

    def _begin(self) -> None:
        been, scopes, port = self.knowledge.whereabouts, self.plan.scopes, self.plan.port
        self._homes = been["home"].copy()
        # The ports that a vessel can be in. Without a choice of port, that is only its home.
        self._ports = np.union1d(self._homes, port.possible) if port else np.zeros(1, np.int64)
        lengths = [
            self.knowledge.count_of(each) if each in scopes else 1 for each in (Field.LAST_AREA, Field.LAST_RIGGING)
        ]
        self._spread = np.zeros((len(been), len(self._ports), *lengths))
        origin = np.searchsorted(self._ports, self._homes) if port else 0
        self._spread[
            np.arange(len(been)), origin, been["last_area"] % lengths[0], been["last_rigging"] % lengths[1]
        ] = 1.0
        (pools, origins, *_), areas = self._spread.shape, self.knowledge.areas
        self._chances = self._grid(vessel=pools, origin=origins, last_area=lengths[0], last_rigging=lengths[1])
        self._bound = self._grid(vessel=pools, last_rigging=lengths[1], area=areas)
        self._homeward = self._grid(vessel=pools, origin=origins, area=areas)

    def _grid(self, **lengths: int) -> Trips:
        """A trip for each combination of these fields."""
        return self._trips(
            **dict(zip(lengths, np.indices(tuple(lengths.values())).reshape(len(lengths), -1), strict=True))
        )

    def _trips(self, vessel: Integers, **fields: Any) -> Trips:
        home = self._homes[vessel]
        places = {name: self._ports[fields.get(name, 0)] if self.plan.port else home for name in ("origin", "port")}
        return trips_from(len(vessel), vessel=vessel, home=home, **(fields | places))

    def sail(self, clock: Clock) -> None:
        self.plan.refresh()
        number = self.knowledge.pool_sizes = self._numbers()
        if number.any():
            trips, stayed = self._trips(np.zeros(0, np.int64)), 0.0
            for start, end, situations in self._stretches(clock):
                more, chances = self._stretch(start, end, situations, number)
                trips, stayed = appended(trips, more), stayed + chances - more["count"].sum()
            self._send(trips, clock)
            self.knowledge.record(trips_from(1, area=NO_AREA, count=stayed))

    def _shares(self, chooser: Chooser | None, trips: Trips, situations: Integers, ways: int) -> Floats:
        """(ways of complying, trips, alternatives)."""
        if chooser is None:
            return np.ones((ways, len(trips), 1))
        found = []
        for way in range(ways):
            trips["situation"] = situations[trips["vessel"]] + way
            found.append(chooser.probabilities(trips))
        return np.array(found)

    def _stretch(self, start: float, end: float, situations: Integers, number: Floats) -> tuple[Trips, float]:
        """The trips of a part of the step, and the number of chances to sail in it."""
        plan, pools, chances, shape = self.plan, self._pools, self._chances, self._spread.shape
        areas, ways = self.knowledge.areas, 1 + plan.sailing.resolve.may_break
        chances["situation"], chances["days"] = situations[chances["vessel"]], pools["trip_days"][chances["vessel"]]
        chances["count"] = pools["keenness"][chances["vessel"]]
        sails, breaks = plan.chances(chances)
        area = (
            self._shares(plan.area, chances, situations, ways)
            * (sails * np.array([1 - breaks, breaks])[:ways])[..., None]
        )
        area = area.reshape(ways, *shape, areas)
        rigging = self._shares(plan.rigging, self._bound, situations, ways).reshape(ways, shape[0], shape[3], areas, -1)
        port = self._shares(plan.port, self._homeward, situations, 1).reshape(*shape[:2], areas, -1)[..., self._ports]

        leaves = area.sum(axis=(0, 5))
        each = self._chances_each((self._spread * leaves).sum(axis=(1, 2, 3)), start, end)
        steady, fishing = self._spread[0].size == 1, 0.0
        for turn in range(1 if steady else max(math.ceil(each.max()), 1)):
            here = self._spread * (each if steady else np.clip(each - turn, 0.0, 1.0))[:, None, None, None]
            bound = np.einsum("kobh,vkobha->vkoha", here, area)
            fishing = fishing + (rigged := np.einsum("vkoha,vkhag->vkoag", bound, rigging))
            if not steady:
                self._arrive(here * leaves, np.einsum("koag,koap->kpag", rigged.sum(axis=0), port))
        counts = np.einsum("vkoag,koap,k->vkoagp", fishing, port, number)
        way, pool, *chosen = taken = np.nonzero(counts)
        fields = dict(zip(("origin", "area", "rigging", "port"), chosen, strict=True))
        return self._trips(pool, situation=situations[pool] + way, count=counts[taken], **fields), float(each @ number)

    def _arrive(self, leaving: Floats, arriving: Floats) -> None:
        """Move the spread on by one chance. `arriving` is (pools, ports, areas, riggings)."""
        self._spread = np.maximum(self._spread - leaving, 0.0)
        arriving = arriving.sum(axis=tuple(axis for axis in (2, 3) if self._spread.shape[axis] == 1), keepdims=True)
        self._spread[:, :, : arriving.shape[2], : arriving.shape[3]] += arriving

    def _chances_each(self, sails: Floats, start: float, end: float) -> Floats:
        """The chances that one vessel of each pool has, if it takes this share of them."""
        days = self._pools["trip_days"]
        if self.schedule.daily:
            return (end - start) / (1 + sails * (days - FIRST_CHANCE))
        # No vessel is at sea for longer than there is (FLT-7).
        most = ratio(end - start, sails * days)
        return np.minimum(self._years_between(start, end) * self._pools["trips_per_year"], most)
