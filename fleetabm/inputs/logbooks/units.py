"""The unit of a column of weights."""

from fleetabm.errors import InputError
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.names import unit_in

TONNES = {"kg": 1e-3, "t": 1.0, "lb": 0.45359237e-3}


def check_weight_unit(unit: str | None, option: str = "--weight-unit") -> None:
    if unit is not None and unit not in TONNES:
        raise InputError(f"{option} must be kg, t or lb, not '{unit}'.")


def tonnes_per_unit(
    table: Table, column: str, unit: str | None, usual: str | None = None, label: str | None = None
) -> float:
    """By what the file states, or else `unit`, or else the `usual` one of its layout, or else the column's name."""

    def note(remark: str) -> None:
        if remark not in table.notes:
            table.notes.append(remark)

    stated, implied = unit_in(table.units.get(column, "")), usual or unit_in(column)
    label, why = label if label and "*" in label else column, "layout" if usual else "name"
    if stated and unit not in (None, stated):
        raise InputError(f"{table.source} says that '{column}' is in {stated}, not {unit}. Leave out --weight-unit.")
    if unit and implied not in (None, unit):
        note(f"'{label}' was read in {unit}, as --weight-unit says, although its {why} suggests {implied}.")
    elif not (stated or unit) and implied:
        note(f"'{label}' was taken to be in {implied}, by its {why}. If it is not, give --weight-unit.")
    elif not (stated or unit):
        note(f"'{label}' was taken to be in kg. If it is not, give --weight-unit t or --weight-unit lb.")
        if table.find("regime") and table.find("replicate"):
            note("This looks like a simulated file. Their weights are tonnes: give --weight-unit t.")
    return TONNES[stated or unit or implied or "kg"]
