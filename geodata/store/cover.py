"""Kinds of surface, and the import rules that decide them. The values are part of the stored format."""

from enum import IntEnum

STOREY_HEIGHT_M = 3.0
"""Turns a count of storeys into a height."""
UNKNOWN_BUILDING_HEIGHT_M = 6.0
"""Stands in for a footprint with neither height nor storeys. Low, because low is the safe side."""
MAPPED_MARGIN_M = 50.0
"""Ground this near a footprint of known height counts as mapped, so that a gap there is a real gap."""
WIDE_BODY_M = 1500.0
"""Water or bare ground is wide where a circle of this diameter fits into it."""
COARSE_DEM_M = 50.0
"""Larger cells flatten hills, so such a DEM counts only where there is no finer one."""
NARROW_BUMP_M = 90.0
"""In a surface model, a rise that is narrower than this is not ground, unless it is on a hill."""
BUMP_WIDTH_M = 450.0
"""A rise that is narrower than this may be buildings or trees, if the other layers show any."""
BUILT_BUMP_M = 25.0
"""The height of such a rise that built-up land can account for. Buildings known to be taller account for more."""
FOREST_BUMP_M = 15.0
"""The same in forest."""
TOWN_BUMP_M = 10.0
"""The same where only the built-in towns say that land is built up."""
TOWN_RISE_M = (15.0, 25.0)
"""That holds in full for a rise as low as the first, and not for one as high as the second."""
LARGEST_BUMP_M = 60.0
"""No more than this is ever taken off."""
HILL_RELIEF_M = 20.0
"""Ground with this much relief is a hill, and is left whole."""
TRUE_HILL_RATIO = 1.5
"""Among buildings, a hill needs more relief, by this many times their height."""
BROAD_RELIEF_WEIGHT = 2.5
"""Relief that is too wide to be buildings or trees counts this many times."""
SHARPENING = 1.5
"""On a hill, this many times the detail that a blur of one cell would remove is added."""


class Cover(IntEnum):
    """What the ground is."""

    UNKNOWN = 0
    OPEN = 1
    FOREST = 2
    BUILT = 3
    WATER = 4
    BARE = 5
    WIDE_WATER = 6
    WIDE_BARE = 7
