"""Ordinary structures are answered, and what is not assessed is never a no. Expected values are by hand."""

import json
import math
import re
import tomllib

import numpy as np
import pytest

import windsite
from tests.made_up import at, block, codes
from tests.paths import ROOT
from tests.typed_loads import PLAIN, loads, refusal, step

SLENDER = {"height_m": 250, "width_m": 28, "depth_m": 28, "period_s": 5.5, "damping": 0.04, "mass_t_per_m": 330}
PODIUM = [{"top_m": 22, "width_m": 90, "depth_m": 60}, {"top_m": 120, "width_m": 24, "depth_m": 20}]
STACK = {"kind": "tower", "shape": "circle", "height_m": 90, "width_m": 3, "period_s": 2.6}
HALL = {"height_m": 10, "width_m": 60, "depth_m": 30}
DRAFT = {"standard": "envelope_draft"}


def warning(result, code):
    return next(one.message for one in result.warnings if one.code == code)


def rho_x(width_m):
    return 10 * math.sqrt(width_m + 50 * math.exp(-width_m / 50) - 50) / width_m


@pytest.mark.parametrize("system", [None, "concrete_frame", "concrete_shear_wall"])
@pytest.mark.parametrize("height_m", [250, 400, 600])
def test_a_supertall_has_a_period_within_appendix_fs_range_per_storey(height_m, system):
    result = loads(structure={"height_m": height_m, "width_m": 55, "depth_m": 55, "system": system})
    assert 0.05 * height_m / 4.5 < result.structure.period_s < 0.10 * height_m / 3.5
    assert "period_s" in warning(result, "period_of_supertall")


def test_under_x1_of_5_the_formula_is_carried_on_and_never_falls():
    results = [loads({"w0_kpa": 1}, structure=SLENDER | {"period_s": period_s}) for period_s in (6, 10, 17, 30)]
    found = [step(one.structure, "R") for one in results]
    assert found[1] == pytest.approx(math.sqrt(math.pi / 0.24 * 9 / 10 ** (4 / 3)), rel=1e-5)
    assert found == sorted(found)
    assert ["x1_under_5" in codes(one) for one in results] == [False, True, True, True]


@pytest.mark.parametrize(
    ("levels", "period_s"),
    [
        ({"levels_m": list(range(0, 55, 3))}, 1.8),
        ({"levels_m": [3, 6, 9]}, 1.8),
        ({"levels_m": [27, 54]}, 1.8),
        ({"storeys": 12}, 1.2),
    ],
)
def test_storeys_are_counted_from_levels_that_are_storeys(levels, period_s):
    structure = {"system": "concrete_storeys", "height_m": 54, "width_m": 32, "depth_m": 16} | levels
    assert loads(structure=structure).structure.period_s == period_s


def test_a_tower_on_a_podium_by_hand():
    dynamics = {"storeys": 30, "period_s": 2.8, "cross_period_s": 2.4, "mass_t_per_m": 200, "comfort_pressure_kpa": 0.3}
    result = loads(structure=dynamics | {"sections": PODIUM}, envelope={})
    alone = loads(structure=dynamics | {"height_m": 120, "width_m": 24, "depth_m": 20}).structure
    found = result.structure
    # The sixth storey is half podium and half tower.
    assert [one.area_m2 for one in found.levels[4:7]] == [360, 2 * 90 + 2 * 24, 96]
    assert [one.area_m2 for one in found.second_axis.levels[4:7]] == [240, 2 * 60 + 2 * 20, 80]
    assert found.levels[6:] == alone.levels[6:]
    assert found.across_acceleration == alone.across_acceleration
    assert result.description.podium_height_m == 22
    assert {"plan_not_uniform", "podium_edges"} <= codes(result)


def test_one_section_is_one_plan_and_even_steps_have_no_across_wind_number():
    plan = {"width_m": 24, "depth_m": 20}
    assert (
        loads(structure={"sections": [plan | {"top_m": 90}]}).structure
        == loads(structure=plan | {"height_m": 90}).structure
    )
    steps = [{"top_m": 60 * n, "width_m": 60 - 10 * n, "depth_m": 60 - 10 * n} for n in (1, 2, 3)]
    found = loads(structure={"sections": steps}).structure
    assert found.across_wind[0].status == "not_assessed"
    assert found.across_wind[0].note.code == "uniform_only"
    assert step(found, "rho_x") == pytest.approx(rho_x(30), rel=1e-5)
    assert sum(one.area_m2 for one in found.levels) == pytest.approx(60 * (50 + 40 + 30))


