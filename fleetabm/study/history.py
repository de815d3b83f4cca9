"""A logbook in the simulator's terms: numbered vessels, ports and areas, and trips as it records them."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from fleetabm.clock import to_days
from fleetabm.errors import InputError, listing
from fleetabm.fleet.trips import Field, Trips, trips_from
from fleetabm.geography.sea_routes import require_at_sea, sea_distances
from fleetabm.geography.zones import zone_centres, zone_index, zone_sizes
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.inputs.shapes.coast import read_coast
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.fleet import UNDIVIDED
from fleetabm.study.availability import Availability

# In place of a port: the vessel's home is unknown, or no trip lands there.
NO_HOME = -1


class Setting(NamedTuple):
    """The files that say what a logbook's vessels had to reckon with."""

    past_closures: str | Path | None = None
    coast: str | Path | None = None


BARE = Setting()


@dataclass(frozen=True)
class History:
    """`areas` and `ports` are a scenario's tables. `is_test` marks the trips that a fit may not see.

    A trip whose port or gear is unknown has the vessel's last known one in its place.
    """

    logbook: Logbook
    vessels: pd.Index
    areas: pd.DataFrame
    ports: pd.DataFrame | None
    riggings: list[str]
    distance: Floats | None
    trips: Trips
    port_unknown: NDArray[np.bool_]
    gear_unknown: NDArray[np.bool_]
    is_test: NDArray[np.bool_]
    test_from: pd.Timestamp
    notes: list[str]
    availability: Availability
    coast: pd.DataFrame | None

    @classmethod
    def of(cls, logbook: Logbook, test_from: str | date | None, setting: Setting = BARE) -> "History":
        rows = logbook.trips
        split = start_of_test(rows["landed"], test_from, logbook.source, "trips")
        is_test = (rows["landed"] >= split).to_numpy()
        notes: list[str] = []
        areas = _areas(logbook, is_test)
        ports, port = _ports(rows, notes)
        gear = rows["gear"].where(rows["gear"] != "unknown") if "gear" in rows else pd.Series(UNDIVIDED, rows.index)
        rigging, riggings = pd.factorize(_filled(gear, rows["vessel"]), sort=True)
        port_names = pd.Index([UNDIVIDED] if ports is None else ports["port"])
        placed = ports is not None and "lon" in ports and "lon" in areas
        coast = None if setting.coast is None else _coast(Path(setting.coast), ports if placed else None, areas, notes)
        distance = sea_distances(ports, areas, coast) if placed else None
        vessel, vessels = pd.factorize(rows["vessel"], sort=True)
        trips = trips_from(
            len(rows),
            vessel=vessel,
            area=pd.Index(areas["area"]).get_indexer(rows["zone"]),
            rigging=rigging,
            port=port_names.get_indexer(_filled(port, rows["vessel"])),
            home=port_names.get_indexer(rows["home_port"]) if "home_port" in rows else NO_HOME,
            departed=to_days(rows["departed"]),
            landed=to_days(rows["landed"]),
            **{name: rows.get(name, np.nan) for name in ("days", "weight", "revenue", "cost")},
        )
        unknown = (port.isna().to_numpy(), gear.isna().to_numpy())
        availability = Availability.read(setting.past_closures, logbook, areas["area"])
        return cls(
            logbook, vessels, areas, ports, list(riggings), distance, trips, *unknown, is_test, split, notes,
            availability, coast,
        )  # fmt: skip

    def alternatives(self, choice: Field) -> list[str]:
        if choice is Field.PORT:
            return [] if self.ports is None else self.ports["port"].tolist()
        return self.riggings if choice is Field.RIGGING else self.areas["area"].tolist()


