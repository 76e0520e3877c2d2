"""A cell has no warnings, so a few of each patch are assessed as sites to learn why the map may be too low."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.findings import Finding, Message, finding
from geodata.store.catalog import Catalog
from pipelines.area.lattice import AreaRequest
from pipelines.core.compute import compute
from pipelines.judge.sites import judge
from pipelines.models.request import AssessRequest
from pipelines.models.result import ResultModel

CHECKS_PER_PATCH = 4
TOO_LOW_CODES = (
    *("local_code", "w0_map_higher", "w0_station_higher", "w0_national_higher"),
    *("w0_local_ambiguous", "w0_local_border", "station_value_unconfirmed"),
    *("roughness_from_population", "desert_unknown", "download_incomplete"),
    *("eta_dem_ends", "eta_lowered_by_clearing", "dem_all_zero", "offshore_beyond_table"),
)
"""Not those that a map gives by itself, nor a borderline category, which every map with two categories has."""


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
