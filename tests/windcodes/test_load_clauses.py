import math
import re

import numpy as np
import pytest
from scipy import integrate

from benchmarks.regions import GEODATA
from windcodes import grades
from windcodes.editions import CURRENT
from windcodes.gb50009 import across_wind, along_wind, cladding, modes, records, shapes, torsion, vortex
from windcodes.gb50009.across_wind import Prism
from windcodes.gb50009.exposure import beta_gz, mu_z
from windcodes.jgj3.wind import overall_shape_factor
from windcodes.ranges import OutOfRangeError

HEIGHTS_M = np.array([5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 250, 300, 350, 400, 450, 500, 550])
CHAPTER_8 = GEODATA.parent / "standards" / "gb50009-2012-chapter-8.rst"


@pytest.mark.parametrize(
    ("category", "i10", "alpha", "cut_off_m", "gradient_m"),
    [("A", 0.12, 0.12, 5, 300), ("B", 0.14, 0.15, 10, 350), ("C", 0.23, 0.22, 15, 450), ("D", 0.39, 0.3, 30, 550)],
)
def test_every_cell_of_table_8_6_1_is_the_commentarys_formula_rounded(category, i10, alpha, cut_off_m, gradient_m):
    formula = 1 + 5 * i10 * (np.clip(HEIGHTS_M, cut_off_m, gradient_m) / 10) ** -alpha
    assert beta_gz(HEIGHTS_M, category, CURRENT) == pytest.approx(formula, abs=0.005)
    assert beta_gz(HEIGHTS_M, category, CURRENT, "formula") == pytest.approx(formula)
    assert mu_z(HEIGHTS_M, category, CURRENT, "formula") == pytest.approx(
        mu_z(HEIGHTS_M, category, CURRENT), abs=0.0101
    )


@pytest.mark.skipif(not CHAPTER_8.exists(), reason="the text of the standard is not part of the repository")
@pytest.mark.parametrize(("caption", "factor"), [("表8.2.1 风压", mu_z), ("表8.6.1 阵风", beta_gz)])
def test_every_cell_equals_the_printed_table(caption, factor):
    text = CHAPTER_8.read_text(encoding="utf-8").partition(caption)[2].partition("</table>")[0]
    printed = np.reshape([float(cell) for cell in re.findall(r">\s*(\d\.\d\d)\s*<", text)], (21, 4))
    if factor is beta_gz:
        printed[-1, -1] -= 1  # the text's 2.59 is a slip
    assert np.column_stack([factor(HEIGHTS_M, category, CURRENT) for category in "ABCD"]) == pytest.approx(printed)


@pytest.mark.parametrize(
    ("system", "height_m", "width_m", "period_s"),
    [
        ("concrete_frame", 100, 27, 0.25 + 5.3 / 3),
        ("concrete_shear_wall", 100, 27, 1.03),
        ("steel_storeys", 100, 27, 3.75),
        ("concrete_storeys", 100, 27, 2.5),
        ("steel_tower", 100, 8, 1.3),
        ("concrete_tower", 100, 8, 0.7),
        ("brick_chimney", 50, 5, 1.33),
        ("concrete_chimney", 200, 10, 3.73),
        ("process_column", 30, 2, 0.7325),
        ("process_column", 40, 2, 1.042),
        ("process_column_on_frame", 40, 2, 0.88),
    ],
)
def test_appendix_f_by_hand(system, height_m, width_m, period_s):
    assert modes.first_period_s(system, height_m, width_m, 25) == pytest.approx(period_s)


def test_mode_shapes():
    assert modes.mode_shape([0, 0.05, 0.65, 1], "building", "table") == pytest.approx([0, 0.01, 0.56, 1])
    assert modes.mode_shape([0.5, 1], "tower", "tangent") == pytest.approx([17 / 48, 1])
    assert modes.mode_shape(0.5, "tower", "table", taper=0.5) == pytest.approx(0.275)
    assert modes.mode_shape(0.5, "tower", "tangent", mode=2) == -0.71


def test_the_background_factor_of_a_tapered_tower_by_hand():
    # k H^a1 = 0.91 x 100^0.218 = 2.4834; rho_x(10) = 0.96779; rho_z(100) = 0.71647; theta_B = 0.7; theta_V = 2.08.
    parts = along_wind.background("tower", 100, 10, "B", CURRENT, taper=0.4)
    assert parts.b_z(0.7, 0.26, 1.62) == pytest.approx(2.4834 * 0.96779 * 0.71647 * 0.7 * 2.08 * 0.26 / 1.62, rel=1e-4)


