"""The closed outlines of a drawing, with the heights that their labels give."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geodata.arrays import Geometries
from geodata.files import quantities
from geodata.ingest.buildings.labels import read_label
from geodata.ingest.buildings.storeys import storey_count
from geodata.ingest.names import theme_of

OPEN_ENDS_M = 0.05


def _polygons(lines: Geometries) -> tuple[Geometries, Any]:
    """Closed lines, and what the open ones enclose; with the index of the closed ones."""
    gaps_m = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    closed = np.flatnonzero((gaps_m <= OPEN_ENDS_M) & (shapely.get_num_coordinates(lines) > 3))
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
    import geopandas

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
    found, texts, layers = (
        table[["height", "storeys"]].to_numpy(copy=True),
        *(labels[name].tolist() for name in ("text", "layer")),
    )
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
