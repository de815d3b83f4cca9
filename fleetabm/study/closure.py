"""Polygons into a closure rule on the logbook's zones."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetabm.clock import month_and_day
from fleetabm.errors import InputError, listing
from fleetabm.geography.overlap import closed_shares
from fleetabm.inputs.shapes import read_shapes
from fleetabm.scenario.regimes import in_season
from fleetabm.study.history import History


def closure_rule(history: History, path: Path, only: Sequence[str], season: str | None) -> dict[str, Any]:
    """A scenario's rule that closes these polygons, refused if it would make a study pointless."""
    logbook, shapes = history.logbook, read_shapes(path, only)
    if "lon" not in history.areas:
        raise InputError(
            f"{logbook.source} does not say where its zones lie, so {path.name} cannot be laid over them. "
            "Name the columns lon and lat with --column, or give --zones."
        )
    closure = shapely.union_all(list(shapes.values()))
    shares = closed_shares(logbook.trips, logbook.zone_shapes, closure)
    # A zone whose every position is on the closure's edge is as likely in as out.
    shares = shares.fillna(0.5)
    what = f"{path.name}: the closure ({listing(shapes)})"
    if not shares.any():
        fished = shapely.multipoints(history.areas[["lon", "lat"]].to_numpy())
        raise InputError(
            f"{what} touches none of the {len(shares):,} zones. It spans {_extent(closure)}, and the zones "
            f"{_extent(fished)}. Check that longitude comes first, check --only, or lower --min-trips."
        )
    all_year = season is None or in_season(season, *month_and_day(np.arange(365.0))).all()
    if all_year and (shares == 1).all():
        raise InputError(
            f"{what} closes every one of the {len(shares):,} zones, which leaves nowhere to fish. Pick a part of it "
            "with --only, or a part of the year with --season."
        )
    outline = pd.DataFrame({"name": list(shapes), "shape": shapely.to_wkt(list(shapes.values()), rounding_precision=6)})
    return {
        "kind": "closure",
        "areas": shares.index[shares == 1].tolist(),
        "partly": shares[(shares > 0) & (shares < 1)].to_dict(),
        "season": season,
        "outline": outline,
    }


def _extent(shape: shapely.Geometry) -> str:
    west, south, east, north = shape.bounds
    return f"longitude {west:.1f} to {east:.1f} and latitude {south:.1f} to {north:.1f}"
