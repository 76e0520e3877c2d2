"""Each step of docs/topography.md, on a profile small enough to follow by hand."""

import numpy as np
import pytest

from pipelines.core.topography import steps
from pipelines.core.topography.profiles import mend
from pipelines.core.topography.slopes import Slope, counts, find_slopes, governing
from pipelines.core.topography.smoothing import Smoother, smooth
from pipelines.core.topography.steps import DOWNWIND, NO_TOP, UPWIND, Profile


def profile(*z_m, site=0, step_m=100.0):
    return Profile((np.arange(len(z_m)) - site) * step_m, np.array(z_m, float), site)


def slope(height_m=100.0, windward_m=400.0, position=1.0):
    return Slope(0, True, 0.0, height_m, height_m, windward_m, windward_m, position, 0)


def test_smoothing_spreads_a_bank_near_the_site_and_leaves_one_far_away():
    x_m = np.arange(-800.0, 801, 20)
    smooth(Smoother.of(x_m), 100 + 10.0 * np.isin(x_m, (200, 700))[:, None], smoothed_m := np.empty((len(x_m), 1)))
    # A bank of 10 m by 20 m under a Gaussian of 22 m: 200 / (22 sqrt(2 pi)).
    assert smoothed_m[np.isin(x_m, (0, 200, 700)), 0] == pytest.approx([100, 103.627, 110], abs=0.001)


@pytest.mark.parametrize(("tilt", "edges"), [(0.05, [3]), (0.15, [2])])
def test_edges(tilt, edges):
    ground = profile(0, 0, 30, 40, 42, 42)
    assert [sample for sample in range(1, 5) if steps.is_edge(ground, sample, tilt)] == edges


@pytest.mark.parametrize(
    ("z_m", "foot"),
    [((0, 0, 0, 50, 100), 2), ((0, 20, 52, 50, 100), 0), ((0, 20, 70, 50, 100), 3), ((-9, -8, *[0] * 6, 50, 100), 7)],
    ids=["plain", "small dip", "large dip", "long level stretch"],
)
def test_foot(z_m, foot):
    assert steps.find_foot(profile(*z_m), len(z_m) - 1, UPWIND, 0.05, len(z_m) - 1) == foot


def test_a_lee_foot_is_not_sought_before_the_hill_has_fallen():
    ground = profile(100, 98, 100, 50, 0, 0)
    assert [steps.find_foot(ground, 0, DOWNWIND, 0.01, at_least_to) for at_least_to in (0, 3)] == [1, 4]


@pytest.mark.parametrize(
    ("behind_m", "reaches"), [((90, 90), True), ((0, 90), False), ((100, 134), True), ((100, 136), False)]
)
def test_reach(behind_m, reaches):
    """200 m behind the edge the ground may be 100 + 25 + 0.05 x 200 = 135 m high."""
    assert steps.reaches_site(profile(0, 100, *behind_m, site=3), 1, 0, 0.05) == reaches


def test_half_height_is_found_between_samples_on_either_side():
    ground = profile(0, 20, 100, 60, 40, 20, site=2)
    assert [steps.half_height_at_m(ground, 2, foot, 100) for foot in (0, 5)] == pytest.approx([-62.5, 100])


@pytest.mark.parametrize(
    ("behind_m", "top"),
    [((104, 104, 60), (2, 4)), ((100, 70, 70), None), ((100, 100, 100, 100, 0), None), ((140, 0), None)],
    ids=["hill", "falls too little", "falls too late", "top far above the edge"],
)
def test_hill(behind_m, top):
    assert steps.find_hill_top(profile(0, 100, *behind_m), 1, 0, 100) == (top or (NO_TOP, NO_TOP))


@pytest.mark.parametrize(
    ("behind_m", "top", "expected"),
    [
        ((101, 102, 103), NO_TOP, True),
        ((101, 115, 115), NO_TOP, False),
        ((101, 0, 0), 2, False),
        ((100, 100, 101), 4, True),
    ],
    ids=["bench", "climbs on", "narrow top", "broad top"],
)
def test_escarpment(behind_m, top, expected):
    """A slope of 1,000 m needs a bench of 250 m."""
    assert steps.is_escarpment(profile(0, 100, *behind_m), 1, top, 0.05, 1000) == expected


