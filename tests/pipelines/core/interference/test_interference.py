import numpy as np
import pytest
import shapely

import windsite
from tests.made_up import at, block, codes, facing, said, severities, to_wgs84

SQUARE = {"width_m": 30, "depth_m": 30}
B = 30


def factors(result, wind_from_deg):
    found = facing(result, wind_from_deg).interference
    return found.along_wind, found.across_wind


def tunnel_codes(result):
    return {reason.code for reason in result.interference.wind_tunnel}


@pytest.mark.parametrize("side", [1, -1])
def test_the_chart_is_read_per_direction_and_held_to_the_clause(region, side):
    # For the north wind this is x = 7 b, y = 3.4 b, where the charts give 1.10 and 1.30.
    region.buildings([(block(side * 3.4 * B, 7 * B, B), 100)])
    result = region.assess(height_m=100, building=SQUARE)
    assert factors(result, 0) == (1.1, 1.2)
    assert factors(result, 180) == (1, 1)
    assert result.interference.along_wind == 1.1
    assert result.interference.across_wind == 1.2
    (neighbour,) = result.interference.neighbours
    assert neighbour.along_wind == 1.1
    assert neighbour.across_wind == 1.3
    assert neighbour.gap_m == pytest.approx(193.9, abs=0.2)
    assert neighbour.bearing_deg == pytest.approx(side * 25.9 % 360, abs=0.2)
    assert "interference_above_clause" in codes(result)
    assert tunnel_codes(result) == {"tunnel_strong_interference"}


def test_shelter_never_lowers_the_factor(region):
    region.buildings([(block(0, 3 * B, B), 100)])
    assert factors(region.assess(height_m=100, building=SQUARE), 0) == (1, 1)


@pytest.mark.parametrize(("height_m", "along_wind"), [(79, 1.0), (80, 1.1), (200, 1.1)])
def test_only_neighbours_of_similar_height_or_more_are_on_the_chart(region, height_m, along_wind):
    region.buildings([(block(3.4 * B, 7 * B, B), height_m)])
    result = region.assess(height_m=100, building=SQUARE)
    assert result.interference.along_wind == along_wind
    assert ("interference_taller_neighbour" in codes(result)) == (height_m == 200)


def test_b_is_the_width_that_the_wind_sees(region):
    region.buildings([(block(3.4 * 60, 7 * 60, B), 100)])
    slab = {"width_m": 60, "depth_m": 10}
    assert factors(region.assess(height_m=100, building=slab), 0) == (1.1, 1.2)
    assert factors(region.assess(height_m=100, building=slab | {"orientation_deg": 90}), 0) == (1, 1)


def test_several_neighbours_call_for_a_test(region):
    region.buildings([(block(side * 3 * B, 5 * B, B), 250) for side in (1, -1)])
    result = region.assess(height_m=250, building=SQUARE)
    assert "interference_several" in codes(result)
    assert tunnel_codes(result) == {"tunnel_height", "tunnel_several_neighbours", "tunnel_strong_interference"}


@pytest.mark.parametrize(
    ("gap_m", "expected"), [(6, (1.5, 1.3, 1.1)), (45, (1.2, 1.2, 1.1)), (200, (1.05, 1.05, 1.05))]
)
def test_facing_walls(region, gap_m, expected):
    region.buildings([(block(B + gap_m, 0, B), 60)])
    (neighbour,) = region.assess(height_m=100, building=SQUARE).interference.neighbours
    assert neighbour.facing_wall_factors == expected
    assert neighbour.affected == (gap_m < 2 * B)


def test_a_low_roof_beside_a_tower_either_way_round(region):
    # R = 80 m and the gap is 120 m, half-way to 2 R.
    region.buildings([(block(0, 0, B), 20), (block(155, 0, 40), 150)])
    assert region.assess(height_m=20).interference.neighbours[0].roof_reference_height_m == pytest.approx(50, abs=0.1)
    tower = region.assess(155, 0, height_m=150)
    assert [(one.height_m, one.affected) for one in tower.interference.neighbours] == [(20, True)]
    assert "neighbours_affected" in codes(tower)


def test_a_stack_of_parts_in_two_layers_is_one_neighbour_and_the_subject_is_none(region):
    def stack(east_m):
        return [(block(east_m, 0, side_m), height_m) for side_m, height_m in ((40, 70), (34, 140), (20, 200))]

    region.buildings(stack(0) + stack(150))
    region.buildings([(block(1, 0, 40), 198), (block(151, 0, 40), 198)])
    found = region.assess(height_m=200).interference
    assert found.subject.basis == "mapped"
    assert found.subject.width_m == 40
    assert [(one.height_m, round(one.gap_m)) for one in found.neighbours] == [(200, 110)]


