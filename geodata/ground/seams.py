"""Joining a small DEM, such as a site's survey, to the wider one around it, so that their edge is no cliff."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Finding, finding
from geodata.ground.bare_earth import read_cleared
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer

LARGEST_SEAM_CELLS = 1_000_000
RIM_CELLS = 2
LEAST_RIM_SHARE = 0.2
LEAST_STEP_M = 2.0
SKIRT_M = (150.0, 600.0)
SKIRT_SLOPE = 0.02
"""The skirt is as wide as it must be to add no more slope than this."""


@dataclass(frozen=True)
class Seam:
    """How a layer meets the DEMs that rank below it."""

    wider: tuple[Layer, ...]
    offset_m: float
    """A survey's median height above them along its rim, taken for a difference of datums. A raster keeps its own."""
    mismatch_m: float
    """What nine tenths of the rim still differ by, at most."""
    skirt_m: float
    window: Window
    residual_m: Floats
    """Over `window`: what is added to the wider ground. It fades across the skirt, and is NaN beyond."""

    def note(self, name: str) -> Finding:
        """What was done to the layer `name`."""
        key = "dem_joined.lowered" if self.offset_m > 0 else "dem_joined.raised" if self.offset_m else "dem_joined"
        sizes = {"shift_m": abs(self.offset_m), "mismatch_m": self.mismatch_m, "skirt_m": self.skirt_m}
        return finding(key, name=name, wider=self.wider[0].info.name, **sizes)


def _onto(cells: Floats, source: Window, target: Window) -> Floats:
    """Bilinear, and NaN outside the source."""
    from scipy import ndimage

    if source == target:
        return cells
    ratio = 2.0 ** (target.level - source.level)
    first = (np.array([target.top, target.left]) + 0.5) * ratio - 0.5 - (source.top, source.left)
    return np.asarray(ndimage.affine_transform(cells, [ratio, ratio], first, target.shape, order=1, cval=np.nan))


def _dry(layer: Layer, ground_m: Floats) -> Floats:
    """The sea says nothing of a datum. A DEM that has it at 0 may also write 0 for the land beyond its territory."""
    return np.where(ground_m == 0, np.float32(np.nan), ground_m) if layer.info.sea_is_zero else ground_m


def _wider_ground(catalog: Catalog, layers: tuple[Layer, ...], window: Window) -> tuple[Floats, list[Layer]]:
    ground_m, used = np.full(window.shape, np.nan, np.float32), []
    for layer in layers:
        stored = window.at_level(layer.info.level).padded(1, 1) if layer.info.level > window.level else window
        cells = _onto(_dry(layer, read_ground(catalog, layer, stored)), stored, window)
        if (new := np.isnan(ground_m) & ~np.isnan(cells)).any():
            ground_m[new] = cells[new]
            used.append(layer)
    return ground_m, used


def _seam_window(layer: Layer) -> Window:
    for level in range(layer.info.level, grid.COARSEST_LEVEL + 1):
        window = Window.covering(layer.info.bounds, level)
        window = window.padded(*[math.ceil(2 * SKIRT_M[1] / grid.CELL_M / 2**level)] * 2)
        if math.prod(window.shape) <= LARGEST_SEAM_CELLS:
            break
    return window


@lru_cache(maxsize=64)
def seam_of(catalog: Catalog, layer: Layer) -> Seam | None:
    """None for a layer that is neither a survey nor small, or that needs no joining."""
    if not (layer.info.gridded or layer.info.is_site_sized):
        return None
    window = _seam_window(layer)
    around = catalog.layers(window.bounds, "dem")
    if not (below := tuple(around[around.index(layer) + 1 :])):
        return None
    from scipy import ndimage

    own_m = _dry(layer, read_cleared(catalog, layer, window))
    wider_m, wider = _wider_ground(catalog, below, window)
    inside = ~np.isnan(own_m)
    rim = inside & ~ndimage.binary_erosion(inside, iterations=RIM_CELLS)
    met = rim & ~np.isnan(wider_m)
    if not met.sum() > LEAST_RIM_SHARE * rim.sum():
        return None
    offset_m = round(float(np.median((own_m - wider_m)[met])), 1) if layer.info.gridded else 0.0
    differences_m = own_m - wider_m - offset_m
    mismatch_m = float(np.percentile(np.abs(differences_m[met]), 90))
    if not layer.info.gridded and mismatch_m < LEAST_STEP_M:
        return None
    skirt_m = float(np.clip(mismatch_m / SKIRT_SLOPE, *SKIRT_M))
    cell_m = np.array([window.frame.north_m_per_deg, window.frame.east_m_per_deg]) / grid.cells_per_deg(window.level)
    distances_m, nearest = ndimage.distance_transform_edt(np.isnan(differences_m), cell_m, return_indices=True)
    # Far from the rim its details are averaged out, or they would run on as ridges.
    near_m = differences_m[tuple(nearest)]
    share = distances_m / skirt_m
    smooth = np.minimum(4 * share, 1)
    residual_m = (near_m * (1 - smooth) + ndimage.gaussian_filter(near_m, skirt_m / 4 / cell_m) * smooth) * (1 - share)
    residual_m[share > 1] = np.nan
    return Seam(tuple(wider), offset_m, mismatch_m, skirt_m, window, residual_m.astype(np.float32))


def read_ground(catalog: Catalog, layer: Layer, window: Window) -> Floats:
    """A DEM's elevations over a window of a stored level, NaN where it has none.

    A surface model is cleared. A survey is on the datum of the DEM around it, and has a skirt that leads to that.
    """
    ground_m = read_cleared(catalog, layer, window)
    if (seam := seam_of(catalog, layer)) is None:
        return ground_m
    ground_m = _dry(layer, ground_m) - np.float32(seam.offset_m)
    part = seam.window.at_level(window.level).clipped(window)
    if min(part.shape) > 0:
        skirt_m = _wider_ground(catalog, seam.wider, part)[0] + _onto(seam.residual_m, seam.window, part)
        own_m = ground_m[part.within(window)]
        np.copyto(own_m, skirt_m, where=np.isnan(own_m))
    return ground_m
