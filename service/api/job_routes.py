"""Portfolio jobs. Each is seen only by the key that submitted it."""

import os
from pathlib import Path
from typing import Literal, get_args

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse

from geodata.errors import InputError
from pipelines.models.result import ResultModel
from service.api.context import Owner, Service, Shared
from service.api.inputs import InLanguage, body_chunks, query_spec, read_query
from service.exports.formats import MEDIA_TYPES
from service.jobs.files import inspect_upload, result_file
from service.jobs.models import JobState, Kind, Submission

router = APIRouter(prefix="/jobs", tags=["portfolios"])

ResultFormat = Literal["csv", "xlsx", "gpkg", "parquet", "docx", "html"]
_UPLOAD = {
    "required": True,
    "description": "The file itself, not a form",
    "content": {
        "text/csv": {"schema": {"type": "string"}, "example": "id,lon,lat,height_m\n1,121.5013,31.2355,100\n"},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    },
}


class Download(InLanguage):
    format: ResultFormat = "csv"


class Jobs(ResultModel):
    jobs: tuple[JobState, ...]


async def finished_folder(service: Service, owner: str, job_id: str, kind: Kind = "portfolio") -> Path:
    """The folder of a caller's job that is done."""
    state = await run_in_threadpool(service.store.state, owner, job_id)
    if state.kind != kind:
        route = f"/v1/{'areas' if state.kind == 'area' else 'jobs'}/{state.id}/result"
        raise InputError.of("no_such_job.other_kind", "job_id", route=route)
    if state.status != "done":
        raise InputError.of("job_not_done", "job_id", status=state.status)
    return service.store.folder / state.id


async def receive(request: Request, path: Path, largest_bytes: int) -> None:
    """Write the body to a file."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InputError.of("form_upload", "sites")
    with path.open("wb") as file:
        async for chunk in body_chunks(request, "sites", largest_bytes):
            file.write(chunk)
        file.flush()
        await run_in_threadpool(os.fsync, file.fileno())


@router.post("", status_code=202, openapi_extra=query_spec(Submission) | {"requestBody": _UPLOAD})
async def submit_job(request: Request, response: Response, service: Shared, owner: Owner) -> JobState:
    """Queue a portfolio. What is wrong with the whole file is refused now; a bad row is reported in the results."""
    submission, settings, store = read_query(request, Submission), service.settings, service.store
    limits = settings.max_queued_jobs, settings.max_jobs_per_key
    await run_in_threadpool(store.check_room, owner, *limits)
    job_id = (await run_in_threadpool(store.new_folder)).name
    try:
        source = store.source(job_id, submission)
        await receive(request, source.path, settings.max_upload_bytes)
        read = await service.on_files(inspect_upload, source, settings.max_rows, settings.max_upload_bytes)
        state = await run_in_threadpool(store.add, job_id, owner, submission, read, limits)
    finally:
        await run_in_threadpool(store.discard_unlisted, job_id)
    response.headers["Location"] = f"{request.url.path}/{job_id}"
    return state


@router.get("")
def list_jobs(service: Shared, owner: Owner) -> Jobs:
    """Your jobs, the newest first."""
    return Jobs(jobs=tuple(service.store.states(owner)))


@router.get("/{job_id}")
def job(job_id: str, service: Shared, owner: Owner) -> JobState:
    """The progress of a job."""
    return service.store.state(owner, job_id)


@router.post("/{job_id}/cancel")
def cancel_job(job_id: str, service: Shared, owner: Owner) -> JobState:
    """Stop a job. One that has ended stays as it is."""
    return service.store.cancel(owner, job_id)


@router.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, service: Shared, owner: Owner) -> None:
    """Stop a job, and delete its upload and its results."""
    service.store.delete(owner, job_id)


@router.get(
    "/{job_id}/result",
    response_class=FileResponse,
    responses={200: {"content": {MEDIA_TYPES[form]: {} for form in get_args(ResultFormat)}}},
    openapi_extra=query_spec(Download),
)
async def job_result(job_id: str, request: Request, service: Shared, owner: Owner) -> FileResponse:
    """Download the results of a job that is done. Only a scheme has a book, in docx or html."""
    wanted, folder = read_query(request, Download), await finished_folder(service, owner, job_id)
    path = await service.on_files(result_file, folder, wanted.format, wanted.words)
    return FileResponse(path, media_type=MEDIA_TYPES[wanted.format], filename=f"windsite-results.{wanted.format}")
