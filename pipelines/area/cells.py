"""The values of a patch of cells, each calculated as a site at its centre, and the warnings of a few of them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.findings import Finding, Message, finding
from geodata.store.catalog import Catalog
from geodata.store.grid import Window
from geodata.store.layers import Layer
from pipelines.area.lattice import AreaRequest
from pipelines.core.compute import Batch, compute
from pipelines.core.roughness.blocks import NEAR_LEVEL, read_channel
from pipelines.core.roughness.cells import Channel
from pipelines.core.site import Site, bearings_deg
from pipelines.judge.sites import judge
from pipelines.models.request import AssessRequest
from pipelines.models.result import ResultModel

BANDS = ("w0_kpa", "roughness", "eta_10m", "eta_top", "peak_pressure_kpa")
DIRECTIONAL_BANDS = BANDS[1:]
CHECKS_PER_PATCH = 4
TOO_LOW_CODES = (
    *("local_code", "w0_map_higher", "w0_station_higher", "w0_national_higher"),
    *("w0_local_ambiguous", "w0_local_border", "station_value_unconfirmed"),
    *("roughness_from_population", "desert_unknown", "download_incomplete"),
    *("eta_dem_ends", "eta_lowered_by_clearing", "dem_all_zero", "offshore_beyond_table"),
)
"""Not those that a map gives by itself, nor a borderline category, which every map with two categories has."""


class Cells(NamedTuple):
    """A patch, with what a reader should know of it."""

    values: Floats
    """Bands in the order of `band_names` with directions, by rows and columns. NaN is not assessed."""
    layers: set[Layer]
    on_builtin_land: int
    """How many cells stand on land that only the built-in layers know."""


def band_names(directions: int) -> list[str]:
    """`BANDS`, and then each of `DIRECTIONAL_BANDS` for every one of so many directions."""
    winds_deg = bearings_deg(directions)
    return [*BANDS, *(f"{name}_from_{wind_deg:g}" for name in DIRECTIONAL_BANDS for wind_deg in winds_deg)]


def _is_on_builtin_land(site: Site, catalog: Catalog) -> bool:
    block = Window.covering(site.frame.box(0), NEAR_LEVEL)
    return not site.at_sea and read_channel(catalog, block, Channel.AREA_FROM_BUILTIN).item() > 0.5


def _bands(batch: Batch) -> Floats:
    """Rows in the order of `band_names`, with a column for each site. What is not assessed is left empty."""
    roughness = np.where(batch.roughness.rests_on("none"), np.nan, batch.roughness.category + 1).T
    (eta_10m, eta_top), (design_kpa, peak_kpa) = batch.topography.etas.T, batch.peak_pressures_kpa()
    is_unknown, w0_kpa = np.isnan(roughness + eta_top), [one.choice.w0_kpa for one in batch.pressures]
    design = np.fmin.reduce(roughness), np.fmax.reduce(eta_10m), np.fmax.reduce(eta_top)
    # A direction that is not known might be the worst.
    design_kpa, peak_kpa = (
        np.where(is_unknown.any(axis=0), np.nan, design_kpa),
        np.where(is_unknown, np.nan, peak_kpa.T),
    )
    return np.vstack([w0_kpa, *design, design_kpa, roughness, eta_10m, eta_top, peak_kpa])


def assess_cells(lons: Floats, lats: Floats, wanted: Mask, height_m: float, directions: int, catalog: Catalog) -> Cells:
    """The `wanted` cells of a grid, with columns from the west and rows from the north."""
    request, (rows, cols) = AssessRequest(lon=0, lat=0, height_m=height_m, directions=directions), wanted.nonzero()
    centres = zip(lons[cols].tolist(), lats[rows].tolist(), strict=True)
    batches, _ = compute([request.model_copy(update={"lon": lon, "lat": lat}) for lon, lat in centres], catalog)
    values = np.full((len(band_names(directions)), *wanted.shape), np.nan, np.float32)
    for batch in batches:
        values[:, rows[batch.numbers], cols[batch.numbers]] = _bands(batch)
    layers = {layer for batch in batches for row in range(len(batch.sites)) for layer in batch.ground_layers(row)}
    return Cells(values, layers, sum(_is_on_builtin_land(site, catalog) for batch in batches for site in batch.sites))


class SpotCheck(ResultModel):
    """The centre of a cell in WGS 84, and those of its warnings that bear on a map."""

    lon: float
    lat: float
    warnings: tuple[Message, ...]


def check_patch(lons: Floats, lats: Floats, assessed: Mask, area: AreaRequest, catalog: Catalog) -> list[SpotCheck]:
    """Cells that are evenly spread among the `assessed`. In a whole patch they lie along its diagonal."""
    cells = np.argwhere(assessed)
    chosen = cells[np.linspace(0, len(cells) - 1, min(CHECKS_PER_PATCH, len(cells))).round().astype(int)]
    requests = [
        AssessRequest(lon=lons.item(col), lat=lats.item(row), height_m=area.height_m, directions=area.directions)
        for row, col in chosen
    ]
    return [
        SpotCheck(
            lon=round(site.frame.lon, 7),
            lat=round(site.frame.lat, 7),
            warnings=[one.told() for one in judged.warnings if one.code in TOO_LOW_CODES and one.severity != "info"],
        )
        for batch in compute(requests, catalog)[0]
        for site, judged in zip(batch.sites, judge(batch), strict=True)
    ]


def spot_warnings(checks: Iterable[SpotCheck]) -> list[Finding]:
    """One warning of each code: the first that is high, or else the first. It says where, and how common it is."""
    counts, checked, examples = Counter[str](), 0, dict[str, tuple[Message, SpotCheck]]()
    for check in checks:
        checked += 1
        counts.update({one.code for one in check.warnings})
        for one in check.warnings:
            if one.code not in examples or (one.severity == "high" and examples[one.code][0].severity != "high"):
                examples[one.code] = one, check
    return [
        one.finding().judged(
            one.severity, finding("area_spot_check", lon=at.lon, lat=at.lat, checked=checked, count=counts[code])
        )
        for code, (one, at) in examples.items()
    ]
