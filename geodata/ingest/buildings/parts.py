"""Which polygons make one building. Map data draws a tower as a stack of parts, often on a shared podium."""

from collections import defaultdict

import numpy as np
import shapely

from geodata.arrays import Array, Floats, Geometries, Ints, Mask

PART_FIELD = "building:part"
"""OpenStreetMap's mark for a part that lies within the outline of its building."""
INSIDE_SHARE = 0.9
TOUCHING_DEG = 5e-6
"""About half a metre."""
LINKING_DEG = 1.01 * TOUCHING_DEG
"""Holds whatever touches, however the distance is rounded."""
STACKED_SHARE = 0.3
SAME_HEIGHT_RATIO = 0.8
ANNEX_AREA_RATIO = 0.15
PODIUM_HEIGHT_RATIO = 0.5
PODIUM_AREA_RATIO = 2.5


def yield_to_parts(shapes: Geometries, heights_m: Floats, names: Array, is_part: Mask) -> Mask:
    """An outline that repeats the height of its tallest part would make that tower as wide as its podium.

    Its height becomes unknown and its name goes to that part, in place. Gives the outlines that parts cover whole.
    """
    parts, outlines = np.flatnonzero(is_part & ~np.isnan(heights_m)), np.flatnonzero(~is_part)
    part, outline = shapely.STRtree(shapes[outlines]).query(shapes[parts], predicate="intersects")
    # In the file's order, so that what else is in the tree changes nothing.
    order = np.lexsort((outline, part))
    part, outline = parts[part[order]], outlines[outline[order]]
    common = shapely.intersection(shapes[part], shapes[outline])
    inside = shapely.area(common) >= INSIDE_SHARE * shapely.area(shapes[part])
    members = defaultdict(list)
    for whole, own in zip(outline[inside].tolist(), part[inside].tolist(), strict=True):
        members[whole].append(own)
    covered = np.zeros(len(shapes), bool)
    for whole, own in members.items():
        tallest = own[heights_m[own].argmax()]
        names[tallest] = names[tallest] or names[whole]
        # A far lower outline is the podium, and a far higher one tells of a tower that has no part.
        ratio = heights_m[whole] / heights_m[tallest]
        if np.isnan(ratio) or SAME_HEIGHT_RATIO <= ratio <= 1 / SAME_HEIGHT_RATIO:
            heights_m[whole] = np.nan
            covered[whole] = shapely.union_all(shapes[own]).area >= INSIDE_SHARE * shapes[whole].area
    return covered


def grown(boxes: Floats, margin_deg: float) -> Floats:
    """Rows of bounds, with a margin on every side."""
    return np.asarray(boxes + margin_deg * np.array([-1.0, -1.0, 1.0, 1.0]))


def linked_to(shapes: Geometries, seeds: Mask) -> Mask:
    """The seeds, and all that a chain of touching parts joins to them. The rest can be grouped without these."""
    tree, linked, newest = shapely.STRtree(shapes), seeds.copy(), np.flatnonzero(seeds)
    while len(newest):
        touched = np.unique(tree.query(shapes[newest], predicate="dwithin", distance=LINKING_DEG)[1])
        newest = touched[~linked[touched]]
        linked[newest] = True
    return linked


def _touching(shapes: Geometries) -> tuple[Ints, Ints, Mask]:
    """Each pair of a part and an earlier one that touches it, and whether one is stacked on the other."""
    boxes, areas = shapely.bounds(shapes), shapely.area(shapes)
    later, earlier = shapely.STRtree(shapes).query(shapely.box(*grown(boxes, LINKING_DEG).T))
    later, earlier = later[later > earlier], earlier[later > earlier]
    touch = shapely.dwithin(shapes[later], shapes[earlier], TOUCHING_DEG)
    later, earlier = later[touch], earlier[touch]
    least = STACKED_SHARE * np.minimum(areas[later], areas[earlier])
    # Intersections are slow, and none is larger than that of the boxes.
    sides = np.minimum(boxes[later, 2:], boxes[earlier, 2:]) - np.maximum(boxes[later, :2], boxes[earlier, :2])
    stacked = sides.clip(0).prod(axis=1) >= least / 1.001
    common = shapely.area(shapely.intersection(shapes[later[stacked]], shapes[earlier[stacked]]))
    stacked[stacked.copy()] = common >= least[stacked]
    return later, earlier, stacked


def group_parts(shapes: Geometries, heights_m: Floats) -> Ints:
    """For each part, the index of its building's tallest part. Heights are NaN where unknown.

    From the top down, a part joins the building that it is stacked with, that it adjoins at much the
    same height, or that it is a small annex of. A low, wide part under a tower is a podium, and
    stays a building of its own.
    """
    tops_m = np.nan_to_num(heights_m)
    order = np.lexsort((-shapely.area(shapes), -tops_m))
    tops, areas = tops_m[order].tolist(), shapely.area(shapes[order]).tolist()
    contacts: dict[int, list[tuple[int, bool]]] = {}
    for part, other, overlaps in zip(*(column.tolist() for column in _touching(shapes[order])), strict=True):
        contacts.setdefault(part, []).append((other, overlaps))

    leader = list(range(len(shapes)))
    # For each building: the top of its lowest part, and the area of its largest.
    lowest, largest = list(tops), list(areas)

    def root(part: int) -> int:
        while leader[part] != part:
            part = leader[part]
        return part

    for part in sorted(contacts):
        beside, stacked = set(), set()
        for other, overlaps in contacts[part]:
            building = root(other)
            if tops[part] > 0 and tops[part] >= SAME_HEIGHT_RATIO * tops[building]:
                beside.add(building)
            elif areas[part] < ANNEX_AREA_RATIO * largest[building] and tops[building] > tops[part]:
                stacked.add(building)
            elif overlaps:
                low = tops[part] < PODIUM_HEIGHT_RATIO * lowest[building]
                if not (low and areas[part] > PODIUM_AREA_RATIO * largest[building]):
                    stacked.add(building)
        # A part under two towers belongs to neither.
        joined = beside or (stacked if len(stacked) == 1 else set())
        if joined:
            tallest = min(joined)
            for member in (*joined, part):
                leader[member] = tallest
                largest[tallest] = max(largest[tallest], largest[member])
            lowest[tallest] = tops[part] or lowest[tallest]

    tallest_part = np.empty(len(shapes), np.intp)
    tallest_part[order] = order[[root(part) for part in range(len(shapes))]]
    return tallest_part
