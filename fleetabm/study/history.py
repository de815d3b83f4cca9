"""A logbook in the simulator's terms: numbered vessels, ports and areas, and trips as it records them."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from fleetabm.clock import to_days
from fleetabm.errors import InputError, listing
from fleetabm.fleet.knowledge import port_distances
from fleetabm.fleet.trips import Trips, trips_from
from fleetabm.geography.zones import zone_centres, zone_index, zone_sizes
from fleetabm.inputs.logbook import Logbook
from fleetabm.kernels import Floats


@dataclass(frozen=True)
class History:
    """`areas` and `ports` are a scenario's tables. `is_test` marks the trips that a fit may not see."""

    logbook: Logbook
    vessels: pd.Index
    areas: pd.DataFrame
    ports: pd.DataFrame | None
    distance: Floats | None
    trips: Trips
    is_test: NDArray[np.bool_]
    test_from: pd.Timestamp
    notes: list[str]

    @classmethod
    def of(cls, logbook: Logbook, test_from: str | date | None) -> "History":
        rows = logbook.trips
        split = _split(logbook, test_from)
        is_test = (rows["landed"] >= split).to_numpy()
        notes: list[str] = []
        areas = _areas(logbook, is_test)
        ports, port = _ports(rows, notes)
        distance = port_distances(ports, areas) if ports is not None and "lon" in ports and "lon" in areas else None
        vessel, vessels = pd.factorize(rows["vessel"], sort=True)
        trips = trips_from(
            len(rows),
            vessel=vessel,
            area=pd.Index(areas["area"]).get_indexer(rows["zone"]),
            port=port,
            departed=to_days(rows["departed"]),
            landed=to_days(rows["landed"]),
            **{name: rows.get(name, np.nan) for name in ("days", "weight", "revenue", "cost")},
        )
        return cls(logbook, vessels, areas, ports, distance, trips, is_test, split, notes)


def _split(logbook: Logbook, test_from: str | date | None) -> pd.Timestamp:
    landed = logbook.trips["landed"].sort_values()
    try:
        day = date.fromisoformat(test_from) if isinstance(test_from, str) else test_from
    except ValueError:
        raise InputError(f"--test-from '{test_from}' is not a date. Write it as 2018-01-31.") from None
    split = landed.iloc[len(landed) * 4 // 5] if day is None else pd.Timestamp(day)
    if not landed.iloc[0] < split <= landed.iloc[-1]:
        purpose = "fit" if split <= landed.iloc[0] else "test"
        raise InputError(
            f"{logbook.source}: testing from {split:%Y-%m-%d} leaves no trips to {purpose}. "
            f"The landings run from {landed.iloc[0]:%Y-%m-%d} to {landed.iloc[-1]:%Y-%m-%d}: put --test-from between."
        )
    return split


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


def _ports(rows: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame | None, NDArray[np.intp]]:
    """The ports, and the number of each trip's landing port."""
    if "port" not in rows:
        return None, np.zeros(len(rows), np.intp)
    port = rows["port"]
    if "port_lon" not in rows or rows["port_lon"].isna().all():
        ports = pd.DataFrame({"port": sorted(port.unique())})
    else:
        placed = rows.dropna(subset=["port_lon", "port_lat"]).groupby("port")[["port_lon", "port_lat"]].first()
        ports = placed.set_axis(["lon", "lat"], axis=1).reset_index()
        port = port.where(port.isin(placed.index))
        if missing := int(port.isna().sum()):
            notes.append(
                f"Trips whose port has no position ({missing:,}) were given the vessel's last known port, or else the "
                "fleet's commonest."
            )
            port = port.groupby(rows["vessel"]).ffill().fillna(port.mode()[0])
    return ports, pd.Index(ports["port"]).get_indexer(port)
