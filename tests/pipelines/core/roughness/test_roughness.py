import numpy as np
import pytest
import shapely
from shapely import affinity

import windsite
from tests.made_up import Region, along, block, categories, codes, facing, raster

CROPS, FOREST, BUILT, BARE, WATER = 40, 10, 50, 60, 80
WIDE = {"box_m": (-7000, -7000, 7000, 7000), "cell_m": 30}


def town(height_m, pitch_m=80, side_m=40, radius_m=2200, where=lambda x, y: True):
    steps = np.arange(-radius_m, radius_m + 1, pitch_m) + pitch_m / 2
    return [(block(x, y, side_m), height_m) for x in steps for y in steps if where(x, y)]


def random_town(seed, count=250):
    random = np.random.default_rng(seed)
    centres = random.normal((300, -200), 800, (count, 2))
    return [
        (
            affinity.rotate(block(*centre, *random.uniform(12, 70, 2)), random.uniform(0, 90)),
            round(min(random.lognormal(3.5, 0.8), 300), 1),
        )
        for centre in centres
    ]


def exact_half_circle_heights_m(buildings):
    """The commentary's rule by polygon algebra, for 16 directions."""
    taken, zones = shapely.Polygon(), []
    for plan, height_m in sorted(buildings, key=lambda building: -building[1]):
        widened = plan.buffer(height_m, 16)
        zones.append((widened.difference(taken), height_m))
        taken = taken.union(widened)
    north = shapely.Point(0, 0).buffer(2000, 90).intersection(shapely.box(-2001, 0, 2001, 2001))
    halves = [affinity.rotate(north, -22.5 * index, origin=(0, 0)) for index in range(16)]
    return [sum(zone.intersection(half).area * height_m for zone, height_m in zones) / half.area for half in halves]


def half_circle_heights_m(result):
    return [one.roughness.half_circle_height_m for one in result.directions]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("side_m", [30, 500], ids=["replacing one", "replacing several"])
def test_half_circle_height_matches_exact_polygons_without_the_subject(region, seed, side_m):
    plot, everything = block(0, 0, side_m), random_town(seed)
    kept = [one for one in everything if not one[0].intersects(plot)]
    replaced = [one for one in everything if one[0].within(plot) and side_m > 100]
    region.buildings([*kept, *replaced, (block(0, 0, 30), 400)])
    request = {"building": {"width_m": side_m, "depth_m": side_m}} if replaced else {}
    found = half_circle_heights_m(region.assess(height_m=100, **request))
    assert found == pytest.approx(exact_half_circle_heights_m(kept), rel=0.02, abs=0.1)


def test_the_subject_is_left_out_of_every_layer_that_has_it(region):
    region.buildings([(block(0, 0, 40), 300)])
    region.buildings([(block(1, 1, 42), 310)])
    assert half_circle_heights_m(region.assess(height_m=300)) == [None] * 16


@pytest.mark.parametrize(("height_m", "category"), [(6, "B"), (15, "C"), (30, "D")])
def test_uniform_towns(region, height_m, category):
    region.buildings(town(height_m))
    result = region.assess()
    assert categories(result) == category * 16
    assert {(one.roughness.basis, one.roughness.half_circle_category) for one in result.directions} == {
        ("buildings", category)
    }


def test_a_few_towers_do_not_make_a_city(region):
    region.buildings([(block(x, 1000, 40), 300) for x in (-1200, 1200)])
    north = facing(region.assess(), 0).roughness
    assert north.half_circle_category == "D"
    assert north.category == "B"


@pytest.mark.parametrize(("code", "category"), [(CROPS, "B"), (FOREST, "B"), (BUILT, "C"), (BARE, "A"), (WATER, "A")])
def test_land_cover_alone(region, code, category):
    region.landcover(lambda x, y: code)
    result = region.assess()
    assert categories(result) == category * 16
    assert {
        (one.roughness.basis, one.roughness.coverage, one.roughness.half_circle_height_m) for one in result.directions
    } == {("landcover", 1, None)}


@pytest.mark.parametrize(
    ("zone", "category"),
    [(1, "D"), (4, "D"), (2, "C"), (5, "C"), (6, "B"), (11, "B"), (104, "B"), (17, "A"), (107, "A")],
)
def test_local_climate_zones(region, zone, category):
    region.landcover(lambda x, y: zone, "lcz", cell_m=100, dtype="float32")
    assert categories(region.assess()) == category * 16


def test_a_height_raster_counts_only_on_built_land(region):
    region.add("heights", raster(region.folder / "h.tif", lambda x, y: 30, cell_m=100))
    region.landcover(lambda x, y: np.where(x > 0, BUILT, CROPS))
    result = region.assess()
    assert facing(result, 90).roughness.category == "D"
    assert facing(result, 270).roughness.category == "B"


def test_built_up_land_without_footprints_is_unmapped_not_empty(region):
    region.landcover(lambda x, y: BUILT)
    region.buildings(town(6, where=lambda x, y: x < 0))
    result = region.assess()
    assert [(one.category, one.basis) for one in (facing(result, b).roughness for b in (90, 270))] == [
        ("C", "landcover"),
        ("B", "buildings"),
    ]


def test_footprints_without_heights_are_no_evidence_either_way(region):
    region.landcover(lambda x, y: BUILT)
    region.buildings(town(None, pitch_m=100))
    assert categories(region.assess()) == "C" * 16


