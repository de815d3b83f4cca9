"""Where zones are: ICES rectangles, regular grids, and the centres and sizes of zones of any shape."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from fleetabm.geography.distance import wrap_longitude

Shapes = Mapping[str, shapely.Geometry]

# A position on a line belongs to the cell north or east of it, even if rounding left it 10 cm short.
_ROUNDING_DEGREES = 1e-6
# One name a degree from 44 W. The letter A has only four degrees, and there is no I.
_ICES_COLUMNS = [f"A{digit}" for digit in range(4)] + [
    f"{letter}{digit}" for letter in "BCDEFGHJKLM" for digit in range(9 if letter == "M" else 10)
]


def _cell(degrees: ArrayLike, size: float) -> NDArray[np.float64]:
    return np.floor((np.asarray(degrees, dtype=float) + _ROUNDING_DEGREES) / size)


class IcesRectangles:
    """ICES statistical rectangles such as 37E5: half a degree high and one wide, from 36 N and 44 W."""

    def codes(self, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.object_]:
        """The rectangle of each position, or None outside the ICES area."""
        column, row = _cell(lon, 1.0) + 44, _cell(lat, 0.5) - 71
        inside = (column >= 0) & (column < len(_ICES_COLUMNS)) & (row >= 1) & (row <= 99)
        names = np.array([[f"{number:02}{name}" for name in _ICES_COLUMNS] for number in range(100)], dtype=object)
        codes = np.full(inside.shape, None, dtype=object)
        codes[inside] = names[row[inside].astype(int), column[inside].astype(int)]
        return codes

    def polygon(self, code: str) -> shapely.Polygon | None:
        """The rectangle with this code, or None if there is none."""
        if not re.fullmatch(r"(?!00)[0-9]{2}..", code) or code[2:] not in _ICES_COLUMNS:
            return None
        west, south = _ICES_COLUMNS.index(code[2:]) - 44, 35.5 + int(code[:2]) / 2
        return shapely.box(west, south, west + 1, south + 0.5)


@dataclass(frozen=True)
class RegularGrid:
    """Square cells counted from 0 E, 0 N, each named by its south-west corner, such as 38.5N_74W."""

    degrees: float

    def codes(self, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.object_]:
        """The cell of each position, or None where the position is missing."""
        east = wrap_longitude(lon)
        east = np.where(east + _ROUNDING_DEGREES >= 180, -180, east)
        # As complex numbers the pairs can be told apart in one pass, so each cell is named only once.
        which, cells = pd.factorize(_cell(east, self.degrees) + 1j * _cell(lat, self.degrees))
        return np.array([*(self._code(cell.real, cell.imag) for cell in cells), None], dtype=object)[which]

    def polygon(self, code: str) -> shapely.Polygon | None:
        """The cell with this code, or None if there is none."""
        match = re.fullmatch(r"(\d+(?:\.\d+)?)([NS])_(\d+(?:\.\d+)?)([EW])", code)
        if not match:
            return None
        row = round(float(match[1]) / self.degrees) * (1 if match[2] == "N" else -1)
        column = round(float(match[3]) / self.degrees) * (1 if match[4] == "E" else -1)
        if self._code(column, row) != code:
            return None
        corners = np.array([column, row, column + 1, row + 1]) * self.degrees
        return shapely.box(*np.clip(corners, [-180, -90, -180, -90], [180, 90, 180, 90]))

    def _code(self, column: float, row: float) -> str:
        north, east = (f"{abs(cell) * self.degrees:.4f}".rstrip("0").rstrip(".") for cell in (row, column))
        return f"{north}{'S' if row < 0 else 'N'}_{east}{'W' if column < 0 else 'E'}"


def zones_at(lon: ArrayLike, lat: ArrayLike, shapes: Shapes) -> NDArray[np.object_]:
    """The zone that holds each position, or None. Where several do, the first by name."""
    names = sorted(shapes)
    points = shapely.points(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
    zone, point = shapely.STRtree(points).query([shapes[name] for name in names], predicate="intersects")
    first = np.full(len(points), len(names))
    np.minimum.at(first, point, zone)
    return np.array([*names, None], dtype=object)[first]


def zone_centres(trips: pd.DataFrame, shapes: Shapes | None) -> pd.DataFrame:
    """`lon` and `lat` for each zone of the trips: its shape's centre, else its trips' median position, else NaN."""
    centres = pd.DataFrame(np.nan, index=zone_index(trips), columns=["lon", "lat"])
    if "lon" in trips:
        located = trips.dropna(subset=["lon", "lat"])
        # Longitudes are first brought beside one of their zone's, or 179 and -179 would meet at Greenwich.
        anchor = located.groupby("zone")["lon"].transform("max")
        beside = located["lon"].where(anchor - located["lon"] <= 180, located["lon"] + 360)
        centres = located.assign(lon=beside).groupby("zone")[["lon", "lat"]].median().reindex(centres.index)
    shaped = [zone for zone in centres.index if shapes and zone in shapes]
    if shapes and shaped:
        centres.loc[shaped] = shapely.get_coordinates([_centre(shapes[zone]) for zone in shaped])
    return centres.assign(lon=wrap_longitude(centres["lon"]))


def zone_index(trips: pd.DataFrame) -> pd.Index:
    """The zones of the trips, in order of name."""
    return pd.Index(sorted(trips["zone"].unique()), name="zone")


def _centre(shape: shapely.Geometry) -> shapely.Point:
    """The centroid, or a point inside the shape where the centroid falls outside it, as in a bay round a cape."""
    west, _, east, _ = shape.bounds
    if east - west > 180:
        parts = shapely.get_parts(shape)
        moved = [shapely.transform(p, lambda xy: np.add(xy, (360, 0))) if p.centroid.x < 0 else p for p in parts]
        joined = shapely.union_all(moved)
        if joined.bounds[2] - joined.bounds[0] < east - west:
            shape = joined
    return shape.centroid if shape.intersects(shape.centroid) else shape.point_on_surface()


def area_km2(shapes: ArrayLike) -> NDArray[np.float64]:
    """Areas on the WGS 84 ellipsoid of shapes whose edges are straight in longitude and latitude."""
    from pyproj import Proj

    equal_area = Proj(proj="cea", ellps="WGS84", units="km")
    return shapely.area(shapely.transform(shapely.segmentize(shapes, 0.1), equal_area, interleaved=False))


def zone_sizes(shapes: Shapes) -> pd.Series:
    """The area of each zone in square kilometres."""
    sizes = area_km2(np.array(list(shapes.values()), dtype=object))
    return pd.Series(sizes, index=pd.Index(list(shapes), name="zone"), dtype=float, name="km2")
