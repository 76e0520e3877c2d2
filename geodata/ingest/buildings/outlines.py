"""The closed outlines among a drawing's lines, in metres: of a survey with their heights, or of a site plan."""

import re
from contextlib import suppress
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geodata.arrays import Geometries, Mask
from geodata.files import quantities
from geodata.ingest.buildings.labels import read_label, storey_count
from geodata.ingest.names import theme_of

OPEN_ENDS_M = 0.05
SMALLEST_M2 = 30.0
"""Anything smaller is a column, a shaft or the frame of a label."""
REPAIRED_SHARE = 0.99


def _are_closed(lines: Geometries) -> Mask:
    gaps_m = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return np.asarray((gaps_m <= OPEN_ENDS_M) & (shapely.get_num_coordinates(lines) > 3))


def _polygons(lines: Geometries) -> tuple[Geometries, Any]:
    """Closed lines, and what the open ones enclose; with the index of the closed ones."""
    closed = np.flatnonzero(_are_closed(lines))
    rings = [shapely.Polygon(shapely.get_coordinates(line)) for line in lines[closed]]
    walls = shapely.set_precision(shapely.force_2d(np.delete(lines, closed)), OPEN_ENDS_M / 5)
    enclosed = shapely.get_parts(shapely.polygonize([shapely.union_all(walls)]))
    return np.array([*rings, *enclosed], object), closed


def _read_label(text: str, *, bare: bool) -> tuple[float, float]:
    """Metres and storeys, each NaN where the label does not say."""
    label = read_label(text, on_buildings_layer=bare)
    height_m, text = label.height_m or label.length_m or np.nan, quantities.tidy(text)
    with suppress(ValueError):
        # A number with decimals is a spot height.
        return height_m, storey_count(text, bare=bare and bool(re.fullmatch(r"\d\d?", text)))
    return height_m, label.storeys or np.nan


def outlines(chosen: Any, drawing: Any) -> Any:
    """The polygons of the rows `chosen`. A label of the `drawing` belongs to the smallest that holds it."""
    lines = chosen[chosen.geom_type == "LineString"]
    shapes, closed = _polygons(lines.geometry.to_numpy())
    table = pd.DataFrame({"layer": None, "height": np.nan, "storeys": np.nan}, range(len(shapes)))
    table.loc[: len(closed) - 1, "layer"] = lines["layer"].to_numpy()[closed]
    table.loc[: len(closed) - 1, "height"] = lines["thickness"].where(lines["thickness"] > 0).to_numpy()[closed]

    is_terrain = drawing["layer"].map({name: theme_of(name) == "terrain" for name in drawing["layer"].unique()})
    labels = drawing[drawing["text"].notna() & drawing["shown"] & ~is_terrain.astype(bool)]
    tree, areas_m2 = shapely.STRtree(shapes), shapely.area(shapes)
    label, inside = tree.query(labels.geometry.to_numpy(), predicate="within")
    largest_first = np.argsort(-areas_m2[inside], kind="stable")
    owners = dict(zip(label[largest_first].tolist(), inside[largest_first].tolist(), strict=True))
    found = table[["height", "storeys"]].to_numpy(copy=True)
    texts, layers = labels["text"].tolist(), labels["layer"].tolist()
    written = [""] * len(shapes)
    for index, owner in owners.items():
        written[owner] += f"{texts[index]}\n"
        found[owner] = np.fmax(found[owner], _read_label(texts[index], bare=theme_of(layers[index]) == "buildings"))
    table[["height", "storeys"]], table["label"] = found, written

    # With no height of its own, an outline around others is a plot or a frame, and one like another is its hatch.
    valid = shapely.make_valid(shapes)
    outer, inner = shapely.STRtree(valid).query(valid, predicate="covers")
    is_other = (outer != inner) & ((areas_m2[outer] > areas_m2[inner] * 1.001) | (outer < inner))
    dropped = np.isin(table.index, outer[is_other]) & np.isnan(found).all(axis=1)
    return geopandas.GeoDataFrame(table[~dropped], geometry=shapes[~dropped])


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
    found = []
    for layer, own in lines.groupby("layer", sort=False):
        drawn = shapely.force_2d(own.geometry.to_numpy())
        closed = _are_closed(drawn)
        large = closed & (shapely.area(shapely.envelope(drawn)) >= SMALLEST_M2)
        for line, thickness in zip(drawn[large], own["thickness"][large], strict=True):
            ring = shapely.Polygon(line.coords[:-1])
            found.append((layer, thickness, ring if ring.is_valid else _repaired(ring)))
        if not closed.all():
            found += [(layer, 0.0, shapely.Polygon(face.exterior)) for face in _enclosed(drawn[~closed])]
    large = [row for row in found if shapely.make_valid(row[2]).area >= SMALLEST_M2]
    return geopandas.GeoDataFrame(large, columns=["layer", "thickness", "geometry"], geometry="geometry")
