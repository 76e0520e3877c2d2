"""The order of the calculation book."""

from collections.abc import Iterable, Iterator

from geodata.store.catalog import Catalog
from pipelines.explain.relevance import thresholds_that_bore
from pipelines.explain.study import AnyRequest, study, with_flow_check
from pipelines.models.loads_result import Loads
from service.documents.model import Block, Document, Paragraph, Section, Table
from service.language import Words
from service.report import brief, closing, site
from service.report.formulas import step_table
from service.report.parts import Report, numbered
from service.report.sheets import cited, description_rows, sheet_parts
from service.report.structure import structure_blocks
from service.report.summary import override_blocks, summary_blocks
from service.wording import PROGRAM

LONGEST_FOOTER = 40


def _basis_blocks(loads: Loads, report: Report) -> Iterator[Block]:
    yield Paragraph(report.label("basis_line", pressure=loads.pressure_kpa, years=loads.return_period_years))
    yield from step_table(loads.factors, report.words)
    yield from (Paragraph(report.words.of(one), "item") for one in loads.floors)


def _load_parts(loads: Loads, report: Report) -> Iterator[tuple[str, Iterable[Block]]]:
    if loads.description:
        yield "description", [Table((), list(description_rows(loads.description, loads.request, report.words)), (1, 2))]
    yield "loads_basis", _basis_blocks(loads, report)
    if loads.structure:
        yield "structure", cited(structure_blocks(loads.structure, loads, report), loads)
    yield from sheet_parts(loads, report)


def _parts(report: Report) -> Iterator[tuple[str, Iterable[Block]]]:
    has_site = report.study.assessment is not None
    yield "summary", summary_blocks(report)
    if has_site:
        yield "plan", site.plan_blocks(report)
        yield "directions", site.direction_blocks(report)
        yield "terrain", site.terrain_blocks(report)
        yield "flow", site.flow_blocks(report)
        yield "basic_pressure", site.pressure_blocks(report)
        if climate := report.study.site().climate:
            yield "climate", site.climate_blocks(climate, report)
        yield "neighbours", site.neighbour_blocks(report)
    if report.study.loads:
        yield from _load_parts(report.study.loads, report)
    if has_site:
        yield "overrides", override_blocks(report)
    yield "gaps", closing.warning_blocks(report)
    if has_site:
        yield "sources", [closing.source_table(report.study.site().sources, report.words)]
    yield "request", closing.request_blocks(report)
    if report.study.wind_tunnel or (report.study.loads and report.study.loads.request.tunnel_brief):
        yield "brief", brief.brief_blocks(report)


def calculation_book(request: AnyRequest, words: Words, catalog: Catalog, *, with_pictures: bool = True) -> Document:
    """It holds no date, so the same request and data give the same book."""
    report = Report(study(with_flow_check(request), catalog), catalog, words.of_files("terms", "report"), with_pictures)
    sections = list(numbered(_parts(report), report.words))
    if bore := thresholds_that_bore(report.study):
        appendix = closing.threshold_blocks(bore, report.words)
        sections.append(Section(report.label("thresholds"), appendix, starts_page=True))
    title = report.words("title_loads" if report.study.loads else "title_site")
    project = " ".join((report.study.project or "").split())
    project = project if len(project) <= LONGEST_FOOTER else f"{project[:LONGEST_FOOTER]}…"
    footer = " · ".join(filter(None, (project, title, PROGRAM)))
    return Document(title, footer, words.chinese, sections)
