"""Rows for species or hauls into one row a trip."""

import numpy as np
import pandas as pd

from fleetabm.inputs.cells import counted, row_list
from fleetabm.inputs.records import Records


def merge_trips(records: Records) -> tuple[pd.DataFrame, pd.Series]:
    """One row a trip, and for each row number in use, the `row` of its trip, which is the trip's first."""
    rows = _numbered(records.rows)
    first_rows = rows.groupby("number")["row"].transform("min")
    several = rows["number"].duplicated(keep=False)
    trips = rows[~several]
    if several.any():
        trips = pd.concat([trips, _merged(rows[several], records)], ignore_index=True)
    _note_partial_trips(records)
    if "trip" in records.columns:
        reused = trips["trip"].notna() & trips.duplicated(["vessel", "trip"], keep=False)
        if reused.any():
            records.notes.append(
                f"{counted(reused.sum(), 'trip')} share an id with another of the vessel's trips on other dates, "
                f"and were kept apart ({row_list(trips['row'][reused])})."
            )
    return trips.drop(columns="number"), pd.Series(first_rows.to_numpy(), index=rows["row"].to_numpy())


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows are one trip if they share vessel and id and their periods meet, or with no id, share vessel and period."""
    ids = rows["trip"] if "trip" in rows else pd.Series(np.nan, index=rows.index)
    keys = [rows["vessel"], ids, rows["departed"].where(ids.isna()), rows["landed"].where(ids.isna())]
    rows = rows.assign(number=rows.groupby(keys, dropna=False, sort=False).ngroup()).sort_values(["number", "departed"])
    # Trip numbers often start again each year.
    back = rows.groupby("number")["landed"].cummax().shift()
    starts = (rows["number"].diff() != 0) | (rows["departed"] > back)
    return rows.assign(number=starts.cumsum())


def _merged(rows: pd.DataFrame, records: Records) -> pd.DataFrame:
    # Sorting on every value makes sums and ties independent of the file's order.
    rows = rows.sort_values([name for name in rows.columns if name != "row"])
    by_trip = rows.groupby("number")
    zone_revenue = rows.groupby(["number", "zone"])["revenue"].transform("sum")
    ranked = rows.assign(zone_revenue=zone_revenue).sort_values(
        ["zone_revenue", "zone", "revenue"], ascending=[False, True, False], kind="stable"
    )
    trips = ranked.drop_duplicates("number").set_index("number").drop(columns="zone_revenue").sort_index()
    for group in (["lon", "lat"], ["port", "port_lon", "port_lat"], ["gear"], ["home_port"]):
        present = [name for name in group if name in rows]
        if present:
            own = ranked[ranked["zone"] == ranked["number"].map(trips["zone"])] if "lon" in group else ranked
            trips[present] = own.dropna(subset=present[0]).drop_duplicates("number").set_index("number")[present]
    trips = trips.assign(row=by_trip["row"].min(), departed=by_trip["departed"].min(), landed=by_trip["landed"].max())
    span = (trips["landed"] - trips["departed"]).dt.total_seconds() / 86_400
    agreed = (by_trip[["departed", "landed", "days"]].nunique() == 1).all(axis=1)
    trips["days"] = trips["days"].where(agreed, span.where(span > 0, by_trip["days"].sum()))

    notes = records.notes
    notes.append(
        f"{counted(len(rows), 'row')} were merged into {counted(len(trips), 'trip')}, adding up their catches "
        f"({row_list(rows['row'])})."
    )
    for name in [name for name in ("revenue", "weight") if name in rows]:
        trips[name] = by_trip[name].sum()
    same = (by_trip["revenue"].nunique() == 1) & (trips["revenue"] > 0)
    if same.any():
        notes.append(
            f"In {counted(same.sum(), 'trip')}, every row has the same revenue, and these were added up "
            f"({row_list(trips['row'][same])}). If each is already the trip's total, keep one row a trip."
        )
    if "cost" in rows:
        trips["cost"] = by_trip["cost"].max().where(by_trip["cost"].nunique() <= 1, by_trip["cost"].sum())
        notes.append("A cost that is the same on all of a trip's rows was counted once. Others were added up.")
    spread = (by_trip["zone"].nunique() > 1).sum()
    if spread:
        notes.append(f"{counted(spread, 'trip')} fished in several zones. Each was placed where it earned most.")
    return trips.reset_index()


def _note_partial_trips(records: Records) -> None:
    """A trip that lost a row still counts, with less catch than it had."""
    keys = ["vessel", "trip"] if "trip" in records.rows else ["vessel", "departed", "landed"]
    lost = [part for part in records.left_out if not part["reason"].iloc[0].startswith(("an exact", "another"))]
    lost = [part[keys].dropna() for part in lost if set(keys) <= set(part.columns)]
    if any(len(part) for part in lost):
        kept = pd.MultiIndex.from_frame(records.rows[keys]).isin(pd.MultiIndex.from_frame(pd.concat(lost)))
        records.note(pd.Series(kept, records.rows.index), "another row of the trip was left out, so its catch is low")
