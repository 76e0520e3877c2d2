"""Planned and demolished buildings, against data directories in which the same is imported."""

import numpy as np
import pytest
import shapely

import windsite
from geodata.coordinates.crs import SHIFTS
from geodata.store.catalog import open_catalog
from service.geojson import assessment_geojson
from tests.made_up import Region, at, block, codes, to_wgs84

TOWN = [(block(east, north, 40), 24) for east in range(-600, 700, 150) for north in (-420, 300, 450)]
OLD_TOWER, SHED, MALL = (block(-110, 0, 30), 100), (block(120, 10, 26), 8), (block(0, -220, 160, 90), 12)
NEW = [(block(120, 10, 30), 110), (block(0, -220, 30), 95), (block(0, 2500, 200), 150)]
PLAN = {"width_m": 30, "depth_m": 30, "orientation_deg": 0}


def planned(shape_m, height_m, **more):
    return {"footprint": shapely.get_coordinates(to_wgs84(shape_m)).tolist(), "height_m": height_m, **more}


def findings(result):
    return result.model_dump(include={"directions", "interference", "design"})


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    region = Region(tmp_path_factory.mktemp("mapped"))
    region.buildings([*TOWN, OLD_TOWER, SHED, MALL])
    return region


def test_planned_buildings_count_as_if_imported_and_change_no_data(mapped, region):
    # The shed is built over, but the mall only carries its tower. The last building is in the far fetch.
    region.buildings([*TOWN, OLD_TOWER, MALL])
    region.buildings(NEW)
    files = {path: path.stat().st_mtime_ns for path in mapped.data.rglob("*")}
    before = mapped.assess(height_m=140, building=PLAN)
    result = mapped.assess(height_m=140, building=PLAN, surroundings={"add": [planned(*one) for one in NEW]})
    assert findings(result) == findings(region.assess(height_m=140, building=PLAN)) != findings(before)
    assert "interference_planned_only" not in codes(result)
    assert "put up: 3. Mapped buildings pulled down or built over: 1." in str(result.warnings)
    assert mapped.assess(height_m=140, building=PLAN) == before
    assert files == {path: path.stat().st_mtime_ns for path in mapped.data.rglob("*")}


def test_on_a_slope_and_in_shifted_coordinates_too(region, tmp_path_factory):
    def shifted(shape_m):
        return SHIFTS["gcj02"][0](shapely.get_coordinates(to_wgs84(shape_m))).tolist()

    built, towers = Region(tmp_path_factory.mktemp("built")), [(block(120, 0, 30), 70), (block(-120, 0, 30), 90)]
    for one, more in (region, []), (built, towers):
        one.dem(lambda east, north: 100 + 0.2 * np.clip(east, -300, 300), cell_m=60)
        one.buildings([*TOWN, *more])
    site = dict(zip(("lon", "lat"), shifted(shapely.Point(0, 0))[0], strict=True), crs="gcj02", height_m=100)
    add = [{"footprint": shifted(shape_m), "height_m": height_m} for shape_m, height_m in towers]
    result = windsite.assess(**site, building=PLAN, surroundings={"add": add}, data=region.data)
    assert result.directions == windsite.assess(**site, building=PLAN, data=built.data).directions
    # 24 m up the slope the lower tower is of similar height, and 24 m down it the higher one is not.
    on_chart = {one.height_m: one.across_wind is not None for one in result.interference.neighbours}
    assert on_chart[70]
    assert not on_chart[90]


def test_a_removed_building_counts_as_never_imported_in_every_layer(mapped, region, tmp_path_factory):
    region.buildings([*TOWN, SHED, MALL])
    twice = Region(tmp_path_factory.mktemp("twice"))
    twice.buildings([*TOWN, OLD_TOWER, SHED, MALL])
    twice.buildings([(block(-112, 1, 30), 90)])
    expected = region.assess(height_m=100, building=PLAN)
    assert mapped.assess(height_m=100, building=PLAN).interference.across_wind > expected.interference.across_wind
    for held in mapped, twice:
        result = held.assess(height_m=100, building=PLAN, surroundings={"remove": [at(-105, 5)]})
        assert result.interference == expected.interference
        heights_m = [[one.roughness.half_circle_height_m for one in it.directions] for it in (result, expected)]
        assert heights_m[0] == heights_m[1]


def test_a_removal_that_hits_nothing_is_said(mapped):
    point = at(60, 100)
    for data in mapped.data, None:
        result = windsite.assess(**at(), height_m=100, surroundings={"remove": [point]}, data=data)
        (warning,) = (one for one in result.warnings if one.code == "nothing_to_remove")
        assert f"{point['lon']:.12g}" in warning.message
    assert result.interference.status == "not_assessed"


