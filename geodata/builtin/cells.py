"""The built-in grids of class codes at 30 arc-seconds. They are stored in blocks, so that a site reads only its own."""

from functools import lru_cache

import numpy as np

from geodata.arrays import Array, Floats
from geodata.builtin.packs import DATA

CELLS_PER_DEG = 120
BLOCK_CELLS = 240
NO_CLASS = 0


@lru_cache(maxsize=1024)
def _block(file: str, row: int, col: int) -> Array:
    with np.load(DATA / file) as blocks:
        codes: Array | None = blocks.get(f"{row}_{col}")
    return np.broadcast_to(np.uint8(NO_CLASS), (BLOCK_CELLS, BLOCK_CELLS)) if codes is None else codes


def code_at(file: str, lon: float, lat: float) -> int:
    """The code of the cell that holds a point."""
    block_row, row = divmod(int((90 - lat) * CELLS_PER_DEG), BLOCK_CELLS)
    block_col, col = divmod(int((lon + 180) * CELLS_PER_DEG), BLOCK_CELLS)
    return int(_block(file, block_row, block_col)[row, col])


def read_codes(file: str, lons: Floats, lats: Floats) -> Array:
    """The code on the grid of `lats` (rows) by `lons` (columns)."""
    block_rows, rows = np.divmod(((90 - lats) * CELLS_PER_DEG).astype(int), BLOCK_CELLS)
    block_cols, cols = np.divmod(((lons + 180) * CELLS_PER_DEG).astype(int), BLOCK_CELLS)
    codes = np.empty((len(lats), len(lons)), np.uint8)
    for block_row in set(block_rows.tolist()):
        for block_col in set(block_cols.tolist()):
            in_rows, in_cols = block_rows == block_row, block_cols == block_col
            block = _block(file, block_row, block_col)
            codes[np.ix_(in_rows, in_cols)] = block[np.ix_(rows[in_rows], cols[in_cols])]
    return codes
