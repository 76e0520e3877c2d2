"""Roofs. Cladding is checked against the formulas of JGJ/T 481, since the data is in the form of the draft's tables."""

import math
import random
import re

import numpy as np
import pytest
from scipy import stats

import windsite
from pipelines.models.roof import RoofForm
from tests.made_up import at, block, codes
from tests.typed_loads import floors, loads, refusal, step
from windcodes.jgjt481 import frames, records

HALL = {"height_m": 10, "width_m": 60, "depth_m": 30}
DRAFT = {"standard": "envelope_draft"}
STAND = {"height_m": 20, "width_m": 60, "depth_m": 20, "slope_deg": 5, "vent_ratio": 0.1}
BRIDGE = {"section_height_m": 5, "section_width_m": 5, "building_height_m": 90, "building_width_m": 40}
# log A / log 25 for 5 m2.
HALF = 0.5


def roof(parameters=None, **fields):
    return loads(parameters, roof=HALL | fields).roof


def peaks(**fields):
    zones = roof(**fields).zones
    return {one.zone + ("-" if one.net_factor < 0 else "+"): one.external_factor for one in zones}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"form": "flat"}, {"Ra-": -4.8 + 1.8 * HALF, "Rb-": -3.2 + 0.7 * HALF, "Rc-": -2, "all+": 0.4}),
        ({"form": "flat", "parapet_m": 1.2}, {"Ra-": -3.2 + 0.7 * HALF}),
        ({"form": "flat", "parapet_m": 0.9}, {"Ra-": -4.8 + 1.8 * HALF}),
        ({"form": "flat", "height_m": 21}, {"Ra-": -5.5 + 1.5 * HALF, "Rb-": -4 + 0.8 * HALF, "Rc-": -2.5, "all+": 0}),
        ({"form": "flat", "depth_m": 10}, {"Rc-": -2.5}),
        ({"form": "monopitch", "slope_deg": 3}, {"Ra-": -4.8 + 1.8 * HALF}),
        ({"form": "monopitch", "slope_deg": 10}, {"Rah-": -4.5 + 1.5 * HALF, "Ra-": -3.2 + 0.4 * HALF, "all+": 0.5}),
        ({"form": "monopitch", "slope_deg": 11}, {"Ra-": -4.8 + 1.3 * HALF, "Rc-": -2.3 + 0.3 * HALF, "all+": 0.7}),
        (
            {"form": "sawtooth", "slope_deg": 20, "rise_m": 3},
            {"Ra (A)-": -7 + math.log10(5), "Ra (B-D)-": -4.2, "Rb-": -5.2 + 2.6 * math.log(5, 50)}
            | {"Rb+": 1.9 - 0.6 * math.log10(5), "Rc+": 1.2 - 0.5 * math.log(5, 50)},
        ),
        (
            {"form": "open_monopitch", "slope_deg": 12, "width_m": 30},
            {"Ra-": -4.5 - 0.1 * 12, "Rb-": -3.5 - 0.1 * 12, "Ra+": 3 + 0.12 * 12, "Rb+": 2 + 0.12 * 12},
        ),
        (
            {"form": "open_gable", "slope_deg": 22, "width_m": 30},
            {"Ra-": -3.75 - 0.075 * 22, "Rb-": -2.95 - 0.055 * 22, "Ra+": 2.5 + 0.05 * 22, "Rb+": 1.6 + 0.04 * 22},
        ),
        ({"form": "cantilever"} | STAND, {"Rc-": -7, "Rd+": 3.5}),
        ({"form": "gable", "slope_deg": 27}, {"Ra-": -4.5 + HALF, "Rb-": -3.5 + 1.3 * HALF, "all+": 0.9 - 0.4 * HALF}),
        ({"form": "gable", "slope_deg": 28}, {"Ra-": -2, "all+": 1.5 - 0.3 * HALF}),
        ({"form": "multi_gable", "slope_deg": 20, "rise_m": 2}, {"Rb-": -3.8 + 0.8 * HALF, "Rc-": -2.5}),
        ({"form": "multi_gable", "slope_deg": 40, "rise_m": 2}, {"Rc-": -3.5 + 1.5 * HALF, "all+": 1.8 - 0.4 * HALF}),
        ({"form": "stepped", "step_m": 5, "whole_depth_m": 60}, {"Ra-": -3.2 + 0.7 * HALF, "by_the_wall+": 1.45}),
        ({"form": "eaves", "slope_deg": 15}, {"Ra-": -6.4 + 2 * HALF, "Rb-": -3.8}),
        ({"form": "eaves_soffit", "slope_deg": 15}, {"all+": 1.7 - 0.5 * HALF, "all-": 0}),
        ({"form": "hip", "slope_deg": 15}, {"Ra-": -4.5 + HALF, "Rb-": -3 + HALF}),
        ({"form": "dome", "rise_m": 7.5, "height_m": 11.25}, {"Ra-": -2.4, "Rb-": -2.2, "Rc-": -2.4, "Ra+": 1.4}),
        ({"form": "barrel", "rise_m": 5, "height_m": 17.5}, {"Ra-": -3.4, "Rd-": -4.7, "Ra+": 1.5}),
        ({"form": "saddle", "rise_m": 7.5, "height_m": 18.75}, {"Rb-": -4, "Rd+": 0.9}),
        ({"form": "flat", "parapet_m": 0.375} | DRAFT, {"Ra-": (-2.35 - 1.65) / 2, "Rd-": -1.75, "all+": 1}),
        ({"form": "rounded_eaves", "eaves_radius_m": 0.8}, {"Ra-": -2.0, "Rd-": -1.5}),
        ({"form": "chamfered_eaves", "chamfer_deg": 60}, {"Ra-": -3.65}),
        ({"form": "canopy", "width_m": 20, "depth_m": 6}, {"Rc+": 2.1 - 0.4 * math.log10(5)}),
        ({"form": "canopy_top", "width_m": 20, "depth_m": 6}, {"Ra-": -3.7 + 0.8 * math.log10(5)}),
        ({"form": "link_bridge", "height_m": 60, "bridge": BRIDGE}, {"Rb, Rd-": -3.2, "Ra, Rc+": 1.5}),
    ],
)
def test_peak_coefficients(fields, expected):
    found = peaks(**fields, tributary_area_m2=5)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-5)


