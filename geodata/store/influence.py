"""Footprints widened by their height, on the finest level of the grid."""

from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Array, Floats, Geometries, Ints
from geodata.coordinates.frame import Frame
from geodata.store import grid
from geodata.store.cover import MAPPED_MARGIN_M, UNKNOWN_BUILDING_HEIGHT_M
from geodata.store.grid import Window
from geodata.store.widening import Pairs, Widened

NOBODY = -1
# Bits of the `marks` band.
NEAR_FOOTPRINT = 1
NEAR_KNOWN_HEIGHT = 2


class Influence(NamedTuple):
    """Per cell: the greatest height in decimetres, whose it is, and the greatest of any other building."""

    height_dm: Array
    owner: Array
    runner_up_dm: Array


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


def _ranked(cell_count: int, cell: Ints, lent_dm: Array, whose: Ints) -> Influence:
    """Flat bands, from the heights that buildings lend to cells."""
    height_dm, runner_up_dm = np.zeros((2, cell_count), np.uint16)
    owner = np.full(cell_count, NOBODY, np.int32)
    np.maximum.at(height_dm, cell, lent_dm)
    np.maximum.at(owner, cell, np.where(lent_dm == height_dm[cell], whose, NOBODY))
    np.maximum.at(runner_up_dm, cell, np.where(whose != owner[cell], lent_dm, 0))
    return Influence(height_dm, owner, runner_up_dm)


def rasterise(window: Window, shapes: Geometries, heights_m: Floats, buildings: Ints) -> Influence:
    """The influence of some parts (heights NaN where unknown), given the building that each belongs to."""
    lent_m = lent_heights_m(heights_m)
    lent_dm, whose = np.rint(lent_m * 10).astype(np.uint16), buildings.astype(np.int32)

    def ranked(pairs: Pairs) -> Influence:
        return _ranked(window.shape[0] * window.shape[1], pairs.cell, lent_dm[pairs.shape], whose[pairs.shape])

    widened = Widened(window, shapes, lent_m)
    sure, rim = widened.reached()
    height_dm, owner, runner_up_dm = (band[rim.cell] for band in ranked(sure))
    rim_dm, rim_whose = lent_dm[rim.shape], whose[rim.shape]
    leads = (rim_dm > height_dm) | ((rim_dm == height_dm) & (rim_whose > owner))
    seconds = (rim_dm > runner_up_dm) & (rim_whose != owner)
    found = ranked(Pairs(*np.concatenate([sure, widened.confirmed(rim.where(leads | seconds))], axis=1)))
    return Influence(*(band.reshape(window.shape) for band in found))


def marks(window: Window, shapes: Geometries, heights_m: Floats) -> Array:
    """Which cells lie near a footprint, and which near one of known height."""
    # Hulls are many times quicker to widen, and as good for this.
    widened = Widened(window, shapely.convex_hull(shapes), np.full(len(shapes), MAPPED_MARGIN_M))
    mark = np.where(np.isnan(heights_m), NEAR_FOOTPRINT, NEAR_FOOTPRINT | NEAR_KNOWN_HEIGHT).astype(np.uint8)
    band = np.zeros(np.prod(window.shape), np.uint8)
    sure, rim = widened.reached()
    np.maximum.at(band, sure.cell, mark[sure.shape])
    rim = widened.confirmed(rim.where(mark[rim.shape] > band[rim.cell]))
    np.maximum.at(band, rim.cell, mark[rim.shape])
    return band.reshape(window.shape)


def bands(window: Window, shapes: Geometries, heights_m: Floats, buildings: Ints) -> dict[str, Array]:
    """All the bands of a tile, by name."""
    return {"marks": marks(window, shapes, heights_m), **rasterise(window, shapes, heights_m, buildings)._asdict()}
