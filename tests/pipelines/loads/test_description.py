"""What one block of a request says holds in all, and no default lowers a load silently."""

import copy
import math
import random

import pytest

import windsite
from tests.made_up import at, block, codes
from tests.typed_loads import PLAIN, loads, step

POLE = {"shape": "circle", "height_m": 28, "width_m": 0.9}
ROUND = {"shape": "circle", "height_m": 100, "width_m": 25, "period_s": 2.2}
HALL = {"height_m": 10, "width_m": 60, "depth_m": 24}
CITY = {"lon": 116.4, "lat": 39.9, "height_m": 80}
OPEN_TO_THE_EAST = {"w0_kpa": 0.5, "roughness": "D", "eta": 1, "directions": [{"wind_from_deg": 90, "roughness": "B"}]}


@pytest.mark.parametrize(
    ("structure", "damping"),
    [
        (POLE | {"system": "steel_tower"}, 0.01),
        (POLE | {"system": "steel_tower", "kind": "building"}, 0.01),
        (POLE, 0.01),
        ({"system": "concrete_tower", "height_m": 60, "width_m": 9, "depth_m": 9}, 0.05),
        ({"system": "brick_chimney", "height_m": 40, "width_m": 3}, 0.05),
        ({"system": "process_column", "height_m": 25, "width_m": 2}, 0.01),
        ({"shape": "circle", "height_m": 120, "width_m": 8, "period_s": 2}, 0.01),
        ({"shape": "triangular_lattice", "solidity": 0.2, "height_m": 24, "width_m": 9}, 0.01),
    ],
)
def test_a_tower_is_known_without_its_kind(structure, damping):
    result = loads(structure=structure)
    assert result.description.kind == "tower"
    assert result.structure.damping == damping
    assert step(result.structure, "k") == 0.91


def test_a_building_that_is_said_to_be_one_stays_one_and_a_chimney_is_round():
    assert loads(structure=POLE | {"kind": "building"}).description.kind == "building"
    chimney = {"system": "concrete_chimney", "height_m": 120, "width_m": 8}
    # Item 37 (b) at H/d = 15.
    assert loads(structure=chimney).structure.shape_factor == pytest.approx(0.5 + 0.1 * 8 / 18, rel=1e-5)
    assert loads(structure=chimney | {"shape": "rectangle", "depth_m": 8}).structure.shape_factor == 1.4


def test_a_round_building_is_round_in_every_block_and_edition():
    blocks = {"structure": ROUND, "cladding": {"levels_m": [100]}}
    result = loads(**blocks, envelope={})
    # Item 37 (a) at H/d = 4 is -1.95. Category B at 100 m has mu_z = 2.00, and beta_gz = 1.50 or in the draft 1.59.
    found = result.structure.shape_factor, result.cladding.levels[0].wk_kpa, result.envelope.levels[0].wk_kpa
    assert found == pytest.approx((0.8, (1.25 * -1.95 - 0.2) * 1.5, (-1.95 - 0.2) * 1.59))
    assert loads(structure=ROUND | {"shape_standard": "GB50009"}).structure.shape_factor == 0.5
    assert loads(structure=ROUND | {"rib_ratio": 0.08}).structure.shape_factor == 0.9
    assert loads(**blocks, edition="GBJ9-87").cladding.levels[0].wk_kpa == pytest.approx(-1.95 * 2.09 * 0.5)
    by_envelope = loads(cladding={"levels_m": [100]}, envelope={"shape": "circle", "height_m": 100, "width_m": 25})
    assert by_envelope.cladding == result.cladding
    podium = loads(structure=ROUND, cladding={"height_m": 20, "width_m": 80, "depth_m": 60})
    assert "Sa" in podium.cladding.levels[0].zones_kpa


def test_a_round_footprint_is_noticed():
    ring_m = [(15 * math.cos(turn / 24 * math.tau), 15 * math.sin(turn / 24 * math.tau)) for turn in range(24)]
    for outline_m, is_round in ((ring_m, True), (block(0, 0, 30).exterior.coords, False)):
        site = at() | {
            "height_m": 60,
            "building": {"footprint": [list(at(*corner).values())[:2] for corner in outline_m]},
        }
        assert ("plan_looks_round" in codes(windsite.loads(site=site, cladding={}))) == is_round


