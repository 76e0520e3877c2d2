"""Tables of buildings, as they are stored and as they are read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Array, Bounds, Floats, Geometries, Ints, take_rows
from geodata.coordinates.frame import Frame
from geodata.store import influence
from geodata.store.grid import TileKey, Window
from geodata.store.layers import Layer

BUILDINGS_GROUP = "buildings"
PARTS_GROUP = "parts"


def pack_shapes(shapes: Geometries) -> dict[str, Array]:
    """Geometries as two plain arrays."""
    blobs = shapely.to_wkb(shapes)
    return {"wkb": np.frombuffer(b"".join(blobs), np.uint8), "wkb_ends": np.cumsum([len(blob) for blob in blobs])}


def wkb_of(arrays: dict[str, Array]) -> Array:
    """Each shape of a tile."""
    data = arrays["wkb"].tobytes()
    return np.array([data[a:b] for a, b in pairwise([0, *arrays["wkb_ends"].tolist()])], object)


def _unpack_shapes(arrays: dict[str, Array]) -> Geometries:
    shapes: Geometries = shapely.from_wkb(wkb_of(arrays))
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


def joined(tables: Iterable[Buildings]) -> Buildings:
    """Tables from one list of layers as one, with each building once."""
    whole = Buildings(*map(np.concatenate, zip(NONE, *tables, strict=True)))
    return whole.take(np.unique(keys_of(whole.layer, whole.id), return_index=True)[1])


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
