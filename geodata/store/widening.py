"""Which cells have their centre in a widened polygon.

The widened polygon is GEOS's buffer, which is slow to build. Plain distance settles nearly every cell, so a
buffer is built only for cells at the very rim, and only when a caller asks about them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from geodata.arrays import Floats, Geometries, Ints, Mask
from geodata.store.grid import Window, cells_per_deg

QUARTER_CIRCLE_CHORDS = 6
# A buffer's rim lies between these shares of the reach: chords cut up to 1.9 % off its corners, and GEOS fills
# dents that are about 1 % deep.
INNER_SHARE = 0.98
OUTER_SHARE = 1.02
BATCH_CELLS = 250_000
# Stands in for the slope of an edge that runs due east.
_LEAST_FALL_M = 1e-9


class Pairs(NamedTuple):
    """Pairs of a shape and a cell, given by its flat index in the window."""

    shape: Ints
    cell: Ints

    def where(self, mask: Mask) -> "Pairs":
        """The pairs that a mask picks."""
        return Pairs(self.shape[mask], self.cell[mask])


class _Axis(NamedTuple):
    """The centres of a window's columns going east, or of its rows going south."""

    centres_m: Floats
    step_m: float

    def first_from(self, position_m: Floats) -> Ints:
        """The first cell whose centre is at or past each position."""
        return np.asarray(
            np.ceil((position_m - self.centres_m[0]) / self.step_m).clip(0, len(self.centres_m)).astype(np.intp)
        )


class _Edges(NamedTuple):
    """The edges of polygons, each from its northern end."""

    shape: Ints
    east_m: Floats
    south_m: Floats
    end_south_m: Floats
    run_m: Floats
    """How far east it goes."""
    fall_m: Floats
    """How far south it goes. Never zero."""


class _Spans(NamedTuple):
    """Runs of cells along rows. `right` is excluded."""

    shape: Ints
    row: Ints
    left: Ints
    right: Ints


