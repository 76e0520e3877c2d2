"""Importing building footprints.

A file may be far larger than memory. So its polygons are sorted onto disk by block, each block is grouped into
buildings, those are sorted by tile, and each tile is drawn. Blocks and tiles are shared among threads.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from geodata.arrays import Array, Mask
from geodata.errors import InputError
from geodata.findings import Finding, finding
from geodata.ground.buildings import BUILDINGS_GROUP, PARTS_GROUP, Plans, part_arrays, plan_arrays
from geodata.ingest import files
from geodata.ingest.buildings.blocks import Footprints, Grouping, Parts, Spill
from geodata.ingest.buildings.heights import HeightReader
from geodata.ingest.buildings.parts import PART_FIELD
from geodata.ingest.options import Imported, Options
from geodata.ingest.vectors import Polygons, polygon_batches
from geodata.store import influence
from geodata.store.grid import TileKey, Window
from geodata.store.layers import Tiles

NAME_FIELDS = ("name", "名称")
LONGEST_NAME = 80
LARGEST_FOOTPRINT_DEG = 0.1
# More would mostly wait for the interpreter, each with a block in memory.
MOST_THREADS = 4


@dataclass
class _Found:
    """What there is to say of the files that were read."""

    polygons: int = 0
    estimated: int = 0
    skipped: int = 0
    file_reading: list[Finding] = field(default_factory=list)
    file_notes: list[Finding] = field(default_factory=list)
    height_reading: list[Finding] = field(default_factory=list)
    height_notes: list[Finding] = field(default_factory=list)


def _names(polygons: Polygons) -> Array:
    column = polygons.column(*NAME_FIELDS)
    values = polygons.table[column] if column else [None] * len(polygons.shapes)
    return np.array([value.strip()[:LONGEST_NAME] if isinstance(value, str) else "" for value in values], object)


def _marked_as_parts(polygons: Polygons) -> Mask:
    if (column := polygons.column(PART_FIELD)) is None:
        return np.zeros(len(polygons.shapes), bool)
    marks = polygons.table[column]
    return np.asarray(marks.notna() & ~marks.astype(str).str.lower().isin(("", "no", "false", "0")))


def _read_file(path: Path, options: Options, grouping: Grouping, found: _Found) -> None:
    heights = None
    for polygons in polygon_batches(path, options):
        heights = heights or HeightReader(polygons, options)
        shapes, heights_m = polygons.shapes, heights.read_m(polygons)
        ids, boxes, wkb = found.polygons + np.arange(len(shapes)), shapely.bounds(shapes), shapely.to_wkb(shapes)
        if (boxes[:, 2:] - boxes[:, :2] > LARGEST_FOOTPRINT_DEG).any():
            raise InputError.of("not_footprints", "files")
        grouping.add(Footprints(ids, wkb, boxes, heights_m, _names(polygons), _marked_as_parts(polygons)))
        found.polygons += len(shapes)
        found.skipped += polygons.skipped
    assert heights is not None
    found.estimated += heights.estimated
    found.file_reading += polygons.reading()
    found.file_notes += polygons.placing.notes()
    found.height_reading.append(heights.reading())
    found.height_notes += heights.notes()


def _write_influence(tiles: Tiles, spill: Spill[Parts], key: TileKey) -> None:
    parts, window = spill.take(key), Window.of_tile(key, 0)
    shapes = shapely.from_wkb(parts.wkb)
    tiles.write(0, key, **influence.bands(window, shapes, parts.height_m, parts.building))
    tiles.write(PARTS_GROUP, key, **part_arrays(shapes, parts.height_m, parts.building))


def _write_buildings(tiles: Tiles, spill: Spill[Plans], key: TileKey) -> None:
    tiles.write(BUILDINGS_GROUP, key, **plan_arrays(Window.of_tile(key, 0), spill.take(key)))


def _described(found: _Found, grouping: Grouping) -> Imported:
    imported = Imported(files.union(grouping.reaches), 0)
    estimated_share = round(found.estimated / found.polygons, 3)
    imported.facts = {"building_count": grouping.building_count, "estimated_height_share": estimated_share}
    imported.reading = found.file_reading + found.height_reading
    if len(grouping.heights_m.values):
        median_m, tallest_m = grouping.heights_m.median(), grouping.heights_m.values[-1]
        imported.reading.append(finding("height_range", median_m=median_m, tallest_m=tallest_m))
    imported.notes = found.height_notes + found.file_notes
    if found.skipped:
        imported.notes.append(finding("features_without_area", count=found.skipped))
    return imported


def import_footprints(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """Store the buildings, their parts, and the raster of their influence."""
    # In the layer's folder, the scratch of a killed import is swept away with it.
    with (
        TemporaryDirectory(dir=tiles.folder) as scratch,
        ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as pool,
    ):
        grouping, found = Grouping(Path(scratch)), _Found()
        for path in paths:
            _read_file(path, options, grouping, found)
        grouping.run(pool)
        list(pool.map(partial(_write_influence, tiles, grouping.parts), grouping.parts.keys()))
        list(pool.map(partial(_write_buildings, tiles, grouping.plans), grouping.plans.keys()))
    return _described(found, grouping)
