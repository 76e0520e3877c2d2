"""The cells of one tile of the page's wind map."""

import numpy as np
from pydantic import Field

from geodata.errors import InputError
from geodata.store.catalog import Catalog
from pipelines.area.cells import BANDS, assess_cells
from pipelines.area.lattice import AreaBox

LARGEST_SIDE_DEG = 0.1
LARGEST_SIDE_CELLS = 16
"""A tile is little work, so that a click never waits long."""


class TileRequest(AreaBox):
    side: int = Field(ge=1, le=LARGEST_SIDE_CELLS, description="Cells to each side")


def tile_values(wanted: TileRequest, catalog: Catalog) -> dict[str, list[float | None]]:
    """Each band, row by row from the north."""
    west, south, east, north = wanted.box
    if max(east - west, north - south) > LARGEST_SIDE_DEG:
        raise InputError.of("too_large.tile", "box", largest_deg=LARGEST_SIDE_DEG)
    shares, all_cells = (np.arange(wanted.side) + 0.5) / wanted.side, np.ones((wanted.side, wanted.side), bool)
    lons, lats = west + shares * (east - west), north - shares * (north - south)
    values = assess_cells(lons, lats, all_cells, wanted.height_m, wanted.directions, catalog).values
    return {
        name: [None if np.isnan(value) else round(value, 3) for value in band.ravel().tolist()]
        for name, band in zip(BANDS, values, strict=False)
    }
