"""Each step of docs/interference.md, on neighbours few enough to follow by hand."""

import numpy as np
import pytest

from geodata.coordinates.frame import Frame
from geodata.ground.outlines import Box, box_around, box_gap_m
from pipelines.core.interference import steps
from pipelines.core.interference.chart import Framed, charts_for, extent_m, read_charts, worst_pair
from pipelines.core.interference.neighbours import Nearby, Subject, find_candidates

HULL_M = np.array([(-20.0, -10), (20, -10), (20, 10), (-20, 10)])


def test_gap_between_boxes():
    own = box_around(HULL_M)
    others = Box(50, 50, 60, 60), Box(-5, -40, 5, -25), Box(0, 0, 90, 90)
    assert own == (-20, -10, 20, 10)
    assert [box_gap_m(own, other) for other in others] == [50, 15, 0]


@pytest.mark.parametrize(
    ("height_m", "own_height_m", "reach_m"),
    [(30, 30, 295), (20, 30, 160), (10, 30, 80), (10, 50, 160), (200, 30, 400)],
    ids=["chart", "facing wall", "its roof", "low beside a tall one", "tower"],
)
def test_candidates(height_m, own_height_m, reach_m):
    """The span is 20 m: the chart's corner is 14.77 spans away, and table 4.3.10 ends at 8."""
    assert [steps.could_matter(gap_m, height_m, own_height_m, 20) for gap_m in (reach_m, reach_m + 1)] == [True, False]


def test_widths_are_taken_along_a_direction():
    assert extent_m(HULL_M, 1, 0) == pytest.approx(40)
    assert steps.passage_width_m(HULL_M, 30, 40) == pytest.approx(40 * 0.6 + 20 * 0.8)
    assert steps.passage_width_m(HULL_M, 0, -70) == 20


def test_candidates_are_measured_in_metres_from_the_subject():
    boxes = np.array([(100.05, 29.99, 100.07, 30.01), (101, 31, 101.1, 31.1)])
    centres, frame = (boxes[:, :2] + boxes[:, 2:]) / 2, Frame(100.0, 30.0, 1000.0, 1000.0)
    own = Subject(frame, 50, 45, 40, 0, 0, ground_m=12, level_error_m=0, outline_m=HULL_M, hull_m=HULL_M)
    nearby = Nearby(np.arange(2), None, np.full(2, 20.0), None, np.full(2, 50.0), None, boxes, centres, None, None)
    found = find_candidates(own, nearby, np.arange(2))
    assert np.concatenate([column.ravel() for column in found]) == pytest.approx([0, 8, 58, 30, 60, 0])


def test_the_chart_counts_those_on_it_at_once():
    twins_m = np.array([(0.0, 150), (0, 150), (0, 5000)])
    one, two = (read_charts(charts_for(16), HULL_M, offsets_m) for offsets_m in (twins_m[1:], twins_m))
    assert (one.by_neighbour[:, 1] > 0).tolist() == [True, False]
    # The wind from the south has it 3.75 widths downwind, which is off the chart.
    assert one.most_at_once.max() == 1
    assert two.most_at_once.max() == 2
    assert two.most_at_once[8] == 0


def test_each_wall_governor_is_taller_than_all_with_a_factor_as_high():
    factors, heights_m = np.array([1.2, 1.5, 1.5, 1.3, 1.1, 1.0]), np.array([150.0, 10, 20, 15, 300, 400])
    governing = np.zeros(6, int)
    assert governing[: steps.governing_walls(factors, heights_m, 100, governing)].tolist() == [2, 0]
    assert governing[: steps.governing_walls(factors, heights_m, 500, governing)].tolist() == [2, 0, 4]


@pytest.mark.parametrize(
    ("height_m", "its_roof_m", "factor", "affected"),
    [(20, 35, 1, True), (20, 20, 1.5, False), (50, 50, 1.2, True), (50, 50, 1.1, False), (201, 201, 1.5, False)],
)
def test_affected(height_m, its_roof_m, factor, affected):
    assert steps.is_affected(height_m, 100, its_roof_m, factor) == affected


@pytest.mark.parametrize(
    ("first", "second", "percent"),
    [
        ((8.49, 3.14), (5.51, -2.07), 25),
        ((3.5, 2.7), (4.5, -0.9), 30),
        ((9, 3.2), (3.2, -2.5), 20),
        ((-0.7, 3.8), (-1, -1.8), 0),
        ((2, 1.2), (2.3, -1.8), 15),
        ((12.5, 5), (10.5, -2.3), 0),
        ((8.49, 3.14), (5.5, -4), 0),
    ],
    ids=["as drawn", "the darkest", "both 1.20", "across l2", "both 1.15", "across l1", "only one in a zone"],
)
def test_the_pairs_of_figure_8(first, second, percent):
    """Positions are read off the figure."""
    upwind_b, sideways_b = np.transpose([first, second]).astype(float)
    assert worst_pair(charts_for(16), Framed(np.arange(2), upwind_b, sideways_b), 2, 0)[0] == percent


def test_ground_lowers_a_top_to_nothing_and_raises_it_by_at_most_its_height():
    assert [steps.seen_top_m(40, rise_m) for rise_m in (np.nan, -10, -90, 30, 200)] == [40, 30, 0, 70, 80]


def test_the_tall_the_near_and_those_on_the_chart_lead_the_list():
    cases = (100, 80, 1), (100, 80, steps.CHART_PRIORITY), (50, 5, 1), (200, 180, 1)
    found = np.array([steps.importance(height_m, gap_m, 20, priority) for height_m, gap_m, priority in cases])
    listed, count = np.zeros(3, int), 0
    for one in range(4):
        count = steps.enlist(found, one, listed, count)
    assert found.tolist() == [1, 3, 2, 1]
    assert listed.tolist() == [1, 2, 0]
