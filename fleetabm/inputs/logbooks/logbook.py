"""A user's logbook into checked trips, with an account of all that was assumed or left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetabm.errors import InputError
from fleetabm.geography.zones import zone_centres
from fleetabm.inputs.logbooks.catches import Catches
from fleetabm.inputs.logbooks.columns import read_records, screen_values
from fleetabm.inputs.logbooks.flaws import Flaw, entered_twice, find_flaws, overlapping
from fleetabm.inputs.logbooks.merging import merge_trips
from fleetabm.inputs.logbooks.ports import complete_ports
from fleetabm.inputs.logbooks.positions import check_ports_against_grounds, screen_positions
from fleetabm.inputs.logbooks.prices import Prices
from fleetabm.inputs.logbooks.reading import Reading, left_out_table
from fleetabm.inputs.logbooks.records import OTHER_FLEET, Records, is_lost
from fleetabm.inputs.logbooks.repeats import REPEATS, leave_out_duplicates
from fleetabm.inputs.logbooks.roles import VESSEL_TRAITS, assign_roles
from fleetabm.inputs.logbooks.selection import Selection
from fleetabm.inputs.logbooks.side_tables import SideTable, open_side_table
from fleetabm.inputs.logbooks.units import check_weight_unit
from fleetabm.inputs.logbooks.zoning import assign_zones
from fleetabm.inputs.paths import Paths
from fleetabm.inputs.rows import with_files
from fleetabm.inputs.table import Table, open_table
from fleetabm.inputs.values.cells import TEXT, counted

_TRIP_COLUMNS = (
    *("row", "trip", "vessel", "zone", "departed", "landed", "days", "revenue"),
    *("weight", "cost", "lon", "lat", "port", "port_lon", "port_lat", "gear", "home_port"),
    *VESSEL_TRAITS,
)
_ABSENCE = ["row", "vessel", "departed", "landed", "days"]
_ROWS_IN_SUMMARY = 100


@dataclass(frozen=True, eq=False)
class Logbook(Reading):
    """Checked trips, one a row in order of departure. Weights are tonnes."""

    trips: pd.DataFrame = field(repr=False)
    zone_shapes: dict[str, shapely.Geometry] | None = field(repr=False)
    guessed: dict[str, str]  # those of `columns` that neither the user nor the header gave their role
    _layout: str | None = field(repr=False)  # "FishSET" or "EFLALO", if the file is in one
    _trip_rows: pd.Series = field(repr=False)  # by the number of each row that was read into a trip, that trip's `row`
    # What is known of when vessels were at sea on the trips that were left out, so that they do not seem to be in port.
    _absences: pd.DataFrame = field(repr=False)
    _rare_trips: pd.DataFrame = field(repr=False)  # those that `without_rare_zones` took out
    _positions: pd.DataFrame | None = field(repr=False)  # `row`, `lon` and `lat` of each row in use that has them
    _left_out_cells: pd.DataFrame = field(repr=False)  # as the file has them, by `row`

    def flaws(self, coast: str | Path | None = None) -> dict[str, Flaw]:
        """The `rows` and `outcome` of each flaw that `fleetabm check` counts. `coast` is a file of land polygons."""
        return find_flaws(self.trips, self.left_out, self._positions, coast)

    def _listed(self, rows: Iterable[int]) -> dict[str, Any]:
        """For JSON, the count of these rows and the first 100, with the file of each if there are several."""
        found = pd.DataFrame({"row": rows}).sort_values("row")
        first = with_files(found.head(_ROWS_IN_SUMMARY), self.files)
        return {"count": len(found), **{f"{name}s": first[name].tolist() for name in reversed(first.columns)}}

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
                {"reason": reason, **self._listed(rows)} for reason, rows in self.left_out.groupby("reason")["row"]
            ],
            "columns": dict(self.columns),
            "layout": self._layout,
            "guessed": dict(self.guessed),
            "notes": list(self.notes),
        }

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
        rows = self._trip_rows.index[self._trip_rows.isin(self.trips["row"][rare])]
        moved = pd.DataFrame({"row": rows, "reason": f"zone with fewer than {min_trips:,} trips (--min-trips)"})
        trips = self.trips[~rare].reset_index(drop=True)
        left_out, shapes = left_out_table([self.left_out, moved]), _fished(self.zone_shapes, trips)
        absences = _absences([self._absences, self.trips[rare]], trips)
        gone = pd.concat([self._rare_trips, _placed(self.trips[rare], self.zone_shapes)], ignore_index=True)
        return replace(self, trips=trips, left_out=left_out, zone_shapes=shapes, _absences=absences, _rare_trips=gone)


@dataclass(frozen=True, eq=False)
class LogbookOptions:
    """What a user may say of a logbook alone. The small tables are read at once, before a large logbook is."""

    zones: str | Path | None
    ports: Table | None
    prices: Prices | None
    repeats: str | None

    @classmethod
    def of(
        cls,
        zones: str | Path | None,
        ports: SideTable | None,
        prices: SideTable | None,
        price_unit: str | None,
        repeats: str | None,
        encoding: str | None,
        decimal: str | None,
    ) -> "LogbookOptions":
        check_weight_unit(price_unit, "--price-unit")
        if price_unit and prices is None:
            raise InputError("--price-unit does nothing without --prices FILE. Give that, or remove it.")
        if repeats not in (None, *REPEATS):
            raise InputError(f"--repeats must be {' or '.join(REPEATS)}, not '{repeats}'.")
        return cls(
            zones,
            None if ports is None else open_side_table(ports, "ports", encoding, decimal),
            None if prices is None else Prices(open_side_table(prices, "prices", encoding, decimal), price_unit),
            repeats,
        )


def read_logbook(
    source: Paths | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    fleet: str | None = None,
    regime: str | None = None,
    replicate: int | None = None,
    weight_unit: str | None = None,
    zones: str | Path | None = None,
    ports: SideTable | None = None,
    prices: SideTable | None = None,
    price_unit: str | None = None,
    repeats: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Logbook:
    """Read and check a logbook: a file, a list of them, a folder, a pattern or a data frame.

    `columns` names the column of a role, in place of what would be guessed. `zones` is a file of shapes, "ices" or
    "grid:DEGREES". `ports` and `prices` are tables. `fleet`, `regime` and `replicate` pick the rows of one. `repeats`
    is "once" or "add", for a catch that is the same on all of a trip's rows. The other options settle what a file does
    not say about itself.
    """
    check_weight_unit(weight_unit)
    options = LogbookOptions.of(zones, ports, prices, price_unit, repeats, encoding, decimal)
    table = open_table(source, encoding, decimal, date_order)
    return logbook_of(table, columns or {}, Selection(fleet, regime, replicate), weight_unit, options)


def logbook_of(
    table: Table, columns: Mapping[str, str], selection: Selection, weight_unit: str | None, options: LogbookOptions
) -> Logbook:
    for part in [part for part in table.parts if part.find("row") and part.find("reason")]:
        raise InputError(f"{part.source} is a list of rows that were left out, not part of the logbook. Move it away.")
    roles = assign_roles(table, columns, "logbook", options.zones is not None, options.prices is not None)
    records = read_records(table, roles)
    catches = Catches(records, table, roles, weight_unit)
    fleets = selection.apply(records, table)
    leave_out_duplicates(records, table, options.repeats)
    screen_values(records)
    screen_positions(records)
    records.require_rows()
    complete_ports(records, options.ports)
    catches.screen(options.prices)
    del catches  # a wide file's species take much memory
    shapes = assign_zones(records, options.zones)
    records.require_rows()
    check_ports_against_grounds(records, shapes)
    merged, trip_rows = merge_trips(records, options.repeats)
    trips = _in_order(merged)
    _note_oddities(replace(records, rows=trips))
    away = [part for part in records.left_out if is_lost(part) or part["reason"].iloc[0] == OTHER_FLEET]
    unread = np.setdiff1d(np.arange(len(table)), records.rows.index, assume_unique=True)
    return Logbook(
        kind="logbook",
        source=table.source,
        columns=records.columns,
        left_out=left_out_table(records.left_out),
        notes=records.notes,
        fleets=fleets,
        files=table.files,
        trips=trips,
        zone_shapes=_fished(shapes, trips),
        guessed={role: name for role, name in records.columns.items() if role in roles.guessed},
        _metadata=table.metadata,
        _hashes={each.source: each.sha256 for each in (table, options.ports, options.prices) if each is not None},
        _layout=roles.layout.name if roles.layout else None,
        _trip_rows=trip_rows,
        _absences=_absences(away, trips),
        _rare_trips=trips.head(0),
        _positions=records.rows[["row", "lon", "lat"]].dropna() if "lon" in records.rows else None,
        _left_out_cells=table.cells.iloc[unread].set_axis(table.rows[unread]),
    )


def _placed(trips: pd.DataFrame, shapes: dict[str, shapely.Geometry] | None) -> pd.DataFrame:
    """A trip with no position gets the centre of its zone's shape."""
    if not shapes:
        return trips
    centres = zone_centres(trips, shapes).reindex(trips["zone"]).set_axis(trips.index)
    return trips.assign(**{name: trips.get(name, centres[name]).fillna(centres[name]) for name in ("lon", "lat")})


