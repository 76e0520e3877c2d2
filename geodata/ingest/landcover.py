"""Importing land cover and water, from rasters or polygons, and rasters of building height."""

from collections import Counter
from pathlib import Path

import numpy as np
import shapely
from rasterio.features import rasterize
from scipy import ndimage

from geodata.arrays import Floats, Ints, Mask
from geodata.errors import InputError
from geodata.findings import Finding, finding
from geodata.ingest import files, rasters
from geodata.ingest.legends import COVER_NAMES, LARGEST_HEIGHT_M, Entry, Legend, code_key, load_legend
from geodata.ingest.options import Imported, Options
from geodata.ingest.vectors import read_polygons
from geodata.store import grid
from geodata.store.cover import WIDE_BODY_M, Cover
from geodata.store.grid import TileKey, Window
from geodata.store.layers import Tiles

CLASS_FIELDS = ("class", "code", "landuse", "fclass", "lczclass", "lcz", "gridcode", "type")
WATER_MASK: Legend = {"1": Entry(Cover.WATER)}
UNDECLARED_NODATA = "0"
LARGEST_UNLISTED_SHARE = 0.5
BODY_LEVEL = 2
# A circle misses the bays and corners of a lake, so it is grown by this much more.
SHORE_MARGIN_M = 400.0


class _Classifier:
    """Turns codes into positions in a legend, and counts those that it lacks."""

    def __init__(self, legend: Legend) -> None:
        self._positions = {code: position for position, code in enumerate(legend)}
        self.entries = [*legend.values(), Entry(Cover.UNKNOWN)]
        self.unlisted: Counter[str] = Counter()
        self.total = 0

    def position(self, code: object, count: int = 1) -> float:
        key = code_key(code)
        if (position := self._positions.get(key)) is not None:
            self.total += count
            # A class that says nothing of the surface must not hide the polygons under it.
            return position if self.entries[position].cover else np.nan
        if key not in (UNDECLARED_NODATA, "nan"):
            self.total += count
            self.unlisted[key] += count
        return np.nan

    def positions(self, codes: Floats, _cell_m: float) -> Floats:
        values, inverse, counts = np.unique(codes, return_inverse=True, return_counts=True)
        found = [self.position(value, count) for value, count in zip(values, counts.tolist(), strict=True)]
        return np.array(found, np.float32)[inverse].reshape(codes.shape)

    def notes(self) -> list[Finding]:
        """Report the codes that the legend lacks, or refuse if they are most of the layer."""
        if not self.unlisted:
            return []
        share = self.unlisted.total() / self.total
        codes = tuple(code for code, _ in self.unlisted.most_common(12))
        if share > LARGEST_UNLISTED_SHARE:
            raise InputError.of("wrong_legend", "legend", share=share, codes=codes)
        return [finding("unlisted_codes", share=share, codes=codes)]


def _burnt(shapes: Floats, positions: Floats) -> rasters.Chunks:
    # Small polygons go on top of the large ones that they lie in.
    order = np.argsort(-shapely.area(shapes), kind="stable")
    order = order[~np.isnan(positions[order])]
    shapes, positions = shapes[order], positions[order]
    tree = shapely.STRtree(shapes)
    for chunk in rasters.chunks([tuple(box) for box in shapely.bounds(shapes)], 0):
        near = np.sort(tree.query(shapely.box(*chunk.bounds)))
        if len(near):
            pairs = zip(shapes[near], positions[near], strict=True)
            transform = rasters.grid_transform(chunk)
            yield chunk, rasterize(pairs, chunk.shape, fill=np.nan, transform=transform, dtype="float32")


def _from_polygons(paths: list[Path], options: Options, classifier: _Classifier) -> tuple[Imported, rasters.Chunks]:
    read, positions = [read_polygons(path, options) for path in paths], []
    for polygons in read:
        if options.kind == "water" and not options.legend:
            positions.extend([0.0] * len(polygons.shapes))
            continue
        wanted = (options.class_field,) if options.class_field else CLASS_FIELDS
        column = polygons.needed_column("class-field", *wanted)
        positions.extend(map(classifier.position, polygons.table[column]))
    joined = np.concatenate([polygons.shapes for polygons in read])
    imported = Imported(files.union(shapely.bounds(joined)), 0, {"resolution_m": grid.CELL_M})
    imported.reading = [note for polygons in read for note in polygons.reading()]
    imported.notes = [note for polygons in read for note in polygons.placing.notes()]
    return imported, _burnt(joined, np.array(positions))


def _from_rasters(paths: list[Path], options: Options, prepare: rasters.Prepare) -> tuple[Imported, rasters.Chunks]:
    sources = rasters.locate(paths, options)
    imported = rasters.describe(sources)
    return imported, rasters.warped(sources, imported.level, prepare, smooth=False)


