"""Finding stored buildings, against a search of all of them."""

import numpy as np
import pytest
import shapely

from geodata.coordinates.frame import Frame
from geodata.ground import nearby
from geodata.ground.nearby import buildings_in
from geodata.store.catalog import open_catalog
from tests.made_up import at, block, to_wgs84


@pytest.mark.parametrize("kept", [7, 100, 10_000])
def test_a_box_of_any_size_finds_each_building_that_it_meets_once(region, monkeypatch, kept):
    """However often the stock is full."""
    monkeypatch.setattr(nearby, "KEPT_BUILDINGS", kept)
    monkeypatch.setattr(nearby, "_STOCKS", [nearby.Stock(0, 0)])
    random = np.random.default_rng(0)
    plans_m = [
        block(east_m, north_m, 300) for east_m in range(-6000, 6001, 1000) for north_m in range(-6000, 6001, 1000)
    ]
    region.buildings([(plan_m, 10 + number / 10) for number, plan_m in enumerate(plans_m)])
    layers, boxes = list(open_catalog(region.data)), shapely.envelope([to_wgs84(plan_m) for plan_m in plans_m])
    for radius_m in np.geomspace(3, 7000, 60):
        bounds = Frame.at(*at(*random.uniform(-4000, 4000, 2)).values()).box(radius_m)
        expected = np.flatnonzero(shapely.intersects(boxes, shapely.box(*bounds)))
        found = np.rint(10 * (buildings_in(layers, bounds).height_m - 10))
        assert sorted(found) == expected.tolist()
