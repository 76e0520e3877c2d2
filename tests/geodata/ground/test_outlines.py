"""Gaps between plans, against GEOS."""

import numpy as np
import pytest
import shapely

from geodata.coordinates.frame import Frame
from geodata.ground.outlines import around_centres, gap_m, gap_to_plan_m, outlines_of


def plans_m(count):
    """Stars, some with a courtyard and some in two parts, near enough to cross or to hold each other."""
    random, plans = np.random.default_rng(0), []
    for number in range(count):
        angles = np.linspace(0, 2 * np.pi, random.integers(5, 12), endpoint=False)
        radii_m = random.choice([3, 15, 60]) * random.uniform(0.6, 1, (len(angles), 1))
        star = shapely.Polygon(random.uniform(-40, 40, 2) + radii_m * np.column_stack([np.cos(angles), np.sin(angles)]))
        plan = star - shapely.affinity.scale(star, 0.7, 0.7, origin="centroid") if number % 3 == 0 else star
        plans.append(plan | shapely.affinity.translate(star, 130, 20) if number % 4 == 0 else plan)
    return np.array(plans)


def corners_of(plan):
    return outlines_of(np.array([plan])).corners


def test_gaps_are_those_of_geos():
    plans = plans_m(24)
    expected_m = shapely.distance(plans[:, None], plans)
    found_m = [[gap_m(corners_of(one), corners_of(other)) for other in plans] for one in plans]
    assert found_m == pytest.approx(expected_m, abs=1e-9)
    assert shapely.contains_properly(plans[:, None], plans).any()


def test_a_plan_in_a_courtyard_has_a_gap():
    court = shapely.box(-50, -50, 50, 50) - shapely.box(-30, -30, 30, 30)
    assert gap_m(corners_of(court), corners_of(shapely.box(-10, -10, 25, 10))) == 5


def test_stored_outlines_keep_a_tenth_of_a_millimetre():
    frame, plans, point_m = Frame.at(114.17, 22.3), plans_m(12), np.full((2, 2), 7.0)
    mapped = shapely.transform(plans, frame.to_lonlat)
    centres = shapely.get_coordinates(shapely.centroid(mapped))
    stored = around_centres(outlines_of(mapped), centres)
    found_m = [gap_to_plan_m(point_m, stored, centres, plan, frame, np.empty((99, 2))) for plan in range(len(plans))]
    assert found_m == pytest.approx(shapely.distance(shapely.Point(7, 7), plans), abs=1e-4)
