"""Where each cell is, and its basic pressure. Both change seldom, so not every cell has to be asked."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from geodata.arrays import Floats, Mask
from geodata.builtin import land
from geodata.coordinates.frame import Frame
from geodata.errors import DataError, InputError
from geodata.store.catalog import Catalog
from pipelines.models.request import AssessRequest
from pipelines.pressure.assess import assess_pressure
from pipelines.site import Context, locate

ALIKE_WITHIN_M = 250.0
"""Half the step at which the pressure map is read, and a quarter of the error of the counties and the stations."""


class Place(NamedTuple):
    """A located cell."""

    context: Context
    w0_kpa: float
    from_island_station: bool


def _ask(request: AssessRequest, catalog: Catalog) -> Place | None:
    """None where `assess` refuses the site."""
    try:
        context = locate(request, catalog)
        pressure, station = assess_pressure(context)
    except DataError:
        raise
    except InputError:
        return None
    return Place(context, pressure.w0_kpa, station is not None and station.kind == "island")


def _moved(place: Place, lon: float, lat: float) -> Place:
    offshore_km = land.offshore_km(lon, lat, place.context.landmass)
    position, used = Frame.at(lon, lat), list(place.context.layers_used)
    context = replace(place.context, frame=position, offshore_km=offshore_km, warnings=[], layers_used=used)
    return Place(context, place.w0_kpa, place.from_island_station)


def _halves(span: range) -> list[range]:
    return [half for half in (span[: len(span) // 2], span[len(span) // 2 :]) if half]


def locate_cells(
    lons: Floats, lats: Floats, wanted: Mask, request: AssessRequest, catalog: Catalog
) -> dict[tuple[int, int], Place]:
    """By row and column, those of the `wanted` cells that have a basic pressure. `request` lacks only their positions.

    A small square that no shore crosses is like its four corners if they agree. Any other is quartered.
    """
    at_sea, middle = land.is_sea(lons, lats[:, None]), Frame.at(lons.mean(), lats.mean())
    xs, ys = lons.tolist(), lats.tolist()
    # A user's polygon may be of any size.
    has_local_pressure = catalog.layers((xs[0], ys[-1], xs[-1], ys[0]), "pressure")
    alike_m = 0 if has_local_pressure else ALIKE_WITHIN_M

    @cache
    def ask(row: int, col: int) -> Place | None:
        return _ask(request.model_copy(update={"lon": xs[col], "lat": ys[row]}), catalog)

    def is_alike(rows: range, cols: range) -> bool:
        height_m = (ys[rows[0]] - ys[rows[-1]]) * middle.north_m_per_deg
        if max(height_m, (xs[cols[-1]] - xs[cols[0]]) * middle.east_m_per_deg) > alike_m:
            return False
        sea = at_sea[rows.start : rows.stop, cols.start : cols.stop]
        corners = (ask(row, col) for row in (rows[0], rows[-1]) for col in (cols[0], cols[-1]))
        answers = (one and (one.context.landmass, one.w0_kpa, one.from_island_station) for one in corners)
        return sea.all() == sea.any() and len(set(answers)) == 1

    def fill(rows: range, cols: range) -> Iterator[tuple[tuple[int, int], Place]]:
        if not wanted[rows.start : rows.stop, cols.start : cols.stop].any():
            return
        if len(rows) * len(cols) > 1 and not is_alike(rows, cols):
            for quarter in product(_halves(rows), _halves(cols)):
                yield from fill(*quarter)
        elif place := ask(rows[0], cols[0]):
            yield from (
                ((row, col), _moved(place, xs[col], ys[row])) for row in rows for col in cols if wanted[row, col]
            )

    return dict(fill(range(len(ys)), range(len(xs))))
