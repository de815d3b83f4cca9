"""When each trip was at sea: any two of departed, landed and days give the third."""

import numpy as np
import pandas as pd

from fleetabm.inputs.logbooks.records import BACKWARDS, Records
from fleetabm.inputs.values.cells import MISSING_CODES
from fleetabm.inputs.values.dates import duration

LONGEST_TRIP_DAYS = 1000


def complete_periods(records: Records) -> None:
    """Leave out rows without a period at sea, and derive what the others lack."""
    rows = records.rows.reindex(columns=records.rows.columns.union(["departed", "landed", "days"], sort=False))
    for role in {"departed", "landed"} - records.columns.keys():
        rows[role] = pd.Series(pd.NaT, index=rows.index, dtype="datetime64[s]")
    records.rows = rows.assign(days=rows["days"].mask(rows["days"].isin(MISSING_CODES)))
    records.leave_out(records.rows[["departed", "landed", "days"]].count(axis=1) < 2, "no date or trip length")
    records.leave_out(records.rows["landed"] < records.rows["departed"], BACKWARDS)
    records.leave_out(records.rows["days"] <= 0, "zero or negative days at sea")

    departed, landed, days = (records.rows[role] for role in ("departed", "landed", "days"))
    between = (landed - departed).dt.total_seconds() / 86_400
    day_trip = days.isna() & (between == 0) & (departed == departed.dt.floor("D"))
    records.note(day_trip, "departure and landing have one date and no time, which counts as one day at sea")
    records.note((days - between).abs() > 1.5, "the days at sea are more than a day from what the dates give")
    length = duration(days.fillna(0).clip(upper=LONGEST_TRIP_DAYS) * 86_400)
    for role in ("departed", "landed", "days"):
        if role in records.columns:
            records.note(records.rows[role].isna(), f"'{records.columns[role]}' is missing and was derived")
        else:
            how = {"departed": "landed minus days", "landed": "departed plus days", "days": "landed minus departed"}
            records.notes.append(f"'{role}' was derived as {how[role]}.")
    records.rows = records.rows.assign(
        departed=departed.fillna(landed - length),
        landed=landed.fillna(departed + length),
        days=days.fillna(between.mask(day_trip, 1.0)),
    )
    records.leave_out(records.rows["days"] <= 0, "zero or negative days at sea")
    longest = np.fmax(records.rows["days"], between.reindex(records.rows.index))
    records.leave_out(longest > LONGEST_TRIP_DAYS, f"more than {LONGEST_TRIP_DAYS:,} days at sea")
