"""Checks on a logbook's fishing positions and ports."""

import re

import numpy as np
import pandas as pd

from fleetabm.errors import InputError
from fleetabm.geography.distance import distance_km, wrap_longitude
from fleetabm.inputs.cells import MISSING_CODES, TEXT
from fleetabm.inputs.records import Records

_FAR_KM = 2000


def screen_positions(records: Records) -> None:
    """Blank the codes for a missing position, leave out impossible ones, and refuse swapped columns."""
    for prefix, what in (("", "position"), ("port_", "port position")):
        if f"{prefix}lon" in records.rows:
            _screen(records, prefix, what)
    rows = records.rows
    if {"lon", "port_lon"} <= set(rows.columns):
        steamed = pd.Series(distance_km(rows["lon"], rows["lat"], rows["port_lon"], rows["port_lat"]), rows.index)
        swapped = pd.Series(distance_km(rows["lat"], rows["lon"], rows["port_lon"], rows["port_lat"]), rows.index)
        if ((steamed > _FAR_KM / 2) & (swapped < steamed / 4)).sum() > steamed.count() / 2:
            raise swapped_error(records, "", "the trips lie far from their ports, and near them the other way round")
        records.note(steamed > _FAR_KM, f"the position is over {_FAR_KM:,} km from the port: check for a lost minus")


def swapped_error(records: Records, prefix: str, evidence: str) -> InputError:
    """The error for longitudes in the latitude's column."""
    lon, lat = records.columns[f"{prefix}lon"], records.columns[f"{prefix}lat"]
    return InputError(
        f"{records.source}: longitude and latitude seem to be swapped, because {evidence}. "
        f"If '{lat}' holds the longitudes, give --column {prefix}lon={lat} --column {prefix}lat={lon}."
    )


def _screen(records: Records, prefix: str, what: str) -> None:
    lon, lat = records.rows[f"{prefix}lon"], records.rows[f"{prefix}lat"]
    # 9 W runs through Portuguese and Irish waters, so -9 is a code only if both coordinates have it.
    coded = lon.isin(MISSING_CODES[2:]) | lat.isin(MISSING_CODES[2:]) | ((lon == lat) & lon.isin([0, *MISSING_CODES]))
    records.note(coded, f"the {what} is a code such as 0, 0 or -999, and was read as missing")
    known = lon.notna() & lat.notna() & ~coded
    lon, lat = lon.where(known), lat.where(known)
    if (lat.abs().between(90, 360, inclusive="right") & (lon.abs() <= 90)).sum() > known.sum() / 2:
        raise swapped_error(records, prefix, "most latitudes are beyond 90 degrees")
    names = [records.columns[prefix + axis].lower() for axis in ("lon", "lat")]
    if re.search("lat(?!.*lon)", names[0]) and re.search("lon(?!.*lat)", names[1]):
        records.notes.append(f"The longitude was read from '{names[0]}' and the latitude from '{names[1]}'. Swapped?")
    east_limit = 180 if (lon < 0).sum() > (lon > 180).sum() else 360  # Pacific logbooks may count from 0 to 360
    impossible = known & ~(lon.between(-180, east_limit) & lat.between(-90, 90))
    records.note((lon > 180) & ~impossible, f"the {what} is east of 180 degrees, and was read as a western longitude")
    records.rows = records.rows.assign(**{f"{prefix}lon": wrap_longitude(lon), f"{prefix}lat": lat})
    records.leave_out(impossible, f"impossible {what} (not decimal degrees)")


def complete_ports(records: Records) -> None:
    """Give every port a name, and a position if any row has one for that name."""
    rows = records.rows.copy()
    if "port_lon" in rows:
        if "port" in rows:
            for axis in ("port_lon", "port_lat"):
                rows[axis] = rows[axis].fillna(rows.groupby("port")[axis].transform("median"))
        which, places = pd.factorize(rows["port_lon"].round(2).to_numpy() + 1j * rows["port_lat"].round(2).to_numpy())
        labels = [_place_name(place.real, place.imag) for place in places]
        made = pd.Series(np.array([*labels, None], dtype=object)[which], index=rows.index, dtype=TEXT)
        if "port" not in rows:
            records.notes.append("Ports have no names in the logbook, and were named by their positions.")
        rows["port"] = rows["port"].fillna(made) if "port" in rows else made
        records.note(rows["port_lon"].isna(), "the port has no position")
    records.rows = rows


def _place_name(lon: float, lat: float) -> str:
    return f"{abs(lat):.2f}{'S' if lat < 0 else 'N'} {abs(lon):.2f}{'W' if lon < 0 else 'E'}"