def test_the_two_standards_differ_in_height_internal_pressure_and_least_load():
    gable = {"form": "gable", "slope_deg": 20, "height_m": 15, "rise_m": 10}
    own, draft = roof({"w0_kpa": 0.3}, **gable), loads({"w0_kpa": 0.3}, roof=HALL | gable | DRAFT)
    assert [one.wk_kpa for one in own.zones] == pytest.approx(np.array([-4.7, -3.7, -2.2, 1.2]) * 1.13 * 0.3)
    assert [one.wk_kpa for one in draft.roof.zones] == pytest.approx([-4.7 * 0.369, -3.7 * 0.369, -1, 0.5])
    assert step(own, "a") == 3
    assert floors(draft) == {"floor_envelope"}
    assert "draft_standard" in codes(draft)
    assert roof(form="flat", enclosure="dominant_opening", **DRAFT).zones[0].net_factor == -5.35
    assert roof(form="cantilever", **STAND).zones[0].net_factor == -5.5


def test_a_tower_raises_the_drafts_reference_height(region):
    tower = {"height_m": 100, "width_m": 30}
    heights_m = [step(roof(form="flat", tower=tower | {"gap_m": gap_m}, **DRAFT), "z") for gap_m in (60, 90, 121)]
    assert heights_m == [60, 35, 10]
    region.buildings([(block(0, 0, 40), 10), (block(0, 60, 30), 100)])
    request = {"site": at() | {"height_m": 10}, "data": region.data}
    assert step(windsite.loads(**request, roof={"form": "flat"} | DRAFT).roof, "z") == pytest.approx(60, abs=0.3)
    own = windsite.loads(**request, roof={"form": "flat"})
    assert step(own.roof, "z") == 10
    assert "roof_beside_tower" in codes(own)


