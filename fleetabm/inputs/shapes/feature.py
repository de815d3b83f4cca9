"""What the reader of each format of shapes gives."""

from typing import NamedTuple

import shapely


class Feature(NamedTuple):
    geometry: shapely.Geometry | None
    properties: dict[str, str]
