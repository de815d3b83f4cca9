"""A user's logbook into checked trips, with an account of all that was assumed or left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from fleetabm.errors import InputError
from fleetabm.inputs.cells import TEXT, counted, row_list
from fleetabm.inputs.merging import merge_trips
from fleetabm.inputs.positions import complete_ports, screen_positions
from fleetabm.inputs.records import TONNES, Records, read_records, screen_values
from fleetabm.inputs.roles import assign_roles
from fleetabm.inputs.table import Table, read_table
from fleetabm.inputs.zoning import assign_zones

_TRIP_COLUMNS = (
    *("row", "trip", "vessel", "zone", "departed", "landed", "days", "revenue"),
    *("weight", "cost", "lon", "lat", "port", "port_lon", "port_lat", "gear"),
)
_ROWS_IN_SUMMARY = 100


@dataclass(frozen=True, eq=False)
class Logbook:
    """Checked trips, one a row in order of departure. Weights are tonnes."""

    source: str
    sha256: str
    columns: dict[str, str]  # the column that was used for each role
    trips: pd.DataFrame = field(repr=False)
    left_out: pd.DataFrame = field(repr=False)  # `row` and `reason`
    notes: list[str]
    zone_shapes: dict[str, shapely.Geometry] | None = field(repr=False)
    metadata: dict[str, str] = field(repr=False)  # a Parquet file's own
    trip_rows: pd.Series = field(repr=False)  # by the number of each row that was read into a trip, that trip's `row`

    @property
    def synthetic(self) -> bool:
        return self.metadata.get("fleetabm.synthetic") == "true"

    def summary(self) -> dict[str, Any]:
        """What was read, assumed and left out, ready for JSON. Each reason lists its first 100 rows."""
        trips = self.trips
        return {
            "source": self.source,
            "synthetic": self.synthetic,
            "trips": len(trips),
            "vessels": int(trips["vessel"].nunique()),
            "zones": int(trips["zone"].nunique()),
            "first_date": trips["landed"].min().date().isoformat(),
            "last_date": trips["landed"].max().date().isoformat(),
            "revenue": float(trips["revenue"].sum()),
            "left_out": len(self.left_out),
            "reasons": [
                {"reason": reason, "count": len(rows), "rows": rows.head(_ROWS_IN_SUMMARY).tolist()}
                for reason, rows in self.left_out.groupby("reason")["row"]
            ],
            "columns": dict(self.columns),
            "notes": list(self.notes),
        }

    def omissions(self) -> list[str]:
        """A sentence for each reason that rows were left out."""
        return [
            f"Left out {counted(len(rows), 'row')} ({row_list(rows)}): {reason}."
            for reason, rows in self.left_out.groupby("reason")["row"]
        ]

    def without_rare_zones(self, min_trips: int) -> "Logbook":
        """The logbook with the trips to zones that have fewer than `min_trips` moved to `left_out`."""
        visits = self.trips.groupby("zone")["zone"].transform("size")
        rare = visits < min_trips
        if rare.all():
            raise InputError(
                f"{self.source}: no zone has {min_trips:,} trips; the busiest has {visits.max():,}. Lower --min-trips."
            )
        if not rare.any():
            return self
        rows = self.trip_rows.index[self.trip_rows.isin(self.trips["row"][rare])]
        moved = pd.DataFrame({"row": rows, "reason": f"zone with fewer than {min_trips:,} trips (--min-trips)"})
        trips = self.trips[~rare].reset_index(drop=True)
        left_out = _left_out([self.left_out, moved])
        return replace(self, trips=trips, left_out=left_out, zone_shapes=_fished(self.zone_shapes, trips))


def read_logbook(
    source: str | Path | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    weight_unit: str | None = None,
    zones: str | Path | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Logbook:
    """Read and check a logbook.

    `columns` names the column for each role that is not named after it. `zones` is a file of shapes, "ices" or
    "grid:DEGREES". The other options settle what a file does not say about itself.
    """
    if weight_unit is not None and weight_unit not in TONNES:
        raise InputError(f"--weight-unit must be kg, t or lb, not '{weight_unit}'.")
    if isinstance(source, pd.DataFrame):
        table = Table.from_frame(source, "the data frame", decimal=decimal, date_order=date_order)
    else:
        table = read_table(source, encoding, decimal, date_order)
    roles = assign_roles(table, columns or {}, has_zones=zones is not None)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Export the logbook again, with its trips.")
    records = read_records(table, roles, weight_unit)
    screen_values(records)
    screen_positions(records)
    shapes = assign_zones(records, zones)
    left_out = _left_out(records.left_out)
    if records.rows.empty:
        causes = "; ".join(f"{reason} ({row_list(rows)})" for reason, rows in left_out.groupby("reason")["row"])
        used = ", ".join(f"{role}={name}" for role, name in roles.items())
        raise InputError(f"{table.source} has no usable row: {causes}. Check --column ROLE=NAME, now {used}.")
    complete_ports(records)
    merged, trip_rows = merge_trips(records)
    trips = _in_order(merged)
    _note_oddities(replace(records, rows=trips))
    shapes = _fished(shapes, trips)
    return Logbook(
        table.source, table.sha256, records.columns, trips, left_out, records.notes, shapes, table.metadata, trip_rows
    )


def _in_order(trips: pd.DataFrame) -> pd.DataFrame:
    """Name what has no name, and sort on values alone, so that the file's order changes nothing."""
    if "trip" not in trips:
        trips = trips.assign(trip=pd.Series(index=trips.index, dtype=TEXT))
    trips = trips.sort_values(["departed", "vessel", "trip", "landed"], ignore_index=True)
    unnamed = trips["vessel"][trips["trip"].isna()]
    trips["trip"] = trips["trip"].fillna(unnamed + "#" + (unnamed.groupby(unnamed).cumcount() + 1).astype(TEXT))
    for name in trips.columns.intersection(["trip", "vessel", "zone", "port", "gear"]):
        trips[name] = trips[name].fillna("unknown").astype(str)
    trips = trips.astype({"departed": "datetime64[s]", "landed": "datetime64[s]"})
    return trips[[name for name in _TRIP_COLUMNS if name in trips]]


