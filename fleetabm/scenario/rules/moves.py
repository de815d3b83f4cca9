"""A steered fleet's move of one year, and tables of moves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

import pandas as pd

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.table import Table
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.fleets.gears import LARGEST_MESH, SMALLEST_MESH
from fleetabm.scenario.section import Files, require_known
from fleetabm.scenario.tables import Column, open_rows, read_columns, table_of

# A table of moves has a column for each rigging, whose name starts so.
SHARE = "share_"
# Far more days than the world's fleets fish, and far less than would overflow.
MOST_EFFORT = 1e12


@dataclass(frozen=True)
class Move:
    """A fleet's year: `effort` in days at sea, `mesh` in mm, and each rigging's share of the effort.

    Without a mesh each rigging has its own, and without shares the fleet divides its effort as it would unsteered.
    """

    effort: float
    mesh: float | None = None
    shares: Mapping[str, float] | None = None


def _number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
        raise InputError(f"{name} is {value!r:.40}. Give a number from {low:g} to {high:,.0f}.")
    return float(value)


def next_move(given: Mapping[str, Any], last: Move | None, fleet: FleetSpec) -> Move:
    """The move that some of the keys `effort`, `mesh` and `shares` make. What they leave out is as in the `last`."""
    for name in given:
        if name not in Move.__annotations__:
            raise InputError(f"a move has no '{name}'. {suggestion(str(name), Move.__annotations__)}")
    keys = (vars(last) if last else {}) | {name: value for name, value in given.items() if value is not None}
    effort, mesh, shares = (keys.get(name) for name in Move.__annotations__)
    if effort is None:
        raise InputError("the first move has no effort. Give it, in days at sea.")
    if mesh is not None and not fleet.selects_by_mesh:
        raise InputError("the mesh changes nothing, since no selectivity of this fleet goes by mesh. Leave it out.")
    return Move(
        _number("effort", effort, 0, MOST_EFFORT),
        None if mesh is None else _number("mesh", mesh, SMALLEST_MESH, LARGEST_MESH),
        None if shares is None else _shares(shares, fleet),
    )


def _shares(given: Any, fleet: FleetSpec) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"shares is {given!r:.40}. Give a share for each rigging by name: {listing(fleet.riggings)}.")
    require_known("shares", "rigging", map(str, given), fleet.riggings)
    shares = {name: _number(f"the share of '{name}'", given.get(name, 0), 0, 100) for name in fleet.riggings}
    total = math.fsum(shares.values())
    if not any(math.isclose(total, whole, rel_tol=1e-6) for whole in (1, 100)):
        raise InputError(f"the shares of {listing(shares)} sum to {total:.7g}. Make them sum to 1, or to 100.")
    return {name: share / total for name, share in shares.items()}


_COLUMNS = {
    "year": Column("whole", meaning="A move holds until the fleet's next. The rule's first year needs one."),
    "fleet": Column("text", optional=True, meaning="Whose move it is. Default: each fleet makes the same."),
    "effort": Column(sparse=True, meaning="The whole fleet's days at sea. Default: required in the first move."),
    "mesh": Column(sparse=True, meaning="In mm, for each rigging that selects by mesh. Default: each keeps its own."),
}
_SHARES = {
    f"{SHARE}RIGGING": Column(
        sparse=True,
        meaning="A column for each rigging. A row sums to 1 or to 100, and a rigging with no cell gets 0. Default: the "
        "vessels choose.",
    )
}


def _read(table: Table) -> pd.DataFrame:
    named = [name for column in table.columns if (name := column.strip().casefold()).startswith(SHARE)]
    columns = _COLUMNS | (dict.fromkeys(named, Column(sparse=True)) or _SHARES)
    for column in table.columns:
        # An empty cell repeats the last move, and a formula that failed must not pass for one.
        for row, cell in zip(table.rows, table.text(column).fillna(""), strict=True):
            if cell.startswith("#") and column.strip().casefold() != "fleet":
                raise InputError(f"{table.place(row)}: '{column}' holds {cell}. Correct it, or leave it empty.")
    by_fleet = "fleet" in (column.strip().casefold() for column in table.columns)
    return read_columns(table, columns, ("year", "fleet") if by_fleet else ("year",))


MovesTable = Annotated[pd.DataFrame, table_of(_COLUMNS | _SHARES, read=_read)]


def read_moves(value: Any, files: Files) -> pd.DataFrame:
    """A table of moves: a file's name, a list of rows or a data frame."""
    return _read(open_rows(value, files))


def moves_of(table: pd.DataFrame, name: str, fleet: FleetSpec, place: str) -> dict[int, Move]:
    """One fleet's moves in a table, in the order of their years."""
    riggings = {f"{SHARE}{rigging}".casefold(): rigging for rigging in fleet.riggings}
    rows = [row for row in table.to_dict("records") if row.get("fleet", name) == name]
    moves: dict[int, Move] = {}
    last = None
    for row in sorted(rows, key=lambda row: row["year"]):
        cells = {str(column): cell for column, cell in row.items() if not pd.isna(cell)}
        shares = {riggings.get(key, key[len(SHARE) :]): cell for key, cell in cells.items() if key.startswith(SHARE)}
        given = {"effort": cells.get("effort"), "mesh": cells.get("mesh"), "shares": shares or None}
        try:
            last = moves[row["year"]] = next_move(given, last, fleet)
        except InputError as error:
            raise InputError(f"{place}, '{name}' in {row['year']}: {error}") from None
    return moves


def move_in(moves: Mapping[int, Move], year: int) -> Move:
    """A move holds until the next."""
    return moves[max(each for each in moves if each <= year)]


def checked_moves(
    table: pd.DataFrame, fleets: Mapping[str, FleetSpec], first_year: int, place: str
) -> dict[str, dict[int, Move]]:
    """The moves of each of some fleets, from a table that may name no other fleet, and no year before the run."""
    require_known(place, "steered fleet", table.get("fleet", []), fleets)
    if (earliest := table["year"].min()) < first_year:
        raise InputError(f"{place} has a move for {earliest}, and the run starts in {first_year}. Correct the year.")
    return {name: moves_of(table, name, fleet, place) for name, fleet in fleets.items()}


def moves_table(moves: Mapping[str, Mapping[int, Move]]) -> pd.DataFrame:
    """Some fleets' moves by year, as the table that gives them."""
    rows = [
        {"year": year, "fleet": fleet, "mesh": move.mesh, "effort": move.effort}
        | {f"{SHARE}{rigging}": 100 * share for rigging, share in (move.shares or {}).items()}
        for fleet, by_year in moves.items()
        for year, move in by_year.items()
    ]
    return pd.DataFrame(rows).sort_values("year", kind="stable").dropna(axis=1, how="all").reset_index(drop=True)
