"""Grouping footprints into buildings a block at a time, with the result of grouping them all at once.

Only parts that touch affect each other. A cluster of them that reaches the edge of its block is put off whole
to the next round, whose blocks are twice as wide and have their edges elsewhere.
"""

import hashlib
import pickle
import tempfile
import threading
from collections import Counter
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import shapely

from geodata.arrays import Array, Bounds, Columns, Floats, Geometries, Ints, Mask, take_rows
from geodata.ground.altered import DrawnLayer, PlannedTiles
from geodata.ground.buildings import Plans
from geodata.ingest import files
from geodata.ingest.buildings.parts import LINKING_DEG, group_parts, grown, linked_to, yield_to_parts
from geodata.ingest.buildings.tally import Tally
from geodata.store import influence
from geodata.store.grid import CELLS_PER_DEG, TILE_CELLS, TileKey
from geodata.store.layers import Layer, LayerInfo
from geodata.store.widening import ranges

Rows = TypeVar("Rows", bound=Columns)
BLOCK_CELLS = 2 * TILE_CELLS
# A plan is taken at this share of the height, so that neither a spire nor a plinth stands for it.
PLAN_HEIGHT_SHARE = 0.25


class Spill(Generic[Rows]):
    """Named columns whose first is an id. Threads may add rows at once, and later take squares at once."""

    def __init__(self, scratch: Path, kind: type[Rows], side_cells: int, shift_cells: int = 0) -> None:
        self._folder, self._kind = Path(tempfile.mkdtemp(dir=scratch)), kind
        self.side_cells, self._shift_cells = side_cells, shift_cells
        self._row_counts: Counter[TileKey] = Counter()
        self._lock = threading.Lock()

    def squares(self, boxes: Floats) -> Ints:
        """The top row, left column, bottom row and right column of the squares that WGS 84 bounds meet."""
        west, south, east, north = boxes.T
        cells = np.floor(np.array([90 - north, west + 180, 90 - south, east + 180]) * CELLS_PER_DEG).astype(np.int64)
        return np.asarray((cells + self._shift_cells) // self.side_cells)

    def add(self, rows: Rows, boxes: Floats) -> None:
        """Put each row into every square that its box meets."""
        if not len(boxes):
            return
        top, left, bottom, right = self.squares(boxes)
        member, row = ranges(top, bottom + 1)
        strip, col = ranges(left[member], right[member] + 1)
        order = np.lexsort((col, row[strip]))
        member, row, col = member[strip[order]], row[strip[order]], col[order]
        starts = np.flatnonzero(np.diff(row) | np.diff(col)) + 1
        for first, members in zip([0, *starts], np.split(member, starts), strict=True):
            key, data = (int(row[first]), int(col[first])), pickle.dumps(take_rows(rows, members))
            with self._lock, self._path(key).open("ab") as file:
                file.write(data)
                self._row_counts[key] += len(members)

    def keys(self) -> list[TileKey]:
        """The squares that hold rows. The fullest come first, so that threads finish together."""
        return [key for key, _ in self._row_counts.most_common()]

    def take(self, key: TileKey) -> Rows:
        """Remove the rows of a square, and give them in the order of their ids."""
        pieces = []
        with self._path(key).open("rb") as file:
            while file.peek(1):
                pieces.append(pickle.load(file))
        self._path(key).unlink()
        columns = tuple(map(np.concatenate, zip(*pieces, strict=True)))
        return self._kind(*take_rows(columns, np.argsort(columns[0])))

    def _path(self, key: TileKey) -> Path:
        return self._folder / f"{key[0]}_{key[1]}"


class Footprints(NamedTuple):
    """Columns of polygons as they were read."""

    id: Ints
    """Its position among those of all the files."""
    wkb: Array
    box: Floats
    height_m: Floats
    name: Array
    is_part: Mask

    def where(self, mask: Mask) -> "Footprints":
        """The rows that a mask picks."""
        return Footprints(*take_rows(self, mask))


class Parts(NamedTuple):
    """Columns of polygons that know their building."""

    id: Ints
    wkb: Array
    height_m: Floats
    building: Ints


def merge_parts(rows: Footprints, shapes: Geometries, reach: Floats, tallest: Ints) -> tuple[Plans, Floats]:
    """The buildings and the bounds of their plans, given the tallest part of each part's building."""
    leads = tallest == np.arange(len(tallest))
    lesser = np.flatnonzero(~leads)
    plans, wkb, names, reach = shapes.copy(), rows.wkb.copy(), rows.name.copy(), reach.copy()
    np.minimum.at(reach[:, :2], tallest[lesser], reach[lesser, :2])
    np.maximum.at(reach[:, 2:], tallest[lesser], reach[lesser, 2:])
    for part in lesser[names[lesser] != ""]:
        names[tallest[part]] = names[tallest[part]] or names[part]

    waiting = lesser[~(np.nan_to_num(rows.height_m[lesser]) < PLAN_HEIGHT_SHARE * rows.height_m[tallest[lesser]])]
    widened = np.unique(tallest[waiting])
    while len(waiting):
        # Every building takes its next part.
        buildings, first = np.unique(tallest[waiting], return_index=True)
        plans[buildings] = shapely.union(plans[buildings], shapes[waiting[first]])
        waiting = np.delete(waiting, first)
    wkb[widened] = shapely.to_wkb(plans[widened])
    return Plans(*take_rows((rows.id, wkb, rows.height_m, names, reach), leads)), shapely.bounds(plans[leads])


class Grouping:
    """Takes footprints, and after `run` holds their parts and buildings by tile."""

    def __init__(self, scratch: Path) -> None:
        self._scratch, self._lock = scratch, threading.Lock()
        self._waiting = self._blocks(BLOCK_CELLS)
        self.parts, self.plans = Spill(scratch, Parts, TILE_CELLS), Spill(scratch, Plans, TILE_CELLS)
        self.building_count = 0
        self.heights_m = Tally()
        """Of the parts."""
        self.reaches: list[Bounds] = []
        """Together they hold every cell that is affected."""

    def add(self, rows: Footprints) -> None:
        """Put footprints into every block where they could touch another."""
        self._waiting.add(rows, grown(rows.box, LINKING_DEG))

    def run(self, pool: Executor) -> None:
        """Group all that was added."""
        while keys := self._waiting.keys():
            blocks, self._waiting = self._waiting, self._blocks(2 * self._waiting.side_cells)
            list(pool.map(partial(self._group_block, blocks), keys))

    def _blocks(self, side_cells: int) -> Spill[Footprints]:
        # With this shift no two rounds share an edge, and at last one block holds the earth.
        return Spill(self._scratch, Footprints, side_cells, side_cells // 2)

    def _group_block(self, blocks: Spill[Footprints], key: TileKey) -> None:
        rows = blocks.take(key)
        shapes = shapely.from_wkb(rows.wkb)
        top, left, bottom, right = blocks.squares(grown(rows.box, LINKING_DEG))
        put_off = linked_to(shapes, (top != bottom) | (left != right))
        # Of the blocks that hold a footprint, only the first passes it on.
        self.add(rows.where(put_off & (top == key[0]) & (left == key[1])))
        if not put_off.all():
            self._group(rows.where(~put_off), shapes[~put_off])

    def _group(self, rows: Footprints, shapes: Geometries) -> None:
        if rows.is_part.any():
            kept = ~yield_to_parts(shapes, rows.height_m, rows.name, rows.is_part)
            rows, shapes = rows.where(kept), shapes[kept]
        tallest, reach = group_parts(shapes, rows.height_m), influence.reach_boxes(shapes, rows.height_m)
        self.parts.add(Parts(rows.id, rows.wkb, rows.height_m, rows.id[tallest]), reach)
        plans, boxes = merge_parts(rows, shapes, reach, tallest)
        self.plans.add(plans, boxes)
        with self._lock:
            self.building_count += len(plans.id)
            self.heights_m.add(rows.height_m)
            self.reaches.append(files.union([reach.min(axis=0), reach.max(axis=0)]))


def planned_layer(shapes: Geometries, heights_m: Floats, names: Array, name: str, licence: str) -> Layer:
    """A layer in memory of a few valid WGS 84 polygons, each with a height and a name, which may be empty."""
    ids, wkb = np.arange(len(shapes)), shapely.to_wkb(shapes)
    rows = Footprints(ids, wkb, shapely.bounds(shapes), heights_m, names, np.zeros(len(shapes), bool))
    tallest, reach = group_parts(shapes, heights_m), influence.reach_boxes(shapes, heights_m)
    plans, _ = merge_parts(rows, shapes, reach, tallest)
    digest = hashlib.sha256(b"".join(wkb) + heights_m.tobytes()).hexdigest()
    info = LayerInfo(
        id=digest[:16],
        name=name,
        kind="buildings",
        files=(),
        checksum=f"sha256:{digest}",
        licence=licence,
        options={},
        bounds=files.union(reach),
        level=0,
    )
    return DrawnLayer(info, PlannedTiles(shapes, heights_m, tallest, plans))