def _shares_note(counts: Ints) -> Finding:
    """A wrong legend shows here at once."""
    present = [cover for cover in COVER_NAMES if cover != Cover.UNKNOWN and counts[cover]]
    total = counts[present].sum()
    shares = tuple(finding(f"cover_share.{cover.name.lower()}", share=counts[cover] / total) for cover in present)
    return finding("shares", shares=shares)


def import_cover(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """Store a `cover` band, and a `height_m` band if the legend has heights."""
    legend = WATER_MASK if options.kind == "water" and not options.legend else load_legend(options.legend)
    classifier = _Classifier(legend)
    if files.is_vector(paths[0]):
        imported, chunks = _from_polygons(paths, options, classifier)
    else:
        imported, chunks = _from_rasters(paths, options, classifier.positions)
    covers = np.array([entry.cover for entry in classifier.entries], np.uint8)
    heights_m = np.array([entry.height_m for entry in classifier.entries], np.float32)
    if options.kind == "water":
        covers[covers != Cover.WATER] = Cover.UNKNOWN
    has_heights = options.kind == "landcover" and not np.isnan(heights_m).all()

    keys, counts = [], np.zeros(len(Cover), int)
    for chunk, positions in chunks:
        for key, cells in rasters.tiles_of(chunk, positions):
            index = np.nan_to_num(cells, nan=-1).astype(np.intp)
            if covers[index].any():
                extra = {"height_m": heights_m[index]} if has_heights else {}
                tiles.write(chunk.level, key, cover=covers[index], **extra)
                keys.append(key)
                counts += np.bincount(covers[index].ravel(), minlength=len(Cover))
    imported.notes += classifier.notes()
    if not keys:
        raise InputError.of("empty_layer.classes", "files")
    _mark_wide_bodies(tiles, imported.level, keys)
    imported.facts["has_heights"] = has_heights
    imported.reading.append(_shares_note(counts))
    return imported


def _wide(body: Mask, window: Window) -> Mask:
    """The cells that a wide circle reaches while it stays inside `body`."""
    frame, scale = window.frame, grid.cells_per_deg(window.level)
    cell_m = frame.north_m_per_deg / scale, frame.east_m_per_deg / scale
    if body.all():
        return body
    centres: Mask = ndimage.distance_transform_edt(body, sampling=cell_m) >= WIDE_BODY_M / 2
    if not centres.any():
        return centres
    reached: Mask = ndimage.distance_transform_edt(~centres, sampling=cell_m) <= WIDE_BODY_M / 2 + SHORE_MARGIN_M
    return reached


def _mark_wide_bodies(tiles: Tiles, level: int, keys: list[TileKey]) -> None:
    """Tell lakes from rivers, and deserts from building sites."""
    for key in keys:
        arrays = dict(tiles.get(level, key) or {})
        cover = arrays["cover"].copy()
        tile = Window.of_tile(key, level)
        coarse = tile.at_level(max(level, BODY_LEVEL))
        margin = (WIDE_BODY_M + SHORE_MARGIN_M) * grid.cells_per_deg(coarse.level)
        frame = tile.frame
        coarse = coarse.padded(int(margin / frame.north_m_per_deg) + 1, int(margin / frame.east_m_per_deg) + 1)
        stored = coarse.at_level(level)
        around = grid.resample(tiles.read("cover", stored, np.uint8(Cover.UNKNOWN)), stored, coarse)
        for narrow, wide in ((Cover.WATER, Cover.WIDE_WATER), (Cover.BARE, Cover.WIDE_BARE)):
            if (cover == narrow).any():
                body = (around == narrow) | (around == wide)
                # Ships, piers and stray cells do not break up a body.
                solid = ndimage.binary_closing(body) | body
                cover[grid.resample(_wide(solid, coarse), coarse, tile) & (cover == narrow)] = wide
        if (cover != arrays["cover"]).any():
            tiles.write(level, key, **(arrays | {"cover": cover}))


def import_heights(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """Store a raster of building heights in metres as a `height_m` band."""

    def plausible(height_m: Floats, _cell_m: float) -> Floats:
        known = (height_m >= 0) & (height_m <= LARGEST_HEIGHT_M) & (height_m != options.unknown_height)
        return np.where(known, height_m, np.float32(np.nan))

    imported, chunks = _from_rasters(paths, options, plausible)
    for chunk, heights_m in chunks:
        for key, cells in rasters.tiles_of(chunk, heights_m):
            tiles.write(chunk.level, key, height_m=cells)
            imported.facts["has_heights"] = True
    if "has_heights" not in imported.facts:
        raise InputError.of("empty_layer.heights", "files")
    return imported
