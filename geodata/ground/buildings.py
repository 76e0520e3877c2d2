"""Stored buildings near a point."""

import sys
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import shapely
from cachetools import LRUCache, cached

from geodata.arrays import Array, Bounds, Floats, Geometries, Ints, Mask, take_rows
from geodata.coordinates.frame import Frame
from geodata.ground.elevation import elevations_m
from geodata.ground.outlines import Outlines, around_centres, outlines_of
from geodata.store import influence
from geodata.store.catalog import Catalog
from geodata.store.grid import TILE_CELLS, TileKey, Window
from geodata.store.layers import Layer

BUILDINGS_GROUP = "buildings"
PARTS_GROUP = "parts"
SAME_BUILDING_SHARE = 0.5
KEPT_BUILDINGS = 500_000
"""In all the blocks that are kept, which then take some 140 MB."""


def pack_shapes(shapes: Geometries) -> dict[str, Array]:
    """Geometries as two plain arrays."""
    blobs = shapely.to_wkb(shapes)
    return {"wkb": np.frombuffer(b"".join(blobs), np.uint8), "wkb_ends": np.cumsum([len(blob) for blob in blobs])}


def _blobs(arrays: dict[str, Array]) -> Array:
    data = arrays["wkb"].tobytes()
    return np.array([data[a:b] for a, b in pairwise([0, *arrays["wkb_ends"].tolist()])], object)


def _unpack_shapes(arrays: dict[str, Array]) -> Geometries:
    shapes: Geometries = shapely.from_wkb(_blobs(arrays))
    return shapes


class Plans(NamedTuple):
    """Columns of buildings as they are stored."""

    id: Ints
    """That of its tallest part."""
    wkb: Array
    height_m: Floats
    name: Array
    reach: Floats


def plan_arrays(tile: Window, plans: Plans) -> dict[str, Array]:
    """What a tile of `BUILDINGS_GROUP` holds."""
    shapes = shapely.from_wkb(plans.wkb)
    width_m = np.linalg.norm(least_rectangle_sides(tile.frame.project(shapes)), axis=2).max(axis=1)
    columns = {"id": plans.id, "height_m": plans.height_m, "width_m": width_m, "name": np.array(plans.name.tolist())}
    return columns | {"reach": plans.reach} | pack_shapes(shapes)


def part_arrays(shapes: Geometries, heights_m: Floats, buildings: Ints) -> dict[str, Array]:
    """What a tile of `PARTS_GROUP` holds."""
    return {"height_m": heights_m, "building": buildings} | pack_shapes(shapes)


def without(arrays: dict[str, Array], id_column: str, absent: Ints) -> dict[str, Array] | None:
    """A tile of either group less some buildings. None if it has no others."""
    kept = ~np.isin(arrays[id_column], absent)
    if kept.all() or not kept.any():
        return arrays if kept.any() else None
    shapes = pack_shapes(_unpack_shapes(arrays)[kept])
    return {name: column[kept] for name, column in arrays.items() if name not in shapes} | shapes


class Buildings(NamedTuple):
    """Columns of buildings, with a row for each."""

    layer: Ints
    """The position of its layer in the list that was searched."""
    id: Ints
    name: Array
    height_m: Floats
    """NaN where unknown."""
    width_m: Floats
    """The longer side of the least rectangle around the plan."""
    plan: Geometries
    """In WGS 84."""
    box: Floats
    centre: Floats
    reach: Floats
    """WGS 84 bounds of the cells that it affects."""

    def take(self, rows: Array) -> "Buildings":
        """The rows that an index or a mask picks."""
        return Buildings(*take_rows(self, rows))


NONE = Buildings(
    *(np.empty(0, kind) for kind in (int, int, object, float, float, object)), *(np.empty((0, n)) for n in (4, 2, 4))
)


def keys_of(layer: Ints | int, ids: Ints) -> Ints:
    """One number for each building of a list of layers."""
    return np.asarray((layer << 32) + ids.astype(np.int64))


def _each_once(tables: Iterable[Buildings]) -> tuple[Buildings, Ints]:
    whole = Buildings(*map(np.concatenate, zip(NONE, *tables, strict=True)))
    rows = np.unique(keys_of(whole.layer, whole.id), return_index=True)[1]
    return whole.take(rows), rows


def joined(tables: Iterable[Buildings]) -> Buildings:
    """Tables from one list of layers as one, with each building once."""
    return _each_once(tables)[0]


