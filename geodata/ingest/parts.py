"""Which polygons make one building. Map data draws a tower as a stack of parts, often on a shared podium."""

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries, Ints

TOUCHING_DEG = 5e-6
"""About half a metre."""
STACKED_SHARE = 0.3
SAME_HEIGHT_RATIO = 0.8
ANNEX_AREA_RATIO = 0.15
PODIUM_HEIGHT_RATIO = 0.5
PODIUM_AREA_RATIO = 2.5


def _touching(shapes: Geometries) -> tuple[Ints, Ints, Floats]:
    """Each pair of a part and an earlier one that touches it, with their common area."""
    later, earlier = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=TOUCHING_DEG)
    later, earlier = later[later > earlier], earlier[later > earlier]
    return later, earlier, shapely.area(shapely.intersection(shapes[later], shapes[earlier]))


def group_parts(shapes: Geometries, heights_m: Floats) -> Ints:
    """For each part, the index of its building's tallest part. Heights are NaN where unknown.

    From the top down, a part joins the building that it is stacked with, that it adjoins at much the
    same height, or that it is a small annex of. A low, wide part under a tower is a podium, and
    stays a building of its own.
    """
    tops_m = np.nan_to_num(heights_m)
    order = np.lexsort((-shapely.area(shapes), -tops_m))
    tops, areas = tops_m[order].tolist(), shapely.area(shapes[order]).tolist()
    contacts: dict[int, list[tuple[int, float]]] = {}
    for part, other, common in zip(*(column.tolist() for column in _touching(shapes[order])), strict=True):
        contacts.setdefault(part, []).append((other, common))

    leader = list(range(len(shapes)))
    # For each building: the top of its lowest part, and the area of its largest.
    lowest, largest = list(tops), list(areas)

    def root(part: int) -> int:
        while leader[part] != part:
            part = leader[part]
        return part

    for part in sorted(contacts):
        beside, stacked = set(), set()
        for other, common in contacts[part]:
            building = root(other)
            if tops[part] > 0 and tops[part] >= SAME_HEIGHT_RATIO * tops[building]:
                beside.add(building)
            elif areas[part] < ANNEX_AREA_RATIO * largest[building] and tops[building] > tops[part]:
                stacked.add(building)
            elif common >= STACKED_SHARE * min(areas[part], areas[other]):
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
