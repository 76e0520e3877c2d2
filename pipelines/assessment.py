"""The whole site chain: a request in, an assessment out."""

import os
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geodata.builtin import land
from geodata.errors import DataError, InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog, open_catalog, user_directory
from geodata.store.layers import Layer, merged
from pipelines.climate import assess_climate
from pipelines.explain.sources import download_warnings, layer_warnings, seam_warnings, sources
from pipelines.flow.check import with_flow
from pipelines.interference.assess import assess_interference
from pipelines.interference.subject import find_plan
from pipelines.messages import message
from pipelines.models.parsing import parse
from pipelines.models.request import NO_OVERRIDES, AssessRequest, Building, Overrides, Surroundings
from pipelines.models.result import (
    Assessment,
    BasicPressure,
    Design,
    Direction,
    DirectionInterference,
    Interference,
    Roughness,
    Site,
    Source,
    Topography,
)
from pipelines.pressure.assess import assess_pressure
from pipelines.roughness.assess import assess_roughness
from pipelines.severity import Findings, judged_at
from pipelines.site import Context, locate
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.assess import assess_topography
from pipelines.topography.eta import REFERENCE_HEIGHT_M
from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import Category, mu_z
from windcodes.gb55001.site import fetch_m

DATA_VARIABLE = "WINDSITE_DATA"
_THRESHOLD_VALUES = THRESHOLDS.model_dump()


def assess(
    *,
    lon: float | str,
    lat: float | str,
    height_m: float,
    crs: str | int = "wgs84",
    directions: int = 16,
    building: Building | Mapping[str, Any] | None = None,
    surroundings: Surroundings | Mapping[str, Any] | None = None,
    return_period_years: float = 50,
    overrides: Overrides | Mapping[str, Any] | None = None,
    flow_check: bool = False,
    project: str | None = None,
    schema_version: int = 1,
    data: str | os.PathLike[str] | None = None,
) -> Assessment:
    """The wind parameters of a site, for a building `height_m` tall.

    `data` is a data directory; it defaults to $WINDSITE_DATA, and then to the user's own. With no layers the answer
    is screening from built-in data. The other arguments are the fields of an assess request (docs/reference.md).
    Raises `InputError`, which names the field and the cure.
    """
    values = {
        "lon": lon,
        "lat": lat,
        "height_m": height_m,
        "crs": crs,
        "directions": directions,
        "building": building,
        "surroundings": surroundings,
        "return_period_years": return_period_years,
        "overrides": overrides or NO_OVERRIDES,
        "flow_check": flow_check,
        "project": project,
        "schema_version": schema_version,
    }
    return assess_request(parse(AssessRequest, values), open_catalog(chosen_data(data)))


def chosen_data(data: str | os.PathLike[str] | None) -> Path:
    """The data directory that a caller names, or else that of the environment, or else the user's own."""
    return Path(data or os.environ.get(DATA_VARIABLE) or user_directory())


@lru_cache(maxsize=4096)
def _mu_z(z_m: float, category: Category) -> float:
    return mu_z(z_m, category, CURRENT).item()


class _Provenance(NamedTuple):
    sources: tuple[Source, ...]
    warnings: tuple[Message, ...]


@lru_cache(maxsize=64)
def _provenance(used: tuple[Layer, ...]) -> _Provenance:
    layers = merged(layer.info for layer in used)
    return _Provenance(sources(layers), tuple(warning for info in layers for warning in layer_warnings(info)))


def _design(directions: list[Direction]) -> Design:
    def exposure(one: Direction) -> tuple[float, float]:
        # Above the gradient heights the categories tie at the top, and the lower levels decide.
        eta = one.topography
        return one.mu_z_top * (eta.eta_top or 1), _mu_z(REFERENCE_HEIGHT_M, one.roughness.category) * (eta.eta_10m or 1)

    return Design(
        roughness=min(one.roughness.category for one in directions),
        eta_10m=max((one.topography.eta_10m for one in directions if one.topography.eta_10m), default=None),
        eta_top=max((one.topography.eta_top for one in directions if one.topography.eta_top), default=None),
        wind_from_deg=max(directions, key=exposure).wind_from_deg,
    )