@lru_cache(maxsize=384)
def _tile(layer: Layer, key: TileKey) -> tuple[Buildings, Outlines] | None:
    """Its plans are left as WKB, since geometries take five times the memory."""
    arrays = layer.tiles.get(BUILDINGS_GROUP, key)
    if arrays is None:
        return None
    plans = shapely.from_wkb(blobs := _blobs(arrays))
    centres = shapely.get_coordinates(shapely.centroid(plans))
    names = np.array([sys.intern(name) for name in arrays["name"].tolist()], object)
    columns = arrays["id"], names, arrays["height_m"], arrays["width_m"], blobs
    found = Buildings(np.zeros(len(plans), int), *columns, shapely.bounds(plans), centres, arrays["reach"])
    return found, around_centres(outlines_of(plans), centres)


@lru_cache(maxsize=768)
def _tile_ground_m(catalog: Catalog, dems: tuple[Layer, ...], layer: Layer, key: TileKey) -> Floats:
    return elevations_m(catalog, dems, tile[0].centre if (tile := _tile(layer, key)) else NONE.centre)


class Block:
    """The buildings of some tiles, once for each layer that has them. It is shared, and must not be changed."""

    def __init__(self, layers: tuple[Layer, ...], keys: tuple[TileKey, ...]) -> None:
        tables, corners, spans = (
            [],
            list[Array]([np.empty((0, 2), np.float32)]),
            list[Array]([np.empty((0, 2), np.int64)]),
        )
        for position, layer in enumerate(layers):
            for table, outlines in filter(None, (_tile(layer, key) for key in keys)):
                tables.append(table._replace(layer=table.layer + position))
                spans.append(outlines.spans + sum(map(len, corners)))
                corners.append(outlines.corners)
        # A building that crosses a tile edge is stored in both tiles.
        self.columns, self._rows = _each_once(tables)
        """Its plans are WKB. `take` gives them as geometries."""
        self.layers, self.keys = layers, keys_of(self.columns.layer, self.columns.id)
        self.outlines = Outlines(np.concatenate(corners), np.concatenate(spans)[self._rows])
        self._tiles = list(product(layers, keys))
        self.most_corners = int(np.diff(self.outlines.spans).max(initial=0))
        self._grounds_m: dict[tuple[Catalog, tuple[Layer, ...]], Floats] = {}
        self._is_repeated, self._is_tested = np.zeros((2, len(self.keys)), bool)

    def take(self, rows: Array) -> Buildings:
        """The rows that an index or a mask picks."""
        found = self.columns.take(rows)
        return found._replace(plan=shapely.from_wkb(found.plan))

    def meeting(self, bounds: Bounds) -> Mask:
        """Whose boxes meet WGS 84 `bounds`."""
        west, south, east, north = self.columns.box.T
        return np.asarray((west <= bounds[2]) & (south <= bounds[3]) & (east >= bounds[0]) & (north >= bounds[1]))

    def ground_m(self, catalog: Catalog, dems: tuple[Layer, ...]) -> Floats:
        """The elevation at each centre. NaN where none of the DEMs has it."""
        if (catalog, dems) not in self._grounds_m:
            by_tile = [_tile_ground_m(catalog, dems, layer, key) for layer, key in self._tiles]
            self._grounds_m[catalog, dems] = np.concatenate(by_tile)[self._rows]
        return self._grounds_m[catalog, dems]

    def repeats(self, boxes: Iterable[Bounds]) -> Mask:
        """Where two layers hold the same building: all its records but the tallest, or that of the better layer.

        It is worked out only for those that meet one of the boxes, and then kept.
        """
        if len(self.layers) > 1 and (new := np.any([*map(self.meeting, boxes)], axis=0) & ~self._is_tested).any():
            box = self.columns.box[new]
            near = self.meeting((*box[:, :2].min(axis=0), *box[:, 2:].max(axis=0)))
            self._is_repeated[new] = _outranked(self.take(new), self.take(near))
            self._is_tested |= new
        return self._is_repeated


def _outranked(some: Buildings, others: Buildings) -> Mask:
    pairs = shapely.STRtree(others.plan).query(some.plan)
    one, other = pairs[:, some.layer[pairs[0]] != others.layer[pairs[1]]]
    own_m, other_m = np.nan_to_num(some.height_m[one]), np.nan_to_num(others.height_m[other])
    one, other = take_rows(
        (one, other), np.where(own_m == other_m, some.layer[one] > others.layer[other], own_m < other_m)
    )
    return np.isin(
        np.arange(len(some.id)), one[overlap_shares(some.plan[one], others.plan[other]) > SAME_BUILDING_SHARE]
    )


@cached(LRUCache(KEPT_BUILDINGS, getsizeof=lambda block: len(block.keys) + 100), lock=threading.Lock())
def _block(layers: tuple[Layer, ...], keys: tuple[TileKey, ...]) -> Block:
    return Block(layers, keys)


