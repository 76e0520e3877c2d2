"""Step 1 of docs/roughness.md: a height for each cell, and the means of blocks of cells."""

import math
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Array, Floats, Mask
from geodata.kernels import kernel
from geodata.store.cover import Cover
from geodata.store.influence import NEAR_KNOWN_HEIGHT
from pipelines.thresholds import OURS


class Channel(IntEnum):
    """The means that are kept for each block. Heights are in metres, and the rest are shares of the area."""

    FOOTPRINT_HEIGHT = 0
    HEIGHT = 1
    STAND_IN_HEIGHT = 2
    """The part of the height that stands in for built-up land of unknown height."""
    CAPPED_FROM_BUILDINGS = 3
    CAPPED_FROM_LANDCOVER = 4
    CAPPED_FROM_BUILTIN = 5
    AREA_FROM_BUILDINGS = 6
    AREA_FROM_LANDCOVER = 7
    AREA_FROM_BUILTIN = 8
    SMOOTH = 9
    BUILT_WITHOUT_FOOTPRINTS = 10


CHANNELS = len(Channel)
CAPPED = slice(Channel.CAPPED_FROM_BUILDINGS, Channel.CAPPED_FROM_BUILTIN + 1)
AREAS = slice(Channel.AREA_FROM_BUILDINGS, Channel.AREA_FROM_BUILTIN + 1)


class Cell(NamedTuple):
    """What the layers say of one cell."""

    cover: int
    from_catalog: bool = False
    in_urban_core: bool = False
    layer_m: float = math.nan
    """From a height raster or a climate zone."""
    footprint_m: float = 0.0
    """The greatest height that a footprint lends to it."""
    marks: int = 0


def add_cell(means: Floats, row: int, col: int, cell: Cell, share: float) -> None:
    """Add a cell that makes up this `share` of a block to the block's channels in `means`."""
    built, has_height = cell.cover == Cover.BUILT, not math.isnan(cell.layer_m)
    stand_in_m = OURS.built_up_height_m if built and (cell.from_catalog or cell.in_urban_core) else 0.0
    height_m = cell.layer_m if has_height else stand_in_m
    # Away from footprints of known height, built-up land is unmapped, not empty.
    if cell.marks & NEAR_KNOWN_HEIGHT or cell.footprint_m > height_m:
        height_m, stand_in_m = cell.footprint_m, 0.0
        capped, area = Channel.CAPPED_FROM_BUILDINGS, Channel.AREA_FROM_BUILDINGS
    elif cell.from_catalog or has_height:
        capped, area = Channel.CAPPED_FROM_LANDCOVER, Channel.AREA_FROM_LANDCOVER
    elif cell.cover != Cover.UNKNOWN:
        capped, area = Channel.CAPPED_FROM_BUILTIN, Channel.AREA_FROM_BUILTIN
    else:
        return
    means[row, col, Channel.FOOTPRINT_HEIGHT.value] += share * cell.footprint_m
    means[row, col, Channel.HEIGHT.value] += share * height_m
    means[row, col, capped.value] += share * min(height_m, OURS.wedge_height_cap_m)
    means[row, col, area.value] += share
    if not has_height:
        means[row, col, Channel.STAND_IN_HEIGHT.value] += share * stand_in_m
    if cell.cover == Cover.WIDE_WATER or cell.cover == Cover.WIDE_BARE:
        means[row, col, Channel.SMOOTH.value] += share
    if built and not cell.marks:
        means[row, col, Channel.BUILT_WITHOUT_FOOTPRINTS.value] += share


@kernel("uint8[:, :], boolean[:, :], boolean[:, :], float32[:, :], uint16[:, ::1], uint8[:, ::1], int64")
def block_means(
    cover: Array, from_catalog: Mask, in_core: Mask, layer_m: Floats, footprint_dm: Array, marks: Array, side: int
) -> Floats:
    """The channels (last axis) of blocks of `side` by `side` cells, from a band for each field of `Cell`."""
    means = np.zeros((cover.shape[0] // side, cover.shape[1] // side, CHANNELS), np.float32)
    share = 1 / side**2
    for row in range(means.shape[0]):
        for col in range(means.shape[1]):
            for y in range(row * side, (row + 1) * side):
                for x in range(col * side, (col + 1) * side):
                    # As precise as `layer_m`, so that equal heights compare as equal.
                    footprint_m = float(np.float32(footprint_dm[y, x] / 10))
                    cell = Cell(cover[y, x], from_catalog[y, x], in_core[y, x], layer_m[y, x], footprint_m, marks[y, x])
                    add_cell(means, row, col, cell, share)
    return means


@cache
def _builtin_kinds() -> Floats:
    kinds = np.zeros((2, max(Cover) + 1, CHANNELS), np.float32)
    for row, in_core in enumerate((False, True)):
        for cover in Cover:
            add_cell(kinds, row, cover, Cell(cover, in_urban_core=in_core), 1.0)
    return kinds


def builtin_means(cover: Array, in_core: Mask) -> Floats:
    """The channels of cells that no layer reaches. They are of a few kinds only, so no compiler is needed."""
    outside, inside = _builtin_kinds()
    return np.asarray(np.where(in_core[..., None], inside.take(cover, axis=0), outside.take(cover, axis=0)))
