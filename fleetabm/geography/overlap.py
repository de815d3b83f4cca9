"""How much of each zone a closure takes."""

import numpy as np
import pandas as pd
import shapely

from fleetabm.geography.zones import Shapes, area_km2, zone_index

# About 10 m. Skippers report round minutes and closures follow them, so rounding alone decides these sides.
EDGE_DEGREES = 1e-4


def closed_shares(trips: pd.DataFrame, shapes: Shapes | None, closure: shapely.Geometry) -> pd.Series:
    """For each zone of the trips, the share that is closed, from 0 to 1, or NaN where nothing locates the zone.

    A zone whose shape lies wholly inside or outside the closure gets exactly 1 or 0. Any other gets the share of its
    trips' positions that are inside, not counting those on the closure's edge, or failing that the share of its area.
    """
    shrunk, grown = (closure.buffer(side * EDGE_DEGREES, join_style="mitre") for side in (-1, 1))
    shapely.prepare([shrunk, grown])
    shares = pd.Series(np.nan, index=zone_index(trips), name="closed_share")
    if "lon" in trips:
        located = trips.dropna(subset=["lon", "lat"])
        lon, lat = located["lon"].to_numpy(float), located["lat"].to_numpy(float)
        inside = shapely.contains_xy(shrunk, lon, lat)
        clear = inside | ~shapely.intersects_xy(grown, lon, lat)
        shares.update(pd.Series(inside[clear]).groupby(located["zone"].to_numpy()[clear]).mean())
    for zone in shares.index:
        shape = shapes.get(zone) if shapes else None
        if shape is None:
            continue
        if grown.covers(shape):
            shares[zone] = 1.0
        elif not shrunk.intersects(shape):
            shares[zone] = 0.0
        elif np.isnan(shares[zone]):
            closed, whole = area_km2([shape.intersection(closure), shape])
            shares[zone] = min(closed / whole, 1.0)
    return shares