def _headline_warnings(context: Context, directions: list[Direction]) -> list[Message]:
    frame = context.frame
    informed = any(one.roughness.coverage or one.topography.basis == "dem" for one in directions)
    holds = {
        "made_up_data": any(layer.info.made_up for layer in context.layers_used),
        "screening": not informed,
        "outside_china": context.county is None,
        "site_on_water": context.at_sea and not informed,
        "site_in_lake": not informed and bool(land.is_lake(*np.array([[frame.lon], [frame.lat]]))[0]),
    }
    return [message(code) for code in holds if holds[code]]


def assess_request(request: AssessRequest, catalog: Catalog) -> Assessment:
    """Run the four pipelines on a valid request."""
    (result,) = assess_requests([request], catalog)
    if isinstance(result, InputError):
        raise result
    return result


def assess_requests(requests: Sequence[AssessRequest], catalog: Catalog) -> list[Assessment | InputError]:
    """Assess each request, or say why not. Only damaged data stops them all.

    Each pipeline runs for all sites before the next starts, which keeps its code and data in the processor's caches.
    """
    errors: dict[int, InputError] = {}
    started = []
    for index, request in enumerate(requests):
        try:
            context = locate(request, catalog)
            started.append((context, *assess_pressure(context), find_plan(context)))
        except DataError:
            raise
        except InputError as error:
            errors[index] = error
    roughness = [assess_roughness(context, plan.cleared) for context, _, _, plan in started]
    topography = [
        assess_topography(context, station is not None and station.kind == "island")
        for context, _, station, _ in started
    ]
    interference = [
        assess_interference(context, plan, min(one.category for one in directions))
        for (context, _, _, plan), directions in zip(started, roughness, strict=True)
    ]
    results = (
        _assemble(context, pressure, roughness[index], *topography[index], *interference[index])
        for index, (context, pressure, _, _) in enumerate(started)
    )
    return [errors[index] if index in errors else next(results) for index in range(len(requests))]


def _assemble(
    context: Context,
    pressure: BasicPressure,
    roughness: list[Roughness],
    topography: list[Topography],
    elevation_m: float | None,
    interference: Interference,
    factors: list[DirectionInterference],
) -> Assessment:
    request = context.request
    if request.flow_check:
        topography = with_flow(context, topography)
    mu_z_top = {name: round(_mu_z(request.height_m, name), 3) for name in {one.category for one in roughness}}
    directions = [
        Direction(
            wind_from_deg=bearing_deg,
            roughness=roughness[index],
            topography=topography[index],
            interference=factors[index],
            mu_z_top=mu_z_top[roughness[index].category],
        )
        for index, bearing_deg in enumerate(context.bearings_deg)
    ]
    climate = assess_climate(context)
    provenance = _provenance(tuple(dict.fromkeys(context.layers_used)))
    downloads = download_warnings(context.catalog, context.frame, request.height_m)
    seams = seam_warnings(context.catalog, context.layers_used)
    site = Site(
        lon=round(context.frame.lon, 7),
        lat=round(context.frame.lat, 7),
        height_m=request.height_m,
        fetch_m=fetch_m(request.height_m),
        ground_elevation_m=elevation_m,
        place=context.county.full_name if context.county else None,
        offshore_km=round(context.offshore_km, 1),
        relief=context.relief,
    )
    design = _design(directions)
    warnings = (*_headline_warnings(context, directions), *downloads, *context.warnings, *provenance.warnings, *seams)
    return Assessment(
        site=site,
        basic_pressure=pressure,
        climate=climate,
        directions=tuple(directions),
        interference=interference,
        design=design,
        overrides=tuple(context.applied),
        warnings=judged_at(Findings(site, design, directions, interference), warnings),
        sources=provenance.sources,
        thresholds=_THRESHOLD_VALUES,
        request=request,
    )
