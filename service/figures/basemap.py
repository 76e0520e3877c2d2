"""A picture of the ground from our own layers. It has no borders, and land without data looks like open land."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from PIL import Image, ImageColor, ImageDraw

from geodata.arrays import Array, Bounds, Floats, Geometries, Mask
from geodata.builtin import land, terrain, urban
from geodata.builtin.cells import CELLS_PER_DEG
from geodata.builtin.packs import DATA
from geodata.ground.nearby import buildings_in
from geodata.ground.surface import read_surface
from geodata.store import grid
from geodata.store.catalog import Catalog
from geodata.store.cover import Cover
from geodata.store.grid import Window
from geodata.store.layers import ELEVATION_BAND

LAND, SEA, RIVER = "#f2f0e6", "#b4d3e6", "#8dbbdc"
COVER_COLOURS = {
    Cover.UNKNOWN: LAND,
    Cover.OPEN: "#eceed9",
    Cover.FOREST: "#cddfbd",
    Cover.BUILT: "#e4ded8",
    Cover.WATER: "#bfdaea",
    Cover.BARE: "#f1e8d0",
    Cover.WIDE_WATER: SEA,
    Cover.WIDE_BARE: "#efdfb4",
}
TOWN_COLOUR, VILLAGE_COLOUR = "#d9cdc4", "#e6dfd4"
# The least height in metres of each shade.
HEIGHT_COLOURS = {0: "#bdb6b0", 18: "#9a96a0", 50: "#6f6f88", 100: "#474a6b", 200: "#20223f"}
UNKNOWN_HEIGHT_COLOUR = "#d3cac0"
TILE_PIXELS = 512
# The widest view, in degrees, in which each thing is drawn. Wider ones would read too many tiles.
WIDEST_DEG = {"buildings": 0.075, "cover": 0.2, "relief": 1.5, "towns": 12.0, "villages": 0.8, "rivers": 25.0}
# The rivers may be kilometres off, and the shaded relief has cells of 3.7 km.
NARROWEST_DEG = {"rivers": 0.5, "picture": 0.04}
FULL_PICTURE_DEG, PICTURE_STRENGTH = 3.0, 0.8
RELIEF_STRENGTH = 0.55
FINER = 2
"""Outlines are drawn this many times too large and then reduced, which smooths their edges."""
DRY, WET = 0, 255

_PALETTE = np.array([ImageColor.getcolor(COVER_COLOURS[cover], "RGBA") for cover in Cover], np.uint8)


def _mercator(lats: Floats) -> Floats:
    return np.asarray(np.arcsinh(np.tan(np.radians(lats))))


@dataclass(frozen=True)
class View:
    """WGS 84 bounds on a picture, in the Mercator projection."""

    bounds: Bounds
    width: int
    height: int
    widest_factor: float = 1.0
    """A single picture can take longer than a tile, and show more."""

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def finer(self) -> "View":
        return replace(self, width=FINER * self.width, height=FINER * self.height)

    @property
    def width_deg(self) -> float:
        return self.bounds[2] - self.bounds[0]

    def shows(self, what: str) -> bool:
        return NARROWEST_DEG.get(what, 0) <= self.width_deg <= self.widest_factor * WIDEST_DEG.get(what, 360)

    def pixels(self, lonlat: Floats) -> Floats:
        west, south, east, north = self.bounds
        top, bottom = _mercator(np.array([north, south]))
        across = (lonlat[:, 0] - west) / (east - west) * self.width
        return np.column_stack([across, (top - _mercator(lonlat[:, 1])) / (top - bottom) * self.height])

    def centres(self) -> tuple[Floats, Floats]:
        """The longitude of each column and the latitude of each row."""
        west, south, east, north = self.bounds
        top, bottom = _mercator(np.array([north, south]))
        down = top + (bottom - top) * (np.arange(self.height) + 0.5) / self.height
        return west + (east - west) * (np.arange(self.width) + 0.5) / self.width, np.degrees(np.arctan(np.sinh(down)))

    def window(self) -> Window:
        """Cells of one or two pixels, with a margin."""
        pixel_deg = (self.bounds[2] - self.bounds[0]) / self.width
        level = min(max(math.ceil(math.log2(pixel_deg * grid.CELLS_PER_DEG)), 0), grid.COARSEST_LEVEL)
        return Window.covering(self.bounds, level).padded(2, 2)


def _in_cells(lons: Floats, lats: Floats, window: Window) -> tuple[Floats, Floats]:
    """The fractional rows and columns of a window."""
    scale = grid.cells_per_deg(window.level)
    return (90 - lats) * scale - window.top, (lons + 180) * scale - window.left


def _bilinear(cells: Array, rows: Floats, cols: Floats) -> Floats:
    """Values on the grid of fractional rows and columns. Beyond the edges they stay as they are there."""
    first, last = np.clip([rows.min() - 1, rows.max() + 1], 0, len(cells) - 1).astype(int)
    cells = cells[first : last + 1].astype(np.float32)
    # Columns are slow to gather, so they come first, while there are few rows.
    for axis, along, shape in ((1, cols, (-1, 1)), (0, rows - first, (-1, 1, 1))):
        place = np.clip(along - 0.5, 0, cells.shape[axis] - 1)
        before, share = place.astype(int), (place % 1).astype(np.float32).reshape(shape)
        steps = np.diff(cells, axis=axis, append=cells.take([-1], axis)).take(before, axis)
        steps *= share
        cells = cells.take(before, axis)
        cells += steps
    return cells


def _fill(draw: ImageDraw.ImageDraw, view: View, shapes: Geometries, colour: int, holes: int) -> None:
    parts, pixel_deg = shapely.get_parts(shapes), (view.bounds[2] - view.bounds[0]) / view.width
    for part in parts[shapely.area(parts) > pixel_deg**2]:
        for index, ring in enumerate(shapely.get_rings(part)):
            draw.polygon(view.pixels(shapely.get_coordinates(ring)).ravel().tolist(), holes if index else colour)


@cache
def _picture() -> Array:
    with Image.open(DATA / land.PICTURE_FILE) as image:
        return np.array(image)


def _shaded_land(view: View) -> Image.Image:
    """The picture grows fainter as the view comes closer."""
    plain = Image.new("RGB", view.size, LAND)
    if not view.shows("picture"):
        return plain
    west, south, east, north = land.PICTURE_BOUNDS
    (lons, lats), cells = view.centres(), _picture()
    rows, cols = (north - lats) / (north - south) * cells.shape[0], (lons - west) / (east - west) * cells.shape[1]
    strength = PICTURE_STRENGTH * min(view.width_deg / FULL_PICTURE_DEG, 1) ** 0.3
    return Image.blend(plain, Image.fromarray(_bilinear(cells, rows, cols).astype(np.uint8)), strength)


def _tint(image: Image.Image, view: View, where: Callable[[Floats, Floats], Mask], colour: str) -> None:
    """Paint cells of the built-in grid with rounded corners."""
    lons, lats = (along * CELLS_PER_DEG for along in view.centres())
    cols, rows = np.arange(int(lons[0]) - 1, lons[-1] + 2), np.arange(int(lats[-1]) - 1, lats[0] + 2)
    cells = where((cols + 0.5) / CELLS_PER_DEG, (rows + 0.5) / CELLS_PER_DEG)
    if cells.any():
        share = _bilinear(np.where(cells, 2, -1).astype(np.float32)[..., None], lats - rows[0], lons - cols[0])
        image.paste(colour, mask=Image.fromarray((255 * share[..., 0].clip(0, 1)).astype(np.uint8)))


def _draw_waters(image: Image.Image, view: View) -> None:
    west, south, east, north = view.bounds
    margin, fine = (east - west) / 50, view.finer()
    bounds = west - margin, south - margin, east + margin, north + margin
    if view.shows("rivers"):
        rivers = Image.new("L", fine.size)
        for river in land.rivers(bounds):
            line = fine.pixels(shapely.get_coordinates(river)).ravel().tolist()
            ImageDraw.Draw(rivers).line(line, WET, 4 if view.shows("towns") else 2)
        image.paste(RIVER, mask=rivers.reduce(FINER))
    sea = Image.new("L", fine.size, WET)
    draw = ImageDraw.Draw(sea)
    backdrop, coast, lakes = land.outlines(bounds)
    _fill(draw, fine, backdrop, DRY, WET)
    _fill(draw, fine, shapely.clip_by_rect(np.array([shapely.box(*land.COAST_BOUNDS)]), *bounds), WET, WET)
    _fill(draw, fine, coast, DRY, WET)
    _fill(draw, fine, lakes, WET, DRY)
    image.paste(SEA, mask=sea.reduce(FINER))


def _builtin(view: View) -> Image.Image:
    image = _shaded_land(view)
    # The deserts end with the built-in data, which a wider view would show as a border.
    if view.shows("cover"):
        _tint(image, view, lambda *at: terrain.dryness(*at) == terrain.DESERT, COVER_COLOURS[Cover.WIDE_BARE])
    if view.shows("villages"):
        _tint(image, view, lambda *at: urban.classes(*at) >= urban.VILLAGE, VILLAGE_COLOUR)
    if view.shows("towns"):
        _tint(image, view, lambda *at: urban.classes(*at) >= urban.URBAN_CENTRE, TOWN_COLOUR)
    _draw_waters(image, view)
    return image


def _with_cover(view: View, catalog: Catalog) -> Image.Image:
    """The layers' land cover, over the built-in ground wherever they have none."""
    if not view.shows("cover") or not catalog.layers(view.bounds, "landcover", "water"):
        return _builtin(view)
    window = view.window()
    surface = read_surface(catalog, window)
    colours = _PALETTE.take(surface.cover, axis=0)
    colours[~surface.from_catalog, 3] = 0
    # So close, the rows of a Mercator picture are evenly spaced.
    west, south, east, north = view.bounds
    rows, cols = _in_cells(np.array([west, east]), np.array([north, south]), window)
    layer = Image.fromarray(colours).resize(view.size, Image.Resampling.BILINEAR, (cols[0], rows[0], cols[1], rows[1]))
    if surface.from_catalog.all():
        return layer.convert("RGB")
    image = _builtin(view)
    image.paste(layer, mask=layer)
    return image


