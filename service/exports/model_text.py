"""Loads in the text formats that SAP2000 and midas import."""

import textwrap
from collections.abc import Iterable, Iterator

from geodata.findings import finding
from pipelines.explain.handoff import Handoff, hand_off
from pipelines.explain.study import Study
from service.code_pages import SPELL_OUT
from service.documents.model import Paragraph, Table, clean
from service.exports.placement import Placement
from service.exports.programs import joint_loads, nodal_loads, notes, storey_table
from service.language import Words

S2K_VERSION = "20.1.0"
"""Of the real file whose layout is followed."""
COMMENT_WIDTH = 110


def _comments(paragraphs: Iterable[Paragraph]) -> list[str]:
    return [f"; {line}" for one in paragraphs for line in textwrap.wrap(clean(one.text), COMMENT_WIDTH)]


def _totals(values: Handoff, words: Words) -> list[Paragraph]:
    table = storey_table(values, words.of_files("report"))
    label, _, *totals = table.rows[-1]
    return [Paragraph(f"{label} {name}: {total}") for name, total in zip(table.headers[2:], totals, strict=True)]


def _encoded(lines: Iterable[str]) -> bytes:
    """Chinese Windows reads such text as GBK."""
    return "\r\n".join([*lines, ""]).encode("gbk", errors=SPELL_OUT)


def _s2k_table(name: str, table: Table) -> Iterator[str]:
    yield f'TABLE:  "{name}"'
    for row in table.rows:
        yield "".join(f"   {key}={value}" for key, value in zip(table.headers, row, strict=True))
    yield ""


def sap2000_text(study: Study, placement: Placement, words: Words) -> bytes:
    """Load patterns and joint loads as an .s2k. It has no known mark for comments, so the notes follow the data."""
    values = hand_off(study.loads)
    control = Table(("ProgramName", "Version", "CurrUnits"), [("SAP2000", S2K_VERSION, '"KN, m, C"')])
    patterns = Table(("LoadPat", "DesignType", "SelfWtMult"), [(one.name, "Wind", "0") for one in values.patterns])
    return _encoded(
        [
            finding("handoff_s2k.first_line").text("en"),
            "",
            *_s2k_table("PROGRAM CONTROL", control),
            *_s2k_table("LOAD PATTERN DEFINITIONS", patterns),
            *_s2k_table("JOINT LOADS - FORCE", joint_loads(values, placement)),
            "END TABLE DATA",
            "",
            *_comments(notes(study, words, finding("handoff_s2k"), *values.force_notes)),
            *_comments(_totals(values, words)),
        ]
    )


def midas_commands(study: Study, placement: Placement, words: Words) -> bytes:
    """Load cases and nodal loads, which are written alike for Gen's MGT shell and Civil's MCT shell."""
    values = hand_off(study.loads)
    lines = _comments([*notes(study, words, *values.force_notes), *_totals(values, words)])
    lines += ["", "*UNIT", "; FORCE, LENGTH, HEAT, TEMPER", "KN, M, KJ, C", "", "*STLDCASE", "; LCNAME, LCTYPE, DESC"]
    lines += [f"{one.name}, W, windsite" for one in values.patterns]
    for one in values.patterns:
        lines += ["", f"*USE-STLD, {one.name}", "*CONLOAD", "; NODE_LIST, FX, FY, FZ, MX, MY, MZ, GROUP"]
        lines += [f"{node}, {', '.join(map(str, loads))}, " for node, loads in nodal_loads(one, placement)]
    return _encoded(lines)
