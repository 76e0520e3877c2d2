"""Footprints widened by their height, on the finest level of the grid."""

from typing import NamedTuple

import numpy as np
import shapely

from geodata import grid
from geodata.arrays import Array, Floats, Geometries, Ints
from geodata.cover import MAPPED_MARGIN_M, UNKNOWN_BUILDING_HEIGHT_M
from geodata.frame import Frame
from geodata.grid import Window

NOBODY = -1
# Bits of the `marks` band.
NEAR_FOOTPRINT = 1
NEAR_KNOWN_HEIGHT = 2
BATCH_CELLS = 2_000_000


class Influence(NamedTuple):
    """Per cell: the greatest height in decimetres, whose it is, and the greatest of any other building."""

    height_dm: Array
    owner: Array
    runner_up_dm: Array


def _cells_within(window: Window, shapes: Geometries, reach_m: Floats) -> tuple[Ints, Ints]:
    """Pairs of a shape and a cell (its flat index) whose centre lies within the shape's reach."""
    frame = window.frame
    widened = shapely.buffer(frame.project(shapes), reach_m, quad_segs=6)
    shapely.prepare(widened)
    lons, lats = window.centres()
    east_m, south_m = (lons - frame.lon) * frame.east_m_per_deg, (frame.lat - lats) * frame.north_m_per_deg
    west, south, east, north = shapely.bounds(widened).T
    left, top = np.searchsorted(east_m, west), np.searchsorted(south_m, -north)
    widths = np.searchsorted(east_m, east) - left
    counts = widths * (np.searchsorted(south_m, -south) - top)

    found = []
    for batch in np.array_split(np.arange(len(shapes)), counts.sum() // BATCH_CELLS + 1):
        shape = np.repeat(batch, counts[batch])
        step = np.arange(len(shape)) - np.repeat(np.cumsum(counts[batch]) - counts[batch], counts[batch])
        rows, cols = top[shape] + step // widths[shape], left[shape] + step % widths[shape]
        inside = shapely.contains_xy(widened[shape], east_m[cols], -south_m[rows])
        found.append((shape[inside], (rows * len(lons) + cols)[inside]))
    shape, cell = np.concatenate(found, axis=1)
    return shape, cell


def lent_heights_m(heights_m: Floats) -> Floats:
    """The height that each part lends to the ground around it."""
    return np.where(np.isnan(heights_m), UNKNOWN_BUILDING_HEIGHT_M, heights_m)


def reach_boxes(shapes: Geometries, heights_m: Floats) -> Floats:
    """WGS 84 bounds that hold every cell that each part can affect."""
    boxes = shapely.bounds(shapes)
    reach_deg = (np.maximum(lent_heights_m(heights_m), MAPPED_MARGIN_M) + grid.CELL_M) / Frame.at(0, 0).north_m_per_deg
    margins = np.column_stack([reach_deg / np.cos(np.radians(boxes[:, 1])), reach_deg])
    grown: Floats = boxes + np.hstack([-margins, margins])
    return grown


def rasterise(window: Window, shapes: Geometries, heights_m: Floats, buildings: Ints) -> Influence:
    """The influence of some parts (heights NaN where unknown), given the building that each belongs to."""
    lent_m = lent_heights_m(heights_m)
    part, cell = _cells_within(window, shapes, lent_m)
    lent_dm, whose = np.rint(lent_m * 10).astype(np.uint16)[part], buildings[part].astype(np.int32)
    height_dm, runner_up_dm = np.zeros((2, np.prod(window.shape)), np.uint16)
    owner = np.full(len(height_dm), NOBODY, np.int32)
    np.maximum.at(height_dm, cell, lent_dm)
    tallest = lent_dm == height_dm[cell]
    np.maximum.at(owner, cell[tallest], whose[tallest])
    others = whose != owner[cell]
    np.maximum.at(runner_up_dm, cell[others], lent_dm[others])
    return Influence(*(band.reshape(window.shape) for band in (height_dm, owner, runner_up_dm)))


def marks(window: Window, shapes: Geometries, heights_m: Floats) -> Array:
    """Which cells lie near a footprint, and which near one of known height."""
    # Hulls are many times quicker to widen, and as good for this.
    part, cell = _cells_within(window, shapely.convex_hull(shapes), np.full(len(shapes), MAPPED_MARGIN_M))
    band = np.zeros(np.prod(window.shape), np.uint8)
    band[cell] = NEAR_FOOTPRINT
    band[cell[~np.isnan(heights_m[part])]] = NEAR_FOOTPRINT | NEAR_KNOWN_HEIGHT
    return band.reshape(window.shape)
