"""The outline of a new building, and the mapped buildings that it takes the place of."""

from collections.abc import Sequence

import numpy as np
import shapely

from geodata.arrays import Floats
from geodata.coordinates.frame import unit_vectors
from geodata.errors import InputError
from geodata.ground.buildings import Buildings, overlap_shares
from geodata.ground.nearby import buildings_in
from geodata.store.layers import Layer
from pipelines.thresholds import THRESHOLDS

LEAST_AREA_M2 = 0.01


def rectangle(width_m: float, depth_m: float, facing_deg: float) -> shapely.Geometry:
    """In metres around the origin, with its width facing a bearing."""
    ahead, sideways = unit_vectors(np.array([facing_deg, facing_deg + 90]))
    corners = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) / 2
    return shapely.polygons(corners[:, :1] * (sideways * width_m) + corners[:, 1:] * (ahead * depth_m))


def checked_outline(corners_m: Floats, field: str) -> shapely.Geometry:
    """The polygon of some corners. Raises `InputError`, naming `field`, if they make none."""
    shape_m = shapely.Polygon([*corners_m, corners_m[0]])
    if not shape_m.is_valid or shape_m.area < LEAST_AREA_M2:
        raise InputError.of("bad_footprint", field)
    return shape_m


def replaced_by(layers: Sequence[Layer], plan: shapely.Geometry, height_m: float) -> Buildings:
    """The buildings that a WGS 84 plan replaces. A wide podium that merely carries it stays."""
    near = buildings_in(layers, plan.bounds)
    overlapped = overlap_shares(near.plan, plan) >= THRESHOLDS.replaced_share
    low = near.height_m < THRESHOLDS.facade_height_ratio * height_m
    return near.take(overlapped & ~(low & (THRESHOLDS.replaced_share * shapely.area(near.plan) > plan.area)))