def test_a_tapering_building_and_a_strongly_tapered_mast():
    building = loads(structure={"height_m": 100, "width_m": 40, "depth_m": 40, "top_width_m": 20}).structure
    assert building.levels[0].area_m2 == 390
    assert step(building, "theta_v") == 1
    assert step(building, "rho_x") == pytest.approx(rho_x(20), rel=1e-5)
    result = loads(
        structure={"shape": "square_lattice", "solidity": 0.2, "height_m": 60, "width_m": 10, "top_width_m": 1.5}
    )
    assert step(result.structure, "theta_v") == 4.45
    assert result.structure.levels[4].phi == 0.21
    assert "0.15" in warning(result, "beyond_table")


@pytest.mark.parametrize(
    ("sections", "says"),
    [
        ({"sections": PODIUM[::-1]}, "from the ground up"),
        ({"sections": PODIUM, "height_m": 130}, "height_m"),
        ({"sections": PODIUM, "width_m": 50}, "not both"),
        ({"sections": PODIUM, "top_width_m": 10}, "not both"),
        ({"sections": PODIUM, "shape": "circle"}, "depth_m"),
        ({"sections": PODIUM * 26}, "at most 50"),
        ({"height_m": 30, "width_m": 2, "top_width_m": 9}, "sections"),
    ],
)
def test_sections_that_contradict_are_refused(sections, says):
    assert says in refusal(structure=sections)


@pytest.mark.parametrize(
    ("surfaces", "factor"),
    [
        ({"form": "circle", "diameter_m": 30, "rib_ratio": 0.02}, 0.7),
        ({"form": "square_lattice", "solidity": 0.6}, 1.9),
        ({"form": "trusses", "solidity": 0.3, "member_factor": 1.3, "count": 2, "spacing_ratio": 8}, 2 * 0.39),
        ({"form": "trusses", "solidity": 0.8, "member_factor": 1.3, "count": 2, "spacing_ratio": 1}, 1.15 * 1.04),
    ],
)
def test_just_beyond_table_8_3_1(surfaces, factor):
    result = loads(surfaces=surfaces | {"height_m": 12})
    assert result.surfaces.faces[0].shape_factor == pytest.approx(factor)
    assert "beyond_table" in codes(result)


@pytest.mark.parametrize(
    ("roof", "corner", "pressure"),
    [
        ({"form": "flat", "parapet_m": 1.5} | DRAFT, -1.3, 1.0),
        ({"form": "flat", "parapet_m": 0.2} | DRAFT, -4.8, 1.0),
        ({"form": "flat", "parapet_m": 1.2, "height_m": 90} | DRAFT, -5.5, 1.0),
        ({"form": "rounded_eaves", "eaves_radius_m": 2}, -1.3, 1.0),
        ({"form": "rounded_eaves", "eaves_radius_m": 0.2}, -4.8, 1.0),
        ({"form": "hip", "slope_deg": 30}, -4.5, 1.5),
        ({"form": "hip", "slope_deg": 5}, -4.8, 0.9),
    ],
)
def test_just_beyond_the_tables_of_roofs(roof, corner, pressure):
    result = loads(roof=HALL | roof)
    first, *_, last = result.roof.zones
    assert first.external_factor == corner
    assert last.external_factor == pressure
    assert "beyond_table" in codes(result)


def test_a_parapet_on_a_pitched_roof_and_a_nearly_square_grid():
    gable = HALL | {"form": "gable", "slope_deg": 3}
    assert loads(roof=gable | {"parapet_m": 1.5}).roof == loads(roof=gable).roof
    frame = {"system": "space_grid", "frequency_hz": 1.6}
    for sides_m in ((60, 50), (50, 60)):
        result = loads(
            {"w0_kpa": 1}, roof={"height_m": 10, "width_m": sides_m[0], "depth_m": sides_m[1], "frame": frame}
        )
        assert result.roof.frame.zones[0].upward_kpa == pytest.approx(-1 - (0.7 - 0.014 * 2))
        assert "1.20" in warning(result, "roof_taken_as_square")


