"""Each step of docs/roughness.md, on one cell or one sector."""

import numpy as np
import pytest

from geodata.store.cover import Cover
from pipelines.roughness.categories import HalfCircle, Wedge, basis_of, category_of, classify
from pipelines.roughness.cells import CHANNELS, Cell, Channel, add_cell, block_means, builtin_means

NEAR_FOOTPRINT, NEAR_KNOWN_HEIGHT = 1, 3


def named(means):
    return {channel.name.lower(): means.item(channel) for channel in Channel if means.item(channel)}


def wedge(height_m, smooth_share=0.0, stand_in_m=0.0, radius_m=2000):
    return Wedge(radius_m, smooth_share, height_m, stand_in_m, [height_m, 0, 0], [1, 0, 0])


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (
            Cell(Cover.BUILT, True, footprint_m=90, marks=NEAR_KNOWN_HEIGHT),
            {"footprint_height": 90, "height": 90, "capped_from_buildings": 36, "area_from_buildings": 1},
        ),
        (Cell(Cover.BUILT, True, marks=NEAR_KNOWN_HEIGHT), {"area_from_buildings": 1}),
        (
            Cell(Cover.BUILT, True, layer_m=20, footprint_m=6, marks=NEAR_FOOTPRINT),
            {"footprint_height": 6, "height": 20, "capped_from_landcover": 20, "area_from_landcover": 1},
        ),
        (
            Cell(Cover.BUILT, True, marks=NEAR_FOOTPRINT),
            {"height": 12, "stand_in_height": 12, "capped_from_landcover": 12, "area_from_landcover": 1},
        ),
        (Cell(Cover.BUILT), {"area_from_builtin": 1, "built_without_footprints": 1}),
        (Cell(Cover.WIDE_WATER), {"area_from_builtin": 1, "smooth": 1}),
        (Cell(Cover.UNKNOWN), {}),
    ],
    ids=["tower", "street", "height raster", "built-up land", "edge of a town", "sea", "nothing"],
)
def test_a_height_for_each_cell(cell, expected):
    add_cell(means := np.zeros((1, 1, CHANNELS)), 0, 0, cell, 1)
    assert named(means) == expected


def test_a_block_is_the_mean_of_its_cells():
    cover, never = np.array([[Cover.WIDE_WATER] * 2, [Cover.OPEN] * 2], np.uint8), np.zeros((2, 2), bool)
    footprint_dm, no_layer = np.array([[0, 0], [0, 400]], np.uint16), np.full((2, 2), np.nan, np.float32)
    means = named(block_means(cover, never, never, no_layer, footprint_dm, np.zeros((2, 2), np.uint8), 2))
    assert [means[name] for name in ("height", "capped_from_buildings", "area_from_builtin", "smooth")] == [
        10,
        9,
        0.75,
        0.5,
    ]


def test_built_in_towns_have_a_height_only_in_their_core():
    means = builtin_means(np.full((1, 2), Cover.BUILT, np.uint8), np.array([[False, True]]))
    assert means[0, :, Channel.HEIGHT].tolist() == [0, 12]


@pytest.mark.parametrize(
    ("half_m", "upwind", "category"),
    [
        (30, wedge(30, smooth_share=0.5), "A"),
        (30, wedge(9, smooth_share=0.49), "B"),
        (9, wedge(30), "B"),
        (30, wedge(17), "C"),
        (30, wedge(20, stand_in_m=12), "C"),
        (18, wedge(30, stand_in_m=12), "D"),
    ],
)
def test_category(half_m, upwind, category):
    assert category_of(HalfCircle(half_m, half_m, 0), upwind) == category


def test_basis_goes_by_height_in_a_city_and_by_area_elsewhere():
    mixed, unknown = Wedge(2000, 0, 12, 0, [8, 4, 0], [0.2, 0.7, 0.1]), Wedge(2000, 0, 0, 0, [0, 0, 0], [0, 0.3, 0.1])
    assert basis_of("C", mixed) == "buildings"
    assert basis_of("B", mixed) == "landcover"
    assert basis_of("B", unknown) == "none"


@pytest.mark.parametrize(("far_m", "borderline"), [(12, False), (17, True)])
def test_the_smoother_reach_counts(far_m, borderline):
    found = classify(HalfCircle(30, 30, 0), [wedge(30), wedge(far_m, radius_m=6000)], 1)
    assert found.category == "C"
    assert [one.category for one in found.reaches] == ["D", "C"]
    assert found.borderline == borderline
