"""Files of polygons into valid shapes in longitude and latitude."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from fleetabm.errors import InputError, suggestion
from fleetabm.geography.polygons import polygons_on_globe
from fleetabm.inputs.shapes.feature import Feature
from fleetabm.inputs.shapes.formats import read_features

# Properties that name a feature, the likeliest first.
_NAME_PATTERNS = ["name", "zone", r".*name.*|navn|nom|nombre|naam|nazwa|title|label", r"code|id", r".*_(id|code)"]


@dataclass(frozen=True)
class ShapeFile:
    """The features of a file, which any of their properties can name."""

    source: str
    features: list[Feature]

    @classmethod
    def read(cls, path: str | Path) -> "ShapeFile":
        """Read a file. Points, such as a map's labels, enclose nothing and are passed over."""
        features = [feature for feature in read_features(path) if shapely.get_dimensions(feature.geometry) > 0]
        if not features:
            raise InputError(f"{Path(path).name} holds no polygons. Draw or export the areas as polygons.")
        return cls(Path(path).name, features)

    @property
    def properties(self) -> list[str]:
        """The properties that have values, those most likely to be names first."""
        found = dict.fromkeys(key for feature in self.features for key in feature.properties)
        return sorted(found, key=self._rank)

    def _rank(self, key: str) -> int:
        for rank, pattern in enumerate(_NAME_PATTERNS):
            if re.fullmatch(pattern, key, re.IGNORECASE):
                return rank
        return len(_NAME_PATTERNS) + (not any(re.search(r"[^-\d.]", name) for name in self.names(key)))

    def names(self, key: str | None) -> list[str]:
        """Each feature's value of a property, or 'area 3' for a third feature that has none."""
        return [one.properties.get(key or "", f"area {n}") for n, one in enumerate(self.features, start=1)]

    def dissolved(self, names: Sequence[str | None]) -> dict[str, shapely.Geometry]:
        """One shape for each name, given a name for each feature. Features named None are passed over."""
        pieces: dict[str, list[shapely.Polygon]] = defaultdict(list)
        for name, feature in zip(names, self.features, strict=True):
            if name is not None:
                pieces[name] += self.polygons(name, feature.geometry)
        for name in [name for name in pieces if not pieces[name]]:
            raise InputError(f"{self.source}: '{name}' encloses no area. Correct its corners, or remove it.")
        return {name: parts[0] if len(parts) == 1 else shapely.union_all(parts) for name, parts in pieces.items()}

    def polygons(self, name: str, geometry: shapely.Geometry) -> list[shapely.Polygon]:
        if hasattr(geometry, "geoms"):
            return [polygon for part in geometry.geoms for polygon in self.polygons(name, part)]
        if geometry.is_empty or isinstance(geometry, shapely.Point):
            return []
        if isinstance(geometry, shapely.LineString):
            if not geometry.is_closed or len(geometry.coords) < 4:
                raise InputError(
                    f"{self.source}: '{name}' is a line, not an area. Make it a polygon, or pick others with --only."
                )
            geometry = shapely.Polygon(geometry.coords)
        lon, lat = np.abs(shapely.get_coordinates(geometry)).max(axis=0)
        if not (lon <= 360 and lat <= 90.000001):
            remedy = (
                "Longitude and latitude seem to be swapped: longitude must come first."
                if lon <= 90 and lat <= 360
                else "If it is projected, keep its .prj file beside it, or export it in WGS 84 (EPSG:4326)."
            )
            raise InputError(f"{self.source}: '{name}' reaches {lon:g}, {lat:g}, which is not on the globe. {remedy}")
        return polygons_on_globe(geometry)


def read_shapes(path: str | Path, only: Sequence[str] = ()) -> dict[str, shapely.Geometry]:
    """The areas of a GIS file or a table of corners by name, or those that `only` names."""
    file = ShapeFile.read(path)
    wanted = {_folded(name): name for name in ([only] if isinstance(only, str) else only)}
    # The user may know the areas by another property than the one that looks most like a name.
    key = max(file.properties, key=lambda key: len(wanted.keys() & map(_folded, file.names(key))), default=None)
    names = file.names(key)
    for unknown in sorted(wanted.keys() - map(_folded, names)):
        raise InputError(f"--only: {file.source} has no area '{wanted[unknown]}'. {suggestion(wanted[unknown], names)}")
    return file.dissolved([name if not wanted or _folded(name) in wanted else None for name in names])


def refuse_swapped(shape: shapely.Geometry, trips: pd.DataFrame, source: str) -> None:
    """Stop if a shape lies among the trips only with its longitude and latitude exchanged."""
    if "lon" in trips and trips["lon"].notna().any():
        fished = shapely.box(trips["lon"].min(), trips["lat"].min(), trips["lon"].max(), trips["lat"].max()).buffer(1)
        if not fished.intersects(shape) and fished.intersects(shapely.transform(shape, np.fliplr)):
            raise InputError(
                f"{source}: longitude and latitude seem to be swapped, here or in the logbook, because the areas lie "
                "among the trips only the other way round. Longitude, which is east or west, must come first."
            )


def _folded(name: str) -> str:
    return " ".join(name.split()).casefold()
