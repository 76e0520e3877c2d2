"""The reports and exports that there are. Their writers are imported when needed, since each is heavy."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from geodata.errors import InputError
from service.file_names import check_suffix
from service.language import Words

if TYPE_CHECKING:
    from geodata.store.catalog import Catalog
    from pipelines.explain.study import AnyRequest
    from service.exports.placement import Placement


class Target(StrEnum):
    JSON = "json"
    GEOJSON = "geojson"
    XLSX = "xlsx"
    PKPM = "pkpm"
    YJK = "yjk"
    ETABS = "etabs"
    SAP2000 = "sap2000"
    MIDAS = "midas"


REPORT_FORMATS = ("html", "docx")
FORMATS = dict.fromkeys(Target, ("csv", "xlsx")) | {
    Target.JSON: ("json",),
    Target.GEOJSON: ("geojson",),
    Target.XLSX: ("xlsx",),
    Target.SAP2000: ("csv", "xlsx", "s2k"),
    Target.MIDAS: ("mgt", "mct"),
}
"""The first is the default."""
_PLACED_FOR = {"nodes": (Target.SAP2000, Target.MIDAS), "storey_names": (Target.ETABS,), "centre": (Target.ETABS,)}
MEDIA_TYPES = {
    "html": "text/html",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "json": "application/json",
    "geojson": "application/geo+json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    **dict.fromkeys(("s2k", "mgt", "mct"), "text/plain; charset=gbk"),
    "gpkg": "application/geopackage+sqlite3",
    "parquet": "application/vnd.apache.parquet",
}


def form_of(output: Path, field: str, forms: Iterable[str]) -> str:
    """The one of some formats that a file's name asks for."""
    return check_suffix(output, field, [f".{form}" for form in forms])[1:]


def read_request(path: Path, output: Path | None) -> "AnyRequest":
    """The request in a JSON file, which must not be the output."""
    from geodata.files.text import read_text
    from pipelines.explain.study import parse_any
    from pipelines.models.parsing import LARGEST_LOADS_FILE_BYTES
    from pipelines.portfolio.files import check_apart

    if output:
        check_apart(path, output)
    return parse_any(read_text(path, "request", LARGEST_LOADS_FILE_BYTES))


def report_file(request: "AnyRequest", form: str, words: Words, catalog: "Catalog") -> bytes:
    """The calculation book in one of `REPORT_FORMATS`."""
    from service.documents.web import write_html
    from service.documents.word import write_word
    from service.report.book import calculation_book

    return (write_html if form == "html" else write_word)(calculation_book(request, words, catalog))


def export_file(
    request: "AnyRequest", target: Target, form: str, placement: "Placement", words: Words, catalog: "Catalog"
) -> bytes:
    """A file for another program, in one of the target's `FORMATS`."""
    from pydantic_core import to_json

    from pipelines.explain.study import study
    from service.documents.sheets import write_csv, write_workbook
    from service.exports.programs import midas_commands, program_tables, sap2000_text
    from service.geojson import assessment_geojson

    if form not in FORMATS[target]:
        raise InputError.of("unknown_format.of_target", "format", target=target.value, formats=FORMATS[target])
    for field, takers in _PLACED_FOR.items():
        if getattr(placement, field) and target not in takers:
            raise InputError.of("unused_flag.placement", field, targets=tuple(one.value for one in takers))
    if target == Target.XLSX:
        from service.report.book import calculation_book

        return write_workbook(calculation_book(request, words, catalog, with_pictures=False))
    found = study(request, catalog)
    if target in (Target.JSON, Target.GEOJSON):
        site = found.site()
        site = site.model_copy(update={"request": site.request.model_copy(update={"project": found.project})})
        return to_json(site if target == Target.JSON else assessment_geojson(site, catalog), indent=2) + b"\n"
    if target == Target.MIDAS:
        return midas_commands(found, placement, words)
    if form == "s2k":
        return sap2000_text(found, placement, words)
    return (write_csv if form == "csv" else write_workbook)(program_tables(target, found, placement, words))
