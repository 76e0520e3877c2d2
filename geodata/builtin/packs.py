"""The compact files of shapes of the built-in layers, which load without a GIS driver."""

from pathlib import Path

import numpy as np
import shapely

from geodata.arrays import Array, Floats, Geometries

DATA = Path(__file__).parent / "data"
STEPS_PER_DEG = 100_000
_POLYGON_OFFSETS = ("rings", "parts", "features")


def _write(path: Path, shapes: Geometries, offset_names: tuple[str, ...], columns: dict[str, Array]) -> None:
    """Vertices are stored to about a metre, as steps from one to the next, which compress well."""
    _, vertices, offsets = shapely.to_ragged_array(shapes)
    steps = np.diff(np.rint(vertices * STEPS_PER_DEG).astype(np.int32), axis=0, prepend=0).T.astype(np.int32)
    np.savez_compressed(
        path, allow_pickle=False, steps=steps, **dict(zip(offset_names, offsets, strict=True)), **columns
    )


def _read(path: Path, kind: shapely.GeometryType, offset_names: tuple[str, ...]) -> tuple[Geometries, dict[str, Array]]:
    with np.load(path) as pack:
        columns = dict(pack)
    vertices = np.cumsum(columns.pop("steps"), axis=1).T / STEPS_PER_DEG
    return shapely.from_ragged_array(kind, vertices, tuple(columns.pop(name) for name in offset_names)), columns


def write_polygons(path: Path, polygons: Geometries, **columns: Array) -> None:
    """Store polygons, and a value of each column for each."""
    snapped = shapely.set_precision(polygons, 1 / STEPS_PER_DEG)
    multi = [shapely.multipolygons(shapely.get_parts(polygon)) for polygon in snapped]
    _write(path, np.array(multi), _POLYGON_OFFSETS, columns)


def read_polygons(path: Path) -> tuple[Geometries, dict[str, Array]]:
    """The prepared multipolygons of a pack, and its attribute columns."""
    polygons, columns = _read(path, shapely.GeometryType.MULTIPOLYGON, _POLYGON_OFFSETS)
    shapely.prepare(polygons)
    return polygons, columns


def write_lines(path: Path, lines: Geometries) -> None:
    """Store lines in WGS 84."""
    _write(path, lines, ("lines",), {})


def read_lines(path: Path) -> Geometries:
    """The lines of a pack, in WGS 84."""
    return _read(path, shapely.GeometryType.LINESTRING, ("lines",))[0]


def first_holding(tree: shapely.STRtree, lonlat: Floats) -> list[int | None]:
    """For each point, the number of the first of a tree's polygons that holds it."""
    points, polygons = tree.query(shapely.points(lonlat))
    holds = shapely.contains_xy(tree.geometries[polygons], *lonlat[points].T)
    found = dict(sorted(zip(points[holds].tolist(), polygons[holds].tolist(), strict=True), reverse=True))
    return [found.get(point) for point in range(len(lonlat))]
