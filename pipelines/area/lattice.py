"""What a caller asks of a map, its cells, and the patches in which they are worked out."""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from geodata.arrays import Bounds, Floats
from geodata.builtin.counties import county_at
from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from pipelines.models.request import LARGEST_HEIGHT_M, Number, RequestModel, direction_count
from pipelines.online import read_box

LEAST_CELL_M = 5.0
LARGEST_CELL_M = 50_000.0
LARGEST_CELL_COUNT = 20_000_000
# A patch is a second or two of work: as many cells to a side as span PATCH_M, within these limits.
PATCH_M = 4000.0
PATCH_CELLS = (4, 32)
CHINA_PROBES = 9


class AreaBox(RequestModel):
    """Where cells lie, and what is asked of each."""

    box: Annotated[Bounds, BeforeValidator(read_box)] = Field(description="West, south, east, north in WGS 84")
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Of a building in each cell")
    directions: Annotated[int, AfterValidator(direction_count)] = Field(16, description="8, 12, 16, 24 or 36")


class AreaRequest(AreaBox):
    """A box to be mapped."""

    cell_m: Number = Field(ge=LEAST_CELL_M, le=LARGEST_CELL_M, description="The side of a cell")
    by_direction: bool = Field(False, description="Add bands for each direction")


class Lattice(NamedTuple):
    """Cells of equal degrees from a north-west corner."""

    west: float
    north: float
    east_step_deg: float
    south_step_deg: float
    rows: int
    cols: int

    @classmethod
    def over(cls, box: Bounds, cell_m: float) -> "Lattice":
        """The cells that cover a box, and are squares of `cell_m` in its middle."""
        west, south, east, north = box
        middle = Frame.at((west + east) / 2, (south + north) / 2)
        across, down = cell_m / middle.east_m_per_deg, cell_m / middle.north_m_per_deg
        rows, cols = math.ceil((north - south) / down), math.ceil((east - west) / across)
        # With the same overhang on both sides, every centre lies in the box.
        return cls(middle.lon - cols * across / 2, middle.lat + rows * down / 2, across, down, rows, cols)

    @property
    def cell_count(self) -> int:
        return self.rows * self.cols

    @property
    def bounds(self) -> Bounds:
        south, east = self.north - self.rows * self.south_step_deg, self.west + self.cols * self.east_step_deg
        return self.west, south, east, self.north

    def centres(self, patch: "Patch") -> tuple[Floats, Floats]:
        """The longitude of each of a patch's columns and the latitude of each of its rows."""
        lons = self.west + (patch.left + 0.5 + np.arange(patch.cols)) * self.east_step_deg
        return lons, self.north - (patch.top + 0.5 + np.arange(patch.rows)) * self.south_step_deg

    def patches(self, cell_m: float) -> Iterator["Patch"]:
        """All the cells, row by row from the north."""
        side = int(np.clip(PATCH_M / cell_m, *PATCH_CELLS))
        for top in range(0, self.rows, side):
            for left in range(0, self.cols, side):
                yield Patch(top, left, min(side, self.rows - top), min(side, self.cols - left))


class Patch(NamedTuple):
    """A rectangle of a lattice's cells."""

    top: int
    left: int
    rows: int
    cols: int


def _fitting_cell_m(box: Bounds, cell_m: float, largest_count: int) -> int:
    """The least larger cell, in whole metres and two figures, of which no more than `largest_count` cover a box."""
    fitting_m = math.floor(cell_m)
    while Lattice.over(box, fitting_m).cell_count > largest_count:
        step_m = 10 ** max(len(str(fitting_m)) - 2, 0)
        fitting_m = (fitting_m // step_m + 1) * step_m
    return fitting_m


def check_area(request: AreaRequest, largest_count: int = LARGEST_CELL_COUNT) -> int:
    """Refuse a map that has too many cells, or that lies outside China. Gives the number of patches in its box."""
    box, cell_m = request.box, request.cell_m
    lattice, (west, south, east, north) = Lattice.over(box, cell_m), box
    if (count := lattice.cell_count) > largest_count:
        fitting_m = _fitting_cell_m(box, cell_m, largest_count)
        raise InputError.of("too_large.cells", "cell_m", count=count, limit=largest_count, fitting_m=fitting_m)
    lons, lats = np.linspace(west, east, CHINA_PROBES).tolist(), np.linspace(south, north, CHINA_PROBES).tolist()
    if not any(county_at(lon, lat) for lon in lons for lat in lats):
        raise InputError.of("outside_china.area", "box")
    return sum(1 for _ in lattice.patches(cell_m))