def _note_oddities(records: Records) -> None:
    trips = records.rows
    back = trips.groupby("vessel")["landed"].cummax().groupby(trips["vessel"]).shift()
    overlapping = trips["row"][trips["departed"] < back]
    if len(overlapping):
        records.notes.append(
            f"Kept although the vessel left before it had landed an earlier trip: "
            f"{counted(len(overlapping), 'trip')} ({row_list(overlapping)})."
        )
    if "cost" in trips:
        records.note(trips["cost"].isna(), "the cost is missing or negative, and counts as unknown")
    if "lon" in trips:
        records.note(trips["lon"].isna(), "there is a zone but no position")
    for name in trips.columns.intersection(["port", "gear"]):
        records.note(trips[name] == "unknown", f"the {name} is unknown")
    # One mistyped year would stretch the study's period, and with it the reference years.
    years = trips["landed"].dt.year
    apart = (years < years.quantile(0.02) - 5) | (years > years.quantile(0.98) + 5)
    records.note(apart, "the landing is more than five years from nearly all the others")
    earned = trips["revenue"][trips["revenue"] > 0]
    records.note(trips["revenue"] > 100 * earned.quantile(0.9), "the revenue is over 100 times that of most trips")


def _left_out(parts: list[pd.DataFrame]) -> pd.DataFrame:
    found = [part[["row", "reason"]] for part in parts if len(part)]
    rows = pd.concat(found) if found else pd.DataFrame({"row": [], "reason": []})
    return rows.astype({"row": "int64", "reason": str}).sort_values("row", ignore_index=True)


def _fished(shapes: dict[str, shapely.Geometry] | None, trips: pd.DataFrame) -> dict[str, shapely.Geometry] | None:
    return None if shapes is None else {zone: shapes[zone] for zone in sorted(shapes.keys() & set(trips["zone"]))}
