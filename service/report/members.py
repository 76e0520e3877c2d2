"""Cable walls, guards, screens and canopies by the envelope draft."""

from collections.abc import Iterator, Sequence

from pipelines.models.load_parts import PartSteps
from service.documents.model import Block, Paragraph
from service.report.formulas import formulas, step_table, values_of
from service.report.parts import Report


def member_blocks(members: Sequence[PartSteps], report: Report) -> Iterator[Block]:
    """Each part's values, under a key to the symbols that occur."""
    shown = values_of(*(one.steps for one in members))
    yield from (report.note(f"members_key_{name}") for name in ("beta", "w_d", "L", "M_d", "w_shear") if name in shown)
    for one in members:
        yield Paragraph(f"{report.words(f'part_{one.kind}')} ({report.words.term('field', one.part)})", "heading")
        yield from step_table(one.steps, report.words)
        yield from formulas(values_of(one.steps), "member_load", "guard_moment")
