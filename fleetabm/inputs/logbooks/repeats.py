"""What a logbook says twice: copies of a row, and totals that are written on each of a trip's rows."""

from dataclasses import replace

import pandas as pd

from fleetabm.errors import InputError
from fleetabm.inputs.logbooks.records import DUPLICATE, Records
from fleetabm.inputs.logbooks.roles import CATCH
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import counted

REPEATS = ("once", "add")
_FEW = 0.05  # if no more of the trips than this have several rows, the file has a row a trip


def copies(rows: pd.DataFrame, table: Table) -> tuple[pd.Series, pd.Series]:
    """The rows that equal an earlier one in every role, and of those, the ones that do in every named column."""
    suspects = rows
    # Numbers are quick to compare, and clear most rows.
    for names in (rows.columns.intersection(["departed", "landed", *CATCH]), rows.columns.drop("row")):
        suspects = suspects[suspects.duplicated(names, keep=False)] if len(names) else suspects
    cells = table.cells.loc[suspects.index, table.cells.columns != ""].astype(str)
    found = suspects.drop(columns="row").duplicated(), cells.set_axis(range(cells.shape[1]), axis=1).duplicated()
    alike, exact = (pd.Series(rows.index.isin(suspects.index[each.to_numpy()]), rows.index) for each in found)
    return alike, exact


def leave_out_duplicates(records: Records, table: Table, repeats: str | None) -> None:
    """Two hauls may be alike in all that a file says of them, and then both count."""
    rows = records.rows
    alike, exact = copies(rows, table)
    if not alike.any():
        return
    if "haul" in rows:
        records.leave_out(exact, DUPLICATE)
        return
    period = rows.columns.intersection(["vessel", "trip", "departed", "landed"]).tolist()
    trip = rows.groupby(period, dropna=False, sort=False).ngroup()
    entry = rows.groupby([trip, "species"], dropna=False, sort=False).ngroup() if "species" in rows else trip
    by_haul = (entry[~alike].value_counts() > 1).mean() > _FEW
    # Copies that are pasted in come in blocks. Equal hauls follow one another.
    in_turn = alike & (trip == trip.shift())
    by_haul |= in_turn.sum() >= max(2 * _FEW * len(rows), 5)
    if repeats == "add":
        surely = pd.Series(False, rows.index)
    elif by_haul:
        # A trip whose rows differ and are all there twice was entered twice.
        distinct, again = (marks.groupby(trip).transform("sum") for marks in (~alike, exact))
        surely = exact & (again > 0) & (again % distinct == 0) & (distinct > 1)
    else:
        surely = exact | _renumbered(alike, rows, table)
    records.note(
        exact & ~surely,
        "the row is a copy of another of its trip, and was kept as one more haul. If it is a slip, delete it, or name "
        "the hauls' numbers with --column haul=NAME",
    )
    records.leave_out(surely & exact, DUPLICATE)
    records.leave_out((surely & ~exact)[records.rows.index], f"{DUPLICATE}, but for its record number")


def _renumbered(alike: pd.Series, rows: pd.DataFrame, table: Table) -> pd.Series:
    """Copies but for columns that differ in every row, as a database's own numbers do and a haul's date does not."""
    sample = table.cells.head(10_000)
    repeating = [not cells.astype(str).is_unique for _, cells in sample.items()]
    return alike & copies(rows, replace(table, cells=table.cells.loc[:, repeating]))[1]


def shares_counted(records: Records, rows: pd.DataFrame, role: str, repeats: str | None) -> pd.Series | None:
    """If the role's column repeats totals that count once, the share of its value that each of these rows stands for.

    `rows` are those of trips that have several, with the trip's `number`.
    """
    name, odd = records.columns.get(role, role), ""
    for what, keys in (("trip", []), ("species of a trip", ["species"]), ("haul", ["haul"])):
        if not set(keys) <= set(rows.columns):
            continue
        group = rows.groupby(["number", *keys], dropna=False, sort=False).ngroup() if keys else rows["number"]
        values = rows[role].groupby(group, sort=False)
        size, highest = values.transform("size"), values.transform("max")
        several = (size > 1) & (highest > 0)
        same, first = several & (values.transform("min") == highest), ~group.duplicated()
        if not same.any():
            continue
        # A logbook may have changed its ways from one year to the next.
        years = same[first & several].groupby(rows["landed"].dt.year).agg(["sum", "mean"])
        cases = (same & first).sum()
        habit = cases >= (several & first).sum() / 2
        habit |= ((years["sum"] >= 10) & (years["mean"] > 0.9)).any()
        where = f"{counted(cases, 'case')} ({records.row_list(rows['row'][same])})"
        if habit and repeats == "once":
            records.notes.append(f"'{name}' was counted once where all rows of a {what} have the same: {where}.")
            return (1 / size).where(same, 1.0)
        if habit and cases > 1 and repeats is None and not records.catch_is_per_row:
            raise InputError(
                f"{records.source}: all rows of a {what} have the same '{name}' in {where}. If that is a total, "
                "written on each row, give --repeats once. If each row has its own share, give --repeats add."
            )
        if not odd and (habit or not records.catch_is_per_row):
            odd = f"All rows of a {what} have the same {role} in {where}, and these were added up."
            odd += " If they are totals, give --repeats once." if habit and repeats is None else ""
    records.notes += [odd] if odd else []
    return None
