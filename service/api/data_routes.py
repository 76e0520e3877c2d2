"""Stations, datasets and their coverage."""

from typing import Self

from fastapi import APIRouter, Request, Response
from pydantic import Field, model_validator

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog
from geodata.store.layers import merged
from pipelines.models.request import Number, RequestModel
from pipelines.models.result import ResultModel, Source
from pipelines.places import find_stations
from pipelines.tell.sources import builtin_sources
from service import geojson
from service.api.context import Shared
from service.api.inputs import query_spec, read_query

router = APIRouter(tags=["data"])


class StationQuery(RequestModel):
    q: str | None = Field(
        None, max_length=80, description="A name or province, in Chinese or pinyin", examples=["厦门"]
    )
    lon: Number | None = Field(None, ge=-180, le=180, description="With lat: sort by distance from here (WGS 84)")
    lat: Number | None = Field(None, ge=-90, le=90)
    limit: int = Field(20, ge=1, le=1000)

    @model_validator(mode="after")
    def _whole_point(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise InputError.of("missing_field.half_point", "")
        return self


class Station(ResultModel):
    """A row of GB 50009-2012 table E.5."""

    name: str
    province: str
    kind: str = Field(description="plain, island, mountain-top or wind-gap")
    lon: float
    lat: float
    distance_km: float | None
    w0_kpa: float
    w10_kpa: float
    w100_kpa: float
    value_status: str


class Stations(ResultModel):
    stations: tuple[Station, ...]


class Dataset(Source):
    bounds: Bounds | None = Field(None, description="West, south, east, north in WGS 84; null for built-in data")
    resolution_m: float | None = None
    notes: tuple[Message, ...] = ()


class Datasets(ResultModel):
    datasets: tuple[Dataset, ...]


def _stations(query: StationQuery, _catalog: Catalog) -> Stations:
    near = None if query.lon is None or query.lat is None else (query.lon, query.lat)
    return Stations(
        stations=tuple(
            Station(**vars(one), w0_kpa=one.w50_kpa, distance_km=distance_km and round(distance_km, 1))
            for one, distance_km in find_stations(query.q, near)[: query.limit]
        )
    )


def _datasets(catalog: Catalog) -> Datasets:
    entries = (*merged(layer.info for layer in catalog), *builtin_sources())
    return Datasets(datasets=tuple(Dataset.model_validate(entry.model_dump()) for entry in entries))


@router.get("/stations", responses={200: {"model": Stations}}, openapi_extra=query_spec(StationQuery))
async def stations(request: Request, service: Shared) -> Response:
    """Search table E.5. The nearest station is not always the one that applies: `assess` decides that."""
    return await service.answer(_stations, read_query(request, StationQuery))


@router.get("/datasets", responses={200: {"model": Datasets}})
async def datasets(service: Shared) -> Response:
    """The server's layers, best first, and the built-in data."""
    return await service.answer(_datasets)


@router.get("/coverage", response_class=Response, responses={200: {"content": {geojson.MEDIA_TYPE: {}}}})
async def coverage(service: Shared) -> Response:
    """Where each layer has data, to the nearest stored tile, as GeoJSON."""
    return await service.answer(geojson.coverage_geojson, media_type=geojson.MEDIA_TYPE)