@pytest.mark.parametrize(
    ("blocks", "part", "way"),
    [
        ({"structure": SLENDER, "envelope": {}}, "envelope", "cladding block"),
        ({"structure": SLENDER, "edition": "GB50009-2001"}, "structure", "nu"),
        ({"structure": SLENDER, "design_year": 1995}, "comparison", "design_w0_kpa"),
        ({"structure": SLENDER, "roof": {"form": "gable", "slope_deg": 25}}, "roof", "cladding block"),
        (
            {"roof": HALL | {"form": "flat", "frame": {"system": "space_grid", "frequency_hz": 2}}},
            "roof.frame",
            "surfaces",
        ),
        ({"envelope": HALL | {"parts": [{"kind": "balcony", "projection_m": 3}]}}, "envelope.parts.0", "-2.0"),
        ({"surfaces": {"form": "arch", "rise_ratio": 0.05, "height_m": 9}}, "surfaces", "gable"),
    ],
)
def test_a_part_with_no_answer_costs_no_other_and_names_a_way(blocks, part, way):
    cladding = {"levels_m": [10], "local_shape_factor": 1}
    result = loads(**blocks, cladding=cladding)
    assert [one.part for one in result.refused] == [part]
    assert result.warnings[0].code == "part_not_assessed"
    assert way in result.warnings[0].message.partition("wind tunnel")[0]
    assert result.cladding == loads(cladding=cladding, edition=result.edition).cladding
    assert "." not in part or getattr(result, part.partition(".")[0]).zones


def test_each_acceleration_that_is_missing_is_named():
    assert {"across_acceleration_not_assessed"} == {
        code for code in codes(loads({"w10_kpa": 0.3}, structure=SLENDER)) if "acceleration" in code
    }
    assert "w10_kpa" in warning(loads(structure=SLENDER), "along_acceleration_not_assessed")
    assert "comfort_not_assessed" in codes(loads(structure=SLENDER | {"mass_t_per_m": None}))
    for system, damping in ((None, 0.02), ("steel_storeys", 0.01)):
        found = loads({"w10_kpa": 0.3}, structure=SLENDER | {"system": system}).structure
        assert step(found.along_acceleration, "zeta1") == damping


def test_a_mode_that_could_resonate_is_asked_for():
    # vH = 39.3 m/s, so 1.2 vH is reached at 0.32 s. Re = 3.5e6 is reached at 16.9 m/s, or 0.89 s.
    assert "0.32 to 0.89 s" in warning(loads(structure=STACK), "higher_modes_not_assessed")
    assert "mode 3" in warning(loads(structure=STACK | {"higher_periods_s": [0.5]}), "higher_modes_not_assessed")
    for closed in ({"higher_periods_s": [0.3]}, {"width_m": 0.8}):
        assert "higher_modes_not_assessed" not in codes(loads(structure=STACK | closed))


def test_advice_of_a_test_is_the_same_for_a_typed_and_a_derived_site():
    structure = SLENDER | {"height_m": 400}
    derived = windsite.loads(site=at() | {"height_m": 400, "overrides": PLAIN}, structure=structure)
    typed = loads(structure=structure)
    assert [one.code for one in typed.wind_tunnel] == ["tunnel_height", "tunnel_above_gradient"]
    assert typed.wind_tunnel == derived.wind_tunnel
    assert "wind_tunnel_advised" in codes(typed) & codes(derived)


def test_the_notes_of_items_27_to_29():
    trough = loads(surfaces={"form": "free_canopy_trough", "height_m": 6, "slope_deg": 10}).surfaces
    assert [face.shape_factor for face in trough.faces] == [1, 0.7, -1, -0.7]
    assert step(trough, "w_ridge") == 0.06
    assert step(loads(surfaces={"form": "open_gable", "height_m": 6, "slope_deg": 30}).surfaces, "w_ridge") == 0.03
    low_first = loads(surfaces={"form": "free_canopy_low_first", "height_m": 6, "slope_deg": 5, "solidity": 0.5})
    assert "free_canopy_high_first" in warning(low_first, "other_wind")
    assert "solidity" in warning(low_first, "not_used")
    assert (
        loads(surfaces={"form": "half_open_walls_50", "height_m": 6, "slope_deg": 5}).surfaces.faces[-1].shape_factor
        == -1.1
    )


def test_a_low_neighbour_loads_the_facing_wall_however_many_towers_stand_around(region):
    towers = [(block(150 * np.cos(turn), 150 * np.sin(turn), 14), 200) for turn in np.linspace(0, math.tau, 25)[1:]]
    region.buildings([*towers, (block(32, 0, 20), 15), (block(-60, 0, 20), 9)])
    site = at() | {"height_m": 120, "building": {"width_m": 36, "depth_m": 36, "orientation_deg": 0}}
    result = windsite.loads(site=site, envelope={"levels_m": [18]}, data=region.data)
    assert [(one.zone, one.interference) for one in result.envelope.zones[3:]] == [
        ("facing_Sa", 1.5),
        ("facing_Sb", 1.3),
    ]
    assert sorted(one.height_m for one in result.assessment.interference.neighbours) == [15, *[200] * 19]