def test_what_governs_a_low_roof_or_wall_is_listed_among_many_that_rank_higher(region):
    turns = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    masts = [(block(60 * np.cos(turn), 60 * np.sin(turn), 6), 120) for turn in turns]
    region.buildings([*masts, (block(250, 0, 100), 200), (block(0, 25, 10), 8)])
    listed = region.assess(height_m=10, building=SQUARE).interference.neighbours
    # Within R = min(200, 2 x 100) of the tower the reference height is R. The hut's gap is the least.
    assert len(listed) == 20
    assert max(one.roof_reference_height_m or 0 for one in listed) == 200
    assert min(one.gap_m for one in listed) == pytest.approx(5, abs=0.1)


def test_a_tower_across_a_tile_edge_is_listed_once(region):
    region.buildings([(block(east_m, 0, 90, 20), 100) for east_m in range(-1300, 1301, 100)])
    found = region.assess(0, 300, height_m=100, building={"width_m": 100, "depth_m": 100}).interference
    assert len({one.lon for one in found.neighbours}) == len(found.neighbours) == 20
    assert found.neighbour_count == 27


@pytest.mark.parametrize(
    "mapped", [[], [(block(0, 0, 5), 4)], [(block(0, 0, 300), 20)]], ids=["nothing", "a hut", "a mall"]
)
def test_without_a_suitable_plan_one_is_assumed(region, mapped):
    region.buildings([*mapped, (block(400, 0, B), 150)])
    result = region.assess(height_m=150)
    assert result.interference.subject.basis == "assumed"
    assert result.interference.subject.width_m == 30
    assert "plan_assumed" in codes(result)


def test_a_footprint_as_a_ring_or_as_geojson(region):
    region.buildings([(block(3.4 * B, 7 * B, B), 100)])
    outline = to_wgs84(block(0, 0, B))
    for footprint in (outline.exterior.coords[:-1], shapely.geometry.mapping(outline)):
        result = region.assess(height_m=100, building={"footprint": footprint})
        assert result.interference.subject.basis == "given"
        assert factors(result, 0) == (1.1, 1.2)


@pytest.mark.parametrize(
    ("corners_m", "code"),
    [
        ([(0, 0), (30, 30), (30, 0), (0, 30)], "bad_footprint"),
        ([(5000, 0), (5030, 0), (5030, 30)], "footprint_elsewhere"),
    ],
)
def test_bad_footprints(region, corners_m, code):
    region.data = None
    with pytest.raises(windsite.InputError) as error:
        region.assess(building={"footprint": list(to_wgs84(shapely.LineString(corners_m)).coords)})
    assert error.value.code == code


@pytest.mark.parametrize(
    "buildings", [[(block(1500, 0, B), 100)], [(block(100, 0, B), None)]], ids=["beyond the layer", "no heights"]
)
def test_no_evidence_is_not_a_factor_of_one(region, buildings):
    region.buildings(buildings)
    result = region.assess()
    assert result.interference.status == "not_assessed"
    assert result.interference.along_wind is None
    assert "interference_not_assessed" in codes(result)


def test_gaps_in_the_evidence_are_named(region):
    region.landcover(lambda x, y: 50)
    region.buildings([(block(100, 0, B), None), (block(-100, 0, B), 10)])
    assert {"neighbour_heights_unknown", "neighbours_unmapped"} <= codes(region.assess())


@pytest.mark.parametrize(
    ("rise_m", "height_m", "top_m", "along_wind"),
    [(-30, 100, 70, 1), (-15, 100, 85, 1.1), (30, 60, 90, 1.1), (90, 12, None, 1), (-110, 100, None, 1)],
    ids=["too low from here", "still similar", "lifted", "a house on the hill", "below the door"],
)
def test_tops_are_compared_from_the_subjects_ground(region, rise_m, height_m, top_m, along_wind):
    region.dem(lambda x, y: 200 + rise_m * np.clip((y - 40) / 100, 0, 1), box_m=(-700, -700, 700, 700))
    region.buildings([(block(3.4 * B, 7 * B, B), height_m)])
    found = region.assess(height_m=100, building=SQUARE).interference
    assert found.along_wind == along_wind
    assert [one.top_m for one in found.neighbours if one.top_m >= 50] == ([top_m] if top_m else [])
    assert bool(found.neighbours) == (rise_m > -100)


def test_the_facade_rules_take_ground_levels_too(region):
    region.dem(lambda x, y: 100 + 40 * np.clip((x - 20) / 20, 0, 1), box_m=(-700, -700, 700, 700), cell_m=5)
    region.buildings([(block(0, 0, B), 45), (block(75, 0, B), 30)])
    # Seen from above, the 45 m block is 5 m high. Seen from below, the other's top is at 60 m.
    assert region.assess(75, 0, height_m=10).interference.neighbours[0].roof_reference_height_m is None
    assert region.assess(height_m=20).interference.neighbours[0].roof_reference_height_m == pytest.approx(60, abs=0.1)
    site = at() | {"height_m": 100, "building": SQUARE}
    levels = windsite.loads(site=site, envelope={"levels_m": [55, 100]}, data=region.data).envelope.levels
    assert [level.zones_kpa["facing_Sa"] / level.zones_kpa["Sa"] for level in levels] == pytest.approx(
        [1.2, 1.1], abs=0.03
    )