def _with_relief(image: Image.Image, view: View, catalog: Catalog) -> Image.Image:
    light: Floats | None = None
    for layer in catalog.layers(view.bounds, "dem") if view.shows("relief") else ():
        level = max(view.window().level, layer.info.level)
        window = Window.covering(view.bounds, level).clipped(Window.covering(layer.info.bounds, level)).padded(3, 3)
        frame, scale = window.frame, grid.cells_per_deg(window.level)
        ground_m = layer.tiles.read(ELEVATION_BAND, window, np.float32(np.nan))
        southward, eastward = np.gradient(ground_m, frame.north_m_per_deg / scale, frame.east_m_per_deg / scale)
        # The light comes from the north-west, and level ground keeps its colour.
        lit = (1 + 0.7 * (southward + eastward)) / np.sqrt(1 + southward**2 + eastward**2)
        own = _bilinear(lit[..., None], *_in_cells(*view.centres(), window))
        light = own if light is None else np.where(np.isnan(light), own, light)
    if light is None:
        return image
    shade = 1 + RELIEF_STRENGTH * np.clip(np.where(np.isnan(light), 1, light) - 1, -0.7, 0.12)
    bands = (np.minimum(np.asarray(band) * shade[..., 0], 255).astype(np.uint8) for band in image.split())
    return Image.merge("RGB", list(map(Image.fromarray, bands)))


