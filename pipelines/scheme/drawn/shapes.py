"""The closed outlines among a drawing's lines, in metres."""

from typing import Any

import numpy as np
import shapely

from geodata.arrays import Geometries
from geodata.ingest.buildings.outlines import OPEN_ENDS_M

SMALLEST_M2 = 30.0
"""Anything smaller is a column, a shaft or the frame of a label."""
REPAIRED_SHARE = 0.99


def _repaired(ring: shapely.Geometry) -> shapely.Geometry:
    """Without the slivers where a line overshoots its start. One that truly crosses itself is left to be refused."""
    parts = shapely.get_parts(shapely.make_valid(ring, method="structure", keep_collapsed=False))
    areas_m2 = shapely.area(parts)
    return parts[areas_m2.argmax()] if len(parts) and areas_m2.max() >= REPAIRED_SHARE * areas_m2.sum() else ring


def _enclosed(lines: Geometries) -> Geometries:
    """What open lines enclose, once the ends that all but meet are brought together."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    dots, first = shapely.points(points[ends]), ends.copy()
    one, other = shapely.STRtree(dots).query(dots, predicate="dwithin", distance=OPEN_ENDS_M)
    np.minimum.at(first, one, ends[other])
    points[ends] = points[first]
    walls = shapely.union_all(shapely.linestrings(points, indices=line), grid_size=OPEN_ENDS_M / 50)
    return np.asarray(shapely.get_parts(shapely.polygonize([walls])))


def closed_shapes(lines: Any) -> Any:
    """A GeoDataFrame of the `layer` and `thickness` of each. Lines close only with those of their own layer."""
    import geopandas

    found = []
    for layer, own in lines.groupby("layer", sort=False):
        drawn = shapely.force_2d(own.geometry.to_numpy())
        gaps_m = shapely.distance(shapely.get_point(drawn, 0), shapely.get_point(drawn, -1))
        closed = (gaps_m <= OPEN_ENDS_M) & (shapely.get_num_coordinates(drawn) > 3)
        large = closed & (shapely.area(shapely.envelope(drawn)) >= SMALLEST_M2)
        for line, thickness in zip(drawn[large], own["thickness"][large], strict=True):
            ring = shapely.Polygon(line.coords[:-1])
            found.append((layer, thickness, ring if ring.is_valid else _repaired(ring)))
        if not closed.all():
            found += [(layer, 0.0, shapely.Polygon(face.exterior)) for face in _enclosed(drawn[~closed])]
    large = [row for row in found if shapely.make_valid(row[2]).area >= SMALLEST_M2]
    return geopandas.GeoDataFrame(large, columns=["layer", "thickness", "geometry"], geometry="geometry")