def start_of_test(times: pd.Series, test_from: str | date | None, source: str, what: str) -> pd.Timestamp:
    """When the test begins: on a date, with a year, or else with the last fifth of these times."""
    times = times.sort_values()
    try:
        if isinstance(test_from, str | int):
            text = str(test_from).strip()
            test_from = date.fromisoformat(f"{text}-01-01" if len(text) == 4 else text)
    except ValueError:
        raise InputError(f"--test-from '{test_from}' is not a date. Write it as 2018-01-31.") from None
    split = times.iloc[len(times) * 4 // 5] if test_from is None else pd.Timestamp(test_from)
    if not times.iloc[0] < split <= times.iloc[-1]:
        purpose = "fit" if split <= times.iloc[0] else "test"
        raise InputError(
            f"{source}: testing from {split:%Y-%m-%d} leaves no {what} to {purpose}. They run from "
            f"{times.iloc[0]:%Y-%m-%d} to {times.iloc[-1]:%Y-%m-%d}: put --test-from between, or give more records."
        )
    return split


def _coast(path: Path, ports: pd.DataFrame | None, areas: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if "lon" not in areas:
        raise InputError(f"{path.name}: a coast needs the zones' positions. Name lon and lat, or give --zones.")
    coast = read_coast(path, pd.concat([ports, areas]))
    try:
        require_at_sea(ports, areas, coast)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if ports is None:
        notes.append(f"{path.name} only draws the coast, since the ports have no positions.")
    return coast


def _filled(values: pd.Series, vessels: pd.Series) -> pd.Series:
    """In place of a missing value, the vessel's last one or else the fleet's commonest."""
    if values.isna().all():
        return pd.Series(UNDIVIDED, values.index)
    return values.groupby(vessels).ffill().fillna(values.mode()[0]) if values.isna().any() else values


def _areas(logbook: Logbook, is_test: NDArray[np.bool_]) -> pd.DataFrame:
    rows, shapes = logbook.trips, logbook.zone_shapes or {}
    areas = pd.DataFrame(index=zone_index(rows))
    if len(areas) < 2:
        raise InputError(f"{logbook.source} has one zone, so there is no choice. Lower --min-trips, or refine --zones.")
    # Test trips place only the zones that no earlier trip does, so that they cannot move a distance that the fit uses.
    centres = zone_centres(rows[~is_test], shapes).combine_first(zone_centres(rows, shapes)).reindex(areas.index)
    unplaced = centres["lon"].isna()
    if not unplaced.any():
        areas[["lon", "lat"]] = centres[["lon", "lat"]]
    elif not unplaced.all():
        raise InputError(
            f"{logbook.source}: no trip gives a position for the zones {listing(areas.index[unplaced])}. Give their "
            "shapes with --zones, or leave rare zones out with --min-trips."
        )
    if shapes:
        sizes = zone_sizes(shapes).reindex(areas.index)
        areas["size"] = sizes.fillna(sizes.median())
        areas["shape"] = pd.Series(
            {zone: shapely.to_wkt(shape, rounding_precision=5) for zone, shape in shapes.items()}
        )
    return areas.rename_axis("area").reset_index()


def _ports(rows: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame | None, pd.Series]:
    """The ports, and each trip's landing port if it is one of them."""
    if "port" not in rows or (rows["port"] == "unknown").all():
        return None, pd.Series(UNDIVIDED, rows.index)
    if "port_lon" not in rows or rows["port_lon"].isna().all():
        ports, fault = pd.DataFrame({"port": sorted(set(rows["port"]) - {"unknown"})}), "is unknown"
    else:
        placed = rows.dropna(subset=["port_lon", "port_lat"]).groupby("port")[["port_lon", "port_lat"]].first()
        ports, fault = placed.set_axis(["lon", "lat"], axis=1).reset_index(), "has no position"
    port = rows["port"].where(rows["port"].isin(ports["port"]))
    if missing := int(port.isna().sum()):
        notes.append(
            f"Trips whose port {fault} ({missing:,}) were given the vessel's last known port, or else the fleet's "
            "commonest."
        )
    return ports, port
