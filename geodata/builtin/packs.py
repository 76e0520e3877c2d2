"""The compact polygon files of the built-in layers, which load without a GIS driver."""

from pathlib import Path

import numpy as np
import shapely

from geodata.arrays import Array, Geometries

DATA = Path(__file__).parent / "data"
STEPS_PER_DEG = 100_000


def write_polygons(path: Path, polygons: Geometries, **columns: Array) -> None:
    """Store polygons to about a metre, as steps from vertex to vertex, which compress well."""
    snapped = shapely.set_precision(polygons, 1 / STEPS_PER_DEG)
    multi = [shapely.multipolygons(shapely.get_parts(polygon)) for polygon in snapped]
    _, vertices, (rings, parts, features) = shapely.to_ragged_array(multi)
    steps = np.diff(np.rint(vertices * STEPS_PER_DEG).astype(np.int32), axis=0, prepend=0)
    arrays = {"steps": steps.T.astype(np.int32), "rings": rings, "parts": parts}
    np.savez_compressed(path, allow_pickle=False, features=features, **arrays, **columns)


def read_polygons(path: Path) -> tuple[Geometries, dict[str, Array]]:
    """The prepared multipolygons of a pack, and its attribute columns."""
    with np.load(path) as pack:
        columns = dict(pack)
    vertices = np.cumsum(columns.pop("steps"), axis=1).T / STEPS_PER_DEG
    offsets = tuple(columns.pop(name) for name in ("rings", "parts", "features"))
    polygons = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, vertices, offsets)
    shapely.prepare(polygons)
    return polygons, columns
