"""A workbook into a grid of cells, indexed by row number. Cells keep the type that the spreadsheet gave them."""

import io

import pandas as pd

from fleetabm.errors import InputError, listing
from fleetabm.inputs.layout import header_position


def read_sheet(content: bytes, source: str, notes: list[str]) -> pd.DataFrame:
    """The cells of the largest visible sheet, from the header down."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            sheet.name: workbook.get_sheet_by_name(sheet.name)
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except CalamineError as error:
        raise InputError(
            f"{source} cannot be read as a workbook ({error}). If it is a zip archive, unpack it. If it has a "
            "password or is damaged, open it in Excel and save a copy without one."
        ) from None
    names = sorted((name for name in sheets if sheets[name].height), key=lambda n: -sheets[n].height * sheets[n].width)
    rows = sheets[names[0]].to_python(skip_empty_area=False) if names else []
    header = header_position(rows[:200], source, notes)
    for other in names[1:]:
        if rows[header] in sheets[other].to_python(skip_empty_area=False, nrows=200):
            raise InputError(
                f"{source}: the sheets '{names[0]}' and '{other}' have the same columns. Put all the rows on one "
                "sheet, or save the sheet you want as a file of its own."
            )
    if names[1:]:
        notes.append(f"Only the largest sheet, '{names[0]}', was read, and not {listing(names[1:])}.")
    body = [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows[header + 1 :]]
    # A year or an age as a heading is stored as 2019.0.
    columns = [str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip() for cell in rows[header]]
    return pd.DataFrame(body, index=range(header + 2, len(rows) + 1), columns=columns, dtype=object)