@pytest.mark.parametrize(
    ("said", "inside"),
    [
        ({"cladding": HALL | {"opening_ratio": 0.2}}, 0.6),
        ({"envelope": {"opening_ratio": 0.05}}, 0.4),
        ({"roof": {"form": "flat", "enclosure": "dominant_opening"}}, 0.8),
        ({"surfaces": {"form": "open_to_wind", "slope_deg": 5}}, 0.8),
    ],
)
def test_an_opening_in_one_block_opens_all(said, inside):
    result = loads(**{"cladding": HALL, "envelope": {}, "roof": {"form": "flat"}} | said)
    found = [
        block.zones[index].internal_factor
        for block, index in ((result.cladding, 1), (result.envelope, 1), (result.roof, 0))
    ]
    assert found == [inside, inside, 0.55]


def test_a_block_that_says_otherwise_keeps_its_own_and_is_warned_of():
    result = loads(cladding=HALL | {"opening_ratio": 0.2}, envelope={"opening_ratio": 0})
    assert result.envelope.zones[1].internal_factor == 0.2
    assert "blocks_differ" in codes(result)


def test_the_roof_and_the_sizes_pass_between_blocks():
    gable = HALL | {"roof": "gable", "roof_slope_deg": 20}
    whole = loads(cladding=gable, roof={"form": "gable"}, surfaces={"form": "gable"}, structure={})
    rise_m = 12 * math.tan(math.radians(20))
    assert step(whole.roof, "z") == pytest.approx(10 + rise_m / 2, rel=1e-5)
    assert whole.structure.height_m == pytest.approx(10 + rise_m, rel=1e-5)
    assert whole.surfaces.faces[1].shape_factor == -0.4
    assert loads(cladding=HALL, roof={"form": "gable", "slope_deg": 20}).cladding == whole.cladding


def test_surfaces_vibrate_with_their_structure():
    tower = {"height_m": 100, "width_m": 25, "depth_m": 25, "period_s": 2}
    result = loads(structure=tower, surfaces={"form": "tall_rectangle", "depth_ratio": 1})
    assert step(result.surfaces, "beta_z") == result.structure.levels[-1].beta_z > 1.5


def test_an_unknown_orientation_is_not_north():
    def base_shear_kn(**facing):
        site = CITY | {"building": {"width_m": 60, "depth_m": 18} | facing, "overrides": OPEN_TO_THE_EAST}
        return windsite.loads(site=site, structure={"period_s": 1.8}).structure.envelope[0].shear_kn

    assert base_shear_kn(orientation_deg=0) < 0.6 * base_shear_kn()
    assert base_shear_kn() == base_shear_kn(orientation_deg=90)


@pytest.mark.parametrize(
    "request_",
    [
        {"parameters": PLAIN, "structure": POLE},
        {"parameters": PLAIN, "structure": POLE | {"kind": "building", "rib_ratio": 0}},
        {
            "parameters": PLAIN,
            "structure": ROUND,
            "cladding": {"opening_ratio": 0.2},
            "envelope": {},
            "roof": {"form": "flat"},
        },
        {"site": CITY | {"building": {"width_m": 60, "depth_m": 18}, "overrides": OPEN_TO_THE_EAST}, "structure": {}},
    ],
)
def test_a_request_saved_whole_gives_the_same_result(request_):
    result = windsite.loads(**request_)
    assert windsite.loads(**result.request.model_dump(mode="json")) == result