def test_height_and_width_are_held_to_their_limits():
    assert along_wind.background("building", 500, 50, "A", CURRENT) == along_wind.background(
        "building", 300, 50, "A", CURRENT
    )
    assert along_wind.background("building", 40, 200, "B", CURRENT) == along_wind.background(
        "building", 40, 80, "B", CURRENT
    )


@pytest.mark.parametrize(
    ("x1", "damping", "printed"), [(5, 0.01, 4.14), (10, 0.02, 2.38), (50, 0.05, 0.89), (300, 0.01, 1.09)]
)
def test_table_j_1_2(x1, damping, printed):
    assert along_wind.acceleration_factor(x1, damping) == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize(("kind", "mode"), [("tower", 1), ("tower", 2), ("tower", 3), ("building", 1), ("building", 2)])
def test_table_h_1_1_is_the_ratio_of_integrals_of_the_tabulated_mode(kind, mode):
    r = np.linspace(0, 1, 1001)
    phi = modes.mode_shape(r, kind, "table", mode=mode)
    # The table takes each mode as positive near the ground, and appendix G as positive at the top.
    sign = np.sign(phi[100])
    for start in np.linspace(0, 1, 11):
        ratio = integrate.trapezoid(phi * (r >= start), r) / integrate.trapezoid(phi**2, r)
        assert vortex.mode_coefficient(kind, mode, start) == pytest.approx(sign * ratio, abs=0.09)


@pytest.mark.parametrize(
    ("diameter_m", "period_s", "top_speed_ms", "resonance"),
    [
        (0.5, 0.5, 30, "subcritical"),
        (0.5, 0.5, 4, "none"),
        (2, 0.5, 30, "none"),
        (8, 1, 34, "transcritical"),
        (8, 1, 33, "none"),
    ],
)
def test_the_three_regimes_of_8_5_3(diameter_m, period_s, top_speed_ms, resonance):
    assert vortex.shedding(diameter_m, period_s, top_speed_ms).resonance == resonance


def test_corner_factors():
    # 1 - 2.05 x 0.31623 + 24 x 0.031623 - 0.368, and 1 - 81.6 x 0.031623 + 3.01 - 290 x 0.0031623.
    assert across_wind.corner_factors("chamfered", 0.1, 0.15, "A") == pytest.approx((0.74268, 0.568), abs=1e-5)
    assert across_wind.corner_factors("recessed", 0.1, 0.2, "C") == pytest.approx((0.51252, 0.6115), abs=1e-5)
    assert across_wind.corner_factors("recessed", 0.15, 0.1125, "D")[1] == pytest.approx(
        (0.097 + 0.261 + 0.169 + 0.954) / 4
    )


@pytest.mark.parametrize(
    ("frequency", "depth_ratio", "read"),
    [
        (0.391, 3, 0.03),
        (0.485, 3, 0.01),
        (0.399, 1.5, 0.03),
        (0.563, 1.5, 0.01),
        (0.219, 2.28, 0.5),
        (0.1, 3.71, 0.3),
        (0.386, 5, 0.05),
    ],
)
def test_the_torsion_spectrum_matches_readings_of_figure_h_3_4(frequency, depth_ratio, read):
    assert torsion.spectrum(1 / frequency, depth_ratio) == pytest.approx(read, rel=0.06 if read >= 0.03 else 0.15)


def test_the_torsion_spectrum_is_continuous():
    for speed in (4.5, 6):
        assert torsion.spectrum(speed - 1e-9, 2) == pytest.approx(torsion.spectrum(speed + 1e-9, 2), rel=0.02)


@pytest.mark.parametrize(
    ("years", "c1", "c2"),
    [
        (10, 0.9497, 0.4952),
        (25, 1.09145, 0.53086),
        (40, 1.14132, 0.54362),
        (100, 1.20649, 0.56002),
        (math.inf, 1.28255, 0.57722),
    ],
)
def test_table_e_3_2(years, c1, c2):
    assert records.gumbel_coefficients(years) == pytest.approx((c1, c2), abs=1e-4)


