"""Tables of corners, as regulations list them, into polygons."""

import re

import pandas as pd
import shapely

from fleetabm.errors import InputError, listing
from fleetabm.geography.polygons import unbroken
from fleetabm.inputs.shapes.feature import Feature
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import MISSING_CODES, is_missing, matches
from fleetabm.inputs.values.coordinates import Axis

_AXES: dict[Axis, str] = {"lon": "(?:dd ?)?(?:lon|long|longitude|lng|x)", "lat": "(?:dd ?)?(?:lat|latitude|y)"}
_LETTERS = {"lon": "[EWew]", "lat": "[NSns]"}
# What may follow the name of an axis in a header, for each column that a coordinate can be spread over.
_PIECES = (
    "(?:d|dd|dm|ddm|dms|deg|degrees?|dec|decimal|wgs ?84|[nsew]|north|south|east|west| )*",
    "m|min|minutes?",
    "sec|seconds?",
)
_EDGES: dict[str, tuple[Axis, str]] = {
    "west": ("lon", "min"), "east": ("lon", "max"), "south": ("lat", "min"), "north": ("lat", "max")
}  # fmt: skip
_NAMES = ("name", "area", "zone", "box", "closure", "polygon", "site", r"(?!point|corner|vertex).* ?name", "code")
_ORDER = "(?:point|corner|vertex|order|seq|sequence|pos)(?: ?(?:no|nr|number|id))?|no|nr"
_SPACES = "[\\s\N{NO-BREAK SPACE}]+"
_PART = "part|piece|ring"


def has_corners(table: Table) -> bool:
    return bool(_edges(table)) or all(_column(table, f"{pattern} ?(?:{_PIECES[0]})") for pattern in _AXES.values())


def corner_features(table: Table) -> list[Feature]:
    """An area for each name, from a row for each corner, or an area for each row that gives the edges of a box."""
    if not has_corners(table) or not len(table):
        raise InputError(
            f"{table.source} is not a table of corners. Give it a row for each corner and the columns name, lon and "
            f"lat, or a row for each box and name, west, east, south and north. It has {listing(table.columns, 25)}."
        )
    if edges := _edges(table):
        return _boxes(table, edges)
    spread = {axis: _axis_columns(table, axis) for axis in _AXES}
    corners = pd.DataFrame({axis: _degrees(table, columns, axis) for axis, columns in spread.items()})
    name, order = next(filter(None, (_column(table, each) for each in _NAMES)), None), _column(table, _ORDER)
    about = _properties(table, [*spread["lon"], *spread["lat"], order])
    if name is None and (name := _column(table, "id")) and about[name].is_unique:
        name = None  # it numbers the corners
    if name is None:
        name = next((other for other in about if 1 < about[other].nunique() <= len(table) / 3), None)
    # A name may stand beside its first corner only.
    names = about[name].ffill().fillna("area 1") if name else pd.Series("area 1", corners.index)
    corners["row"], ranks = table.rows, table.text(order) if order else None
    part = _column(table, _PART)
    pieces = about[part].ffill().fillna("") if part else pd.Series("", corners.index)
    areas = []
    for label, own in corners.groupby(names, sort=False):
        rings = [ring for _, piece in own.groupby(pieces) for ring in _rings(_ordered(piece, ranks))]
        polygons = [_polygon(table, ring, str(label)) for ring in rings]
        if shapely.STRtree(polygons).query(polygons, "contains_properly").size:
            raise InputError(
                f"{table.source}: a ring of '{label}' lies within another, and a table cannot say if it is a hole. "
                "Remove it, or give the area as GeoJSON or a shapefile."
            )
        stated = {key: values.dropna().unique() for key, values in about.loc[own.index].items()}
        _refuse_several_periods(table, stated, str(label))
        properties = {str(key): values[0] for key, values in stated.items() if len(values) == 1}
        areas.append(Feature(shapely.GeometryCollection(polygons), properties))
    return areas


def _column(table: Table, pattern: str) -> str | None:
    found = _columns(table, pattern)
    return found[0] if found else None


def _columns(table: Table, pattern: str) -> list[str]:
    return [name for name in table.columns if re.fullmatch(pattern, re.sub(r"[\W_]+", " ", name).strip().casefold())]


def _edges(table: Table) -> dict[str, str]:
    found = {
        edge: _column(table, f"{edge}|{_AXES[axis]} ?{end}|{end} ?{_AXES[axis]}") or ""
        for edge, (axis, end) in _EDGES.items()
    }
    return found if all(found.values()) else {}


