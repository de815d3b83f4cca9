"""One run of the model, into tables."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from fleetabm.biology.stocks import AgeStructuredStock
from fleetabm.clock import to_timestamps
from fleetabm.economics.accounts import TOTALS
from fleetabm.experiment.columns import labelled
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.knowledge import Scope
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats
from fleetabm.model import Fishery, VesselClass
from fleetabm.scenario.schema import PRESCRIBED_FLEET, Scenario


def run_replicate(scenario: Scenario, regime: str, replicate: int, vessel_class: VesselClass) -> dict[str, pa.Table]:
    """The simulation tables of one regime in one replicate, by name."""
    model = Fishery(scenario, regime, replicate, vessel_class)
    recorder = _Recorder(scenario, model)
    while model.running:
        model.step()
        recorder.record_step()
    tables = {name: pa.concat_tables(parts).combine_chunks() for name, parts in recorder.tables.items()}
    if "logbook" in tables:
        tables["logbook"] = tables["logbook"].replace_schema_metadata(_logbook_metadata(scenario))
    return tables


def _logbook_metadata(scenario: Scenario) -> dict[str, str]:
    """Simulated trips are never real ones. A fit needs to know how their vessels got their news."""
    metadata = {"fleetabm.synthetic": "true", "fleetabm.step": scenario.step}
    windows = {fleet.area_choice.window for fleet in scenario.fleets.values()}
    return metadata | ({"fleetabm.window_days": str(windows.pop())} if len(windows) == 1 else {})


class _Recorder:
    def __init__(self, scenario: Scenario, model: Fishery) -> None:
        self._scenario, self._model, self._clock = scenario, model, model.clock
        self.tables: dict[str, list[pa.Table]] = defaultdict(list)
        self._areas = pa.array(scenario.areas["area"].tolist())
        self._stocks = pa.array(list(model.stocks))
        self._aged = [stock for stock in model.stocks.values() if isinstance(stock, AgeStructuredStock)]
        self._trips: dict[str, list[Trips]] = defaultdict(list)
        self._prescribed: Floats | None = None
        if any(stock.spec.schedule is not None for stock in self._aged):
            self._prescribed = np.zeros((self._clock.periods_per_year, *model.prices.shape))

    def _add(self, table: str, **columns: Any) -> None:
        model = self._model
        keys = {"regime": model.regime, "replicate": model.replicate, "year": self._clock.year}
        self.tables[table].append(labelled(keys | columns, self._scenario.synthetic))

    def record_step(self) -> None:
        model, outputs = self._model, self._scenario.outputs
        if self._prescribed is not None:
            self._prescribed[self._clock.period] += model.catch_rate[:, -1] * model.effort[-1]
        if outputs.population:
            for stock in self._aged:
                self._record_population(stock)
        if outputs.logbook:
            for name, fleet in model.fleets.items():
                self._trips[name].append(fleet.knowledge.this_step.copy())
        if self._clock.ends_year:
            self._record_year()

    def _record_year(self) -> None:
        for fleet in self._model.fleets.values():
            self._record_effort(fleet)
            self._record_catch(fleet.name, *fleet.catch)
            self._record_accounts(fleet)
            if self._scenario.outputs.logbook:
                self._record_logbook(fleet, np.concatenate(self._trips.pop(fleet.name)))
        if self._prescribed is not None:
            self._record_catch(PRESCRIBED_FLEET, self._prescribed, self._prescribed * self._model.prices)
            self._prescribed[:] = 0.0
        if self._aged:
            rows = [{"stock": stock.name} | stock.year_summary() for stock in self._aged]
            self._add("stock", **{name: [row[name] for row in rows] for name in rows[0]})

    def _record_effort(self, fleet: Fleet) -> None:
        trips, days = fleet.effort
        period, area = fished = np.nonzero(trips)
        self._add(
            "effort", period=period + 1, fleet=fleet.name, rigging=fleet.spec.rigging, area=self._areas.take(area),
            trips=trips[fished], days=days[fished],
        )  # fmt: skip

    def _record_catch(self, fleet: str, landings: Floats, revenue: Floats) -> None:
        period, stock, area = caught = np.nonzero(landings)
        self._add(
            "catch", period=period + 1, fleet=fleet, stock=self._stocks.take(stock), area=self._areas.take(area),
            landings=landings[caught], discards=0.0, revenue=revenue[caught],
        )  # fmt: skip

    def _record_accounts(self, fleet: Fleet) -> None:
        rows = np.flatnonzero(fleet.accounts.open)
        totals = {name: fleet.accounts.totals[name][rows] for name in TOTALS.names or ()}
        totals["profit"] = totals["revenue"] - totals["costs"]
        if not self._scenario.has_distances:
            del totals["distance"]
        port = pa.array(fleet.ports, pa.string()).take(fleet.knowledge.rows[Scope.PORT, rows])
        self._add("vessels", fleet=fleet.name, vessel=pa.array(fleet.names).take(rows), port=port, **totals)
        self._add("economics", fleet=fleet.name, vessels=[len(rows)], **{n: [v.sum()] for n, v in totals.items()})

    def _record_population(self, stock: AgeStructuredStock) -> None:
        rows = stock.step_population()
        rows["area"] = self._areas.take(rows["area"])
        self._add("population", step=self._clock.step + 1, stock=stock.name, **rows)

    def _record_logbook(self, fleet: Fleet, trips: Trips) -> None:
        trips = trips[np.lexsort((trips["vessel"], trips["departed"]))]
        scenario = self._scenario
        # Two fleets may use the same names, and a logbook has no column for the fleet.
        prefix = f"{fleet.name}/" if len(scenario.fleets) > 1 else ""
        vessels = [prefix + fleet.names[row] for row in trips["vessel"].tolist()]
        places = {"zone": self._areas.take(trips["area"])}
        if "lon" in scenario.areas:
            places |= {name: scenario.areas[name].to_numpy()[trips["area"]] for name in ("lon", "lat")}
        if scenario.ports is not None:
            for name in scenario.ports:
                places[name if name == "port" else f"port_{name}"] = scenario.ports[name].to_numpy()[trips["port"]]
        self._add(
            "logbook",
            trip=[f"{vessel}#{number + 1}" for vessel, number in zip(vessels, trips["occasion"].tolist(), strict=True)],
            vessel=vessels,
            departed=to_timestamps(trips["departed"]),
            landed=to_timestamps(trips["landed"]),
            days=trips["days"],
            **places,
            gear=fleet.spec.rigging,
            **{name: trips[name] for name in ("weight", "revenue", "cost")},
        )
