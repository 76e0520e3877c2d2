"""Importing a few footprints into memory, by the same steps as a file."""

import hashlib

import numpy as np
import shapely

from geodata.arrays import Array, Floats, Geometries
from geodata.ground.altered import DrawnLayer, PlannedTiles
from geodata.ingest import files
from geodata.ingest.buildings.blocks import Footprints, merge_parts
from geodata.ingest.buildings.parts import group_parts
from geodata.store import influence
from geodata.store.layers import Layer, LayerInfo


def planned_layer(shapes: Geometries, heights_m: Floats, names: Array, name: str, licence: str) -> Layer:
    """A building layer of valid WGS 84 polygons, each with a height and a name, which may be empty."""
    ids, wkb = np.arange(len(shapes)), shapely.to_wkb(shapes)
    rows = Footprints(ids, wkb, shapely.bounds(shapes), heights_m, names, np.zeros(len(shapes), bool))
    tallest, reach = group_parts(shapes, heights_m), influence.reach_boxes(shapes, heights_m)
    plans, _ = merge_parts(rows, shapes, reach, tallest)
    digest = hashlib.sha256(b"".join(wkb) + heights_m.tobytes()).hexdigest()
    info = LayerInfo(
        id=digest[:16],
        name=name,
        kind="buildings",
        files=(),
        checksum=f"sha256:{digest}",
        licence=licence,
        options={},
        bounds=files.union(reach),
        level=0,
    )
    return DrawnLayer(info, PlannedTiles(shapes, heights_m, tallest, plans))
