"""Which column of a logbook plays which role."""

from collections.abc import Mapping

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.table import Table

ROLES = (
    *("trip", "vessel", "departed", "landed", "days", "zone", "lon", "lat", "port", "port_lon", "port_lat"),
    *("gear", "species", "weight", "revenue", "cost", "departed_time", "landed_time"),
)
_NEEDS = {
    "lon": "lat",
    "lat": "lon",
    "port_lon": "port_lat",
    "port_lat": "port_lon",
    "departed_time": "departed",
    "landed_time": "landed",
}


def assign_roles(table: Table, named: Mapping[str, str], has_zones: bool) -> dict[str, str]:
    """The column for each role that has one. A role that is given an empty name is not used."""
    named = {role.strip().lower(): name for role, name in named.items()}
    for role in [role for role in named if role not in ROLES]:
        raise InputError(f"--column {role}={named[role]}: '{role}' is not a role. {suggestion(role, ROLES)}")
    columns = {}
    for role in ROLES:
        name = named.get(role, role)
        found = table.find(name)
        if found:
            columns[role] = found
        elif role in named and name.strip():
            raise InputError(
                f"{table.source} has no column '{name}', which --column {role}={name} asks for. "
                f"{suggestion(name, table.columns)}"
            )
    # A column that the user gave to one role does not also take the role that it happens to be named after.
    taken = {columns[role] for role in named if role in columns}
    columns = {role: name for role, name in columns.items() if role in named or name not in taken}

    lacking = [f"'{role}'" for role in ("vessel", "revenue") if role not in columns]
    timing = [role for role in ("departed", "landed", "days") if role not in columns]
    if len(timing) > 1:
        lacking.append(f"{'two' if len(timing) == 3 else 'one'} of {listing(timing)}")
    lacking += [f"'{other}'" for role, other in _NEEDS.items() if role in columns and other not in columns]
    if "zone" not in columns and not (has_zones and {"lon", "lat"} & columns.keys()):
        how = "--zones FILE, --zones ices or --zones grid:DEGREES"
        lacking.append(f"'zone' (or else give {how if 'lon' in columns else f'the roles lon and lat, and {how}'})")
    if lacking:
        raise InputError(
            f"{table.source} needs a column for {'; for '.join(lacking)}. Name each with --column ROLE=NAME. "
            f"Its columns are {listing(table.columns, 60)}."
        )
    return columns
