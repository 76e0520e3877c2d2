"""Internal pressure from a list of openings: GB 50009 8.3.5, and the envelope draft's 4.3.11 and 4.5.4."""

import pytest

import windsite
from tests.made_up import codes
from tests.typed_loads import loads, refusal

HALL = {"height_m": 10, "width_m": 60, "depth_m": 30}
DRAFT_ROOF = {"form": "flat", "standard": "envelope_draft"}


def openings(*open_m2, roof_m2=0):
    """In the walls of the hall, from a long one round."""
    walls = zip((600, 300, 600, 300), (*open_m2, 0, 0, 0, 0), strict=False)
    return {
        "walls": [{"area_m2": area_m2, "open_m2": one} for area_m2, one in walls],
        "roof": {"area_m2": 1800, "open_m2": roof_m2},
    }


@pytest.mark.parametrize(
    ("given", "inside"),
    [
        (openings(), {0.2, -0.2}),
        (openings(12, 6), {0.2, -0.2}),
        (openings(120, 6), {0.6, -0.84}),
        (openings(13, 7), {1.25 * 0.8, 1.25 * -0.5}),
        (openings(roof_m2=40), {1.25 * 0.8, 1.25 * -0.5}),
        (openings(300, 7), {1.25 * 0.8, -1.12}),
    ],
)
def test_the_item_of_8_3_5_follows_from_the_openings(given, inside):
    result = loads(cladding=HALL, openings=given)
    assert {one.internal_factor for one in result.cladding.zones if one.surface != "projection"} == inside
    assert not any("opening_ratio" in one.message for one in result.warnings)


@pytest.mark.parametrize(("slope_deg", "mu"), [(10, -0.6), (30, 0.1), (60, 0.8)])
def test_an_open_building_takes_no_less_than_item_26_in_any_zone(slope_deg, mu):
    result = loads(
        cladding=HALL | {"roof": "gable", "roof_slope_deg": slope_deg}, envelope={}, openings=openings(60, 30)
    )
    roof = [one for one in result.cladding.zones if one.surface == "roof"]
    assert max(one.net_factor for one in roof if one.net_factor < 0) == 1.25 * min(mu - 0.8, -1.3)
    assert min(one.net_factor for one in roof if one.net_factor > 0) == 1.25 * (max(mu, 0) + 0.5)
    walls = {one.zone: one.net_factor for one in result.envelope.zones}
    # To windward the larger opening alone, in the draft's corner of -2.0, is worse than item 26.
    assert walls == {"windward": 1 + 0.4 * 2, "Sa": -3, "Sb": -2}
    assert "counts_as_open" in codes(result)


@pytest.mark.parametrize(
    ("given", "inside"),
    [
        (openings(0.4), 0.2),
        (openings(0.5), 0.55),
        (openings(22, 10, 10), 0.2),
        (openings(10, 23, 10), 0.55),
        (openings(roof_m2=5), 0.55),
        (openings(600, 200, 200, 100, roof_m2=40), 0.55),
        (openings(481, 240, 481, 241), 0.2),
        (openings(481, 241, 481, 241), 0),
    ],
)
def test_a_roofs_enclosure_by_the_commentary_to_4_5_4(given, inside):
    assert loads(roof=HALL | DRAFT_ROOF, openings=given).roof.zones[0].internal_factor == inside


def test_leaky_other_faces_relieve_the_largest_opening():
    def inside(other_m2):
        walls = [{"area_m2": 1000, "open_m2": 700}, *[{"area_m2": 500, "open_m2": other_m2}] * 3]
        given = {"walls": walls, "roof": {"area_m2": 1500}}
        return loads(roof=HALL | DRAFT_ROOF, openings=given).roof.zones[0].internal_factor

    assert inside(199) == 0.55
    assert inside(200) == 0.2


def test_what_a_block_says_of_an_opening_still_counts_and_jgj_t_481_is_never_open():
    assert (
        loads(cladding=HALL | {"opening_ratio": 0.2}, roof=DRAFT_ROOF, openings=openings())
        .roof.zones[0]
        .internal_factor
        == 0.55
    )
    result = loads(roof=HALL | {"form": "flat"}, openings=openings(600, 300, 600, 300))
    assert result.roof.zones[0].internal_factor == 0.2
    assert "openings_balance" in codes(result)
    assert windsite.loads(**result.request.model_dump(mode="json")) == result
    assert "not_used" in codes(loads(structure=HALL, openings=openings(60)))


def test_openings_that_cannot_be_are_refused():
    assert "exceed" in refusal(cladding=HALL, openings=openings(601))
    assert "at least 4" in refusal(cladding=HALL, openings=openings() | {"walls": openings(600)["walls"][:1]})
