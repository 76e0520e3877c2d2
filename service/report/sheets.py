"""The sections on loads that serve the terminal too, without their pictures."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipelines.loads.description import has_inside
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Comparison, Description, Loads
from service.documents.model import Block, Cell, Formula, Number, Paragraph, Table
from service.language import Words
from service.report.cladding import cladding_blocks, surface_blocks
from service.report.formulas import figure
from service.report.parts import Report
from service.report.zones import envelope_blocks, member_blocks, roof_blocks
from windcodes.editions import RULES

RATIOS = ("mean_pressure_ratio", "structure_ratio", "cladding_ratio", "partial_factor_ratio")


def _plan(width_m: float | None, depth_m: float | None, subject: Description, words: Words) -> str:
    if width_m and subject.shape == "circle":
        return f"Ø {width_m:g} m"
    return " × ".join(f"{side_m:g} m" if side_m else words("unknown") for side_m in (width_m, depth_m))


def description_rows(subject: Description, request: LoadsRequest, words: Words) -> Iterator[tuple[str, str]]:
    """A label and a text for each thing that is known."""
    what = (
        words(f"structure_{subject.kind}"),
        words(f"shape_{subject.shape}"),
        subject.system and words(f"system_{subject.system}"),
    )
    yield words("taken_as"), " · ".join(filter(None, what))
    if subject.height_m:
        yield words("height"), f"{round(subject.height_m, 2):g} m"
    for one in reversed(subject.sections):
        yield words("section_up_to", top=one.top_m), _plan(one.width_m, one.depth_m, subject, words)
    if subject.width_m and not subject.sections:
        taper = words("tapers_to", width=subject.top_width_m) if subject.top_width_m else ""
        yield words("own_plan"), _plan(subject.width_m, subject.depth_m, subject, words) + taper
    if subject.orientation_deg is not None:
        yield words("width_faces"), f"{subject.orientation_deg:g}°"
    if subject.podium_height_m:
        yield words("podium"), f"{subject.podium_height_m:g} m"
    if subject.roof:
        slope = f", {subject.roof_slope_deg:g}°" if subject.roof_slope_deg else ""
        yield words("roof_kind"), words(f"roof_{subject.roof}") + slope
    has_walls = request.cladding or request.envelope or (request.roof and has_inside(request.roof))
    if subject.kind == "building" and (has_walls or subject.opening_ratio):
        key = "counts_as_open" if subject.counts_as_open else "dominant_opening" if subject.opening_ratio else "closed"
        yield words("enclosure"), words(key, ratio=subject.opening_ratio)
    if subject.enclosure:
        yield words("roof_enclosure"), words(f"enclosure_{subject.enclosure}")
    if subject.period_s and subject.cross_period_s:
        periods = dict.fromkeys(map(figure, (subject.period_s, subject.cross_period_s)))
        yield words("periods"), " / ".join(f"{one} s" for one in periods)
        yield words("dampings"), f"{subject.damping:g} / {subject.comfort_damping:g}"


def comparison_blocks(found: Comparison, report: Report) -> Iterator[Block]:
    words = report.words
    then = {"edition": found.edition, "pressure": found.pressure_kpa, "years": found.return_period_years}
    yield Paragraph(words("comparison_line", **then))
    yield Table((), [(report.label(name), Number(getattr(found, name))) for name in RATIOS], (3, 1))
    editions = "GB55001-2021", found.edition
    if found.structure:
        yield report.heading("base_shear_kn")
        axes: list[list[Cell]] = [
            [words("axis", width=one.face_m), Number(one.today_kn, 1), Number(one.then_kn, 1), Number(one.ratio)]
            for one in found.structure
        ]
        yield Table([words("wind_on"), *editions, words("ratio")], axes)
    if found.cladding:
        yield report.heading("cladding_wk")
        has_draft = any(one.envelope_draft_kpa for one in found.cladding)
        levels = [
            [Number(one.z_m, 1), *map(Number, (one.today_kpa, one.then_kpa, one.ratio))]
            + ([Number(one.envelope_draft_kpa)] if has_draft else [])
            for one in reversed(found.cladding)
        ]
        yield Table(["z, m", *editions, words("ratio"), *([words("by_the_draft")] if has_draft else [])], levels)


def cited(blocks: Iterable[Block], loads: Loads) -> Iterator[Block]:
    """An earlier edition is cited as a whole, since its clauses have other numbers."""
    rules = RULES[loads.edition]
    for block in blocks:
        yield replace(block, clause=rules.title) if isinstance(block, Formula) and rules.is_earlier else block


def sheet_parts(loads: Loads, report: Report) -> Iterator[tuple[str, Iterable[Block]]]:
    """Each with the key of its title."""
    if loads.cladding:
        yield "cladding", cited(cladding_blocks(loads.cladding, loads, report), loads)
    if loads.surfaces:
        yield "surfaces", cited(surface_blocks(loads.surfaces, loads, report), loads)
    if loads.envelope:
        yield "envelope", envelope_blocks(loads.envelope, report)
    if loads.roof:
        yield "roof", roof_blocks(loads.roof, report)
    if members := [one for block in (loads.envelope, loads.roof) if block for one in block.members]:
        yield "members", member_blocks(members, report)
    if loads.comparison:
        yield "comparison", comparison_blocks(loads.comparison, report)