def test_the_noise_of_a_surface_model_tilts_nothing(region):
    region.dem(lambda x, y: 50 - 0.04 * y, surface=True, box_m=(-700, -700, 700, 700))
    region.buildings([(block(3.4 * B, 7 * B, B), 82)])
    assert region.assess(height_m=100, building=SQUARE).interference.along_wind == 1.1


@pytest.mark.parametrize(("height_m", "expected"), [(23.9, (1, 1)), (24, (1.1, 1.2))])
def test_the_chart_is_for_tall_buildings_but_the_envelope_rules_are_for_all(region, height_m, expected):
    region.buildings([(block(3.4 * B, 7 * B, B), 24), (block(0, -55, B), 90)])
    result = region.assess(height_m=height_m, building=SQUARE)
    assert factors(result, 0) == expected
    assert ("interference_low_building" in codes(result)) == (height_m < 24) == (not tunnel_codes(result))
    tower = result.interference.neighbours[0]
    assert tower.facing_wall_factors[0] == 1.3
    assert tower.roof_reference_height_m == pytest.approx(60, abs=0.1)


def test_each_direction_names_its_neighbour_and_so_does_the_advice(region):
    region.buildings([(block(s * 3.4 * B, s * 7 * B, B), {"height": 100, "name": f"{{T{s}}}"}) for s in (1, -1)])
    result = region.assess(height_m=100, building=SQUARE)
    for wind_from_deg, name in ((0, "{T1}"), (180, "{T-1}")):
        found = facing(result, wind_from_deg).interference
        assert found.along_wind_neighbour.name == found.across_wind_neighbour.name == name
    assert all(
        (one.interference.along_wind > 1) == bool(one.interference.along_wind_neighbour) for one in result.directions
    )
    assert "{T1} (100 m tall, 234 m away at 26°) gives 1.30" in result.interference.wind_tunnel[-1].message


@pytest.mark.parametrize("hand", [1, -1])
def test_the_two_neighbour_chart_is_reported_and_applied_on_request(region, hand):
    region.buildings([(block(hand * y * B, x * B, B), 100) for x, y in ((3.5, 2.7), (4.5, -0.9))])
    result = region.assess(height_m=100, building=SQUARE)
    north = facing(result, 0).interference
    assert north.along_wind == 1.1
    assert north.two_neighbours == 1.3
    assert len(north.pair) == 2
    assert result.interference.two_neighbours == 1.3
    assert facing(result, 180).interference.two_neighbours is None
    assert severities(result)["interference_two_neighbours"] == "high"
    assert "add 18%" in said(result, "interference_two_neighbours")
    applied = region.assess(height_m=100, building=SQUARE, overrides={"two_neighbours": True})
    assert factors(applied, 0) == (1.3, north.across_wind)
    assert factors(applied, 180) == factors(result, 180)
    assert ("two_neighbours", 0, 1.1, 1.3) in [
        (o.field, o.wind_from_deg, o.derived, o.value) for o in applied.overrides
    ]
    assert "interference_two_neighbours" not in codes(applied)
    own = region.assess(height_m=100, building=SQUARE, overrides={"two_neighbours": True, "along_wind": 1.4})
    assert own.interference.along_wind == 1.4
    assert "two_neighbours_not_applied" in codes(own)


@pytest.mark.parametrize(
    ("others", "height_m", "severity"),
    [
        ([(block(3.4 * B, 7 * B, B), None)], 100, "high"),
        ([(block(3.4 * B, 7 * B, B), None), (block(-3.4 * B, 7 * B, B), 100)], 100, "info"),
        ([(block(3.4 * B, 7 * B, 4), None)], 100, "info"),
        ([(block(490, 490, B), None)], 100, "info"),
        ([(block(3.4 * B, 7 * B, B), None)], 20, "info"),
        ([(block(3.4 * B, 7 * B, B), None)], 300, "info"),
    ],
    ids=["it could govern", "at the cap already", "a shed", "off the chart", "a low subject", "a landmark"],
)
def test_an_unknown_height_is_high_only_if_it_could_raise_a_factor(region, others, height_m, severity):
    region.buildings([(block(-100, 0, B), 5), *others])
    result = region.assess(height_m=height_m, building=SQUARE)
    assert severities(result)["neighbour_heights_unknown"] == severity
    assert ("add 10% to the load along the wind, and 20%" in said(result, "neighbour_heights_unknown")) == (
        severity == "high"
    )
