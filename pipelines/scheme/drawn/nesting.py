"""Which of the outlines that lie in one another are buildings, and how tall their labels make them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from geodata.findings import Finding, finding
from geodata.ingest.buildings.heights import POSSIBLE_STOREY_M
from geodata.ingest.buildings.labels import Label
from geodata.ingest.buildings.parts import INSIDE_SHARE, PODIUM_HEIGHT_RATIO, SAME_HEIGHT_RATIO
from geodata.store.cover import STOREY_HEIGHT_M
from pipelines.thresholds import THRESHOLDS

SAME_AREA_SHARE = 0.8
"""An outline that fills so much of another is its parapet, its hatch or its copy."""
PLOT_AREA_RATIO = 10.0
"""An outline so many times as large as another is not the tower of which that is the core."""
NOTICED_M2 = 300.0
PODIUM_HEIGHT_M = 40.0
TOWER_PLAN_M2, SLAB_PLAN_M2, PODIUM_PLAN_M2 = 5000.0, 12_000.0, 50_000.0
"""A larger outline is more likely a plot that holds a stray label."""
LIKELY_STOREY_M = (2.7, 6.0)
HALL_M = 30.0
"""Up to this height a building may have storeys of any height."""


@dataclass(eq=False)
class Outline:
    """A closed shape of the drawing, in its metres, with the labels for which it is the smallest."""

    shape: shapely.Geometry
    labels: list[Label]
    inner: list["Outline"] = field(default_factory=list)
    fault: Finding | None = None

    @property
    def name(self) -> str:
        return next((one.name for one in self.labels if one.name), "")

    @property
    def storeys(self) -> float:
        return max((one.storeys for one in self.labels), default=0)

    @property
    def height_m(self) -> float:
        """As it is stated, or 0. Bare metres count where they suit the storeys."""
        least_m, most_m = (self.storeys * storey_m for storey_m in LIKELY_STOREY_M)
        lengths_m = [one.length_m for one in self.labels if least_m <= one.length_m <= most_m]
        return max((one.height_m for one in self.labels), default=0) or max(lengths_m, default=0)

    @property
    def top_m(self) -> float:
        return max(self.height_m, self.storeys * STOREY_HEIGHT_M)

    @property
    def tops_m(self) -> list[float]:
        """What each of its labels gives."""
        counted = [one.storeys * STOREY_HEIGHT_M for one in self.labels if one.storeys]
        return counted or [one.height_m for one in self.labels if one.height_m]


def _outermost(outlines: list[Outline]) -> list[Outline]:
    """Puts each of the others into the smallest that holds it."""
    ranked = sorted(outlines, key=lambda one: -one.shape.area)
    shapes = shapely.make_valid(np.array([one.shape for one in ranked], object))
    inner, outer = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    inner, outer = inner[outer < inner], outer[outer < inner]
    shared_m2 = shapely.area(shapely.intersection(shapes[inner], shapes[outer]))
    holds = shared_m2 >= INSIDE_SHARE * shapely.area(shapes[inner])
    parents = np.full(len(ranked), -1)
    np.maximum.at(parents, inner[holds], outer[holds])
    roots: list[Outline] = []
    for one, parent in zip(ranked, parents.tolist(), strict=True):
        (ranked[parent].inner if parent >= 0 else roots).append(one)
    return roots


def _fault(one: Outline, *, carries: bool) -> Finding | None:
    """Why the labels of an outline cannot be its own."""
    area_m2, tops_m = one.shape.area, one.tops_m
    is_hall = one.height_m <= max(HALL_M, POSSIBLE_STOREY_M[1] * one.storeys)
    if min(tops_m) < PODIUM_HEIGHT_RATIO * max(tops_m) or (one.storeys and not is_hall):
        return finding("drawn_labels_disagree", low=min(tops_m), high=one.top_m)
    if one.top_m > PODIUM_HEIGHT_M or not one.storeys:
        largest_m2 = TOWER_PLAN_M2 if carries else SLAB_PLAN_M2 if one.storeys else math.inf
    else:
        largest_m2 = PODIUM_PLAN_M2 if carries else math.inf
    if area_m2 > largest_m2:
        return finding("drawn_plot", area=area_m2)
    if one.top_m > THRESHOLDS.largest_slenderness * (width_m := shapely.minimum_width(one.shape).length):
        return finding("drawn_slender", width=width_m, height=one.top_m)
    return None


def _unlabelled(one: Outline, inner: list[Outline], left_out: list[Outline]) -> list[Outline]:
    labelled = [other for other in inner if other.top_m]
    if not inner or one.shape.area <= PLOT_AREA_RATIO * max(other.shape.area for other in inner):
        if not labelled:
            return [one]
        if len(labelled) == 1:
            labelled[0].fault = labelled[0].fault or finding("drawn_core_or_podium", area=one.shape.area)
            return labelled
    left_out += [one] if one.shape.area >= NOTICED_M2 else []
    return inner


def _may_be_a_tower(inner: Outline, outer: Outline) -> bool:
    is_ground = outer.top_m <= PODIUM_HEIGHT_M or outer.shape.area > PLOT_AREA_RATIO * inner.shape.area
    return bool(is_ground and inner.shape.area >= NOTICED_M2)


def _stands_on(inner: Outline, outer: Outline) -> bool:
    """One with only a number is a tower that lacks its height. A small one that is little higher is a plant room."""
    if not inner.top_m:
        return bool(inner.name) and _may_be_a_tower(inner, outer)
    return inner.top_m * (1 if inner.shape.area >= NOTICED_M2 else SAME_HEIGHT_RATIO) > outer.top_m


def _buildings(one: Outline, left_out: list[Outline]) -> list[Outline]:
    """Among an outline and those inside it."""
    while same := [other for other in one.inner if other.shape.area >= SAME_AREA_SHARE * one.shape.area]:
        # A tower may all but fill its podium.
        if one.top_m and same[0].top_m * SAME_HEIGHT_RATIO > one.top_m:
            break
        one.labels += same[0].labels
        one.inner = [*(other for other in one.inner if other is not same[0]), *same[0].inner]
    inner = [building for other in one.inner for building in _buildings(other, left_out)]
    if not one.top_m:
        return _unlabelled(one, inner, left_out)
    towers = [other for other in inner if _stands_on(other, one)]
    one.fault = _fault(one, carries=any(other.top_m for other in inner))
    if one.fault:
        return [one, *(other for other in inner if other.top_m or other in towers)]
    details = [other for other in inner if other not in towers]
    one.labels += [Label(other.name) for other in details]
    left_out += [other for other in details if other.top_m or _may_be_a_tower(other, one)]
    return [one, *towers]


def buildings_among(outlines: Iterable[Outline]) -> tuple[list[Outline], list[Outline]]:
    """The buildings, in their given order; and the outlines that might have been, but were left out."""
    given, left_out = list(outlines), list[Outline]()
    found = {one for root in _outermost(given) for one in _buildings(root, left_out)}
    return [one for one in given if one in found], left_out