def test_a_plane_truss_by_hand():
    frame = {"system": "plane_truss", "frequency_hz": 2, "damping": 0.03, "wind_sensitive": True}
    found = roof({"w0_kpa": 0.64, "roughness": "C"}, width_m=64, depth_m=64, height_m=20, frame=frame).frame
    factor, reference_kpa = 1.15 * 0.9, 0.74 * 0.64 * 1.1
    assert step(found, "f_star") == 4
    assert [one.mu_p for one in found.peaks] == pytest.approx(factor * np.array([0.52, 0.46, 0.72, 0.69]))
    corner = next(one for one in found.zones if (one.wind_deg, one.zone) == (45, "a"))
    expected = (-1.5 - 0.72 * factor) * reference_kpa, (-1.5 + 0.72 * factor) * reference_kpa
    assert (corner.upward_kpa, corner.downward_kpa) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("system", "sizes", "wind", "means", "expected"),
    [
        ("string_truss", {"B/D": 1}, "0", [-1, -0.6, -0.3], [0.9 - 0.28, 0.8 - 0.24]),
        ("space_grid", {"B/D": 1}, "45", [-1.5, -0.8, -0.4], [0.4 - 0.024]),
        ("arch", {"B/D": 1.5, "f/D": 1 / 4}, "0", [-0.5, -1.35, -0.55], [1.9 - 0.48, 1.4 - 0.44]),
        ("barrel_shell", {"B/D": 2, "f/D": 1 / 6}, "45", [-0.6, -1.3, -0.8], [0.6 - 0.32, 0.2 - 0.16]),
        ("dome_shell", {"f/D": 1 / 8}, "0", [-0.6, -0.9, -1, -0.8, -0.5], [1.02, 0.82, 0.92, 0.66]),
    ],
)
def test_appendices_a_and_b(system, sizes, wind, means, expected):
    sizes = (sizes | {"f*": 4, "depth_m": 30}).__getitem__
    assert list(frames.shape_factors(system, sizes)[wind].values()) == pytest.approx(means)
    assert list(frames.peak_factors(system, sizes)[wind].values()) == pytest.approx(expected)


def test_a_cantilever_has_its_own_peak_in_each_zone():
    found = roof({"w0_kpa": 1}, **STAND, frame={"system": "cantilever", "frequency_hz": 2}).frame
    last = found.zones[-1]
    assert last.wind_deg == 30
    assert last.zone == "i"
    assert last.mu_s == -2.7
    assert last.mu_d == pytest.approx(2.7 * (math.exp(-2.2) + 0.4), rel=1e-5)


def test_equivalent_loads_give_the_peak_responses():
    # The two reactions of a beam that is loaded at its quarter points.
    beam = {"influence": [[0.75, 0.5, 0.25], [0.25, 0.5, 0.75]], "peak_responses": [2, 1]}
    found = roof(equivalent=beam | {"basis_kpa": [[1, 1, 1], [1, 0, -1]]}).equivalent
    assert found.loads_kpa == pytest.approx((2, 1, 0), abs=1e-9)
    assert found.mu_d == pytest.approx((4, 2, 0), abs=1e-9)
    assert "equivalent_misses" in codes(loads(roof=HALL | {"equivalent": beam | {"basis_kpa": [[1, 1, 1]]}}))
    one = roof(equivalent={"deviations_kpa": [0.2, 0.1], "correlations": [1, -0.5], "peak_factor": 3}).equivalent
    assert one.loads_kpa == pytest.approx((0.6, -0.15))


def simulated(gauss):
    """Suction with a long tail: a cubic of independent Gaussian values, 2,400 of them in ten minutes."""
    return -1 - 0.25 * (gauss + 0.1 * (gauss**2 - 1) + 0.02 * (gauss**3 - 3 * gauss))


