"""Each step of docs/roughness.md, on one cell or one sector."""

import numpy as np
import pytest

from geodata.store.cover import Cover
from pipelines.core.roughness.cells import CHANNELS, Cell, Channel, add_cell, block_means, builtin_means
from pipelines.core.roughness.directions import BASES, B, C, D, Means, basis_of, categories_of, classify

NEAR_FOOTPRINT, NEAR_KNOWN_HEIGHT = 1, 3


def named(means):
    return {channel.name.lower(): means.item(channel) for channel in Channel if means.item(channel)}


def channels(**values):
    found = np.zeros(CHANNELS)
    for name, value in values.items():
        found[Channel[name.upper()]] = value
    return found


def wedge(height_m, stand_in_m=0, smooth_share=0):
    return channels(
        capped_from_buildings=height_m, stand_in_height=stand_in_m, area_from_buildings=1, smooth=smooth_share
    )


def upwind_means(half_m, *wedges):
    return Means(channels(height=half_m), np.array(wedges), np.array(wedges)[:, Channel.SMOOTH])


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
    assert "ABCD"[categories_of(upwind_means(half_m, upwind)).item()] == category


def test_basis_goes_by_height_in_a_city_and_by_area_elsewhere():
    heights = channels(capped_from_buildings=8, capped_from_landcover=4)
    mixed = heights + channels(area_from_buildings=0.2, area_from_landcover=0.7, area_from_builtin=0.1)
    unknown = channels(area_from_landcover=0.3, area_from_builtin=0.1)
    found = basis_of(np.array([C, B, B]), np.array([mixed, mixed, unknown]))
    assert [BASES[basis] for basis in found] == ["buildings", "landcover", "none"]


@pytest.mark.parametrize(("far_m", "borderline"), [(12, False), (17, True)])
def test_the_smoother_reach_counts(far_m, borderline):
    found = classify(upwind_means(30, wedge(30), wedge(far_m)))
    assert found.category == C
    assert found.by_reach.tolist() == [D, C]
    assert found.borderline == borderline