def _draw_buildings(image: Image.Image, view: View, catalog: Catalog) -> None:
    found, draw = buildings_in(catalog.layers(view.bounds, "buildings"), view.bounds), ImageDraw.Draw(image)
    heights_m = np.nan_to_num(found.height_m, nan=-1)
    order = np.argsort(heights_m)
    parts, of_building = shapely.get_parts(found.plan[order], return_index=True)
    corners, of_part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    pixels = (view.pixels(corners) - 0.5).ravel().tolist()
    starts = 2 * np.searchsorted(of_part, np.arange(len(parts) + 1))
    shades = np.searchsorted(list(HEIGHT_COLOURS), heights_m[order][of_building], side="right")
    colours = [ImageColor.getrgb(colour) for colour in (UNKNOWN_HEIGHT_COLOUR, *HEIGHT_COLOURS.values())]
    for (start, end), shade in zip(pairwise(starts.tolist()), shades.tolist(), strict=True):
        draw.polygon(pixels[start:end], colours[shade])


def draw_ground(view: View, catalog: Catalog) -> Image.Image:
    """Coast, land cover, hillshade, and buildings by height."""
    image = _with_relief(_with_cover(view, catalog), view, catalog)
    if not (view.shows("buildings") and catalog.layers(view.bounds, "buildings")):
        return image
    fine = image.resize(view.finer().size, Image.Resampling.NEAREST)
    _draw_buildings(fine, view.finer(), catalog)
    return fine.reduce(FINER)


def tile_jpeg(zoom: int, column: int, row: int, catalog: Catalog) -> bytes:
    """A Web Mercator tile."""
    across, down = (np.array([[column, row + 1], [column + 1, row]]) / (1 << zoom) - 0.5).T
    corners = np.column_stack([across * 360, np.degrees(np.arctan(np.sinh(-down * 2 * np.pi)))])
    west, south, east, north = corners.ravel().tolist()
    file = io.BytesIO()
    draw_ground(View((west, south, east, north), TILE_PIXELS, TILE_PIXELS), catalog).save(file, "JPEG", quality=88)
    return file.getvalue()
