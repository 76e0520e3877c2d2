"""A catalog with buildings put up and pulled down. Its layers are drawn in memory, and read like stored ones."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import shapely

from geodata.arrays import Array, Bounds, Floats, Geometries, Ints, take_rows
from geodata.coordinates.frame import overlap
from geodata.ground import buildings
from geodata.ground.buildings import BUILDINGS_GROUP, PARTS_GROUP
from geodata.store import influence
from geodata.store.catalog import Catalog
from geodata.store.grid import TileKey, Window
from geodata.store.layers import Layer, LayerInfo, LayerKind, Tiles


class _DrawnTiles(Tiles):
    """The tiles of a building layer, each drawn when it is asked for."""

    def __init__(self) -> None:
        super().__init__(Path(), set())

    def draw(self, group: int | str, key: TileKey) -> dict[str, Array] | None:
        raise NotImplementedError

    def get(self, group: int | str, key: TileKey) -> dict[str, Array] | None:
        return _drawn(self, group, key)


# Kept here and not by each layer, since other caches hold layers for long.
@lru_cache(maxsize=96)
def _drawn(tiles: _DrawnTiles, group: int | str, key: TileKey) -> dict[str, Array] | None:
    return tiles.draw(group, key)


class PlannedTiles(_DrawnTiles):
    """What an import would store, from its parts, the building that each belongs to, and those buildings."""

    def __init__(self, shapes: Geometries, heights_m: Floats, owners: Ints, plans: buildings.Plans) -> None:
        super().__init__()
        self._parts, self._plans = (shapes, heights_m, owners), plans
        self._reach = influence.reach_boxes(shapes, heights_m)
        self._boxes = shapely.bounds(shapely.from_wkb(plans.wkb))

    def draw(self, group: int | str, key: TileKey) -> dict[str, Array] | None:
        window = Window.of_tile(key, 0)
        near = window.meets(self._boxes if group == BUILDINGS_GROUP else self._reach)
        if not near.any():
            return None
        if group == BUILDINGS_GROUP:
            return buildings.plan_arrays(window, buildings.Plans(*take_rows(self._plans, near)))
        shapes, heights_m, owners = take_rows(self._parts, near)
        if group == PARTS_GROUP:
            return buildings.part_arrays(shapes, heights_m, owners)
        return influence.bands(window, shapes, heights_m, owners)


class _RemainingTiles(_DrawnTiles):
    """A stored layer less some buildings. Their ground stays marked as mapped: it is known to be empty."""

    def __init__(self, layer: Layer, cleared: buildings.Cleared) -> None:
        super().__init__()
        self._layer, self._absent, self._bounds = layer, cleared.ids[layer], cleared.bounds

    def draw(self, group: int | str, key: TileKey) -> dict[str, Array] | None:
        stored, tile = self._layer.tiles.get(group, key), Window.of_tile(key, 0)
        if stored is None or not overlap(tile.bounds, self._bounds):
            return stored
        if isinstance(group, str):
            return buildings.without(stored, "id" if group == BUILDINGS_GROUP else "building", self._absent)
        bands = buildings.redrawn(self._layer, key, tile, self._absent)
        return stored | bands._asdict() if bands else stored


class DrawnLayer(Layer):
    """A layer that has no folder."""

    def __init__(self, info: LayerInfo, tiles: Tiles) -> None:
        super().__init__(info, tiles.folder)
        self.tiles = tiles


class Altered(Catalog):
    """The `stored` catalog, with a layer of `planned` buildings and without those that are `cleared`."""

    def __init__(self, stored: Catalog, planned: Layer | None, cleared: buildings.Cleared | None) -> None:
        super().__init__([planned] if planned else [])
        self.stored, self.planned = stored, planned
        self._changed = [planned.info.bounds] if planned else []
        self._remaining: dict[Layer, Layer] = {}
        if cleared:
            self._changed.append(cleared.bounds)
            self._remaining = {layer: DrawnLayer(layer.info, _RemainingTiles(layer, cleared)) for layer in cleared.ids}

    def __iter__(self) -> Iterator[Layer]:
        yield from super().__iter__()
        yield from (self._remaining.get(layer, layer) for layer in self.stored)

    def layers(self, bounds: Bounds, *kinds: LayerKind) -> list[Layer]:
        mapped = (self._remaining.get(layer, layer) for layer in self.stored.layers(bounds, *kinds))
        return [*super().layers(bounds, *kinds), *mapped]

    def differs_in(self, bounds: Bounds) -> bool:
        """Whether any cell there may not be as it is stored."""
        return any(overlap(changed, bounds) for changed in self._changed)