def _axis_columns(table: Table, axis: Axis) -> list[str]:
    """The column of degrees, and those of minutes, seconds and the letter where they are apart."""
    letters = [name for name in table.columns if matches(table.text(name), _LETTERS[axis]).all()]
    pieces = [[n for n in _columns(table, f"{_AXES[axis]} ?(?:{piece})") if n not in letters] for piece in _PIECES]
    used = [name for names in (*pieces, letters) for name in names]
    # Minutes under another heading would be lost without a word.
    stray = _columns(table, rf"{_AXES[axis]}\b.*|(?:min|minutes?|sec|seconds?)(?: ?\d)?")
    if len(pieces[0]) != 1 or any(len(names) > 1 for names in (*pieces, letters)) or set(stray) - set(used):
        raise InputError(
            f"{table.source}: it is not clear which of {listing(dict.fromkeys([*used, *stray]))} give the '{axis}'. "
            f"Keep one column '{axis}', or name them {axis}_deg, {axis}_min and {axis}_sec."
        )
    return used


def _degrees(table: Table, columns: list[str], axis: Axis) -> pd.Series:
    if len(columns) > 1:
        first, *others = (table.text(name) for name in columns)
        written = first.str.cat([other.fillna("0") for other in others], sep=" ")
        table = Table(table.source, written.to_frame(columns[0]), table.rows, table.sha256, table.notes)
    degrees = table.coordinates(columns[0], axis)
    if (unknown := degrees.isna() | degrees.isin(MISSING_CODES[2:])).any():
        raise InputError(f"{table.place(table.rows[unknown.idxmax()])}: '{columns[0]}' has no value. Fill it in.")
    return degrees


def _properties(table: Table, used: list[str | None]) -> pd.DataFrame:
    columns = {
        name: table.text(name).str.replace(_SPACES, " ", regex=True) for name in table.columns if name not in used
    }
    # An area may be called NA, but a column in which R wrote NA beside dates has gaps.
    named = {_column(table, each) for each in _NAMES}
    return pd.DataFrame(
        {name: text if name in named else text.mask(is_missing(text)) for name, text in columns.items()},
        index=range(len(table)),
    )


def _boxes(table: Table, edges: dict[str, str]) -> list[Feature]:
    limits = zip(*(_degrees(table, [name], _EDGES[edge][0]) for edge, name in edges.items()), strict=True)
    about, areas = _properties(table, list(edges.values())), []
    for position, (west, east, south, north) in enumerate(limits):
        east += 360 * (east < west - 180)  # across the 180th meridian
        if west >= east or south >= north:
            raise InputError(
                f"{table.place(table.rows[position])}: '{edges['west']}' must be west of '{edges['east']}', and "
                f"'{edges['south']}' south of '{edges['north']}'. Write west and south as negative, or with W and S."
            )
        # With corners along the way, a wide box is not taken to go the short way round.
        box = shapely.box(west, south, east, north).segmentize(90)
        areas.append(Feature(box, about.iloc[position].dropna().to_dict()))
    return areas


def _ordered(corners: pd.DataFrame, ranks: pd.Series | None) -> pd.DataFrame:
    """By their numbers if they have them. A list that repeats a number, as to close its ring, is in order."""
    if ranks is None or not (own := ranks[corners.index]).is_unique or not matches(own, r"\d{1,9}").all():
        return corners
    return corners.loc[own.astype(int).sort_values().index]


def _rings(corners: pd.DataFrame) -> list[pd.DataFrame]:
    """A return to the first corner ends a ring, and any further corners begin another."""
    points, rings, start = list(zip(corners["lon"], corners["lat"], strict=True)), [], 0
    for end, point in enumerate(points):
        if (point == points[start] and end > start + 2) or end == len(points) - 1:
            rings.append(corners.iloc[start : end + 1])
            start = min(end + 1, len(points) - 1)
    return rings


def _polygon(table: Table, ring: pd.DataFrame, name: str) -> shapely.Polygon:
    place = f"{table.source}, {table.row_list(ring['row'])}"
    if len(ring[["lon", "lat"]].drop_duplicates()) < 3:
        raise InputError(f"{place}: '{name}' has fewer than three corners. List them all, each with the area's name.")
    polygon = shapely.Polygon(ring[["lon", "lat"]].to_numpy())
    # Repairing this would close some other area than the one meant.
    if not shapely.Polygon(unbroken(polygon.exterior)).is_valid:
        raise InputError(
            f"{place}: the edges of '{name}' cross. List the corners in order round the area, and give separate areas "
            "their own names in a column 'name'."
        )
    return polygon


def _refuse_several_periods(table: Table, stated: dict, name: str) -> None:
    for key in _columns(table, "(?:first|last) date|from|to|until|start|end|season"):
        if len(stated.get(key, ())) > 1:
            raise InputError(
                f"{table.source}: the corners of '{name}' differ in '{key}'. Give each period its own name."
            )