def _tiles_over(bounds: Bounds) -> tuple[TileKey, ...]:
    """A square of at least two by two, so that few blocks serve all boxes."""
    _, top, left, bottom, right = Window.covering(bounds, 0)
    side = max(bottom - top, right - left) // TILE_CELLS + 2
    first_row, first_col = (
        (ends + TILE_CELLS * (1 - side)) // (2 * TILE_CELLS) for ends in (top + bottom, left + right)
    )
    return tuple(product(range(first_row, first_row + side), range(first_col, first_col + side)))


def block_over(layers: Sequence[Layer], bounds: Bounds) -> Block:
    """It holds at least the buildings that meet WGS 84 `bounds`."""
    return _block(tuple(layers), _tiles_over(bounds))


def sharing_blocks(catalog: Catalog, boxes: dict[int, Bounds]) -> Iterator[tuple[Block, list[int]]]:
    """The numbers of the boxes that any layer of buildings reaches into, by the block that holds their buildings."""
    sharing = defaultdict(list)
    for number, box in boxes.items():
        if layers := catalog.layers(box, "buildings"):
            sharing[tuple(layers), _tiles_over(box)].append(number)
    return ((_block(*key), numbers) for key, numbers in sharing.items())


def buildings_in(layers: Sequence[Layer], bounds: Bounds) -> Buildings:
    """The buildings whose boxes meet WGS 84 `bounds`, once for each layer that has them."""
    if not layers:
        return NONE
    block = block_over(layers, bounds)
    return block.take(block.meeting(bounds))


def least_rectangle_sides(shapes_m: Geometries) -> Floats:
    """For each shape, two adjoining sides of the least rectangle around it, as vectors."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapes_m)).reshape(-1, 5, 2)
    sides: Floats = corners[:, 1:3] - corners[:, :2]
    return sides


def overlap_shares(plans: Geometries, others: Geometries) -> Floats:
    """The common area of pairs of plans, as a share of the smaller."""
    common = shapely.area(shapely.intersection(plans, others))
    shares: Floats = common / np.minimum(shapely.area(plans), shapely.area(others))
    return shares


@dataclass(frozen=True)
class Cleared:
    """Buildings to treat as absent."""

    ids: dict[Layer, Ints]
    bounds: Bounds
    """Holds every cell that they affect."""


def clearing(layers: Sequence[Layer], buildings: Buildings) -> Cleared | None:
    """Some buildings that were found in `layers`, as absent. None if there are none."""
    if not len(buildings.id):
        return None
    ids = {layers[position]: buildings.id[buildings.layer == position] for position in set(buildings.layer.tolist())}
    return Cleared(ids, (*buildings.reach[:, :2].min(axis=0).tolist(), *buildings.reach[:, 2:].max(axis=0).tolist()))


def read_influence(layer: Layer, window: Window, cleared: Cleared | None) -> tuple[Array, Array]:
    """A layer's influence heights in decimetres and its marks, over a window of level 0."""
    height_dm = layer.read("height_dm", window, np.uint16(0))
    ids = cleared.ids.get(layer, NONE.id) if cleared else NONE.id
    if len(ids) == 1:
        owned = layer.read("owner", window, np.int32(influence.NOBODY)) == ids[0]
        height_dm = np.where(owned, layer.read("runner_up_dm", window, np.uint16(0)), height_dm)
    elif len(ids):
        # The runner-up may be cleared too, so the window is drawn again from the parts that remain.
        for key in window.tiles():
            part = Window.of_tile(key, 0).clipped(window)
            if (bands := redrawn(layer, key, part, ids)) is not None:
                height_dm[part.within(window)] = bands.height_dm
    return height_dm, layer.read("marks", window, np.uint8(0))


@lru_cache(maxsize=32)
def _parts(layer: Layer, key: TileKey) -> tuple[Geometries, Floats, Ints, Floats] | None:
    arrays = layer.tiles.get(PARTS_GROUP, key)
    if arrays is None:
        return None
    shapes = _unpack_shapes(arrays)
    return shapes, arrays["height_m"], arrays["building"], influence.reach_boxes(shapes, arrays["height_m"])


def redrawn(layer: Layer, key: TileKey, window: Window, absent: Ints) -> influence.Influence | None:
    """The influence in a window of one tile, without some buildings. None if the tile has no parts."""
    if (parts := _parts(layer, key)) is None:
        return None
    shapes, heights_m, buildings, reach = parts
    kept = window.meets(reach) & ~np.isin(buildings, absent)
    return influence.rasterise(window, shapes[kept], heights_m[kept], buildings[kept])


def gaps_m(frame: Frame, plan_m: shapely.Geometry, others: Geometries) -> Floats:
    """The clear distance from a plan in the frame's metres to each of some in WGS 84."""
    distances: Floats = shapely.distance(plan_m, frame.project(others))
    return distances
