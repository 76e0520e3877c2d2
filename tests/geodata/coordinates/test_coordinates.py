import numpy as np
import prcoords
import pyproj
import pytest

from geodata.coordinates import datums
from geodata.coordinates.crs import system
from geodata.coordinates.frame import Frame, SpherePoints, unit_vectors
from geodata.errors import InputError

POINTS = np.random.default_rng(0).uniform((75, 18), (134, 53), (200, 2))
CENTIMETRE_DEG = 1e-7
GEOD = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize(
    ("peer", "forward", "inverse"),
    [
        (prcoords.wgs_gcj, datums.wgs84_to_gcj02, datums.gcj02_to_wgs84),
        (prcoords.wgs_bd, datums.wgs84_to_bd09, datums.bd09_to_wgs84),
    ],
)
def test_shifts_agree_with_prcoords_both_ways(peer, forward, inverse):
    shifted = np.array([peer((lat, lon))[::-1] for lon, lat in POINTS])
    assert np.abs(forward(POINTS) - shifted).max() < CENTIMETRE_DEG
    assert np.abs(inverse(shifted) - POINTS).max() < CENTIMETRE_DEG


@pytest.mark.parametrize(
    ("name", "found"), [("GCJ-02", "gcj02"), (" WGS 84", "wgs84"), ("epsg：4547", "EPSG:4547"), ("2326", "EPSG:2326")]
)
def test_names_as_people_write_them(name, found):
    assert system(name).name == found


@pytest.mark.parametrize("name", ["", "mars", "EPSG:999999", "EPSG:5773", "+proj=utm +zone=50"])
def test_unknown_systems_are_refused(name):
    with pytest.raises(InputError, match="crs"):
        system(name)


@pytest.mark.parametrize("lat", [18, 35, 53])
def test_frame_follows_the_ellipsoid(lat):
    bearings = np.arange(0.0, 360, 30)
    lons, lats, _ = GEOD.fwd([110] * 12, [lat] * 12, bearings, [10_000] * 12)
    error_m = Frame.at(110, lat).to_metres(np.column_stack([lons, lats])) - 10_000 * unit_vectors(bearings)
    assert np.hypot(*error_m.T).max() < 13


def test_great_circle_distances():
    expected_km = GEOD.inv([110] * 200, [30] * 200, *POINTS.T)[2] / 1000
    (order,), (distances_km,) = SpherePoints(POINTS).nearest(np.array([[110, 30]]), len(POINTS))
    assert distances_km.tolist() == sorted(distances_km)
    assert distances_km == pytest.approx(expected_km[order], rel=0.005)
