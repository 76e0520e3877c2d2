"""A cell is what `assess` gives at its centre."""

import re

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import windsite
from geodata.builtin import urban
from geodata.builtin.cells import NO_CLASS
from geodata.store.catalog import EMPTY, open_catalog
from pipelines.area.cells import assess_cells, band_names
from pipelines.area.lattice import AreaRequest, Lattice, check_area
from pipelines.demo import FRAME
from tests.made_up import LAT, LON, block


def cells(lons, lats, data=None, height_m=30, directions=8):
    wanted, catalog = np.ones((len(lats), len(lons)), bool), open_catalog(data) if data else EMPTY
    values = assess_cells(np.array(lons), np.array(lats), wanted, height_m, directions, catalog).values
    return dict(zip(band_names(directions), values, strict=True))


def as_bands(result):
    found = {"w0_kpa": result.basic_pressure.w0_kpa, "eta_10m": result.design.eta_10m, "eta_top": result.design.eta_top}
    for one in result.directions:
        category = None if one.roughness.basis == "none" else " ABCD".index(one.roughness.category)
        values = {"roughness": category, "eta_10m": one.topography.eta_10m, "eta_top": one.topography.eta_top}
        found |= {f"{name}_from_{one.wind_from_deg:g}": value for name, value in values.items()}
    return {name: np.float32(np.nan if value is None else value) for name, value in found.items()}


def checked(lons, lats, data=None, height_m=30, directions=8):
    """The bands, after each cell has been set against `assess`. A map keeps its values in single precision."""
    bands = cells(lons, lats, data, height_m, directions)
    for row, col in np.ndindex(len(lats), len(lons)):
        alone = windsite.assess(lon=lons[col], lat=lats[row], height_m=height_m, directions=directions, data=data)
        expected = as_bands(alone)
        assert {name: bands[name][row, col] for name in expected} == pytest.approx(expected, rel=0, abs=0, nan_ok=True)
    return bands


@pytest.mark.parametrize(("height_m", "directions"), [(20, 16), (250, 12)])
def test_cells_of_a_bay_a_hill_and_a_town(demo_data, height_m, directions):
    lons = FRAME.lon + np.linspace(-1510, 590, 8) / FRAME.east_m_per_deg
    lats = FRAME.lat + np.linspace(1010, -590, 6) / FRAME.north_m_per_deg
    bands = checked(lons, lats, demo_data, height_m, directions)
    by_direction = np.array([values for name, values in bands.items() if name.startswith("roughness_from")])
    assert len(np.unique(by_direction)) >= 3
    assert bands["eta_10m"].max() > 1.5

    sites = pd.DataFrame([{"lon": lon, "lat": lat} for lat in lats for lon in lons])
    rows = windsite.batch(sites, height_m=height_m, directions=directions, data=demo_data, workers=1)
    assert bands["peak_pressure_kpa"].ravel().tolist() == rows["peak_pressure_kpa"].astype(np.float32).tolist()
    assert [" ABCD"[int(number)] for number in bands["roughness"].ravel()] == list(rows["roughness"])


def test_a_gap_and_the_edge_of_a_dem(region):
    region.dem(lambda x, y: 20 + np.clip(np.abs(x) - 100, 0, 500) * 0.4, cell_m=30, box_m=(-2000, -1500, 2000, 1500))
    bands = checked([LON], LAT + np.array([0, -1200, -3000]) / 111_000, region.data)
    assert bands["eta_top_from_0"][0, 0] > 1.2
    # Near the edge some winds are known, as in a result; but no peak is given from them.
    known = [np.isfinite(bands[name]).ravel().tolist() for name in ("eta_top", "peak_pressure_kpa")]
    assert known == [[True, True, False], [True, False, False]]


