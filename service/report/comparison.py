"""Today's loads beside those of an earlier edition."""

from collections.abc import Iterator

from pipelines.models.loads_result import Comparison
from service.documents.model import Block, Cell, Number, Paragraph, Table
from service.report.parts import Report

RATIOS = ("mean_pressure_ratio", "structure_ratio", "cladding_ratio", "partial_factor_ratio")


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
