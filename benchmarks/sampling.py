"""Seeded sites, assessed in bulk."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from geodata.arrays import Floats
from geodata.coordinates.frame import Frame, unit_vectors
from geodata.errors import InputError
from geodata.store.catalog import open_catalog
from pipelines.assessment import assess_request, assess_requests
from pipelines.explain.evidence import gather_evidence
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment

BATCH = 100


def by_place(sites: Floats) -> Floats:
    """In strips, so that neighbours share cached tiles."""
    return sites[np.lexsort((sites[:, 0], np.round(sites[:, 1] * 20)))]


def in_box(bounds: tuple[float, float, float, float], count: int) -> Floats:
    return by_place(np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (count, 2)))


def moved(sites: Floats, distance_m: float) -> Floats:
    """Each site moved in a random direction."""
    steps_m = distance_m * unit_vectors(np.random.default_rng(0).uniform(0, 360, len(sites)))
    return np.array([Frame.at(*site).to_lonlat(step_m) for site, step_m in zip(sites.tolist(), steps_m, strict=True)])


def outcomes(
    sites: Floats, data: Path | None, heights_m: Floats | float = 30, w0_kpa: float | None = None
) -> Iterator[Assessment | InputError]:
    catalog, rows = open_catalog(data), np.column_stack([sites, np.broadcast_to(heights_m, len(sites))]).tolist()
    for start in range(0, len(rows), BATCH):
        values = [{"lon": lon, "lat": lat, "height_m": height} for lon, lat, height in rows[start : start + BATCH]]
        requests = [AssessRequest.model_validate(one | {"overrides": {"w0_kpa": w0_kpa}}) for one in values]
        yield from assess_requests(requests, catalog)


def assessed(sites: Floats, data: Path | None, heights_m: Floats | float = 30) -> Iterator[Assessment]:
    """With a given w0, so that no place is refused."""
    for result in outcomes(sites, data, heights_m, w0_kpa=0.5):
        if isinstance(result, InputError):
            raise result
        yield result


def design_etas(sites: Floats, data: Path) -> Floats:
    """The design eta at 10 m of each site, NaN where it is not assessed."""
    return np.array([result.design.eta_10m for result in assessed(sites, data)], float)


def second_opinion(
    sites: Floats, data: Path, heights_m: Floats | float, wind_from_deg: float, directions: int = 16
) -> tuple[Floats, Floats]:
    """Eta and the flow factor at the top of each site, for the direction nearest to a wind."""
    catalog, wind, pairs = open_catalog(data), round(wind_from_deg * directions / 360), []
    for (lon, lat), height_m in zip(sites.tolist(), np.broadcast_to(heights_m, len(sites)).tolist(), strict=True):
        values = {"lon": lon, "lat": lat, "height_m": height_m, "directions": directions, "flow_check": True}
        result = assess_request(AssessRequest.model_validate(values | {"overrides": {"w0_kpa": 0.5}}), catalog)
        flow = gather_evidence(result, catalog).flow
        pairs.append((result.directions[wind].topography.eta_top, flow and flow.top_factors[wind]))
    etas, flows = np.array(pairs, float).T
    return etas, flows
