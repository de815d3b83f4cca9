"""Any file that decisions are fitted to: a logbook, observer records, inspection records or a vessel register."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, suggestion
from fleetabm.inputs.identifiers import identifiers
from fleetabm.inputs.logbooks.logbook import Logbook, LogbookOptions, logbook_of
from fleetabm.inputs.logbooks.reading import Reading, left_out_table
from fleetabm.inputs.logbooks.records import DUPLICATE, Records
from fleetabm.inputs.logbooks.register import screen_register
from fleetabm.inputs.logbooks.repeats import copies
from fleetabm.inputs.logbooks.roles import KIND_NAMES, ROLES, assign_roles, recognise
from fleetabm.inputs.logbooks.selection import Selection
from fleetabm.inputs.logbooks.side_tables import SideTable
from fleetabm.inputs.logbooks.units import check_weight_unit, tonnes_per_unit
from fleetabm.inputs.paths import Paths
from fleetabm.inputs.table import Table, open_table
from fleetabm.inputs.values import words
from fleetabm.inputs.values.cells import MISSING_CODES

_WORDS = {"practice": words.PRACTICES, "status": words.STATUSES}
_WORDS |= dict.fromkeys(("violation", "forced", "invested"), words.YES_OR_NO)
_WEIGHTS = ("catch", "undersized", "low_grade")
_NEVER_NEGATIVE = (*_WEIGHTS, "quota_used", "fine", "inspection_rate", "age", "fee", "vacant_licences")
# Above these, a share has surely been written as a percentage. A quota can be overshot.
_LARGEST_SHARES = {"inspection_rate": 1.0, "quota_used": 10.0}
_OUTCOMES = {"observer": "practice", "inspections": "violation"}


@dataclass(frozen=True, eq=False)
class DataSet(Reading):
    """Checked records other than a logbook. `rows` has `row` and a column for each role. Weights are tonnes."""

    rows: pd.DataFrame = field(repr=False)


def read_data(
    source: Paths | pd.DataFrame,
    *,
    kind: str | None = None,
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
) -> Logbook | DataSet:
    """Read and check a file to fit. The options are those of `read_logbook`.

    `kind` is "logbook", "observer", "inspections" or "vessel_register". Without it the columns decide.
    """
    if kind is not None and kind not in ROLES:
        raise InputError(f"There is no kind of file '{kind}'. {suggestion(kind, ROLES)}")
    check_weight_unit(weight_unit)
    options = LogbookOptions.of(zones, ports, prices, price_unit, repeats, encoding, decimal)
    table, selection = open_table(source, encoding, decimal, date_order), Selection(fleet, regime, replicate)
    kind = kind or recognise(table, columns or {}, prices is not None)
    if kind == "logbook":
        return logbook_of(table, columns or {}, selection, weight_unit, options)
    given = {"--zones": zones, "--ports": ports, "--prices": prices, "--repeats": repeats}
    for option, value in (given | {"--weight-unit": None if kind == "observer" else weight_unit}).items():
        if value is not None:
            raise InputError(f"{table.source} was read as {KIND_NAMES[kind]}, where {option} does nothing. Remove it.")
    records = _typed(table, assign_roles(table, columns or {}, kind).columns, weight_unit)
    fleets = selection.apply(records, table)
    # Two different trips may well be alike, where nothing says which trips they are.
    if any(records.columns.keys() >= keys for keys in ({"trip"}, {"vessel", "departed"}, {"vessel", "year"})):
        records.leave_out(copies(records.rows, table)[1], DUPLICATE)
    _screen_numbers(records)
    if kind == "vessel_register":
        screen_register(records)
    else:
        _screen_trips(records, _OUTCOMES[kind])
    return DataSet(
        kind=kind,
        source=table.source,
        columns=records.columns,
        left_out=left_out_table(records.left_out),
        notes=table.notes,
        fleets=fleets,
        files=table.files,
        rows=records.rows.reset_index(drop=True),
        _metadata=table.metadata,
        _hashes={table.source: table.sha256},
    )


def _typed(table: Table, columns: dict[str, str], weight_unit: str | None) -> Records:
    rows = pd.DataFrame({"row": table.rows})
    records = Records(table.source, dict(columns), rows, table.notes, table.files)
    for role, name in columns.items():
        if role in _WORDS:
            rows[role] = table.words(name, _WORDS[role])
        elif role in ("trip", "vessel"):
            rows[role] = identifiers(table, name)
        elif role in ("fleet", "departed"):
            rows[role] = table.text(name) if role == "fleet" else table.times(name)
        else:
            values = table.numbers(name).replace([np.inf, -np.inf], np.nan)
            records.note(coded := values.isin(MISSING_CODES), f"'{name}' is a code such as -999, and counts as missing")
            rows[role] = values.mask(coded) * (tonnes_per_unit(table, name, weight_unit) if role in _WEIGHTS else 1)
    required = {*_OUTCOMES.values(), "year", *(["vessel"] if "year" in rows else [])}
    records.drop_empty([role] for role in columns if role not in required)
    return records


def _screen_numbers(records: Records) -> None:
    for role in records.rows.columns.intersection(_NEVER_NEGATIVE):
        negative = records.rows[role] < 0
        records.note(negative, f"'{records.columns[role]}' is negative, and counts as missing")
        records.rows = records.rows.assign(**{role: records.rows[role].mask(negative)})
    for role in records.rows.columns.intersection(list(_LARGEST_SHARES)):
        records.refuse(records.rows[role] > _LARGEST_SHARES[role], role, "is too high for a share. Write 20% as 0.2.")


def _screen_trips(records: Records, outcome: str) -> None:
    records.leave_out(records.rows[outcome].isna(), f"no {outcome}")
    for role, what in (("vessel", "vessel"), ("departed", "date")):
        if role in records.rows:
            records.leave_out(records.rows[role].isna(), f"no {what}")
    if "catch" in records.rows:
        parts = records.rows[records.rows.columns.intersection(_WEIGHTS[1:])].sum(axis=1)
        # The margin is for weights that were rounded one by one.
        records.leave_out(parts > 1.01 * records.rows["catch"], "more undersized and low-grade fish than catch")
    records.require_rows()
    if "trip" in records.rows:
        keys = records.rows.columns.intersection(["trip", "vessel", "departed"])
        again = records.rows["trip"].notna() & records.rows.duplicated(keys)
        records.note(again, "the trip has an earlier row too. Each row counts as a choice, so keep one a trip")
    if "departed" in records.rows:
        records.rows = records.rows.sort_values([key for key in ("departed", "vessel", "trip") if key in records.rows])
