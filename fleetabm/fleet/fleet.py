"""A fleet: its vessels' arrays, and a step's sailing and landing."""

from functools import partial

import numpy as np
import pandas as pd

from fleetabm.clock import Clock, to_days, to_timestamps
from fleetabm.economics.accounts import Accounts
from fleetabm.errors import InputError, suggestion
from fleetabm.fleet.activity import Activity
from fleetabm.fleet.area_choice import area_rule
from fleetabm.fleet.covariates import Covariates
from fleetabm.fleet.knowledge import Knowledge, Scope, port_distances
from fleetabm.fleet.openness import Openness
from fleetabm.fleet.trips import NO_AREA, Trips, trips_from
from fleetabm.fleet.vessel import AreaOptions, Vessel
from fleetabm.kernels import Floats, kernel
from fleetabm.randomness import Streams, key, uniform
from fleetabm.scenario.schema import Scenario


class Fleet:
    """The year's totals are `effort` (trips | days, periods, areas) and `catch` (t | money, periods, stocks, areas)."""

    def __init__(self, name: str, scenario: Scenario, clock: Clock, streams: Streams) -> None:
        self.name = name
        self.spec = spec = scenario.fleets[name]
        vessels = spec.each_vessel()
        self.names: list[str] = vessels["vessel"].tolist()
        self.areas: tuple[str, ...] = tuple(scenario.areas["area"].tolist())
        self.ports: list[str | None] = [None] if scenario.ports is None else scenario.ports["port"].tolist()
        self.active = np.ones(len(vessels), bool)
        # Luck follows the name, so that adding or reordering vessels leaves the others' draws alone.
        self._keys = np.array([key(name, vessel) for vessel in self.names])
        self._own_stream = streams("own decision")
        self._deciders: dict[int, Vessel] = {}

        self.knowledge = self._starting_knowledge(scenario, vessels)
        self.activity = Activity(spec, vessels, self._keys, clock, streams)
        place = f"{scenario.name}: fleets.{name}.area_choice"
        self.covariates = Covariates(spec.area_choice.covariates, self.knowledge, place)
        try:
            self.area_rule = area_rule(spec.area_choice, self.covariates, self.areas, self._keys, streams)
        except InputError as error:
            raise InputError(f"{place}: the fitted model does not suit the scenario's areas. {error}") from None
        self.accounts = Accounts(spec, vessels, self.knowledge.distance)
        self.effort = np.zeros((2, clock.periods_per_year, len(self.areas)))
        self.catch = np.zeros((2, clock.periods_per_year, len(scenario.stocks), len(self.areas)))

    def _starting_knowledge(self, scenario: Scenario, vessels: pd.DataFrame) -> Knowledge:
        areas = pd.Index(self.areas)
        distance = np.zeros((len(self.ports), len(areas)))
        if scenario.has_distances:
            distance = port_distances(scenario.ports, scenario.areas)
        ports = pd.Index(self.ports).get_indexer(vessels["port"]) if "port" in vessels else np.zeros(len(vessels), int)
        knowledge = Knowledge(distance, ports, self.spec.area_choice.window)
        if (recent := self.spec.recent_trips) is not None:
            recent = recent.sort_values("landed", kind="stable")
            landed, rows = to_days(recent["landed"]), pd.Index(self.names).get_indexer(recent["vessel"])
            area, days, revenue = areas.get_indexer(recent["area"]), recent["days"], recent["revenue"]
            knowledge.record(
                trips_from(
                    len(rows), vessel=rows, port=ports[rows], area=area, landed=landed, days=days, revenue=revenue
                )
            )
        if "last_area" in vessels:
            last = areas.get_indexer(vessels["last_area"])
            knowledge.rows[Scope.LAST_AREA, last >= 0] = last[last >= 0]
        return knowledge

    def enlist(self, vessel: Vessel) -> None:
        """Take a vessel off the fast path if it makes its own choice."""
        if type(vessel).choose_area is not Vessel.choose_area:
            self._deciders[vessel.row] = vessel

    def withdraw(self, row: int) -> None:
        self.active[row] = False
        self.activity.state["departs"][row] = np.inf
        self.activity.state["trips_per_year"][row] = 0.0

    def start_year(self) -> None:
        self.effort[:] = self.catch[:] = 0.0
        self.accounts.start_year(self.active)

    def sail(self, clock: Clock, openness: Openness, effort: Floats) -> None:
        """Send out every trip that leaves in this step, in rounds of one a vessel, and set the effort by area."""
        self.knowledge.begin_step(clock.start)
        effort[:] = 0.0
        while len(trips := self.activity.due(clock.end, self.knowledge.rows[Scope.PORT])):
            self.area_rule.choose(trips, openness)
            if self._deciders:
                self._ask_deciders(trips, openness)
            self.knowledge.record(trips)
            if not self.activity.move_on(trips, clock.end, effort):
                break

    def _ask_deciders(self, trips: Trips, openness: Openness) -> None:
        positions = [position for position, row in enumerate(trips["vessel"].tolist()) if row in self._deciders]
        if not positions:
            return
        theirs = trips[positions]
        open_share = openness.on_departure(theirs)
        probabilities = self.area_rule.probabilities(theirs, open_share)
        covariates = self.covariates.facing(theirs["vessel"])
        departs = to_timestamps(theirs["departed"]).tolist()
        for number, (row, occasion, area) in enumerate(theirs[["vessel", "occasion", "area"]].tolist()):
            options = AreaOptions(
                departs=departs[number],
                areas=self.areas,
                open_share=open_share[number],
                covariates={name: values[number] for name, values in covariates.items()},
                probabilities=probabilities[number],
                default=None if area == NO_AREA else self.areas[area],
                uniform=partial(uniform, self._own_stream, self._keys[row], occasion),
            )
            trips["area"][positions[number]] = self._own_choice(self._deciders[row], options)

    def _own_choice(self, vessel: Vessel, options: AreaOptions) -> int:
        chosen = vessel.choose_area(options)
        if chosen is None:
            return NO_AREA
        said = f"{type(vessel).__name__}.choose_area returned {chosen!r} for vessel '{vessel.name}'"
        if chosen not in self.areas:
            raise InputError(f"{said}, which is not an area's name. {suggestion(str(chosen), self.areas)}")
        area = self.areas.index(chosen)
        if options.open_share[area] == 0:
            raise InputError(f"{said}, which is closed on {options.departs:%Y-%m-%d}. Check options.open_share.")
        return area

    def land(self, clock: Clock, catch_rate: Floats, price: Floats) -> None:
        """Share the step's catch among its trips. Both arrays are (stocks, areas): tonnes a day, and money a tonne."""
        if len(trips := self.knowledge.this_step):
            _share_catch(trips, catch_rate, price, clock.period, self.effort, self.catch)
            self.accounts.post(trips)


@kernel
def _share_catch(trips: Trips, catch_rate: Floats, price: Floats, period: int, effort: Floats, catch: Floats) -> None:
    for trip in trips:
        area = trip["area"]
        effort[0, period, area] += 1.0
        effort[1, period, area] += trip["days"]
        for stock in range(len(catch_rate)):
            weight = trip["effort"] * catch_rate[stock, area]
            revenue = weight * price[stock, area]
            trip["weight"] += weight
            trip["revenue"] += revenue
            catch[0, period, stock, area] += weight
            catch[1, period, stock, area] += revenue
