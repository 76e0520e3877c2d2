"""One page for a wind tunnel laboratory, by appendix A of the envelope draft."""

from collections.abc import Iterator

from pipelines.explain.brief import Brief, tunnel_brief
from pipelines.explain.study import Study
from service.documents.model import Block, Paragraph, Table
from service.language import Words
from service.report.parts import Report
from service.report.summary import heading_rows
from windcodes.editions import CURRENT
from windcodes.envelope import tunnel
from windcodes.envelope.facade import LEAST_TUNNEL_SHARE
from windcodes.gb50009.exposure import profile

MOST_NEIGHBOURS = 3

Row = tuple[str, str]
"""The key of a label, and a text."""


def _building_rows(brief: Brief, study: Study, words: Words) -> Iterator[Row]:
    yield from heading_rows(study)
    plan = study.loads.description if study.loads else study.site().interference.subject
    sizes = [words("brief_height", height=brief.height_m)]
    if plan and plan.width_m and plan.depth_m and getattr(plan, "basis", None) != "assumed":
        sizes.append(words("brief_plan", width=plan.width_m, depth=plan.depth_m))
    yield "building", words("brief_and").join(sizes)
    yield "brief_methods", " ".join(words(f"brief_{method}") for method in brief.methods)


def _wind_rows(brief: Brief, study: Study, words: Words) -> Iterator[Row]:
    pressures = (words("brief_for_years", years=years, w=w_kpa) for years, w_kpa in brief.setting.pressures_kpa.items())
    yield "brief_pressure", words("brief_and").join(pressures)
    for category, winds_deg in brief.setting.winds_deg.items():
        constants = profile(category, CURRENT)._asdict()
        winds = words("all_winds") if len(brief.setting.winds_deg) == 1 else ", ".join(f"{one:g}°" for one in winds_deg)
        yield "brief_profile", words("brief_profile_line", category=category, winds=winds, **constants)
    kind = "unknown" if brief.setting.eta is None else "flat" if round(brief.setting.eta, 2) == 1 else "shaped"
    yield "brief_ground", words(f"brief_ground_{kind}", eta=brief.setting.eta)
    line = words("brief_winds_line", step=tunnel.LARGEST_WIND_STEP_DEG)
    if study.assessment:
        line += words("brief_worst_wind", bearing=study.assessment.design.wind_from_deg)
    yield "brief_winds", line


def _model_rows(brief: Brief, words: Words) -> Iterator[Row]:
    named = [
        words("brief_neighbour", name=one.name or "", height=one.height_m, gap=one.gap_m, bearing=one.bearing_deg)
        for one in (brief.setting.neighbours or ())[:MOST_NEIGHBOURS]
    ]
    key = "unknown" if brief.setting.neighbours is None else "listed" if named else "none"
    found = words(f"brief_neighbours_{key}", neighbours=words("brief_and").join(map(str.strip, named)))
    yield "brief_surroundings", words("brief_surroundings_line", radius=brief.radius_m) + found
    large, small = tunnel.WHOLE_SCALES
    sizes = {"tall": brief.height_m / large, "short": brief.height_m / small}
    sizes |= {"wide": 2 * brief.radius_m / large, "narrow": 2 * brief.radius_m / small}
    line = words("brief_scale_line", large=large, small=small, **sizes)
    section = words("brief_section_scale", scale=tunnel.SECTION_SCALE) if "section" in brief.methods else ""
    yield "brief_scale", line + section
    yield "brief_blockage", words("brief_blockage_line", usual=tunnel.BLOCKAGE, most=tunnel.LARGEST_BLOCKAGE)
    yield "brief_taps", words("brief_taps_line")
    if brief.is_curved:
        yield "brief_reynolds", words("brief_reynolds_line")


def _result_rows(brief: Brief, words: Words) -> Iterator[Row]:
    sampling = {"minutes": tunnel.LEAST_SAMPLE_MINUTES, "peak": tunnel.LEAST_PEAK_FACTOR}
    yield "brief_sampling", words("brief_sampling_line", **sampling)
    by_wind = words("brief_report_winds") if len(brief.setting.winds_deg) > 1 else ""
    yield "brief_report", words("brief_report_line") + by_wind
    least = "".join(words(f"brief_least_{one.place}", z=one.z_m, w=abs(one.wk_kpa)) for one in brief.least_loads)
    yield "brief_least", words("brief_least_line", share=LEAST_TUNNEL_SHARE) + least


def brief_blocks(report: Report) -> Iterator[Block]:
    """Why to test, and then each demand of the appendix with this site's values."""
    study, words, brief = report.study, report.words, tunnel_brief(report.study)
    yield report.note("brief_key")
    yield from [Paragraph(words.of(one), "item") for one in study.wind_tunnel] or [Paragraph(words("brief_unadvised"))]
    rows = (
        *_building_rows(brief, study, words),
        *_wind_rows(brief, study, words),
        *_model_rows(brief, words),
        *_result_rows(brief, words),
    )
    yield Table((), [(words(key), text) for key, text in rows], (1, 3.6))