def test_the_notes_of_gbj_9_87(region):
    tall = {"height_m": 60, "width_m": 30, "depth_m": 20}
    request = {"parameters": {"w10_kpa": 0.4, "w100_kpa": 0.6}, "design_year": 1995}
    w30_kpa = round(0.4 + 0.2 * (math.log10(30) - 1), 3)
    found = [loads(structure=one, **request).comparison.pressure_kpa for one in (HALL, tall, STACK | {"nu": 0.9})]
    assert found == pytest.approx([w30_kpa, 1.1 * w30_kpa, 1.1 * w30_kpa])
    typed = loads(structure=tall, edition="GBJ9-87")
    assert typed.pressure_kpa == 0.5
    assert typed.structure.shape_factor == 0.8 + 0.48 + 0.06
    # A plateau 60 m up, from 300 m behind its edge; and the middle of its slope.
    region.dem(lambda x, y: 200 + 60 * np.clip(1 + (x + 300) / 200, 0, 1))
    for east_m, eta in ((0, 1.77), (-400, 1.42)):
        site = at(east_m, 0) | {"height_m": 10}
        result = windsite.loads(site=site, cladding={}, edition="GBJ9-87", data=region.data)
        assert result.cladding.levels[0].eta == pytest.approx(eta, rel=0.04)


def test_every_table_cites_its_standard():
    tables = [
        table for path in ROOT.glob("windcodes/**/*.toml") for table in tomllib.loads(path.read_text("utf-8")).values()
    ]
    assert len(tables) > 70
    assert all(re.match(r"(GBJ?|JGJ/T|T/CECS) .*\d", table["source"]) for table in tables)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.json")), ids=lambda path: path.stem)
def test_each_example_is_answered_whole(path):
    assert windsite.loads(**json.loads(path.read_bytes())).refused == ()


@pytest.mark.parametrize(
    ("roof", "suction", "pressure"),
    [
        ({"form": "open_monopitch", "slope_deg": 0, "width_m": 32}, -4.5, 3.0),
        ({"form": "open_gable", "slope_deg": 5, "height_m": 18, "depth_m": 45}, -4.5, 3.0),
        ({"form": "cantilever", "slope_deg": 5, "vent_ratio": 0.1, "width_m": 90, "depth_m": 9}, -5.5, 2.5),
        # The draft has -1.6, and GB 50009 has -2.0 with a gust factor of 1.70.
        ({"form": "canopy", "height_m": 5, "width_m": 20, "depth_m": 4}, -3.4, 1.9),
    ],
)
def test_an_open_roof_of_an_untested_size_takes_no_less_than_the_nearest(roof, suction, pressure):
    result = loads(roof=HALL | roof)
    corner = [zone.external_factor for zone in result.roof.zones if zone.zone == "Ra"]
    assert corner == pytest.approx([suction, pressure], abs=0.01)
    assert "nearest_roof" in codes(result)


def test_a_frame_just_outside_its_table_is_similar_to_the_nearest():
    def dome(rise_m):
        frame = {"system": "dome_shell", "frequency_hz": 3}
        return loads(roof={"height_m": 20 - rise_m / 2, "rise_m": rise_m, "width_m": 40, "depth_m": 40, "frame": frame})

    assert dome(4.5).roof.frame.zones == dome(5).roof.frame.zones
    assert "roof_taken_as_similar" in codes(dome(4.5))
    assert "roof_taken_as_similar" not in codes(dome(5))
    with pytest.raises(windsite.InputError, match="f/D"):
        dome(3.9)


def test_wings_vibrate_and_a_sign_twists():
    wings = loads(structure={"shape": "l", "height_m": 58, "width_m": 75, "depth_m": 55, "period_s": 1.4})
    assert all(axis.levels[-1].beta_z_unfloored > 1.2 for axis in (wings.structure, wings.structure.second_axis))
    sections = [{"top_m": 12, "width_m": 1.4, "depth_m": 1.4}, {"top_m": 18, "width_m": 18, "depth_m": 1.5}]
    assert (
        loads(structure={"kind": "tower", "period_s": 1, "sections": sections}).structure.torsion.status
        == "not_assessed"
    )


def test_a_short_return_period_without_its_pressure_gets_that_of_50_years():
    result = loads({"return_period_years": 10}, surfaces={"form": "free_wall", "height_m": 3})
    assert result.return_period_years == 50
    assert result.pressure_kpa == PLAIN["w0_kpa"]
    assert "shorter_period_unknown" in codes(result)


def test_a_closed_form_says_that_it_leaves_an_opening_out():
    surfaces = {"form": "gable", "slope_deg": 5}
    assert "opening_not_in_surfaces" in codes(loads(surfaces=surfaces, cladding=HALL | {"opening_ratio": 0.1}))