def test_the_pressure_of_one_wind_is_that_of_the_tables():
    bands = cells([122.9], [31.5], height_m=50)
    # Table 8.2.1 for A at 50 m, and the least gust factor of GB 55001. The sea is flat, and table 8.2.3 gives its eta.
    assert 1.1 <= bands["eta_top"].item() <= 1.2
    expected_kpa = 1.89 * (1 + 0.7 / 1.89**0.5) * bands["eta_top"].item() * bands["w0_kpa"].item()
    assert bands["peak_pressure_kpa_from_90"].item() == pytest.approx(expected_kpa, rel=0.001)


def test_far_apart_cells_on_land_at_sea_and_beyond_the_offshore_table():
    etas = checked([121.2, 122.6, 123.4], [31.5])["eta_top"].ravel()
    assert np.isnan(etas[0])
    assert etas[1] > 1
    assert np.isnan(etas[2])


def test_a_step_in_the_pressure_falls_between_the_same_cells():
    # Taishan's value holds within 2 km of the summit's station.
    station = windsite.assess(lon=117.1, lat=36.25, height_m=30).basic_pressure.nearest_stations[0]
    lon, lat, _ = Geod(ellps="WGS84").fwd(station.lon, station.lat, 50, 2000)
    steps = np.arange(-5, 5) * 0.0004
    assert len(np.unique(checked(lon + steps, lat - steps)["w0_kpa"])) == 2


def test_cells_abroad_are_empty():
    bands = cells([106.0, 112.0], [21.0])
    assert [np.isnan(values[0, 0]) for values in bands.values()] == [True] * len(bands)
    assert bands["w0_kpa"][0, 1] == pytest.approx(windsite.assess(lon=112, lat=21, height_m=30).basic_pressure.w0_kpa)


def test_a_wind_over_unknown_ground_has_no_category(region, monkeypatch):
    region.dem(lambda x, y: 50, cell_m=100)
    monkeypatch.setattr(urban, "classes", lambda lons, lats: np.where(lats[:, None] + 0 * lons > LAT, NO_CLASS, 11))
    bands = checked([LON], [LAT], region.data)
    names = "roughness_from_0", "roughness_from_180", "eta_top", "peak_pressure_kpa"
    assert [bands[name].item() for name in names] == pytest.approx([np.nan, 2, 1, np.nan], nan_ok=True)


def test_the_building_in_a_cell_is_left_out_of_that_cell_alone(region):
    region.buildings([(block(0, 700, 1500), 60)])
    on_it, south_of_it = checked([LON], [LAT, LAT - 100 / 111_000], region.data)["roughness_from_0"].ravel()
    assert on_it == 2
    assert south_of_it == 4


def test_cells_are_squares_that_cover_the_box():
    lattice, earth = Lattice.over((126.5, 45.7, 126.6, 45.8), 30), Geod(ellps="WGS84")
    across_m = earth.inv(126.55, 45.75, 126.55 + lattice.east_step_deg, 45.75)[2]
    down_m = earth.inv(126.55, 45.75, 126.55, 45.75 - lattice.south_step_deg)[2]
    assert across_m == pytest.approx(30, rel=1e-5)
    assert down_m == pytest.approx(30, rel=1e-5)
    overhangs = np.subtract(lattice.bounds, (126.5, 45.7, 126.6, 45.8)) * (-1, -1, 1, 1) / np.tile(lattice[2:4], 2)
    assert ((overhangs >= 0) & (overhangs < 0.5)).all()


@pytest.mark.parametrize("box", [(73, 18, 135, 54), (113.8, 22.1, 114.5, 22.6), (-180, -80, 180, 80)])
def test_an_absurd_size_is_refused_with_a_cell_that_would_do(box):
    with pytest.raises(windsite.InputError, match="the limit is 20,000,000") as refusal:
        check_area(AreaRequest(box=box, height_m=30, cell_m=5))
    fitting_m = int(re.search(r"cells of (\d+) m", refusal.value.message)[1])
    assert Lattice.over(box, fitting_m).cell_count <= 20_000_000 < Lattice.over(box, 0.9 * fitting_m).cell_count