def test_the_interval_covers_the_true_value_95_times_in_100():
    true_ms = 20 + 3 * 3.90194
    fits = map(records.Gumbel.fit, np.random.default_rng(5).gumbel(20, 3, (1000, 15)))
    covered = [low < true_ms < high for low, high in (fit.interval(50, 0.95) for fit in fits)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_air_density():
    assert records.density_of_air(15, 101_325, 0) == pytest.approx(0.001225, abs=1e-6)
    assert records.density_at_altitude(3000) == pytest.approx(0.000926, abs=1e-6)


def by_name(zones):
    return {zone.name: pytest.approx(zone[1:]) for zone in zones}


def test_wall_zones():
    # E = min(2 x 10, 40) = 20 m.
    assert by_name(cladding.wall_zones(10, 40, 30)) == {
        "windward": (40, 10, None, 1),
        "Sa": (4, 10, -1.4, None),
        "Sb": (26, 10, -1, None),
        "leeward": (40, 10, -0.6, None),
    }
    assert "Sb" not in by_name(cladding.wall_zones(50, 100, 10))


def test_gable_zones_interpolate_each_sign_apart():
    # H/D = 0.75 and 22.5 degrees are both half-way between rows. E = 30 m.
    assert by_name(cladding.gable_zones(15, 40, 20, 22.5)) == {
        "Ra": (3, 7.5, -1.625, 0.45),
        "Rb": (3, 25, -1.5, 0.45),
        "Rc": (7, 40, -0.45, 0.3),
        "Rd": (3, 40, -1.0, 0),
        "Re": (7, 40, -0.4, 0),
    }


def test_monopitch_zones():
    assert by_name(cladding.monopitch_zones(10, 40, 12, 15)) == {
        "Ra": (2, 5, -2.5, None),
        "Rb": (2, 30, -2, None),
        "Rc": (10, 40, -1.2, None),
    }


@pytest.mark.parametrize(
    ("factor", "surface", "area_m2", "reduction"),
    [
        (-1.4, "wall", 0.5, 1),
        (1, "wall", 10, 1 - 0.2 / 1.4),
        (-1.4, "wall", 25, 0.8),
        (-1.8, "roof", 40, 0.6),
        (-1.0, "roof", 40, 1),
    ],
)
def test_area_reduction(factor, surface, area_m2, reduction):
    assert cladding.area_reduction(factor, surface, area_m2) == pytest.approx(reduction)


@pytest.mark.parametrize(
    ("ratio", "factors"), [(0.02, (0.2, -0.2)), (0.1, (0.4, -0.56)), (0.3, (0.6, -0.84)), (0.31, (0.8, -1.12))]
)
def test_internal_pressure(ratio, factors):
    assert cladding.internal_factors(ratio, -1.4) == pytest.approx(factors)


@pytest.mark.parametrize(
    ("wk_kpa", "p3_kpa", "grade"), [(0.6, 1, 1), (-2.5, 2.5, 4), (-2.58, 2.58, 5), (5, 5, 9), (7, 7, 9)]
)
def test_the_grade_guarantees_p3(wk_kpa, p3_kpa, grade):
    assert grades.required_p3_kpa(wk_kpa) == p3_kpa
    assert grades.grade(p3_kpa) == grade


def faces(form, **sizes):
    return list(
        shapes.forms()[form]
        .faces(({"height_m": 50, "pressure_kpa": 1, "diameter_m": 2, "rib_ratio": 0} | sizes).get)
        .values()
    )


@pytest.mark.parametrize(
    ("form", "sizes", "expected"),
    [
        ("gable", {"slope_deg": 10}, [0.8, -0.6, -0.5, -0.5, -0.7]),
        ("gable", {"slope_deg": 29}, [0.8, -0.1, -0.5, -0.5, -0.7]),
        ("gable", {"slope_deg": 45}, [0.8, 0.4, -0.5, -0.5, -0.7]),
        ("arch_on_ground", {"rise_ratio": 0.35}, [0.4, -0.8, -0.5]),
        (
            "three_spans",
            {"slope_deg": 0, "rise_ratio": 0.25},
            [0.8, -0.6, -0.6, 0.3, -0.2, -0.5, -0.5, -0.5, -0.4, -0.4],
        ),
        ("open_to_wind", {"slope_deg": 15}, [-1.4, -1.3, -1.3, -1.5]),
        ("open_gable", {"slope_deg": 30}, [1.6, 0.4, -1.6, -0.4]),
        ("tall_rectangle", {"depth_ratio": 3}, [0.8, -0.7, -0.35]),
        ("tall_rectangle", {"depth_ratio": 9}, [0.8, -0.7, -0.3]),
        (
            "trusses",
            {"solidity": 0.4, "member_factor": 1.3, "count": 3, "spacing_ratio": 2},
            [0.52 * (1 - 0.6**3) / 0.4],
        ),
        ("square_lattice", {"solidity": 0.25}, [2.3, 2.55, 2.8]),
        ("triangular_tube_lattice", {"solidity": 0.05, "diameter_m": 0.04}, [2.4 * 0.8]),
        ("triangular_tube_lattice", {"solidity": 0.5, "diameter_m": 0.2}, [1.6 * 0.6]),
        ("circle", {}, [0.6]),
        ("circle", {"height_m": 14, "rib_ratio": 0.05}, [0.9]),
        ("circle", {"diameter_m": 0.04}, [1.2]),
        ("around_circle", {"height_m": 14}, [1, 0.8, 0.1, -0.8, -1.7, -2.2, -2.2, -1.7, -0.8, -0.6, -0.5, -0.5]),
        ("tandem_pipes", {"spacing_ratio": 1}, [0.9]),
        ("guy", {"slope_deg": 55}, [0.725, 0.4]),
    ],
)
def test_table_8_3_1(form, sizes, expected):
    assert faces(form, **sizes) == pytest.approx(expected)


def test_domes():
    hemisphere = faces("dome", rise_ratio=0.5)
    assert hemisphere[0] == pytest.approx(0.5)
    assert hemisphere[6] == pytest.approx(-1)
    assert hemisphere[-1] == pytest.approx(-0.5)
    assert max(faces("dome", rise_ratio=0.2)) < -0.5


def test_overall_factors_add_up_the_faces():
    sizes = {"height_m": 50, "depth_ratio": 1}.get
    found = [shapes.overall_factor(name, sizes) for name in ("rectangle", "tall_rectangle", "hexagon", "octagon")]
    assert found == pytest.approx([1.3, 1.4, 1.8 / 2, (1.3 + 0.9 * math.sqrt(2)) / (1 + math.sqrt(2))])


@pytest.mark.parametrize(
    ("plan", "height_m", "long_m", "factor"),
    [
        ("circle", 200, 30, 0.8),
        ("rectangle", 120, 90, 1.3),
        ("rectangle", 121, 45, 1.4),
        ("cross", 100, 60, 1.3),
        ("cross", 200, 60, 1.4),
        ("y", 60, 30, 1.4),
        ("polygon", 90, 30, 1.2),
    ],
)
def test_jgj_3(plan, height_m, long_m, factor):
    assert overall_shape_factor(plan, height_m, 30, long_m, sides=9) == pytest.approx(factor)


@pytest.mark.parametrize(
    "call",
    [
        lambda: modes.first_period_s("steel_storeys", 61, 5),
        lambda: vortex.shedding_diameter_m(12, 4, 100),
        lambda: vortex.mode_coefficient("building", 3, 0.5),
        lambda: across_wind.spectrum(0.15, Prism(90, 30, 30), "B"),
        lambda: across_wind.spectrum(0.15, Prism(200, 20, 45), "B"),
        lambda: across_wind.response(Prism(180, 30, 30), 7, 0.05, 50, "B", CURRENT),
        lambda: across_wind.corner_factors("recessed", 0.25, 0.15, "B"),
        lambda: across_wind.corner_factors("recessed", 0.1, 0.3, "B"),
        lambda: torsion.response(Prism(180, 30, 30), 2, 0.05, 50, 12, 0),
        lambda: torsion.response(Prism(180, 30, 60), 2, 0.05, 50, 20, 5),
        lambda: records.gumbel_coefficients(9),
        lambda: faces("arch", rise_ratio=0.05),
        lambda: faces("open_gable", slope_deg=31),
        lambda: faces("pipe_row", diameter_m=0.1),
        lambda: faces("tall_rectangle", height_m=30, depth_ratio=1),
        lambda: overall_shape_factor("rectangle", 200, 30, 60),
    ],
)
def test_nothing_is_extrapolated(call):
    with pytest.raises(OutOfRangeError):
        call()
