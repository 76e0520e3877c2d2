"""The step "Levels" of docs/interference.md: tops are compared from one building's own ground."""

import math

import numpy as np

from geodata.arrays import Floats
from geodata.ground.elevation import fill_rays
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS

# Sites share their windows of the DEM if they ask for the same reach.
REACH_STEP_M = 1200.0


def ground_rises_m(context: Context, centres: Floats) -> Floats:
    """How far the ground at WGS 84 `centres` is above the site's, by the DEMs that gave its terrain. NaN if unknown."""
    layers = [layer for layer in dict.fromkeys(context.layers_used) if layer.info.kind == "dem"]
    offsets_m = np.vstack([(0, 0), context.frame.to_metres(centres)])
    reach_m = (math.floor(np.abs(offsets_m).max() / REACH_STEP_M) + 1) * REACH_STEP_M
    ground_m = np.full((len(offsets_m), 1), np.nan, np.float32)
    for layer in layers:
        fill_rays(ground_m, np.array([reach_m]), offsets_m / reach_m, context.catalog, layer, context.frame, 0)
    rises_m: Floats = (ground_m[1:, 0] - ground_m[0, 0]).astype(float)
    if any(layer.info.surface_model for layer in layers):
        # What is left of the buildings themselves must not tilt a flat city.
        rises_m -= np.clip(rises_m, -THRESHOLDS.surface_level_error_m, THRESHOLDS.surface_level_error_m)
    return rises_m


def seen_tops_m(heights_m: Floats | float, rises_m: Floats) -> Floats:
    """The tops of buildings that stand `rises_m` above another's ground, from that ground and never under 0.

    A hut on a hill is no tower, so the ground adds no more than the building's own height.
    """
    return np.maximum(heights_m + np.minimum(np.nan_to_num(rises_m), heights_m), 0.0)
