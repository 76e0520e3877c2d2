"""The page's files, and the routes that only the page uses. They are no part of the API."""

import mimetypes
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import Field
from starlette.exceptions import HTTPException

from pipelines.core.pressure.contour_map import ISOLINES_FILE
from pipelines.explain.overview import OverviewRequest, overview
from pipelines.models.request import Number, RequestModel, Surroundings
from pipelines.portfolio.files import Source
from service.api import change_routes
from service.api.context import MayChange, Owner, Shared, owner
from service.api.inputs import InLanguage, read_body, read_query
from service.api.job_routes import finished_folder, receive
from service.changes import work
from service.figures import basemap
from service.jobs.files import inspect_upload, map_points, row_request
from service.jobs.models import Format, Text
from service.map import lookups
from service.map.outside import base_maps
from service.terms import labels

PAGE = Path(__file__).parents[1] / "map" / "page"
ZOOMS = range(3, 20)
LARGEST_ROW = 2**31

_open = APIRouter(include_in_schema=False)
_keyed = APIRouter(prefix="/map", dependencies=[Depends(owner)], include_in_schema=False)


class _Search(RequestModel):
    q: str = Field(max_length=200)


class _Point(RequestModel):
    lon: Number
    lat: Number


class _Box(RequestModel):
    west: Number
    south: Number
    east: Number
    north: Number


class _Row(RequestModel):
    row: int = Field(ge=0, le=LARGEST_ROW)


class _Masterplan(RequestModel):
    format: Format
    crs: Text | None = None
    layer: Text | None = None


@_open.get("/")
async def _page() -> FileResponse:
    return FileResponse(PAGE / "index.html")


@_open.get("/docs")
async def _docs() -> FileResponse:
    return FileResponse(PAGE / "docs.html")


@_open.get("/map/config")
async def _config(service: Shared) -> dict[str, Any]:
    return {
        "labels": labels("terms") | labels("page") | labels("area"),
        "needs_key": bool(service.settings.api_keys),
        "height_colours": basemap.HEIGHT_COLOURS,
    }


@_keyed.get("/settings")
async def _settings(service: Shared, allowed: MayChange) -> dict[str, Any]:
    shown = service.settings.model_dump(include={"max_upload_bytes", "max_layer_bytes", "online"})
    # A base map often holds its provider's key.
    shown |= {"base_maps": base_maps(service.settings)}
    return shown | {"may_change": allowed, "has_admin": bool(service.settings.admin_keys)}


@_keyed.get("/tiles/{zoom:int}/{column:int}/{row:int}")
async def _tile(zoom: int, column: int, row: int, service: Shared) -> Response:
    if zoom not in ZOOMS or max(column, row) >= 1 << zoom:
        raise HTTPException(404)
    response = await service.answer(basemap.tile_jpeg, zoom, column, row, media_type="image/jpeg")
    # The page puts the datasets' checksums in the query.
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response


@_keyed.get("/isolines")
async def _isolines() -> FileResponse:
    return FileResponse(ISOLINES_FILE, media_type="application/geo+json")


@_keyed.get("/coverage")
async def _coverage(service: Shared) -> Response:
    return await service.answer(lookups.data_outlines)


@_keyed.get("/stations")
async def _stations(service: Shared) -> Response:
    return await service.answer(lookups.station_labels)


@_keyed.get("/towns")
async def _towns(request: Request, service: Shared) -> Response:
    box = read_query(request, _Box)
    return await service.answer(lookups.town_labels, (box.west, box.south, box.east, box.north))


@_keyed.post("/offer")
async def _offer(request: Request, service: Shared) -> Response:
    wanted = await read_body(request, change_routes.Wanted)
    return await service.answer(work.offer, wanted.site, wanted.dem)


@_keyed.get("/search")
async def _search(request: Request, service: Shared) -> Response:
    return await service.answer(lookups.search, read_query(request, _Search).q)


@_keyed.get("/building")
async def _building(request: Request, service: Shared) -> Response:
    point = read_query(request, _Point)
    return await service.answer(lookups.building_at, point.lon, point.lat)


@_keyed.post("/overview")
async def _overview(request: Request, service: Shared) -> Response:
    wanted = await read_body(request, OverviewRequest)
    return await service.answer(overview, wanted, site=wanted.site)


@_keyed.post("/area")
async def _area(request: Request, service: Shared) -> Response:
    return await service.answer(lookups.tile_values, await read_body(request, lookups.TileRequest))


@_keyed.post("/surroundings")
async def _surroundings(request: Request, service: Shared) -> Response:
    return await service.answer(lookups.drawn, await read_body(request, Surroundings))


@_keyed.post("/masterplan")
async def _masterplan(request: Request, service: Shared) -> dict[str, Any]:
    how, settings = read_query(request, _Masterplan), service.settings
    with TemporaryDirectory() as scratch:
        source = Source(Path(scratch, f"masterplan.{how.format}"), how.crs, layer=how.layer, scheme=True)
        await receive(request, source.path, settings.max_upload_bytes)
        _, reading = await service.on_files(inspect_upload, source, settings.max_rows, settings.max_upload_bytes)
        add, causes = await service.on_files(lookups.planned_in, source)
        return {"add": add, "warnings": [*reading.warnings, *causes]}


@_keyed.get("/jobs/{job_id}/points")
async def _points(job_id: str, request: Request, service: Shared, caller: Owner) -> Response:
    folder, lang = await finished_folder(service, caller, job_id), read_query(request, InLanguage).lang
    return JSONResponse(await service.on_files(map_points, folder, lang))


@_keyed.get("/jobs/{job_id}/request")
async def _row_request(job_id: str, request: Request, service: Shared, caller: Owner) -> Response:
    folder, row = await finished_folder(service, caller, job_id), read_query(request, _Row).row
    return JSONResponse(await service.on_files(row_request, folder, row))


def install(app: FastAPI) -> None:
    """Add the page to an application. Its scripts come from installed packages, so it needs no internet."""
    app.include_router(_open)
    app.include_router(_keyed)
    app.include_router(change_routes.router)
    # The registry of Windows may call scripts text/plain, which browsers will not run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static/leaflet", StaticFiles(packages=[("xstatic.pkg.leaflet", "data")]))
    app.mount("/static/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(directory=PAGE))
