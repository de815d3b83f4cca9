"""A file of areas and the dates on which they were closed."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd
import shapely

from fleetabm.errors import InputError, listing
from fleetabm.inputs.identifiers import identifiers
from fleetabm.inputs.shapes.corners import corner_features, has_corners
from fleetabm.inputs.shapes.formats import holds_table
from fleetabm.inputs.shapes.polygons import ShapeFile, read_shapes
from fleetabm.inputs.table import Table, read_table
from fleetabm.inputs.values.cells import is_missing

_HOW_TO_SET = "That option is only for the logbook, so here write dates as 2019-05-31."
# A shapefile's field names stop at ten letters, which these just fit.
_HEADERS = {
    "area": ("area", "zone", "name"),
    "first_date": ("first_date", "first date", "from", "start"),
    "last_date": ("last_date", "last date", "to", "until", "end"),
    "season": ("season",),
    "shapes": ("shapes",),
}


@dataclass(frozen=True)
class PastClosure:
    """Without a `shape`, `name` is a zone. Both dates are closed days, and a missing one leaves that end open."""

    place: str
    name: str
    shape: shapely.Geometry | None
    first_date: date | None
    last_date: date | None
    season: str | None


def read_past_closures(path: Path) -> tuple[list[PastClosure], list[str]]:
    """The closures of a table, or of shapes or corners that have dates, and notes on how the file was read."""
    given = read_table(path, how_to_set=_HOW_TO_SET) if holds_table(path) else None
    if given is None or has_corners(given):
        file = ShapeFile.read(path) if given is None else ShapeFile(given.source, corner_features(given))
        properties = pd.DataFrame([feature.properties for feature in file.features])
        if given is not None:  # a column of dates may be empty throughout
            empty = [name for name in given.columns if is_missing(given.text(name)).all()]
            properties = properties.reindex(columns=properties.columns.union(empty, sort=False))
        table = Table.from_frame(properties, file.source)
        table.how_to_set, table.notes = _HOW_TO_SET, [] if given is None else given.notes
        names = file.names(next(iter(file.properties), None))
        places = [f"{file.source}, '{name}'" for name in names]
        shapes = list(file.dissolved([f"{name} ({number})" for number, name in enumerate(names, 1)]).values())
        columns = _columns(table)
    else:
        columns = _columns(table := given)
        places = [table.place(row) for row in table.rows]
        if "area" not in columns or not len(table):
            raise InputError(f"{table.source} needs a row for each closure, and a column 'area' that names it.")
        names = identifiers(table, columns["area"]).tolist()
        files = table.text(columns["shapes"]).tolist() if "shapes" in columns else [None] * len(table)
        shapes = [_shape(*row, path.parent) for row in zip(places, names, files, strict=True)]
    when = pd.DataFrame(
        {
            key: table.text(columns[key]) if key == "season" else table.times(columns[key]).dt.date
            for key in ("first_date", "last_date", "season")
            if key in columns
        }
    ).reindex(columns=["first_date", "last_date", "season"])
    closures = []
    for place, name, shape, row in zip(places, names, shapes, when.itertuples(index=False), strict=True):
        if all(map(pd.isna, row)):
            raise InputError(f"{place} does not say when it was closed. Give a first_date, a last_date or a season.")
        closures.append(PastClosure(place, name, shape, *(None if pd.isna(cell) else cell for cell in row)))
    unread = [name for name in table.columns if name not in columns.values()]
    notes = [*table.notes, *([f"These columns were not used: {listing(unread)}."] if unread else [])]
    return closures, [f"{table.source}: {note}" for note in notes]


def _columns(table: Table) -> dict[str, str]:
    found = {key: next(filter(None, map(table.find, headers)), None) for key, headers in _HEADERS.items()}
    if not (found["season"] or (found["first_date"] and found["last_date"])):
        raise InputError(
            f"{table.source} needs the columns first_date and last_date, or season. Its columns are "
            f"{listing(table.columns) or 'none'}. Add them, and leave last_date empty where a closure still holds."
        )
    return {key: name for key, name in found.items() if name}


def _shape(place: str, name: str, file: str | None, folder: Path) -> shapely.Geometry | None:
    if pd.isna(name):
        raise InputError(f"{place} names no area. Fill it in.")
    if pd.isna(file):
        return None
    try:
        return shapely.union_all(list(read_shapes(folder / str(file).replace("\\", "/"), [name]).values()))
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix('--only: ')}") from None
