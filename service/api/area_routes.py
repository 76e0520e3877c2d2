"""Maps of areas. Each is a job, which is followed, cancelled and deleted as a portfolio's is."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from pydantic import Field

from pipelines.area.lattice import check_area
from pipelines.models.request import RequestModel
from service.api.context import Owner, Shared
from service.api.inputs import query_spec, read_body, read_query
from service.api.job_routes import finished_folder
from service.jobs.models import AreaSubmission, JobState
from service.jobs.store import MAP_FILE

router = APIRouter(prefix="/areas", tags=["areas"])

MEDIA_TYPES = {"tif": "image/tiff", "qml": "application/xml", "png": "image/png"}
_EXAMPLE = {"box": [121.49, 31.23, 121.51, 31.25], "height_m": 100, "cell_m": 100}
_BODY = {
    "required": True,
    "content": {"application/json": {"schema": AreaSubmission.model_json_schema(), "example": _EXAMPLE}},
}


class MapFile(RequestModel):
    format: Literal["tif", "qml", "png"] = Field("tif", description="The raster, its QGIS style or its picture")


@router.post("", status_code=202, openapi_extra={"requestBody": _BODY})
async def submit_area(request: Request, response: Response, service: Shared, owner: Owner) -> JobState:
    """Queue the map of a box, and follow it under /v1/jobs. Too many cells are refused now, with a size that fits."""
    submission, settings, store = await read_body(request, AreaSubmission), service.settings, service.store
    patches = await service.quickly(check_area, submission, settings.max_area_cells)
    job_id = (await run_in_threadpool(store.new_folder)).name
    try:
        limits = settings.max_queued_jobs, settings.max_jobs_per_key
        state = await run_in_threadpool(store.add, job_id, owner, submission, (patches, None), limits)
    finally:
        await run_in_threadpool(store.discard_unlisted, job_id)
    response.headers["Location"] = request.url_for("job", job_id=job_id).path
    return state


@router.get(
    "/{job_id}/result",
    response_class=FileResponse,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}},
    openapi_extra=query_spec(MapFile),
)
async def area_result(job_id: str, request: Request, service: Shared, owner: Owner) -> FileResponse:
    """Download a file of a map that is done."""
    suffix, folder = read_query(request, MapFile).format, await finished_folder(service, owner, job_id, "area")
    path = (folder / MAP_FILE).with_suffix(f".{suffix}")
    return FileResponse(path, media_type=MEDIA_TYPES[suffix], filename=f"windsite-area.{suffix}")
