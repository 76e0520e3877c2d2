"""The blocks without one building are those of a layer that never had it."""

import numpy as np

from geodata.coordinates.frame import Frame
from geodata.ground.buildings import clearing
from geodata.ground.nearby import buildings_in
from geodata.store.catalog import open_catalog
from geodata.store.grid import Window
from pipelines.core.roughness.blocks import NEAR_LEVEL, read_blocks
from pipelines.core.roughness.cells import Channel
from tests.made_up import LAT, LON, Region, block


def test_leaving_out_a_tower_that_lends_its_height_to_several_tiles(tmp_path):
    others = [
        (block(east_m, north_m, 40), 30) for east_m in range(-1500, 1501, 150) for north_m in range(-1425, 1426, 150)
    ]
    (tmp_path / "with").mkdir()
    (tmp_path / "without").mkdir()
    with_it, without = Region(tmp_path / "with"), Region(tmp_path / "without")
    with_it.buildings([*others, (block(0, 0, 50), 900)])
    without.buildings(others)
    catalog, frame = open_catalog(with_it.data), Frame.at(LON, LAT)
    layers, window = list(catalog), Window.covering(frame.box(1400), NEAR_LEVEL)
    tower = clearing(layers, buildings_in(layers, frame.box(1)))
    assert len(list(Window.covering(tower.bounds, 0).tiles())) > 1

    def heights_m(*arguments):
        return read_blocks(*arguments)[..., Channel.FOOTPRINT_HEIGHT]

    assert heights_m(catalog, window).max() == 900
    assert np.array_equal(heights_m(catalog, window, tower), heights_m(open_catalog(without.data), window))
