"""Whether an imported layer lies where it plausibly could."""

import math

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import land
from geodata.builtin.counties import county_at
from geodata.findings import Finding, finding
from geodata.ground.buildings import buildings_in
from geodata.store.cover import Cover
from geodata.store.grid import TileKey, Window
from geodata.store.layers import ELEVATION_BAND, Layer

SAMPLED_TILES = 40
STRIDE = 8
DRY_ELEVATION_M = 20.0
LARGEST_SHARE_AT_SEA = 0.25


def _dry_points(layer: Layer, key: TileKey) -> Floats:
    """Some points of a tile that the layer takes for dry land."""
    window, kind = Window.of_tile(key, layer.info.level), layer.info.kind
    if kind == "buildings":
        return buildings_in([layer], window.bounds).centre[::STRIDE]
    if kind == "dem":
        dry = layer.read(ELEVATION_BAND, window, np.float32(np.nan)) > DRY_ELEVATION_M
    elif kind == "heights":
        dry = layer.read("height_m", window, np.float32(np.nan)) > 0
    else:
        dry = np.isin(layer.read("cover", window, np.uint8(0)), (Cover.BUILT, Cover.FOREST, Cover.OPEN))
    points: Floats = np.stack(np.meshgrid(*window.centres()), axis=-1)[::STRIDE, ::STRIDE][dry[::STRIDE, ::STRIDE]]
    return points


def whereabouts(layer: Layer) -> tuple[list[Finding], list[Finding]]:
    """Where the layer is, and a warning if that is abroad or in the sea."""
    keys = layer.tiles.keys(layer.info.level)
    keys = keys[:: math.ceil(len(keys) / SAMPLED_TILES)]
    west, south, east, north = layer.info.bounds
    middle = (west + east) / 2, (south + north) / 2
    places = [
        middle,
        *((frame.lon, frame.lat) for frame in (Window.of_tile(key, layer.info.level).frame for key in keys)),
    ]
    county = next(filter(None, (county_at(*place) for place in places)), None)
    if county is None:
        return [], [finding("layer_outside_china", lon=middle[0], lat=middle[1])]
    reading = finding("place", name=county.full_name)
    points = np.concatenate([_dry_points(layer, key) for key in keys])
    share = float(land.is_sea(*points.T).mean()) if len(points) else 0.0
    at_sea = finding("layer_in_sea", share=share)
    return [reading], [at_sea] if share > LARGEST_SHARE_AT_SEA else []
