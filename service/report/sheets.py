"""The sections on loads that serve the terminal too, without their pictures."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipelines.models.loads_result import Loads
from service.documents.model import Block, Formula
from service.report.cladding import cladding_blocks, surface_blocks
from service.report.comparison import comparison_blocks
from service.report.members import member_blocks
from service.report.parts import Report
from service.report.zones import envelope_blocks, roof_blocks
from windcodes.editions import RULES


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
