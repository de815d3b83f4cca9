"""The shortest way by sea. It is a chain of great circles that bends only at headlands."""

from functools import lru_cache

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from fleetabm.errors import InputError
from fleetabm.geography.distance import distance_km, distances_between
from fleetabm.geography.sight_lines import Shore
from fleetabm.geography.waters import Waters
from fleetabm.kernels import Floats, Integers

# Positions and shapes as values that can key a cache, since a scenario is copied for every replicate.
_Key = tuple[bytes, tuple[str, ...]]


def sea_distances(starts: pd.DataFrame, ends: pd.DataFrame, coast: pd.DataFrame | None) -> Floats:
    """Kilometres between the `lon` and `lat` of two tables, round the land in the coast's `shape`: (starts, ends).

    Where no land is in the way, or there is no coast, it is the great circle to the last bit.
    """
    direct = distances_between(starts, ends)
    if coast is None or not direct.size:
        return direct
    return np.maximum(direct, _detours(_key([starts, ends], coast), len(starts)))


def require_at_sea(ports: pd.DataFrame | None, areas: pd.DataFrame, coast: pd.DataFrame) -> None:
    """Refuse a place that is too far from the sea, and a coast that puts most areas on land."""
    ashore = _waters(_key([areas] if ports is None else [ports, areas], coast)).on_land[-len(areas) :]
    if ashore.mean() > 0.5:
        raise InputError(
            f"{ashore.sum():,} of the {len(ashore):,} areas have their centre on its land. Give polygons of the land "
            "and not of the sea, or a more detailed coast."
        )


def _key(tables: list[pd.DataFrame], coast: pd.DataFrame) -> _Key:
    places = np.concatenate([np.column_stack([table["lon"], table["lat"]]) for table in tables], dtype=float)
    return places.tobytes(), tuple(coast["shape"].tolist())


@lru_cache(4)
def _waters(key: _Key) -> Waters:
    return Waters(np.frombuffer(key[0]).reshape(-1, 2), shapely.from_wkt(key[1]))


def _rings(lines: shapely.Geometry) -> list[Floats]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_parts(lines)]


def _headlands(sea: shapely.Geometry) -> Floats:
    """The corners where land juts into the sea, each with the corner before and after it: (corners, 3, 2)."""
    rings = [ring[:-1] for ring in _rings(shapely.orient_polygons(sea).boundary)]
    corners = np.concatenate([np.stack([np.roll(ring, by, axis=0) for by in (0, 1, -1)], axis=1) for ring in rings])
    (x_in, y_in), (x_out, y_out) = (corners[:, 0] - corners[:, 1]).T, (corners[:, 2] - corners[:, 0]).T
    return corners[x_in * y_out < y_in * x_out]


@lru_cache(2)
def _passages(outline: shapely.Geometry, navigable: shapely.Geometry) -> tuple[Shore, Floats, Integers]:
    """The shore, its headlands and the pairs of them that a route can join. This is nearly all of the work."""
    shore = Shore(np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in _rings(outline)]))
    headlands = _headlands(navigable)
    return shore, headlands, shore.sight_lines(headlands, headlands)


@lru_cache(8)
def _detours(key: _Key, starts: int) -> Floats:
    """From the first places to the others: kilometres, or 0 where the way is straight."""
    waters = _waters(key)
    shore, headlands, passages = _passages(waters.shore, waters.navigable)
    places = np.repeat(waters.moorings[:, None], 3, axis=1)
    start, end = places[:starts], places[starts:]
    # The graph's nodes are the places and then the headlands. No route leads through a place.
    straight, between = shore.sight_lines(start, end), passages + len(places)
    out, back = shore.sight_lines(start, headlands), shore.sight_lines(end, headlands)[::-1]
    shifted = [(straight, 0, starts), (out, 0, len(places)), (back, len(places), starts)]
    source, target = np.hstack([between, between[::-1], *(pairs + np.c_[by] for pairs, *by in shifted)])
    lon, lat = waters.degrees(np.concatenate([waters.moorings, headlands[:, 0]])).T
    km = distance_km(lon[source], lat[source], lon[target], lat[target])
    # In scipy 1.14, dijkstra takes only 32-bit indices.
    graph = csr_array((km, (source.astype(np.int32), target.astype(np.int32))), shape=(len(lon), len(lon)))
    routes = np.array([dijkstra(graph, indices=one)[starts : len(places)] for one in range(starts)])
    if np.isinf(routes).any():
        raise InputError("coast: two of its shores touch, and bar the only way to a zone. Widen the strait there.")
    overland = waters.overland[:starts, None] + waters.overland[starts:]
    routes[*straight] *= overland[*straight] > 0
    return routes + overland
