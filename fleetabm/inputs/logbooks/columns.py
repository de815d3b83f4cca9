"""A logbook's columns as typed values, each read as its role asks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetabm.errors import InputError
from fleetabm.inputs.identifiers import identifiers
from fleetabm.inputs.logbooks.periods import complete_periods
from fleetabm.inputs.logbooks.records import Records
from fleetabm.inputs.logbooks.roles import CATCH, PARTS, VESSEL_TRAITS, Roles
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import MISSING_CODES, is_missing
from fleetabm.inputs.values.coordinates import Axis
from fleetabm.inputs.values.dates import duration, order_shown

_SIDES = {"lon": {"east": "e ø ö", "west": "w v"}, "lat": {"north": "n", "south": "s"}}


def read_records(table: Table, roles: Roles) -> Records:
    """Read the column of each of a logbook's roles but the catch."""
    rows, columns, layout = pd.DataFrame({"row": table.rows}), roles.columns, roles.layout
    table.notes[:0] = roles.notes
    records = Records(table.source, dict(columns), rows, table.notes, table.files, guessed=roles.guessed)
    if layout:
        records.catch_is_per_row = layout.catch_is_per_row
        _default_date_order(
            table, [columns[role] for role in ("departed", "landed") if role in columns], layout.date_order
        )
    for role, name in columns.items():
        if role in CATCH or role.endswith(PARTS[1:]):
            continue
        if role in ("trip", "vessel", "zone"):
            rows[role] = identifiers(table, name)
        elif role == "haul":
            text = table.text(name)
            rows[role] = text.mask(is_missing(text))
        elif role.endswith(("lon", "lat")):
            rows[role] = _degrees(table, columns, role)
        elif role in ("port", "gear", "species", "home_port", "fleet"):
            rows[role] = table.text(name)
            if (rows[role] == "NA").any():
                table.notes.append(f"'NA' in '{name}' was read as the name of a {role}, not as a missing value.")
        elif role in ("departed", "landed"):
            rows[role] = table.times(name)
        elif role.endswith("_time"):
            date, seconds = role.removesuffix("_time"), table.times_of_day(name)
            records.note(seconds.isna() & rows[date].notna(), f"'{name}' is empty, so the date stands alone")
            rows[date] = rows[date].where(seconds.isna(), rows[date].dt.floor("D") + duration(seconds.fillna(0)))
        elif role == "days" and table.cells[name].dtype.kind == "m":  # one date less another, in R or pandas
            rows[role] = table.cells[name].dt.total_seconds() / 86_400
        else:
            rows[role] = table.numbers(name).replace([np.inf, -np.inf], np.nan)
    optional = ("trip", "haul", "cost", "gear", "species", "port", "home_port", "fleet", *VESSEL_TRAITS)
    records.drop_empty([*([role] for role in optional), ["port_lon", "port_lat"]])
    records.drop_empty([["lon", "lat"]] if "zone" in rows else [])
    return records


def _default_date_order(table: Table, columns: list[str], order: str | None) -> None:
    """A layout's order of day and month, unless the dates show that a spreadsheet has saved them in the other."""
    for part in (table.parts or [table]) if order else ():
        shown = {order_shown(part.text(name).dropna().drop_duplicates()) for name in columns if part.find(name)}
        part.date_order = part.date_order or (order if shown <= {None, order} else None)


def _degrees(table: Table, columns: Mapping[str, str], role: str) -> pd.Series:
    """A coordinate, with its minutes and its side of the globe if they have their own columns."""
    axis: Axis = "lon" if role.endswith("lon") else "lat"
    degrees = table.coordinates(columns[role], axis)
    real = ~degrees.isin(MISSING_CODES[2:])
    if name := columns.get(f"{role}_minutes"):
        minutes = table.numbers(name)
        minutes = minutes.mask(minutes.isin(MISSING_CODES))
        if (wrong := real & (minutes.notna() & ((degrees % 1 > 0) | ~minutes.between(0, 60)))).any():
            first = wrong.idxmax()
            raise InputError(
                f"{table.place(table.rows[first])}: {degrees[first]:g} in '{columns[role]}' and {minutes[first]:g} in "
                f"'{name}' are not whole degrees and their minutes. Correct them, or give --column {role}_minutes= "
                "with no name."
            )
        degrees = degrees.mask(real, degrees + np.copysign(minutes / 60, degrees))
    if name := columns.get(f"{role}_hemisphere"):
        side = table.words(name, _SIDES[axis])
        degrees = degrees.mask(real & side.isin(["west", "south"]), -degrees.abs()).mask(side.isna())
    return degrees


def screen_values(records: Records) -> None:
    """Leave out rows without a vessel or a period at sea, and blank the costs and sizes that cannot be."""
    records.leave_out(records.rows["vessel"].isna(), "no vessel")
    complete_periods(records)
    if "cost" in records.rows:
        records.rows = records.rows.assign(cost=records.rows["cost"].where(records.rows["cost"] >= 0))
    traits = records.rows.columns.intersection(list(VESSEL_TRAITS))
    records.rows = records.rows.assign(**{name: records.rows[name].where(records.rows[name] > 0) for name in traits})
