"""Whether an imported layer is plausible: in where it lies, and for a DEM in that its values are metres."""

import math
from collections import Counter

import numpy as np

from geodata.arrays import Floats
from geodata.builtin import land, terrain
from geodata.builtin.counties import county_at
from geodata.findings import Finding, finding
from geodata.ground.nearby import buildings_in
from geodata.store import grid
from geodata.store.cover import Cover
from geodata.store.grid import TileKey, Window
from geodata.store.layers import ELEVATION_BAND, Layer

SAMPLED_TILES = 40
STRIDE = 8
DRY_ELEVATION_M = 20.0
LARGEST_SHARE_AT_SEA = 0.25
SAMPLED_SQUARES = 30
KM_CELLS = 100
"""The cells of level 0 in one of the built-in relief's."""
SQUARE_KM = 5
STEEPEST_MEDIAN_SLOPE = 1.0
LOWEST_STATION_RATIO = 3.0
# By the built-in relief: how far the ground may lie above twice the highest station near it,
# and the least and the greatest relief of a square, well beyond the limits of that class.
_ABOVE_STATIONS_M = {"low": 100.0, "moderate": 200.0, "high": 1500.0, None: 1500.0}
_RELIEF_M = {"low": (0.0, 150.0), "moderate": (8.0, 400.0), "high": (40.0, math.inf), None: (0.0, math.inf)}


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
    frames = (Window.of_tile(key, layer.info.level).frame for key in keys)
    places = [middle, *((frame.lon, frame.lat) for frame in frames)]
    county = next(filter(None, (county_at(*place) for place in places)), None)
    if county is None:
        return [], [finding("layer_outside_china", lon=middle[0], lat=middle[1])]
    points = np.concatenate([_dry_points(layer, key) for key in keys])
    share = float(land.is_sea(*points.T).mean()) if len(points) else 0.0
    at_sea = finding("layer_in_sea", share=share)
    return [finding("place", name=county.full_name)], [at_sea] if share > LARGEST_SHARE_AT_SEA else []


def _verdict(ground_m: Floats, window: Window) -> int | None:
    """Of one square: 1 if it is too high or too steep, -1 if too low or too flat, and None if there is no telling."""
    frame, on_land = window.frame, ~np.isnan(ground_m) & (ground_m != 0)
    if not on_land.any() or county_at(frame.lon, frame.lat) is None:
        return None
    relief, stations_m = terrain.relief_at(frame.lon, frame.lat), terrain.station_altitudes_m(frame.lon, frame.lat)
    level_m, (least_m, greatest_m) = float(np.median(ground_m[on_land])), _RELIEF_M[relief]
    slopes = np.hypot(*np.gradient(ground_m, grid.CELL_M * 2**window.level))[on_land]
    km = KM_CELLS >> window.level
    means_m = grid.block_means(ground_m[: SQUARE_KM * km, : SQUARE_KM * km], km)
    known_m = means_m[~np.isnan(means_m)]
    relief_m = float(np.ptp(known_m)) if len(known_m) else 0.0
    is_steep = (slopes > STEEPEST_MEDIAN_SLOPE).sum() > max((~np.isnan(slopes)).sum() / 2, km**2 / 4)
    if level_m > 2 * stations_m.max() + _ABOVE_STATIONS_M[relief] or relief_m > greatest_m or is_steep:
        return 1
    is_flat = len(known_m) >= 0.8 * means_m.size and relief_m < least_m
    return -1 if 0 < level_m < stations_m.min() / LOWEST_STATION_RATIO - 2 or is_flat else 0


def _squares(layer: Layer) -> list[Window]:
    """A few squares of 5 km, spread over a layer. A small layer is in the middle of its only one."""
    level = max(layer.info.level, 2)
    whole, side = Window.covering(layer.info.bounds, level), SQUARE_KM * KM_CELLS >> level
    tiles = [Window.of_tile(key, level) for key in layer.tiles.keys(level)]
    parts = [whole] if max(whole.shape) < 2 * side else [tile.clipped(whole) for tile in tiles]
    parts = [part for part in parts if min(part.shape) >= min(side, *whole.shape) / 2]
    corners = [((one.top + one.bottom - side) // 2, (one.left + one.right - side) // 2) for one in parts]
    step = math.ceil(len(corners) / SAMPLED_SQUARES) or 1
    return [Window(level, top, left, top + side, left + side) for top, left in corners[::step]]


def scale_doubts(layer: Layer) -> list[Finding]:
    """A warning if most squares of a DEM err to the same side of the stations' altitudes and the built-in relief."""
    votes = Counter(
        _verdict(layer.tiles.read(ELEVATION_BAND, square, np.float32(np.nan)), square) for square in _squares(layer)
    )
    side = max((1, -1), key=votes.__getitem__)
    if 2 * votes[side] <= votes[1] + votes[0] + votes[-1]:
        return []
    return [finding("dem_scale_doubtful.high") if side == 1 else finding("dem_scale_doubtful.low")]
