"""Every finding of every site of a batch."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from geodata.arrays import any_in_row
from geodata.builtin import land
from geodata.coordinates import crs
from geodata.findings import Finding, finding
from pipelines.core.compute import Batch
from pipelines.judge.directions import Found
from pipelines.judge.ground import of_flow, of_roughness, of_topography
from pipelines.judge.interference import of_interference, tunnel_advice
from pipelines.judge.layers import of_changes, of_downloads, of_layers
from pipelines.judge.pressure import of_climate, of_pressure
from pipelines.judge.severity import Situation, judged_at
from windcodes.gb50009.exposure import CATEGORIES


class Judged(NamedTuple):
    """The findings of one site."""

    warnings: list[Finding]
    """In the order of the calculation."""
    wind_tunnel: list[Finding]


def _of_place(batch: Batch, row: int, *, is_informed: bool) -> Iterator[Finding]:
    site = batch.sites[row]
    if any(layer.info.made_up for layer in batch.layers[row]):
        yield finding("made_up_data")
    if not is_informed:
        yield finding("screening")
    if site.county is None:
        yield finding("outside_china")
    if not is_informed and site.at_sea:
        yield finding("site_on_water")
    if not is_informed and land.is_lake(*np.array([[site.frame.lon], [site.frame.lat]]))[0]:
        yield finding("site_in_lake")
    yield from of_downloads(batch.catalog, site.frame, site.request.height_m)
    yield from (changed := of_changes(batch.changes) if batch.changes else ())
    if crs.system(site.request.crs).old_datum and finding("old_datum") not in changed:
        yield finding("old_datum")
    yield from of_pressure(site, batch.pressures[row])
    yield from (finding("planned_replaced", height=height_m) for height_m in batch.plans[row].planned_replaced_m)


def _of_places(batch: Batch) -> Found:
    informed = any_in_row((batch.roughness.coverage > 0) | batch.topography.rests_on("dem")).tolist()
    return ((row, one) for row, known in enumerate(informed) for one in _of_place(batch, row, is_informed=known))


def _situations(batch: Batch) -> Iterator[Situation]:
    smoothest, roughest = batch.roughness.smoother.min(axis=1).tolist(), batch.roughness.category.max(axis=1).tolist()
    on_dem = any_in_row(batch.topography.rests_on("dem")).tolist()
    for row, (site, design) in enumerate(zip(batch.sites, batch.designs, strict=True)):
        categories = CATEGORIES[smoothest[row]], CATEGORIES[roughest[row]]
        yield Situation(design, site.request.height_m, site.relief, *categories, rests_on_a_dem=on_dem[row])


def judge(batch: Batch) -> list[Judged]:
    """For each site."""
    found: list[list[Finding]] = [[] for _ in batch.sites]
    for row, one in chain(_of_places(batch), of_roughness(batch), of_topography(batch)):
        found[row].append(one)
    judged = []
    for row, (warnings, situation) in enumerate(zip(found, _situations(batch), strict=True)):
        warnings += of_interference(batch, row)
        if advice := list(tunnel_advice(batch, row)):
            warnings.append(finding("wind_tunnel_advised"))
        if row in batch.flows:
            warnings += of_flow(batch, row)
        if climate := batch.climates[row]:
            warnings += of_climate(batch.sites[row], climate)
        warnings += of_layers(batch.catalog, batch.layers[row])
        judged.append(Judged(judged_at(situation, warnings), advice))
    return judged
