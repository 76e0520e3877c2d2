"""The assessment of one site of a batch."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import orjson
from pydantic_core import to_json

from geodata.arrays import known
from geodata.published import message_fields
from geodata.store.layers import Layer
from pipelines.core.compute import Batch, Worst
from pipelines.core.interference.chart import ALONG
from pipelines.judge.severity import Situation
from pipelines.judge.sites import Judged
from pipelines.models.request import DirectionalValues
from pipelines.models.result import (
    SCHEMA_VERSION,
    AppliedOverride,
    Assessment,
    BasicPressure,
    Design,
    Interference,
    Site,
    SiteClimate,
)
from pipelines.tell.directions import interference, roughness, topography
from pipelines.tell.pressure import basic_pressure, replaced_pressures, site_climate
from pipelines.tell.sources import sources
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES
from windcodes.gb50009.interference import CLAUSE_LIMIT
from windcodes.gb55001.site import fetch_m

_THRESHOLD_VALUES = {name: float(value) if isinstance(value, int) else value for name, value in THRESHOLDS}


def _overrides(batch: Batch, row: int) -> Iterator[dict[str, Any]]:
    """Each override, beside the value that it replaced."""
    site, given, found = batch.sites[row], batch.sites[row].request.overrides, batch.interference

    def applied(
        name: str, derived: object, source: DirectionalValues = given, direction: int | None = None
    ) -> dict[str, Any]:
        wind_from_deg = None if direction is None else batch.bearings_deg[direction]
        values = {"field": name, "wind_from_deg": wind_from_deg, "derived": derived, "value": getattr(source, name)}
        return values | {"reason": source.reason or given.reason}

    for name, derived_kpa, value in replaced_pressures(site.request, batch.pressures[row]):
        yield applied(name, derived_kpa) | {"value": value}
    for direction, source in site.overriding("roughness").items():
        yield applied("roughness", CATEGORIES[batch.roughness.derived[row, direction]], source, direction)
    if given.offshore_km is not None:
        yield applied("offshore_km", round(site.offshore_km, 1))
    etas, factors = known(batch.topography.derived_eta_10m[row]), known(found.derived[row])
    for direction, source in site.overriding("eta", "topography").items():
        yield applied("topography" if source.topography else "eta", etas[direction], source, direction)
    if given.valley_eta is not None and batch.topography.closed_valley[row]:
        yield applied("valley_eta", 1.0)
    sources_by_name = {name: site.overriding(name) for name in CLAUSE_LIMIT}
    for direction, derived in enumerate(factors):
        for response, (name, by_direction) in enumerate(sources_by_name.items()):
            if direction in by_direction:
                yield applied(name, derived[response], by_direction[direction], direction)
        if found.takes_pair[row, direction]:
            of_two = found.two_neighbours.item(row, direction)
            yield applied("two_neighbours", derived[ALONG], given, direction) | {"value": of_two}


def _fields(batch: Batch, row: int, judged: Judged) -> dict[str, Any]:
    """Every field of an `Assessment`, in its order."""
    site, climate, profiles = batch.sites[row], batch.climates[row], batch.topography.dems[row].profiles
    request, (whole, factors) = site.request, interference(batch, row)
    parts = batch.bearings_deg, roughness(batch, row), topography(batch, row), factors, batch.mu_z_top[row].tolist()
    directions = [
        {"wind_from_deg": wind_deg, "roughness": rough, "topography": eta, "interference": factor, "mu_z_top": mu_z}
        for wind_deg, rough, eta, factor, mu_z in zip(*parts, strict=True)
    ]
    advice = list(map(message_fields, judged.wind_tunnel))
    place: dict[str, Any] = {
        "lon": round(site.frame.lon, 7),
        "lat": round(site.frame.lat, 7),
        "height_m": request.height_m,
        "fetch_m": fetch_m(request.height_m),
        "ground_elevation_m": profiles and round(profiles.rays_m.item(0), 1),
        "place": site.county and site.county.full_name,
        "offshore_km": round(site.offshore_km, 1),
        "relief": site.relief,
    }
    return {
        "schema_version": SCHEMA_VERSION,
        "site": Site(**place),
        "basic_pressure": BasicPressure(**basic_pressure(request, batch.pressures[row])),
        "climate": climate and SiteClimate(**site_climate(climate)),
        "directions": directions,
        "interference": whole | {"wind_tunnel": advice, "clause": Interference.model_fields["clause"].default},
        "design": Design(**batch.designs[row]._asdict()),
        "overrides": [AppliedOverride(**one) for one in _overrides(batch, row)] if site.has_overrides else (),
        "warnings": list(map(message_fields, judged.warnings)),
        "sources": sources(batch.layers[row]),
        "thresholds": _THRESHOLD_VALUES,
        "request": request,
    }


def tell(batch: Batch, row: int, judged: Judged) -> Assessment:
    """With its evidence, and its findings in words."""
    return Assessment.model_validate(_fields(batch, row, judged))


def _model_json(model: object) -> orjson.Fragment:
    return orjson.Fragment(to_json(model))


@lru_cache(maxsize=64)
def _sources_json(layers: tuple[Layer, ...]) -> orjson.Fragment:
    return _model_json(sources(layers))


def tell_as_json(batch: Batch, row: int, judged: Judged) -> bytes:
    """The JSON of the same, without the hundred small models that take as long to build as all its numbers."""
    fields = _fields(batch, row, judged) | {"sources": _sources_json(batch.layers[row])}
    return orjson.dumps(fields, _model_json)


def situation_of(result: Assessment) -> Situation:
    """What a finished assessment's warnings were judged by, for those that its loads add."""
    factors, by_direction = result.interference, [one.roughness for one in result.directions]
    return Situation(
        Worst(**dict(result.design), along_wind=factors.along_wind, across_wind=factors.across_wind),
        result.site.height_m,
        result.site.relief,
        smoothest_possible=min(one.could_be or one.category for one in by_direction),
        roughest=max(one.category for one in by_direction),
        rests_on_a_dem=any(one.topography.basis == "dem" for one in result.directions),
    )
