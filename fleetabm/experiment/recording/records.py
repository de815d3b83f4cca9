"""Simulated data sets, in the forms that `fleetabm fit` reads: logbook, observer trips, inspections and register."""

from collections import defaultdict
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from fleetabm.clock import to_timestamps
from fleetabm.economics.accounts import statement
from fleetabm.experiment.recording.sheets import Named, Sheets
from fleetabm.fleet.decisions.discarding import catch_facts
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.landing import sampled
from fleetabm.fleet.trips import Trips
from fleetabm.model import Fishery
from fleetabm.randomness import Streams
from fleetabm.scenario.fleets.decisions import EXITS, PRACTICES
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.schema import Scenario

STATUSES = ("active", *EXITS.values())


def metadata(scenario: Scenario) -> dict[str, dict[str, str]]:
    """Simulated records are never real ones. A fit needs to know how their vessels got and kept their news."""
    fleets = {name: fleet for name, fleet in scenario.fleets.items() if fleet.effort == "agents"}

    def stated(**settings: Callable[[FleetSpec], Any]) -> dict[str, str]:
        keys = {"fleetabm.synthetic": "true"}
        for setting, value in settings.items():
            own = {f"fleetabm.{setting}.{name}": str(value(fleet)) for name, fleet in fleets.items()}
            keys |= {f"fleetabm.{setting}": min(own.values())} if len(set(own.values())) == 1 else own
        return keys

    memory = {name: attrgetter(f"renewal.{name}") for name in ("memory_years", "memory_weight")}
    logbook = stated(step=lambda _: scenario.step, window_days=attrgetter("area_choice.window"))
    return {"logbook": logbook, "observer": stated(), "inspections": stated(), "vessel_register": stated(**memory)}


class RecordKeeper:
    """Only fleets of agents have records."""

    def __init__(self, scenario: Scenario, model: Fishery, sheets: Sheets) -> None:
        self._scenario, self._outputs, self._model, self._add = scenario, scenario.outputs, model, sheets.add
        pairs = zip(model.fleets.values(), model.fleet_yields, strict=True)
        self._fleets = [(fleet, yields) for fleet, yields in pairs if fleet.spec.effort == "agents"]
        self._stream = Streams(scenario.seed, model.replicate)("observer")
        self._trips: dict[str, list[Trips]] = defaultdict(list)
        self._by_trip = self._outputs.logbook or self._outputs.inspections

    def after_step(self) -> None:
        for fleet, yields in self._fleets:
            if self._by_trip:
                self._trips[fleet.name].append(fleet.trips.copy())
            if coverage := self._outputs.observer:
                trips = fleet.trips[sampled(fleet.trips, 0 * fleet.limits.openness.fine + coverage, self._stream) > 0]
                facts = catch_facts(trips, yields, fleet.limits.quota_used)
                self._add_trips("observer", fleet, trips, practice=Named(PRACTICES, trips["practice"]), **facts)

    def after_year(self) -> None:
        for fleet, _ in self._fleets:
            if self._by_trip:
                trips = np.concatenate(self._trips.pop(fleet.name))
                trips = trips[np.lexsort((trips["vessel"], trips["departed"]))]
            if self._outputs.logbook:
                self._logbook(fleet, trips)
            if self._outputs.inspections:
                self._inspections(fleet, trips[fleet.inspected(trips) > 0])
            if self._outputs.vessel_register:
                self._register(fleet)

    def _names(self, fleet: Fleet) -> list[str]:
        # Two fleets may use the same names, and a reader need not know of the column for the fleet.
        return [f"{fleet.name}/{name}" for name in fleet.roster.names] if len(self._fleets) > 1 else fleet.roster.names

    def _add_trips(self, table: str, fleet: Fleet, trips: Trips, **columns: Any) -> None:
        names = self._names(fleet)
        ids = [f"{names[row]}#{number + 1}" for row, number in trips[["vessel", "occasion"]].tolist()]
        self._add(
            table, len(trips), year=self._model.clock.year, fleet=fleet.name, trip=Named(ids, np.arange(len(ids))),
            vessel=Named(names, trips["vessel"]), departed=to_timestamps(trips["departed"]), **columns,
        )  # fmt: skip

    def _logbook(self, fleet: Fleet, trips: Trips) -> None:
        areas, ports = self._scenario.areas, self._scenario.ports
        places: dict[str, Any] = {"zone": Named(fleet.areas, trips["area"])}
        places |= {name: areas[name].to_numpy()[trips["area"]] for name in ("lon", "lat") if name in areas}
        if ports is not None:
            places["port"], places["home_port"] = Named(fleet.ports, trips["port"]), Named(fleet.ports, trips["home"])
            places |= {
                f"port_{name}": ports[name].to_numpy()[trips["port"]] for name in ("lon", "lat") if name in ports
            }
        self._add_trips(
            "logbook", fleet, trips, landed=to_timestamps(trips["landed"]), days=trips["days"], **places,
            gear=Named(list(fleet.spec.riggings), trips["rigging"]),
            **{name: trips[name] for name in ("weight", "revenue", "cost")},
        )  # fmt: skip

    def _inspections(self, fleet: Fleet, trips: Trips) -> None:
        openness, situation = fleet.limits.openness, trips["situation"]
        self._add_trips(
            "inspections", fleet, trips, violation=situation % 2, gain=trips["gain"], fine=openness.fine[situation],
            inspection_rate=openness.inspection_rate[situation],
        )  # fmt: skip

    def _register(self, fleet: Fleet) -> None:
        rows = np.flatnonzero(fleet.accounts.open)
        books, vessels = fleet.accounts.books[rows], fleet.roster.vessels[rows]
        facts = self._model.manager.licensing.facts[fleet.name]
        entrants = np.full(len(fleet.roster.vessels) - len(facts["age"]), np.nan)
        profit, years = statement(fleet.spec, books, vessels)["profit"], books["vessel_years"]
        status = np.argmax([np.full(len(rows), 0.5), *(books[fate] for fate in STATUSES[1:])], axis=0)
        self._add(
            "vessel_register", len(rows), year=self._model.clock.year, fleet=fleet.name,
            vessel=Named(self._names(fleet), rows), size_class=Named(fleet.spec.size_classes, vessels["size_class"]),
            age=vessels["age"], status=Named(STATUSES, status), forced=np.isin(rows, list(fleet.forced)),
            **{name: np.append(facts[name], entrants)[rows] for name in ("invested", "fee", "vacant_licences")},
            cash_flow=np.divide(profit, years, out=np.full(len(rows), np.nan), where=years > 0),
        )  # fmt: skip
