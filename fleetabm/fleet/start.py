"""What a fleet knows as a run begins."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetabm.clock import Clock, to_days
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.totals import Totals
from fleetabm.fleet.trips import trips_from
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.schema import Scenario


def numbered(table: pd.DataFrame, scenario: Scenario, spec: FleetSpec) -> pd.DataFrame:
    """A fleet's table with its areas and riggings as their places in the lists."""
    rigging = pd.Index(spec.riggings).get_indexer(table["rigging"]) if "rigging" in table else 0
    return table.assign(area=pd.Index(scenario.areas["area"]).get_indexer(table["area"]), rigging=rigging)


def starting_knowledge(scenario: Scenario, spec: FleetSpec, names: Sequence[str], clock: Clock) -> Knowledge:
    vessels, ports = spec.columns, scenario.ports
    distance = np.zeros((1 if ports is None else len(ports), len(scenario.areas)))
    if scenario.has_distances:
        distance = scenario.port_distances
    homes = np.zeros(len(spec.roster), np.int64)
    if ports is not None:
        place = {port: number for number, port in enumerate(ports["port"].tolist())}
        homes[:] = [place[port] for port in vessels["port"]]
    sizes = (len(spec.riggings), clock.periods_per_year)
    knowledge = Knowledge(scenario.areas, distance, names, homes, spec.area_choice.window, *sizes)
    if spec.recent_trips is not None:
        recent = numbered(spec.recent_trips, scenario, spec).sort_values("landed", kind="stable")
        rows = pd.Index(vessels["vessel"]).get_indexer(recent["vessel"])
        given = {name: recent[name] for name in ("area", "rigging", "days", "revenue", "cost", "weight")}
        port = (
            pd.Index(ports["port"]).get_indexer(recent["port"])
            if ports is not None and "port" in recent
            else homes[rows]
        )
        times = {"landed": (landed := to_days(recent["landed"])), "departed": landed - recent["days"]}
        knowledge.remember(trips_from(len(rows), vessel=rows, port=port, **times, **given))
    if "last_area" in vessels:
        last = pd.Index(scenario.areas["area"]).get_indexer(vessels["last_area"])
        knowledge.whereabouts["last_area"][last >= 0] = last[last >= 0]
    sailed = spec.participation.last_year_share if spec.participation else None
    knowledge.past.start_from(_last_year(scenario, spec, clock), np.nan if sailed is None else sailed)
    return knowledge


def _last_year(scenario: Scenario, spec: FleetSpec, clock: Clock) -> Floats:
    """The fleet's `last_year` by period. Rows with no period are the whole year's, and are spread evenly."""
    totals = np.zeros((clock.periods_per_year, len(Totals._fields), len(scenario.areas), len(spec.riggings)))
    if spec.last_year is not None:
        rows = numbered(spec.last_year, scenario, spec)
        period, part = (rows["period"] - 1, 1) if "period" in rows else (slice(None), 1 / clock.periods_per_year)
        for name in ("days", "revenue", "cost"):
            totals[:, Totals._fields.index(name)][period, rows["area"], rows["rigging"]] = part * rows[name]
    return totals
