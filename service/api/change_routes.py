"""The routes by which the page changes the data. Like all under /map, they are no part of the API."""

from typing import Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from geodata.errors import InputError
from geodata.fetch.datasets import chosen_dem
from geodata.files.text import too_large
from geodata.ingest.files import safe_name
from geodata.store import catalog
from geodata.store.layers import LayerKind
from pipelines.models.request import AssessRequest, Number, RequestModel
from service.api.context import Shared, admin, owner
from service.api.inputs import InLanguage, body_chunks, read_body, read_query
from service.changes.state import not_ready

LARGEST_FILE_COUNT = 200

router = APIRouter(prefix="/map/changes", dependencies=[Depends(owner), Depends(admin)], include_in_schema=False)


class Wanted(RequestModel):
    site: AssessRequest
    dem: str | None = Field(None, max_length=20)


class _Name(RequestModel):
    name: str = Field(min_length=1, max_length=1000)


class _Reading(RequestModel):
    """The fields of `Options` that a person may choose."""

    kind: LayerKind
    surface: bool = False
    legend: str | None = None
    class_field: str | None = None
    height_field: str | None = None
    storeys_field: str | None = None
    elevation_field: str | None = None
    scale: Number | None = None
    unknown_height: Number | None = None
    crs: str | None = Field(None, max_length=100)
    nodata: str | None = Field(None, pattern=r"^(?i:nan|[-+]?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?)$")


class _Label(RequestModel):
    name: str | None = Field(None, max_length=200)
    licence: str | None = Field(None, max_length=1000)


@router.get("/state")
async def _state(service: Shared) -> dict[str, Any]:
    return service.changes.state()


@router.post("/fetch", status_code=204)
async def _fetch(request: Request, service: Shared) -> None:
    wanted = await read_body(request, Wanted)
    chosen_dem(wanted.dem)
    await run_in_threadpool(service.changes.start_fetch, wanted.site, wanted.dem)


@router.delete("/fetch", status_code=204)
def _cancel_fetch(service: Shared) -> None:
    service.changes.cancel_fetch()


@router.delete("/layers", status_code=204)
def _remove(request: Request, service: Shared) -> None:
    catalog.remove_layers(service.settings.directory, [read_query(request, _Name).name])


@router.post("/uploads")
def _new_upload(service: Shared) -> dict[str, str]:
    return {"id": service.changes.new_upload().id}


@router.post("/uploads/{upload_id}/files", status_code=204)
async def _receive(upload_id: str, request: Request, service: Shared) -> None:
    """All the files of an upload share the limit. One that is refused or cut short ends the upload."""
    upload, largest_bytes = service.changes.upload(upload_id), service.settings.max_layer_bytes
    path = upload.folder / "files" / safe_name(read_query(request, _Name).name)
    if upload.task:
        raise not_ready()
    try:
        if path.exists() or len(upload.paths) >= LARGEST_FILE_COUNT:
            raise InputError.of("bad_files.dropped", "files", most=LARGEST_FILE_COUNT)
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as file:
            async for chunk in body_chunks(request, "files", largest_bytes):
                upload.received_bytes += len(chunk)
                if upload.received_bytes > largest_bytes:
                    raise too_large("files", largest_bytes)
                file.write(chunk)
    except Exception:
        await run_in_threadpool(service.changes.discard, upload_id)
        raise
    upload.paths.append(path)


@router.post("/uploads/{upload_id}/inspect", status_code=204)
def _inspect(upload_id: str, request: Request, service: Shared) -> None:
    service.changes.inspect(upload_id, read_query(request, InLanguage).words)


@router.delete("/uploads/{upload_id}", status_code=204)
def _discard_upload(upload_id: str, service: Shared) -> None:
    service.changes.discard(upload_id)


@router.post("/uploads/{upload_id}/{draft_id}/preview", status_code=204)
async def _preview(upload_id: str, draft_id: str, request: Request, service: Shared) -> None:
    reading, words = await read_body(request, _Reading), read_query(request, InLanguage).words
    chosen = reading.model_dump() | {"nodata": reading.nodata and float(reading.nodata)}
    await run_in_threadpool(service.changes.preview, upload_id, draft_id, chosen, words)


@router.get("/uploads/{upload_id}/{draft_id}/picture")
def _picture(upload_id: str, draft_id: str, service: Shared) -> Response:
    png = service.changes.picture(upload_id, draft_id)
    return Response(png, media_type="image/png") if png else Response(status_code=204)


@router.post("/uploads/{upload_id}/{draft_id}/keep", status_code=204)
async def _keep(upload_id: str, draft_id: str, request: Request, service: Shared) -> None:
    label = await read_body(request, _Label)
    await run_in_threadpool(service.changes.keep, upload_id, draft_id, label.name, label.licence)


@router.delete("/uploads/{upload_id}/{draft_id}", status_code=204)
def _discard_draft(upload_id: str, draft_id: str, service: Shared) -> None:
    service.changes.discard(upload_id, draft_id)