def test_a_lake_is_a_and_a_river_is_not_even_along_its_length(region):
    region.water(shapely.box(-300, 0, 300, 6000), shapely.box(-3000, -5000, 3000, -200))
    result = region.assess()
    assert facing(result, 0).roughness.category == "B"
    assert facing(result, 180).roughness.category == "A"
    assert facing(result, 180).roughness.reaches[0].smooth_share == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize(
    ("shore_m", "category", "borderline"), [(700, "A", False), (950, "A", True), (1050, "B", True), (1300, "B", False)]
)
def test_every_distance_counts_equally_for_a(region, shore_m, category, borderline):
    region.landcover(lambda x, y: np.where(np.hypot(x, y) > shore_m, WATER, CROPS), box_m=(-4000, -4000, 4000, 4000))
    assert {(one.roughness.category, one.roughness.borderline) for one in region.assess().directions} == {
        (category, borderline)
    }


def test_above_100_m_the_smoother_of_2_km_and_20_h_governs(region):
    region.landcover(lambda x, y: np.where((np.hypot(x, y) < 2200) == (x > 0), 1, 17), "lcz", **WIDE)
    low, tall = region.assess(height_m=100), region.assess(height_m=300)
    assert low.site.fetch_m == 2000
    assert tall.site.fetch_m == 6000
    assert [facing(result, b).roughness.category for result in (low, tall) for b in (90, 270)] == ["D", "A", "A", "A"]
    assert facing(tall, 90).roughness.reaches[1].smooth_share == pytest.approx(1 - 2200 / 6000, abs=0.02)


def test_the_best_layer_wins_cell_by_cell_and_coverage_is_reported(region):
    region.landcover(lambda x, y: np.where(y > 0, BUILT, 0), cell_m=10, nodata=0)
    region.landcover(lambda x, y: np.where(y > -1000, WATER, 0), cell_m=60, box_m=(-3000, -3000, 3000, 3000))
    result = region.assess()
    north, south = facing(result, 0).roughness, facing(result, 180).roughness
    assert north.category == "C"
    assert north.coverage == 1
    # A triangle 1 km deep in a sector of 2 km.
    assert south.coverage == pytest.approx(np.tan(np.pi / 8) / (np.pi / 2), abs=0.02)
    assert south.basis == "builtin"
    assert "roughness_partial_coverage" in codes(result)


@pytest.mark.parametrize("directions", [8, 12, 24, 36])
def test_other_counts_of_directions(region, directions):
    region.landcover(lambda x, y: np.where(x > 0, WATER, CROPS))
    result = region.assess(directions=directions)
    assert [one.wind_from_deg for one in result.directions] == list(np.arange(directions) * 360 / directions)
    assert all(
        one.roughness.category == "AB"[one.wind_from_deg > 180] for one in result.directions if one.wind_from_deg % 180
    )


@pytest.mark.parametrize("steps", [1, 4, 7])
def test_rotating_a_region_rotates_the_result(tmp_path, steps):
    def assess(turn_deg):
        (folder := tmp_path / str(turn_deg)).mkdir()
        region = Region(folder)

        def turned(values):
            return lambda x, y: values(along(turn_deg + 90, x, y), along(turn_deg, x, y))

        region.dem(turned(lambda x, y: 50 + 120 * np.exp(-(((x - 150) / 400) ** 2) - ((y - 60) / 250) ** 2)))
        region.landcover(turned(lambda x, y: np.where(y < -420, WATER, CROPS)))
        buildings = [
            *town(36, where=lambda x, y: y > 150 and x < 900),
            (block(0, 0, 30, 20), 80),
            (block(-170, 90, 30), 85),
        ]
        region.buildings([(affinity.rotate(plan, -turn_deg, origin=(0, 0)), height_m) for plan, height_m in buildings])
        return region.assess(height_m=80)

    first, second = assess(0), assess(22.5 * steps)
    assert set(categories(first)) == set("ABCD")
    assert second.design.wind_from_deg == (first.design.wind_from_deg + 22.5 * steps) % 360
    for before in first.directions:
        after = facing(second, before.wind_from_deg + 22.5 * steps)
        assert after.roughness.category == before.roughness.category
        assert after.roughness.half_circle_all_data_m == pytest.approx(before.roughness.half_circle_all_data_m, abs=0.2)
        assert after.topography.eta_10m == pytest.approx(before.topography.eta_10m, rel=0.03)
        assert after.interference == before.interference


@pytest.mark.parametrize(
    ("lon", "lat", "category", "warning"),
    [
        (116.4, 39.9, "C", "screening"),
        (120.2, 31.25, "A", "screening"),
        (123, 31, "A", "site_on_water"),
        (84, 39, "A", "screening"),
    ],
)
def test_built_in_data(lon, lat, category, warning):
    result = windsite.assess(lon=lon, lat=lat, height_m=30)
    assert categories(result) == category * 16
    assert {(one.roughness.basis, one.roughness.coverage) for one in result.directions} == {("builtin", 0)}
    assert warning in codes(result)


def test_no_data_is_not_sea():
    result = windsite.assess(lon=2.35, lat=48.85, height_m=30, overrides={"w0_kpa": 0.5})
    assert {(one.roughness.category, one.roughness.basis) for one in result.directions} == {("B", "none")}
    assert "roughness_no_data" in codes(result)
