"""Degree of urbanisation at 30 arc-seconds. It describes population, not buildings."""

from geodata.arrays import Array, Floats
from geodata.builtin.cells import read_codes

FILE = "urban.npz"
WATER = 10
SCATTERED_FARMS, VILLAGE = 12, 13
"""Higher codes are ever denser."""
URBAN_CENTRE = 30
URBAN_CORE = 31
"""Our own class: an urban centre with no other land within `EDGE_CELLS`."""
EDGE_CELLS = 2


def classes(lons: Floats, lats: Floats) -> Array:
    """The class code on the grid of `lats` (rows) by `lons` (columns)."""
    return read_codes(FILE, lons, lats)
