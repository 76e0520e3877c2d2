"""Cut the land into the bands between the isolines: `python -m tools.build_bands`."""

import numpy as np
import shapely

from geodata.arrays import Floats
from geodata.builtin.packs import write_polygons
from pipelines.core.pressure import contour_map
from tools import sources

OUTLINE_TOLERANCE_DEG = 0.01
# An inlet narrower than this would cut a band off from the line on its far side.
INLET_DEG = 0.04
OVERSHOOT_DEG = 0.03
PROBE_DEG = 0.001
OFFSHORE_REACH_DEG = 0.5


def _carried_to_edge(vertices: Floats, land: shapely.Geometry) -> shapely.Geometry:
    """A line whose ends on land are carried to the nearest border or coast."""
    if np.array_equal(vertices[0], vertices[-1]):
        return shapely.LineString(vertices)
    beyond_edge = land.buffer(OVERSHOOT_DEG).exterior
    for _ in range(2):
        if shapely.contains_xy(land, *vertices[-1]):
            way_out = shapely.shortest_line(beyond_edge, shapely.Point(vertices[-1]))
            vertices = np.vstack([vertices, way_out.coords[0]])
        vertices = vertices[::-1]
    return shapely.LineString(vertices)


def _side(band: shapely.Geometry, line: shapely.Geometry) -> int:
    """1 if the band lies on the line's left (higher) side, -1 on its right, 0 if they do not touch."""
    vertices = shapely.get_coordinates(shapely.segmentize(line, 0.01))
    middles, steps = (vertices[1:] + vertices[:-1]) / 2, np.diff(vertices, axis=0)
    left = steps[:, ::-1] * (-1, 1) / np.hypot(*steps.T)[:, None] * PROBE_DEG
    votes = [shapely.contains_xy(band, *(middles + sign * left).T).sum() for sign in (1, -1)]
    return int(np.sign(votes[0] - votes[1]))


def _side_across_water(band: shapely.Geometry, line: shapely.Geometry, lines: list[shapely.Geometry]) -> int:
    """Like `_side`, for a line that passes a headland offshore with no other line in between."""
    point = band.representative_point()
    along = line.project(point)
    sight = shapely.shortest_line(point, line)
    crossed = shapely.intersects(sight, [other for other in lines if other is not line]).any()
    if crossed or sight.length > OFFSHORE_REACH_DEG or not 0 < along < line.length:
        return 0
    before, after = (np.array(line.interpolate(along + step).coords[0]) for step in (0, PROBE_DEG))
    (ahead_x, ahead_y), (out_x, out_y) = after - before, np.array(point.coords[0]) - before
    return int(np.sign(ahead_x * out_y - ahead_y * out_x))


def main() -> None:
    """Write the bands, each with the side that it takes of every line."""
    isolines = contour_map.isolines()
    outline = sources.county_ground()
    bands, sides = [], []
    for centre in (sources.WUHAN, sources.HAINAN_CENTRE):
        closed = outline[shapely.contains_xy(outline, *centre)][0].buffer(INLET_DEG / 2).buffer(-INLET_DEG / 2)
        land = shapely.Polygon(closed.exterior).simplify(OUTLINE_TOLERANCE_DEG)
        lines = [_carried_to_edge(isoline.lonlat, land) for isoline in isolines]
        for band in shapely.get_parts(shapely.polygonize([shapely.union_all([land.exterior, *lines])])):
            if land.contains(band.representative_point()):
                bands.append(band)
                sides.append([_side(band, line) or _side_across_water(band, line, lines) for line in lines])
    touching = np.any(sides, axis=1)
    polygons = np.array(bands, dtype=object)[touching]
    write_polygons(contour_map.BANDS_FILE, polygons, sides=np.array(sides, np.int8)[touching])


if __name__ == "__main__":
    main()