class _Boxes(NamedTuple):
    """A box of cells for each of some shapes, laid out one after another in a flat array."""

    shape: Ints
    start: Ints
    top: Ints
    left: Ints
    width: Ints
    total_cells: int

    def covered(self, *spans: _Spans) -> Mask:
        """Which places lie in any span."""
        origin = self.start - self.top * self.width - self.left
        changes = np.zeros(self.total_cells, np.intp)
        for box, row, left, right in spans:
            row_origin = origin[box] + row * self.width[box]
            changes += np.bincount(row_origin + left, minlength=self.total_cells)
            changes -= np.bincount(row_origin + right, minlength=self.total_cells)
        return np.cumsum(changes) > 0

    def pairs(self, mask: Mask, window_width: int) -> Pairs:
        """The shape and the cell of each place that a mask picks."""
        places = np.flatnonzero(mask)
        box = np.repeat(np.arange(len(self.start)), np.diff(np.searchsorted(places, self.start), append=len(places)))
        rows, cols = np.divmod(places - self.start[box], self.width[box])
        return Pairs(self.shape[box], (self.top * window_width + self.left)[box] + rows * window_width + cols)


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number of several ranges: which range it is in, and the number."""
    counts = stops - starts
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) + (stops - np.cumsum(counts))[which]


class Widened:
    """Single polygons in WGS 84, each widened by its own reach, over the cells of a window."""

    def __init__(self, window: Window, shapes: Geometries, reach_m: Floats) -> None:
        frame, (lons, lats), scale = window.frame, window.centres(), cells_per_deg(window.level)
        self._frame, self._shapes, self._reach_m = frame, shapes, reach_m
        self._columns = _Axis((lons - frame.lon) * frame.east_m_per_deg, frame.east_m_per_deg / scale)
        self._rows = _Axis((frame.lat - lats) * frame.north_m_per_deg, frame.north_m_per_deg / scale)

    def reached(self) -> tuple[Pairs, Pairs]:
        """By distance alone: the cells that shapes surely reach, and those on their rims, which they may."""
        sure, rim = zip(*self._batches(), strict=True)
        return Pairs(*np.concatenate(sure, axis=1)), Pairs(*np.concatenate(rim, axis=1))

    def _batches(self) -> Iterator[list[Pairs]]:
        west, south, east, north = self._frame.to_metres(shapely.bounds(self._shapes).reshape(-1, 2)).reshape(-1, 4).T
        margin_m = OUTER_SHARE * self._reach_m + self._columns.step_m / 100
        top, left = self._rows.first_from(-north - margin_m), self._columns.first_from(west - margin_m)
        # Each shape's box of cells is laid out row after row, with a spare column for the ends of spans.
        widths = self._columns.first_from(east + margin_m) - left + 1
        sizes = widths * (self._rows.first_from(margin_m - south) - top)
        for batch in np.array_split(np.arange(len(sizes)), sizes.sum() // BATCH_CELLS + 1):
            starts = np.cumsum(sizes[batch]) - sizes[batch]
            boxes = _Boxes(batch, starts, top[batch], left[batch], widths[batch], int(sizes[batch].sum()))
            edges, reach_m = self._edges(self._shapes[batch]), self._reach_m[batch]
            sure = boxes.covered(self._inside(edges), self._near(edges, INNER_SHARE * reach_m))
            rim = boxes.covered(self._near(edges, OUTER_SHARE * reach_m)) & ~sure
            yield [boxes.pairs(mask, len(self._columns.centres_m)) for mask in (sure, rim)]

    def confirmed(self, rim: Pairs) -> Pairs:
        """Those of some pairs whose cell is in the shape's buffer."""
        asked, which = np.unique(rim.shape, return_inverse=True)
        shapes_m = self._frame.project(self._shapes[asked])
        buffers = shapely.buffer(shapes_m, self._reach_m[asked], quad_segs=QUARTER_CIRCLE_CHORDS)
        shapely.prepare(buffers)
        rows, cols = np.divmod(rim.cell, len(self._columns.centres_m))
        east_m, north_m = self._columns.centres_m[cols], -self._rows.centres_m[rows]
        return rim.where(shapely.contains_xy(buffers[which], east_m, north_m))

    def _edges(self, shapes: Geometries) -> _Edges:
        # Taking rings apart is slow, and few footprints have more than one.
        holed = shapely.get_num_interior_rings(shapes) > 0
        rings, of_ring = shapely.get_rings(shapes[holed], return_index=True)
        owners = np.concatenate([np.flatnonzero(~holed), np.flatnonzero(holed)[of_ring]])
        lonlat, ring = shapely.get_coordinates(np.concatenate([shapes[~holed], rings]), return_index=True)
        east_m, north_m = self._frame.to_metres(lonlat).T
        first = np.flatnonzero(ring[:-1] == ring[1:])
        northward = north_m[first + 1] > north_m[first]
        start, end = np.where(northward, first + 1, first), np.where(northward, first, first + 1)
        run_m, fall_m = east_m[end] - east_m[start], np.maximum(north_m[start] - north_m[end], _LEAST_FALL_M)
        return _Edges(owners[ring[first]], east_m[start], -north_m[start], -north_m[end], run_m, fall_m)

    def _inside(self, edges: _Edges) -> _Spans:
        """The cells in each polygon: along a row, those between its crossings taken two by two."""
        edge, row = ranges(self._rows.first_from(edges.south_m), self._rows.first_from(edges.end_south_m))
        along = ((self._rows.centres_m[row] - edges.south_m[edge]) / edges.fall_m[edge]).clip(0, 1)
        shape, column = edges.shape[edge], self._columns.first_from(edges.east_m[edge] + along * edges.run_m[edge])
        order = np.lexsort((column, row, shape))
        entering, leaving = order[::2], order[1::2]
        return _Spans(shape[entering], row[entering], column[entering], column[leaving])

    def _near(self, edges: _Edges, reach_m: Floats) -> _Spans:
        """The cells within its shape's reach of each edge."""
        radius_m = reach_m[edges.shape]
        top, bottom = (self._rows.first_from(m) for m in (edges.south_m - radius_m, edges.end_south_m + radius_m))
        edge, row = ranges(top, bottom)
        # A disc that slides along the edge gets farthest along a row where it meets the row square to the edge.
        lead_m = (radius_m * edges.run_m / np.hypot(edges.run_m, edges.fall_m))[edge]
        below_m, radius_m2 = self._rows.centres_m[row] - edges.south_m[edge], (radius_m**2)[edge]
        east_m, run_m, fall_m = edges.east_m[edge], edges.run_m[edge], edges.fall_m[edge]

        def farthest(side: int) -> Ints:
            along = ((below_m + side * lead_m) / fall_m).clip(0, 1)
            half_chord_m = np.sqrt(np.maximum(radius_m2 - (below_m - along * fall_m) ** 2, 0))
            return self._columns.first_from(east_m + along * run_m + side * half_chord_m)

        return _Spans(edges.shape[edge], row, farthest(-1), farthest(1))