def ordinary(rng):
    """A request with an ordinary value in each optional field that suits it."""
    pick, between = rng.choice, lambda low, high: round(rng.uniform(low, high), 2)
    request = {"parameters": {"w0_kpa": between(0.35, 0.9), "roughness": pick("ABCD"), "w10_kpa": 0.3}}
    family = pick(["building", "building", "round", "stack", "lattice", "hall", "members"])
    if family in ("building", "round"):
        height_m = between(20, 195)
        width_m = between(max(12, height_m / 7), 50)
        structure = {
            "kind": "building",
            "height_m": height_m,
            "width_m": width_m,
            "period_s": height_m / between(35, 60),
        }
        structure |= {"system": pick(["concrete_frame", "steel_storeys"]), "damping": pick([0.02, 0.05])}
        structure |= {"mass_t_per_m": 300, "comfort_damping": pick([0.01, 0.02]), "wind_sensitive": height_m > 60}
        structure |= {"shape_standard": pick(["GB50009", "JGJ3"])}
        if family == "round":
            structure |= {"shape": "circle", "rib_ratio": 0.02}
        else:
            structure |= {"depth_m": width_m * between(0.5, 2), "cross_period_s": height_m / between(35, 60)}
            structure |= {"torsion_period_s": height_m / 70, "gyration_radius_m": width_m * 0.4}
        walls = {"opening_ratio": pick([0.05, 0.2]), "tributary_area_m2": pick([1, 10])}
        other = pick(
            [
                {"cladding": walls | {"opening_zone": pick(["Sa", "Sb"])}},
                {"envelope": walls | {"podium_height_m": height_m * 0.4}},
            ]
        )
        return request | {"structure": structure, "roof": {"form": "flat", "parapet_m": 1.5}} | other
    if family in ("stack", "lattice"):
        height_m = between(15, 100)
        structure = {
            "kind": "tower",
            "height_m": height_m,
            "width_m": height_m / between(8, 30),
            "damping": pick([0.01, 0.05]),
        }
        structure |= {"period_s": height_m / between(40, 100), "top_width_m": height_m / 40}
        if family == "stack":
            structure |= {
                "shape": "circle",
                "rib_ratio": pick([0.02, 0.08]),
                "higher_periods_s": [structure["period_s"] / 5],
            }
        else:
            structure |= {"shape": "square_lattice", "solidity": 0.2, "tube_diameter_m": 0.15}
        return request | {"structure": structure}
    if family == "hall":
        sizes = {"height_m": between(6, 14), "width_m": 36, "depth_m": 33}
        frame = {"system": "plane_truss", "frequency_hz": 2, "damping": 0.03, "wind_sensitive": True}
        roof = sizes | {"form": "flat", "enclosure": "dominant_opening", "frame": frame, "tributary_area_m2": 10}
        return request | pick([{"roof": roof}, {"cladding": sizes | {"roof": "monopitch", "roof_slope_deg": 15}}])
    truss = {"form": "trusses", "solidity": 0.3, "member_factor": 1.3, "count": 3, "spacing_ratio": 2}
    members = pick([truss, {"form": "circle", "diameter_m": 2, "rib_ratio": 0.02}, {"form": "free_wall"}])
    return request | {"surfaces": members | {"height_m": between(5, 40), "beta_z": 1.8}}


def effects(result):
    """The size of each thing that is designed for."""
    found = {}
    for name, axis in enumerate((result.structure, result.structure.second_axis) if result.structure else ()):
        if axis:
            found |= {(name, "shear"): axis.base_shear_kn, (name, "moment"): axis.base_moment_knm}
            found[name, "across"] = max(abs(one.base_moment_knm or 0) for one in axis.across_wind)
            found[name, "across at the top"] = max(
                (abs(one.levels[-1].wk_kpa) for one in axis.across_wind if one.levels), default=0
            )
            found[name, "torque"] = axis.torsion.base_torque_knm or 0
            for way in ("along_acceleration", "across_acceleration"):
                found[name, way] = (getattr(axis, way) and getattr(axis, way).peak_ms2) or 0
    for name in ("cladding", "envelope", "roof"):
        if answered := getattr(result, name):
            found |= {(name, one.z_m): abs(one.wk_kpa) for one in getattr(answered, "levels", ())}
            found[name, "suction"] = -min((one.wk_kpa for one in answered.zones), default=0)
    if result.roof and result.roof.frame:
        found["uplift"] = -min(one.upward_kpa for one in result.roof.frame.zones)
    if result.surfaces:
        found["face"] = max(abs(one.wk_kpa) for one in result.surfaces.faces)
    return found


# These say what the structure is, or ask for a further effect, rather than qualify the answer.
DEFINING = {"shape", "form", "frame", "top_width_m", "mass_t_per_m", "torsion_period_s"}


def without_each_field(request):
    for name, fields in request.items():
        for path in [(name,), *((name, inner) for inner in fields if isinstance(fields[inner], dict))]:
            for field in (
                set((fields if len(path) == 1 else fields[path[1]]) if name != "parameters" else ()) - DEFINING
            ):
                changed = copy.deepcopy(request)
                del (changed[name] if len(path) == 1 else changed[name][path[1]])[field]
                if field == "roof":
                    del changed[name]["roof_slope_deg"]
                yield field, changed


def test_leaving_a_field_out_never_lowers_a_load_unless_a_warning_names_it():
    rng, lowered, compared = random.Random(14), set(), 0
    for _ in range(70):
        request = ordinary(rng)
        whole = windsite.loads(**request)
        assert whole.refused == ()
        for field, changed in without_each_field(request):
            try:
                result = windsite.loads(**changed)
            except windsite.InputError as error:
                assert field in str(error), (field, request)
                continue
            compared, found = compared + 1, effects(result)
            if any(found.get(name, 0) < value * 0.999 for name, value in effects(whole).items()):
                lowered.add(field)
                assert any(field in one.message for one in result.warnings), (field, request)
    assert compared > 500
    assert {"depth_m", "damping", "rib_ratio", "opening_ratio", "higher_periods_s", "enclosure", "count"} <= lowered
