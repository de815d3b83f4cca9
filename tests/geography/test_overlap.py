import numpy as np
import pandas as pd
import pytest
from shapely import box

from fleetabm.geography.overlap import closed_shares

CLOSURE = box(0, 0, 1.333333, 1)


def share(lons, shape=None, closure=CLOSURE):
    trips = pd.DataFrame({"zone": "a", "lon": lons, "lat": 0.5})
    return closed_shares(trips, {"a": shape} if shape else None, closure)["a"]


def test_positions_on_the_edge_count_for_neither_side():
    assert share([1.2, 1.3, 1.5, 4 / 3, 4 / 3]) == pytest.approx(2 / 3)
    assert share([1.2, 4 / 3]) == 1
    assert share([1.5, 1.33333]) == 0


def test_a_shape_on_one_side_overrules_stray_positions():
    assert share([1.2, 5], box(1, 0, 4 / 3, 1)) == 1
    assert share([1.2, 1.5], box(1.33333, 0, 2, 1)) == 0


def test_a_divided_shape_goes_by_positions_then_by_area():
    assert share([1.1, 1.9], box(1, 0, 2, 1)) == 0.5
    assert share([np.nan, 4 / 3], box(1, 0, 2, 1)) == pytest.approx(1 / 3, abs=1e-5)


def test_area_shrinks_towards_the_pole():
    assert share([np.nan], box(0, 0, 1, 90), box(-1, 30, 2, 90)) == pytest.approx(0.5, abs=0.005)


def test_a_zone_that_nothing_locates():
    assert np.isnan(share([np.nan]))
    assert closed_shares(pd.DataFrame({"zone": ["a"]}), None, CLOSURE).isna().all()