def _absences(parts: list[pd.DataFrame], trips: pd.DataFrame) -> pd.DataFrame:
    """The rows of these parts whose vessels have `trips`, with whichever of their dates and days they give."""
    own = [part.loc[part["vessel"].isin(trips["vessel"]), part.columns.intersection(_ABSENCE)] for part in parts]
    own = [part.dropna(axis=1, how="all") for part in own if len(part)]
    return pd.concat([trips[_ABSENCE].head(0), *own], ignore_index=True).astype(trips[_ABSENCE].dtypes)


def _in_order(trips: pd.DataFrame) -> pd.DataFrame:
    """Name what has no name, and sort on values alone, so that the file's order changes nothing."""
    if "trip" not in trips:
        trips = trips.assign(trip=pd.Series(index=trips.index, dtype=TEXT))
    trips = trips.sort_values(["departed", "vessel", "trip", "landed"], ignore_index=True)
    unnamed = trips["vessel"][trips["trip"].isna()]
    trips["trip"] = trips["trip"].fillna(unnamed + "#" + (unnamed.groupby(unnamed).cumcount() + 1).astype(TEXT))
    for name in trips.columns.intersection(["trip", "vessel", "zone", "port", "gear", "home_port"]):
        trips[name] = trips[name].fillna("unknown").astype(str)
    trips = trips.astype({"departed": "datetime64[s]", "landed": "datetime64[s]"})
    return trips[[name for name in _TRIP_COLUMNS if name in trips]]


def _note_oddities(records: Records) -> None:
    trips = records.rows
    for rows, oddity in (
        (overlapping(trips), "the vessel left before it had landed an earlier trip"),
        (entered_twice(trips), "all but the id is as in an earlier trip"),
    ):
        if len(rows):
            records.notes.append(f"Kept although {oddity}: {counted(len(rows), 'trip')} ({records.row_list(rows)}).")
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


def _fished(shapes: dict[str, shapely.Geometry] | None, trips: pd.DataFrame) -> dict[str, shapely.Geometry] | None:
    return None if shapes is None else {zone: shapes[zone] for zone in sorted(shapes.keys() & set(trips["zone"]))}
