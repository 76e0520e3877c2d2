"""The values of a patch of cells, from the pipelines' own steps without the evidence of a result."""

from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer
from pipelines.area.places import locate_cells
from pipelines.models.request import AssessRequest
from pipelines.portfolio.outcomes import gust_factor
from pipelines.roughness.assess import derived_categories
from pipelines.roughness.blocks import NEAR_LEVEL, read_blocks
from pipelines.roughness.cells import Channel
from pipelines.site import Context
from pipelines.topography.assess import derived_etas
from windcodes.gb50009.exposure import CATEGORIES

BANDS = ("w0_kpa", "roughness", "eta_10m", "eta_top", "peak_pressure_kpa")
DIRECTIONAL_BANDS = BANDS[1:]
SHARED_WINDOW_DEG = 0.1
"""Cells that are spread wider have little of their surroundings in common."""

_NUMBERS = {None: np.nan} | {category: float(number) for number, category in enumerate(CATEGORIES, 1)}


class Cells(NamedTuple):
    """A patch, with what a reader should know of it."""

    values: Floats
    """Bands in the order of `band_names` with directions, by rows and columns. NaN is not assessed."""
    layers: set[Layer]
    on_builtin_land: int
    """How many cells stand on land that only the built-in layers know."""


def band_names(directions: int) -> list[str]:
    """`BANDS`, and then each of `DIRECTIONAL_BANDS` for every one of so many directions."""
    bearings_deg = [index * 360 / directions for index in range(directions)]
    return [*BANDS, *(f"{name}_from_{bearing_deg:g}" for name in DIRECTIONAL_BANDS for bearing_deg in bearings_deg)]


def _is_on_builtin_land(context: Context) -> bool:
    lon, lat = context.frame.lon, context.frame.lat
    block = read_blocks(context.catalog, Window.covering((lon, lat, lon, lat), NEAR_LEVEL))[0, 0]
    return not context.at_sea and block.item(Channel.AREA_FROM_BUILTIN) > 0.5


def _bands(height_m: float, w0_kpa: Floats, roughness: Floats, eta_10m: Floats, eta_top: Floats) -> Floats:
    """Rows in the order of `band_names`, from a row of cells for each direction."""
    gusts = np.select(
        [roughness == _NUMBERS[one] for one in CATEGORIES], [gust_factor(height_m, one) for one in CATEGORIES], np.nan
    )
    # As in a result's design values, the worst of the directions that are known.
    design = np.fmin.reduce(roughness), np.fmax.reduce(eta_10m), np.fmax.reduce(eta_top)
    # As in a portfolio, the worst category with the largest eta. A direction that is not known might be the worst.
    peak_kpa = gusts.max(axis=0) * eta_top.max(axis=0) * w0_kpa
    return np.vstack([w0_kpa, *design, peak_kpa, roughness, eta_10m, eta_top, gusts * eta_top * w0_kpa]).round(3)


def assess_cells(lons: Floats, lats: Floats, wanted: Mask, height_m: float, directions: int, catalog: Catalog) -> Cells:
    """The `wanted` cells of a grid, with columns from the west and rows from the north."""
    request = AssessRequest(lon=lons.item(0), lat=lats.item(0), height_m=height_m, directions=directions)
    values = np.full((len(band_names(directions)), *wanted.shape), np.nan, np.float32)
    if not (places := locate_cells(lons, lats, wanted, request, catalog)):
        return Cells(values, set(), 0)
    contexts = [place.context for place in places.values()]
    groups = [contexts] if max(np.ptp(lons), np.ptp(lats)) <= SHARED_WINDOW_DEG else [[one] for one in contexts]
    roughness = np.array([[_NUMBERS[one] for one in site] for group in groups for site in derived_categories(group)])
    etas = np.array([derived_etas(place.context, place.from_island_station) for place in places.values()])
    w0_kpa, (rows, cols) = np.array([place.w0_kpa for place in places.values()]), np.transpose(list(places))
    values[:, rows, cols] = _bands(height_m, w0_kpa, roughness.T, *etas.round(3).T)
    layers = {layer for context in contexts for layer in context.layers_used}
    return Cells(values, layers, sum(map(_is_on_builtin_land, contexts)))
