"""Ground elevation at points, from the best DEM that has each."""

import numpy as np

from geodata import grid
from geodata.arrays import Floats
from geodata.grid import Window
from geodata.layers import Layer

BAND = "elevation_m"


def sample(layer: Layer, lons: Floats, lats: Floats, level: int) -> Floats:
    """Bilinear elevations in metres, NaN where the layer has none, from `level` or the finest stored."""
    level = max(level, layer.info.level)
    scale = grid.cells_per_deg(level)
    rows, cols = (90 - lats) * scale - 0.5, (lons + 180) * scale - 0.5
    top, left = int(rows.min()), int(cols.min())
    window = Window(level, top, left, int(rows.max()) + 2, int(cols.max()) + 2)
    cells = layer.tiles.read(BAND, window, np.float32(np.nan)).ravel()

    rows, cols = (rows - top).astype(np.float32), (cols - left).astype(np.float32)
    row, col = np.floor(rows), np.floor(cols)
    width = window.shape[1]
    index = np.minimum(row.astype(np.intp) * width + col.astype(np.intp), len(cells) - width - 2)
    north_west, south_west = cells.take(index), cells.take(index + width)
    north = north_west + (cells.take(index + 1) - north_west) * (cols - col)
    south = south_west + (cells.take(index + width + 1) - south_west) * (cols - col)
    elevation_m: Floats = north + (south - north) * (rows - row)
    return elevation_m
