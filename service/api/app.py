"""The application: the API, the map page, and the workers behind them."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from functools import partial
from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from loky import cpu_count

from geodata.errors import DataError
from geodata.fetch.datasets import chosen_dem
from geodata.store import catalog
from pipelines.assessment import assess_request
from pipelines.models.request import AssessRequest
from service.api import area_routes, data_routes, document_routes, job_routes, map_routes, problems, site_routes
from service.api.calls import assess_together, prepare_worker
from service.api.context import KEY_HEADER, Service, owner
from service.api.downloads import Downloads
from service.api.guard import Guard
from service.api.page_wording import PageWording
from service.api.queues import Gathering, Queues
from service.api.workers import Workers
from service.changes.state import Changes
from service.jobs.runner import running_jobs
from service.jobs.store import Store
from service.logs import start_logging
from service.map.outside import base_maps
from service.settings import Settings

LEAST_DEFAULT_WORKERS = 2
"""Even on one core, so that a book holds up nothing else."""
MOST_DEFAULT_WORKERS = 4
"""Between passes of the cycle collector. A figure has fewer, so it seldom lives to set off a full pass."""
DESCRIPTION = (
    "Wind site parameters and loads of GB 50009 and GB 55001, from a coordinate in China. "
    "A direction is where the wind comes from, clockwise from true north. What was not assessed is null."
)


def _service(settings: Settings) -> Service:
    # A bad tile template or choice of DEM is refused now, not at the first click.
    base_maps(settings)
    chosen_dem(None)
    if settings.online:
        catalog.create(settings.directory)
    has_layers = bool(list(catalog.open_catalog(settings.directory)))
    if settings.data:
        # With a folder of jobs in it, the directory would no longer pass for an empty catalog.
        with suppress(DataError):
            catalog.create(settings.directory)
    store = Store(settings.jobs_folder)
    store.check()
    usual_count = max(min(cpu_count(), MOST_DEFAULT_WORKERS), LEAST_DEFAULT_WORKERS)
    count = usual_count if settings.workers is None else settings.workers
    workers = Workers(count, partial(prepare_worker, settings.log_level, has_layers=has_layers))
    file_worker, fetch_worker = (Workers(min(count, 1), partial(start_logging, settings.log_level)) for _ in range(2))
    queues = Queues(settings, count)
    downloads = Downloads(settings.directory, workers, fetch_worker, queues)
    together = partial(assess_together, settings.directory)
    assessments = Gathering[AssessRequest, bytes](
        queues.quick[assess_request], lambda some: workers.run(together, some)
    )
    return Service(settings, workers, file_worker, downloads, store, Changes(settings), queues, assessments)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    with (
        closing(service.workers),
        closing(service.file_worker),
        closing(service.downloads.worker),
        closing(service.changes),
        running_jobs(service.settings),
    ):
        await asyncio.gather(*(service.workers.run(int) for _ in range(service.workers.count)))
        yield


def create_app(settings: Settings) -> FastAPI:
    """The application over a data directory, whose changes it picks up. Raises if that cannot be read."""
    # FastAPI's own documentation pages load scripts from the internet.
    app = FastAPI(
        title="windsite",
        version=version("windsite"),
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = _service(settings)
    problems.install(app)

    @app.get("/healthz", tags=["server"])
    async def healthz() -> dict[str, str]:
        """Whether the server is up. It needs no key."""
        return {"status": "ok"}

    api = APIRouter(prefix="/v1", dependencies=[Depends(owner)], responses=problems.RESPONSES)
    for routes in (site_routes, document_routes, data_routes, job_routes, area_routes):
        api.include_router(routes.router)
    app.include_router(api)
    map_routes.install(app)

    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=("GET", "POST", "DELETE"),
            allow_headers=(KEY_HEADER,),
            expose_headers=("Location", "Content-Disposition", "Retry-After", "X-Request-Id"),
        )
    app.add_middleware(PageWording)
    app.add_middleware(Guard, settings=settings)
    return app
