import numpy as np
import pytest
from pyproj import Geod

from fleetabm.geography.distance import distance_km


def test_matches_pyproj_on_a_sphere():
    lon1, lat1, lon2, lat2 = np.random.default_rng(1).uniform(-1, 1, (4, 200)) * [[180], [90], [180], [90]]
    metres = Geod(a=6_371_008.8, f=0).inv(lon1, lat1, lon2, lat2)[2]
    assert distance_km(lon1, lat1, lon2, lat2) == pytest.approx(metres / 1000)


def test_broadcasts_ports_against_zones_across_the_180th_meridian():
    distances = distance_km(np.array([[179.5], [-179.5]]), 0, np.array([179.5, -179.5, np.nan]), 0)
    np.testing.assert_allclose(distances, [[0, 111.195, np.nan], [111.195, 0, np.nan]], atol=1e-3)
