"""Which zones touch, and along how many kilometres."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from fleetabm.geography.distance import distance_km, wrap_longitude
from fleetabm.kernels import Floats, Integers

# Outlines this close (10 cm) touch, whatever rounding did to their corners.
_TOUCHING_DEGREES = 1e-6
# How far a centre may lie from its place on a grid, in cells.
_OFF_GRID = 0.02


def outlines(zones: pd.DataFrame) -> NDArray[np.object_] | None:
    """Each zone's `shape` if all have one, else its cell if `lon` and `lat` lie on a regular grid, else None."""
    if "shape" in zones and zones["shape"].notna().all():
        return shapely.from_wkt(zones["shape"].to_numpy(object))
    lon = zones["lon"].to_numpy(np.float64)
    # Counted from the first zone, a grid runs on across the 180th meridian.
    lon = lon[0] + wrap_longitude(lon - lon[0])
    across, up = _grid_line(lon), _grid_line(zones["lat"].to_numpy(np.float64))
    if across is None or up is None:
        return None
    (column, west, width), (row, south, height) = across, up
    cells = column + 1j * row
    beside = np.isin(cells[:, None] + np.array([1, -1, 1j, -1j]), cells).any(axis=1)
    # Scattered points also lie on a grid, that of their last decimal, but there they have no neighbours.
    if len(np.unique(cells)) < len(cells) or beside.mean() <= 0.5:
        return None
    width, height = width or height, height or width
    x, y = west + column * width, south + row * height
    return shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def _grid_line(degrees: Floats) -> tuple[Floats, float, float] | None:
    """Each value's place on an evenly spaced line, the line's start and its spacing, which is 0 for a single place."""
    values, which = np.unique(degrees, return_inverse=True)
    gaps = np.diff(values)
    if not (apart := gaps > _TOUCHING_DEGREES).any():
        return np.zeros(len(degrees)), values[0], 0.0
    places = np.append(0.0, np.cumsum(np.rint(gaps / gaps[apart].min())))
    spacing = (values[-1] - values[0]) / places[-1]
    if np.abs((values - values[0]) / spacing - places).max() > _OFF_GRID:
        return None
    return places[which], values[0], spacing


def borders(shapes: NDArray[np.object_]) -> tuple[Integers, Integers, Floats]:
    """Each pair of shapes that share a border, once: their places in the list, and its kilometres."""
    count = len(shapes)
    widened = shapely.buffer(shapes, _TOUCHING_DEGREES, join_style="mitre")
    # Copies a turn to either side meet their neighbours across the 180th meridian.
    turns = [shapely.transform(widened, lambda xy, turn=turn: np.add(xy, (turn, 0))) for turn in (0, -360, 360)]
    others = np.concatenate(turns)
    first, second = shapely.STRtree(others).query(shapes, predicate="intersects")
    once = first < second % count
    first, second = first[once], second[once]
    shared = shapely.intersection(shapely.boundary(shapes)[first], others[second])
    # Zones that meet only at a corner share no more than the margin that they were widened by.
    real = shapely.length(shared) > 100 * _TOUCHING_DEGREES
    lines, pair = shapely.get_parts(shapely.segmentize(shared[real], 0.5), return_index=True)
    points, line = shapely.get_coordinates(lines, return_index=True)
    pieces = distance_km(*points[:-1].T, *points[1:].T) * (line[:-1] == line[1:])
    return first[real], second[real] % count, np.bincount(pair[line[1:]], pieces, real.sum()).astype(np.float64)