@pytest.mark.parametrize(("minutes", "clause"), [(300, "E.0.3"), (150, "E.0.4"), (240, "E.0.4"), (60, "E.0.6")])
def test_appendix_e_recovers_a_known_peak_by_each_route(minutes, clause):
    # The cubic is monotonic, so the expected extreme is an integral over the largest of 2,400 Gaussian values.
    largest = stats.norm.ppf(np.linspace(0, 1, 20_001)[1:-1] ** (1 / 2400))
    known, rng = simulated(largest).mean(), np.random.default_rng(minutes)
    given = [
        {
            "wind_from_deg": 15 * wind,
            "step_s": 0.25,
            "coefficients": simulated(rng.standard_normal(240 * minutes)).tolist(),
        }
        for wind in range(4)
    ]
    result = loads(roof=HALL | {"pressure_records": given})
    found = result.roof.pressure_records
    assert {one.clause for one in found} == {f"JGJ/T 481 {clause}"}
    # The formula for moments is a straight-line fit, which falls short on a long tail.
    assert np.mean([one.least for one in found]) == pytest.approx(known, rel=0.08 if clause == "E.0.6" else 0.03)
    assert result.roof.zones == ()
    assert "too_few_winds" in codes(result)


def test_the_weights_of_table_e_0_4_are_unbiased():
    for count, weights in records.WEIGHTS.by_name.items():
        assert len(weights["a"]) == int(count)
        assert len(weights["b"]) == int(count)
        assert sum(weights["a"]) == pytest.approx(1, abs=0.0011)
        assert sum(weights["b"]) == pytest.approx(0, abs=0.0011)


def test_moments_of_either_skew_and_of_a_short_tail():
    assert records.from_moments(0, 1, 0, 3)[:2] == records.from_moments(0, 1, 0.5, 2.5)[:2] == (-3.5, 3.5)
    # Kurtosis 5 gives h4 = 1/18, and skewness 0.8 then gives h3 = 0.1.
    k = 1 / math.sqrt(1 + 0.02 + 6 / 324)
    expected = -k * (3.5 - 1.3 + 16 / 18), k * (3.5 + 0.4 + 1.5)
    assert records.from_moments(0, 1, 0.8, 5)[:2] == pytest.approx(expected)
    assert records.from_moments(0, 1, -0.8, 5)[:2] == pytest.approx((-expected[1], -expected[0]))


@pytest.mark.parametrize(
    ("north_ms", "gamma"), [(27, 0.000625 * (27 + 0.78 * math.log(50) - 0.45) ** 2 / 0.6), (20, 0.9)]
)
def test_the_direction_factor_by_hand(north_ms, gamma):
    tested = [{"wind_from_deg": 15 * n, "minima": [-1 if n else -4] * 25, "maxima": [0] * 25} for n in range(24)]
    # The east wind is the strongest, but the tap feels the north wind four times as much.
    years = [[north_ms + sign, 35, 10, 10] for sign in (-1, 1) * 10]
    found = roof({"w0_kpa": 0.6}, pressure_records=tested, wind_records={"annual_maxima_ms": years})
    assert found.zones[0].wk_kpa == pytest.approx((-4 * gamma - 0.2) * 0.6, rel=1e-5)


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({}, "at least one"),
        ({"form": "gable", "slope_deg": 46, "height_m": 15}, "slope_deg = 46"),
        ({"form": "gable", "slope_deg": 15, "height_m": 25}, "slope_deg = 15"),
        ({"form": "gable"}, "roof.slope_deg"),
        ({"form": "hip", "slope_deg": 15, "height_m": 21}, "height_m = 21"),
        ({"form": "dome", "rise_m": 2}, "f/D"),
        ({"form": "dome", "rise_m": 21}, "underground"),
        ({"form": "flat", "vent_ratio": 0.1}, "roof.vent_ratio"),
        ({"form": "flat", "enclosure": "open", "standard": "JGJT481"}, "envelope_draft"),
        ({"form": "canopy", "standard": "JGJT481"}, "envelope_draft"),
        ({"form": "flat", "depth_m": 101, "width_m": 200} | DRAFT, "depth_m = 101"),
        ({"frame": {"system": "space_grid", "frequency_hz": 2}}, "B/D = 2"),
        ({"frame": {"system": "string_truss", "frequency_hz": 20}, "width_m": 30}, "μp(f*)"),
        ({"frame": {"system": "barrel_shell", "frequency_hz": 2}, "rise_m": 7}, "(?)"),
        ({"frame": {"system": "arch", "frequency_hz": 2, "damping": 0.01}, "rise_m": 5}, "damping = 0.01"),
        ({"pressure_records": [{"wind_from_deg": 0, "step_s": 1, "coefficients": [0, 1] * 800}]}, "minutes"),
        ({"pressure_records": [{"wind_from_deg": 0, "minima": [1] * 10, "maxima": [0] * 10}]}, "no smaller"),
        ({"equivalent": {"deviations_kpa": [1, 2], "correlations": [1]}}, "every point"),
    ],
)
def test_refusals(fields, says):
    assert says in refusal(roof=HALL | fields)