def test_a_crest_that_was_cut_off_is_restored_and_a_straight_slope_has_none():
    z_m = np.minimum(100 - 0.25 * np.abs(np.arange(-70, 71, 10) - 4), 97)
    assert steps.sharpen_crest(profile(*z_m, site=7, step_m=10), 7) == pytest.approx((4, 100))
    assert steps.sharpen_crest(profile(*range(15), site=7, step_m=10), 7) == (0, 7)


def test_fallen_share_is_that_of_the_lowest_ground_on_the_way():
    assert steps.fallen_share(profile(20, 120, 80, 110, site=3), 1, 0) == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("crest_m", "fallen", "is_hill", "position"),
    [(100, 0.1, True, 0.75), (-200, 0.1, True, 0.875), (100, 0.6, True, 0.4), (-200, 0.2, False, 0.4)],
    ids=["windward", "lee", "low site", "sinking plateau"],
)
def test_position(crest_m, fallen, is_hill, position):
    assert steps.site_position(crest_m, 400, 1600, fallen, is_hill) == pytest.approx(position)


def test_gentle_and_distant_features_do_not_count():
    assert [counts(one) for one in (slope(15, 300), slope(15, 301), slope(position=0))] == [True, False, False]


def found_at_site(corners_m, elevations_m):
    x_m = np.arange(-1500.0, 1501, 10)
    return find_slopes(Profile(x_m, np.interp(x_m, corners_m, elevations_m), 150), 0)


@pytest.mark.parametrize(("height_m", "position"), [(11, 0), (13.5, 0.5), (14.7, 0.9), (15, 1), (40, 1)])
def test_a_low_hill_counts_in_part(height_m, position):
    found = found_at_site((-100, 0, 100), (0, height_m, 0))
    assert max((one.position for one in found), default=0) == pytest.approx(position)


@pytest.mark.parametrize(("second_m", "share"), [(99, 1), (101, 1 - 1 / 25.25), (110, 1 - 10 / 27.5)])
def test_a_summit_stays_a_crest_in_part_when_the_next_outgrows_it(second_m, share):
    found = found_at_site((-300, 0, 200, 400, 700), (0, 100, 90, second_m, 0))
    (first,) = {one for one in found if one.is_hill and abs(one.crest_m) < 1}
    assert first.height_m == pytest.approx(100)
    assert first.windward_m == pytest.approx(300)
    assert first.position == pytest.approx(share)


def test_the_steps_together_give_figure_8_2_2():
    x_m = np.arange(-1000.0, 1001, 20)
    z_m = np.interp(x_m, (-300, 100, 900), (50, 150, 50))
    (found,) = governing(find_slopes(Profile(x_m, z_m, 50), 0), 30)
    assert found == pytest.approx(Slope(0, True, 100, 150, 100, 400, 800, 0.75, 35))


def test_a_knoll_governs_low_down_and_a_mountain_higher_up():
    """At 10 m eta is 2.33 on the knoll and 1.48 on the mountain. The knoll's ends at 50 m."""
    knoll, mountain, lesser = slope(20, 60), slope(300, 3000), slope(200, 3000)
    assert governing([lesser, mountain, knoll], 100) == [knoll, mountain]
    assert governing([lesser, mountain, knoll], 10) == [knoll]


def test_a_wall_is_high_and_near():
    assert steps.wall_slope(np.array([0, 50, 200, 400, 1600]), np.array([10, 50, 70, 110, 2000])) == 0.3


def test_gap_and_valley():
    cases = (0, 0.05, 0.3, 0.4), (0, 0.1, 0.3, 0.4), (0, 0, 0.19, 0.4)
    assert [steps.gap_slope(*case) for case in cases] == [0.3, 0, 0]
    assert steps.valley_slope(0.5, 0.2) == 0.2
    assert steps.valley_slope(0.5, 0.19) == 0


def test_a_short_void_is_bridged_and_a_long_one_ends_the_ray():
    ray_m = np.array([10, np.nan, 40, np.nan, np.nan, np.nan, 90])
    assert mend(np.arange(7) * 100.0, ray_m) == 2
    assert ray_m.tolist() == [10, 25, 40, 40, 40, 40, 40]


def test_a_slope_that_is_measured_twice_governs_once():
    """By their last digits, the first would govern at the ground and the second higher up."""
    first, again = slope(100, 400 - 1e-8), slope(100 + 1e-9, 400)
    assert governing([first, again], 200) == [first]
