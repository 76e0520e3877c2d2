"""The section that sets the flow model beside eta."""

from collections.abc import Iterator
from functools import partial

from pipelines.thresholds import THRESHOLDS
from service.documents.model import MISSING, Block, Cell, Number, Paragraph, Table
from service.figures.flow import draw_flow
from service.report.parts import Margins, Report

DISAGREEMENTS = ("flow_above_eta", "flow_overshoots", "flow_below_eta")


def flow_blocks(report: Report) -> Iterator[Block]:
    """The map is for the wind with the largest eta, or among equals the design wind."""
    result, flow, words = report.study.site(), report.evidence.flow, report.words
    if flow is None:
        yield Paragraph(words("no_flow"))
        return
    yield report.note("flow_key")
    for one in result.warnings:
        if one.code in DISAGREEMENTS:
            yield Paragraph(words.of(one), "alert" if one.severity == "high" else "plain")
    wind_deg = max(
        (one for one in result.directions if one.topography.flow_factor is not None),
        key=lambda one: (one.topography.eta_10m or 1, one.wind_from_deg == result.design.wind_from_deg),
    ).wind_from_deg
    draw = partial(draw_flow, flow=flow, wind_from_deg=wind_deg, site=result.site, catalog=report.catalog, words=words)
    caption = report.label("flow_caption", bearing=wind_deg, slope=THRESHOLDS.flow_steep_slope)
    yield from report.picture(caption, (121, 95), draw, Margins(left=14.5))
    rows: list[list[Cell]] = [
        [
            report.bearing(one.wind_from_deg),
            *map(Number, (one.topography.eta_10m, one.topography.flow_factor, one.topography.eta_top, top)),
            words("yes") if steep else MISSING,
        ]
        for one, top, steep in zip(result.directions, flow.top_factors, flow.too_steep, strict=True)
    ]
    yield Table(report.labels("wind_from", "eta_10m_short", "flow_10m", "eta_top_short", "flow_top", "too_steep"), rows)