def within_its_table(form, rng):
    """Sizes that the clause for this form covers."""
    depth_m, height_m = rng.uniform(16, 24), rng.uniform(10, 15)
    sizes = {"height_m": height_m, "width_m": rng.uniform(16, 30), "depth_m": depth_m}
    curved = {"rise_m": depth_m * rng.uniform(1 / 8, 1 / 4)}
    own = {
        "flat": {"parapet_m": rng.uniform(0.1, 3)},
        "cantilever": {"width_m": depth_m * rng.uniform(2, 4), "slope_deg": rng.uniform(0, 15), "vent_ratio": 0.2},
        "stepped": {"step_m": height_m * rng.uniform(0.3, 0.7), "whole_depth_m": depth_m * rng.uniform(1.4, 4)},
        "dome": curved,
        "barrel": curved | {"height_m": depth_m * rng.uniform(0.4, 0.7)},
        "saddle": {"width_m": 40, "rise_m": rng.uniform(3.4, 6.6), "height_m": rng.uniform(10, 14)},
        "rounded_eaves": {"eaves_radius_m": rng.uniform(0.1, 3)},
        "chamfered_eaves": {"chamfer_deg": rng.uniform(30, 60)},
        "link_bridge": {"bridge": BRIDGE, "height_m": rng.uniform(6, 90)},
        **{name: {"depth_m": rng.uniform(1, 12)} for name in ("canopy", "canopy_top", "canopy_soffit")},
    }
    pitched = {"slope_deg": rng.uniform(0, 30)} | ({"rise_m": 3} if form in ("sawtooth", "multi_gable") else {})
    return sizes | own.get(form, pitched) | {"form": form, "tributary_area_m2": rng.uniform(1, 60)}


@pytest.mark.parametrize("form", RoofForm.__args__)
def test_every_seeded_roof_within_its_table_is_answered_and_a_larger_area_never_takes_more(form):
    rng = random.Random(form)
    for _ in range(20):
        fields = within_its_table(form, rng) | rng.choice([{}, DRAFT])
        member, panel = (roof(**fields | area).zones for area in ({}, {"tributary_area_m2": 1}))
        assert min(one.wk_kpa for one in panel) < 0 <= max(one.wk_kpa for one in panel)
        assert all(abs(one.wk_kpa) <= abs(whole.wk_kpa) for one, whole in zip(member, panel, strict=True))


@pytest.mark.parametrize("form", RoofForm.__args__)
def test_a_seeded_roof_of_any_size_is_answered_or_told_where_to_turn(form):
    rng = random.Random(form)
    for _ in range(20):
        fields = within_its_table(form, rng) | {
            name: rng.choice([12, 25, 70]) for name in ("height_m", "width_m", "depth_m")
        }
        try:
            assert roof(**fields).zones
        except windsite.InputError as error:
            has_no_other = form in ("saddle", "link_bridge") or error.code == "bad_roof"
            assert has_no_other or re.search("(cladding|surfaces) block.*wind tunnel", error.message), error.message
