"""Reports and exports."""

from collections.abc import Callable
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field

from pipelines.explain.study import parse_any, site_of
from pipelines.models.result import assessment_schema
from service.api.context import Shared, Visit
from service.api.inputs import InLanguage, body_spec, body_text, query_spec, read_query
from service.api.site_routes import ASSESS_EXAMPLES, LOADS_EXAMPLES
from service.exports.formats import FORMATS, MEDIA_TYPES, REPORT_FORMATS, Target, export_file, report_file
from service.exports.placement import Placement

router = APIRouter(tags=["documents"])

_BODY = body_spec("LoadsRequest", "AssessRequest", loads=LOADS_EXAMPLES["site"], site=ASSESS_EXAMPLES["point"])


class ReportQuery(InLanguage):
    format: Literal["html", "docx"] = "html"


class ExportQuery(InLanguage):
    to: Literal["json", "geojson", "xlsx", "pkpm", "yjk", "etabs", "sap2000", "midas"] = Field(examples=["json"])
    format: Literal["csv", "xlsx", "s2k", "mgt", "mct"] | None = Field(
        None, description="For design programs. Default: csv, or mgt for midas"
    )
    nodes: str | None = Field(None, max_length=5000, description="For midas and sap2000: 101,201,305 or 101..1201")
    storey_names: str | None = Field(None, max_length=5000, description="For etabs: L1,L2,Roof or Story3..Story14")
    centre: str | None = Field(
        None, max_length=100, description="For etabs: the plan's centre in the model, as X,Y in m"
    )


def _files(*forms: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {MEDIA_TYPES[form].partition(";")[0]: {} for form in forms}}}


async def _attachment(
    request: Request, service: Visit, name: str, write: Callable[..., bytes], *arguments: object, is_book: bool
) -> Response:
    wanted = parse_any(await body_text(request))
    media_type = MEDIA_TYPES[name.rpartition(".")[2]]
    response = await service.answer(
        write, wanted, *arguments, site=site_of(wanted), media_type=media_type, is_book=is_book
    )
    response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return response


@router.post(
    "/report", response_class=Response, responses=_files(*REPORT_FORMATS), openapi_extra=query_spec(ReportQuery) | _BODY
)
async def report(request: Request, service: Shared) -> Response:
    """The calculation book, for an assess request or a loads request."""
    query = read_query(request, ReportQuery)
    name = f"windsite-report.{query.format}"
    return await _attachment(request, service, name, report_file, query.format, query.words, is_book=True)


@router.post(
    "/export",
    response_class=Response,
    responses=_files(*(form for forms in FORMATS.values() for form in forms)),
    openapi_extra=query_spec(ExportQuery) | _BODY,
)
async def export(request: Request, service: Shared) -> Response:
    """The site parameters or the loads, for another program."""
    query = read_query(request, ExportQuery)
    target = Target(query.to)
    form = query.format or FORMATS[target][0]
    name = f"windsite-{target}.{form}"
    placement = Placement(query.nodes, query.storey_names, query.centre)
    return await _attachment(
        request, service, name, export_file, target, form, placement, query.words, is_book=target == Target.XLSX
    )


@router.get("/schemas/assessment")
def schema() -> dict[str, Any]:
    """The JSON Schema of an assessment, which is also the `json` export."""
    return assessment_schema()