def test_a_tower_that_gives_way_to_its_annex_is_said_unless_it_was_struck_out(mapped):
    annex, rebuilt = planned(block(-110, 0, 60), 12), planned(block(-110, 0, 30), 80)
    cases = {"add": [annex]}, {"add": [annex], "remove": [at(-110)]}, {"add": [rebuilt]}
    assert ["tower_built_over" in codes(mapped.assess(surroundings=one)) for one in cases] == [True, False, False]


def test_with_no_layer_the_planned_stand_alone_and_the_city_stays_a_city():
    site = {"lon": 121.45, "lat": 31.23, "height_m": 100, "building": PLAN}
    tower = {"lon": 121.4512, "lat": 31.23, "height_m": 100, "name": "T2", "width_m": 30, "depth_m": 30}
    bare, result = windsite.assess(**site), windsite.assess(**site, surroundings={"add": [tower]})
    assert result.interference.across_wind == 1.2
    assert result.interference.neighbours[0].name == "T2"
    assert {"interference_planned_only", "planned_faces_north", "eta_not_assessed"} <= codes(result)
    for one, other in zip(result.directions, bare.directions, strict=True):
        assert (
            (one.roughness.category, one.roughness.basis) == (other.roughness.category, "builtin") == ("C", "builtin")
        )
        assert one.roughness.coverage < 0.05


def test_a_surface_model_is_cleared_of_the_buildings_that_it_saw(region):
    region.dem(lambda east, north: 20 + 40 * np.exp(-(east**2 + north**2) / 150**2), surface=True, cell_m=30)
    add = [planned(block(east, north, 60), 100) for east in (-80, 80) for north in (-80, 80)]
    bare, built = region.assess(), region.assess(surroundings={"add": add})
    assert bare.design.eta_10m > 1
    assert [one.topography for one in built.directions] == [one.topography for one in bare.directions]


def test_the_subject_replaces_only_the_planned_building_that_it_is():
    podium, towers = block(0, 0, 130, 60), [block(-40, 0, 30), block(40, 0, 30)]
    add = [planned(podium, 60, name="podium"), *(planned(one, 130, name=str(n)) for n, one in enumerate(towers))]

    def assessed(shape_m, height_m):
        site = at(*shape_m.centroid.coords[0]) | {"building": {"footprint": planned(shape_m, 0)["footprint"]}}
        result = windsite.assess(**site, height_m=height_m, surroundings={"add": add})
        return {one.name for one in result.interference.neighbours}, "planned_replaced" in codes(result)

    assert assessed(podium, 60) == ({"0", "1"}, False)
    assert assessed(towers[0], 130) == ({"podium", "1"}, False)
    assert assessed(towers[0], 110) == ({"podium", "1"}, True)


def test_surroundings_are_in_their_own_system_or_else_the_requests():
    def shifted(point):
        return dict(zip(point, SHIFTS["gcj02"][0](np.array([*point.values()])).tolist(), strict=True))

    def gap_m(site, point, **system):
        add = [point | PLAN | {"height_m": 100}]
        result = windsite.assess(**site, height_m=100, building=PLAN, surroundings={"add": add, **system})
        return result.interference.neighbours[0].gap_m

    on_amap = shifted(at()) | {"crs": "gcj02"}
    assert gap_m(on_amap, shifted(at(100))) == gap_m(on_amap, at(100), crs="wgs84") == 70
    assert gap_m(at(), shifted(at(100)), crs="gcj02") == 70


def test_loads_and_pictures_see_the_planned_buildings():
    site = at() | {"height_m": 100, "building": PLAN, "surroundings": {"add": [planned(block(120, 0, 30), 100)]}}
    loads = windsite.loads(site=site, structure={"period_s": 2, "damping": 0.05})
    assert loads.assessment.interference.along_wind == 1.1
    drawn = assessment_geojson(loads.assessment, open_catalog(None))["features"]
    outline = to_wgs84(block(120, 0, 30))
    assert any(shapely.geometry.shape(one["geometry"]).hausdorff_distance(outline) < 1e-6 for one in drawn)


@pytest.mark.parametrize(
    ("building", "code"),
    [
        (at(), "bad_building"),
        (planned(block(90, 0, 30), 50) | at(), "bad_building"),
        ({"footprint": [[*at(x, y).values()] for x, y in ((50, 0), (80, 30), (80, 0), (50, 30))]}, "bad_footprint"),
        (at(30_000) | PLAN, "surroundings_elsewhere"),
        ({"lon": 33.3, "lat": 114.9} | PLAN, "impossible_coordinates"),
    ],
)
def test_a_planned_building_that_cannot_be_right_is_named(building, code):
    with pytest.raises(windsite.InputError) as refused:
        windsite.assess(**at(), height_m=50, surroundings={"add": [building | {"height_m": 50}]})
    assert refused.value.code == code
    assert refused.value.field == "surroundings.add.0"
