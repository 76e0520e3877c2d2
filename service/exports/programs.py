"""Tables and text files for design programs. docs/reports.md says how far each program's names are confirmed."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from geodata.findings import Finding, finding
from pipelines.explain.handoff import Handoff, Pattern, hand_off
from pipelines.explain.study import Study
from pipelines.tell.ranking import ranked
from service.code_pages import SPELL_OUT
from service.documents.model import Block, Cell, Document, Number, Paragraph, Section, Table, clean
from service.exports.placement import Placement, parse_centre, parse_nodes, parse_storey_names
from service.language import Words
from service.wording import PROGRAM
from windcodes.gb50009.exposure import CATEGORIES

Fields = Iterator[tuple[str, Cell]]
COMPONENTS = ("FX", "FY", "MZ")
UNITS = ("kN", "kN", "kN·m")
DIGITS = 3
ETABS_TABLE = "Load Pattern Definitions - Auto Wind - User Loads"
ETABS_DIAPHRAGM = "D1"
S2K_VERSION = "20.1.0"
"""Of the real file whose layout is followed."""
COMMENT_WIDTH = 110


def _switch(on: bool | None) -> str:
    return {True: "是", False: "否", None: "未评估"}[on]


def _pkpm(values: Handoff) -> Fields:
    """Damping is in per cent."""
    damping = values.loads.damping
    yield "修正后的基本风压 WO", Number(values.w0_kpa, DIGITS)
    yield "地面粗糙程度", values.roughness
    yield "结构X向基本周期 Tx", Number(values.x.period_s, DIGITS)
    yield "结构Y向基本周期 Ty", Number(values.y.period_s, DIGITS)
    yield "风荷载作用下结构的阻尼比 WDAMP（%）", Number(100 * damping)
    yield "承载力设计时风荷载效应放大系数 WENL", Number(values.loads.sensitivity_factor, 1)
    yield "风荷载作用下舒适度验算风压 WOC", Number(values.comfort_kpa, DIGITS)
    yield "风荷载作用下舒适度验算阻尼比 WDAMPC（%）", Number(100 * values.comfort_damping)
    yield "是否考虑顺风向风振", _switch(values.vibrates)
    yield "是否计算横风向风振", _switch(values.has_across_wind)
    yield "是否计算扭转风振", _switch(values.has_torsion)
    yield "体型变化分段数 MPART", Number(1, 0)
    yield "各段最高层号 NSTI", Number(len(values.z_m), 0)
    yield "各段体型系数 USIX", Number(values.x.shape_factor, DIGITS)
    yield "各段体型系数 USIY", Number(values.y.shape_factor, DIGITS)


def _yjk(values: Handoff) -> Fields:
    """YJK's result files print damping as a fraction, and what its dialog takes is not confirmed. Both are given."""
    damping, comfort = values.loads.damping, values.comfort_damping
    yield "修正后的基本风压", Number(values.w0_kpa, DIGITS)
    yield "地面粗糙程度", values.roughness
    yield "结构X向基本周期", Number(values.x.period_s, DIGITS)
    yield "结构Y向基本周期", Number(values.y.period_s, DIGITS)
    yield "风荷载计算用阻尼比", f"{damping:g}（{100 * damping:g}%）"
    yield "承载力设计时的风荷载效应放大系数", Number(values.loads.sensitivity_factor, 1)
    yield "舒适度验算用基本风压", Number(values.comfort_kpa, DIGITS)
    yield "舒适度验算用阻尼比", f"{comfort:g}（{100 * comfort:g}%）"
    yield "考虑顺风向风振", _switch(values.vibrates)
    yield "考虑横向风振", _switch(values.has_across_wind)
    yield "考虑扭转风振", _switch(values.has_torsion)
    yield "结构一阶扭转周期", Number(values.given.torsion_period_s, DIGITS)
    yield "水平风荷载体型分段数", Number(1, 0)
    yield "最高层号", Number(len(values.z_m), 0)
    for name, axis in (("X", values.x), ("Y", values.y)):
        yield f"{name}向迎风", Number(axis.windward_factor, DIGITS)
        yield f"{name}向背风", Number(round(axis.windward_factor - axis.shape_factor, DIGITS), DIGITS)
        yield f"{name}向挡风", Number(values.given.solidity or 1)


def _chinese_2010(values: Handoff) -> Table:
    """The arguments of SAP2000's `LoadPatterns.AutoWind.SetChinese2010`, in their order."""
    headers = ["Name", "ExposureFrom", "DirAngle", "BuildingWidth", "Us", "UniformTaper", "BHoverB0", "UserZ", "TopZ"]
    headers += ["BottomZ", "wzero", "Rt", "PhiZOpt", "T1Opt", "UserT", "DampRatio", "UserExposure"]
    taper = (values.given.top_width_m or values.y.width_m) / values.y.width_m
    rows: list[list[Cell]] = [
        [
            *(name, Number(1, 0), Number(angle_deg, 0), Number(axis.width_m), Number(axis.shape_factor, DIGITS)),
            *(str(taper < 1), Number(taper, DIGITS), "True", Number(values.z_m[-1]), Number(0)),
            *(Number(values.w0_kpa, DIGITS), Number(CATEGORIES.index(values.roughness) + 1, 0), Number(1, 0)),
            *(Number(1, 0), Number(axis.period_s, DIGITS), Number(values.loads.damping, DIGITS), "False"),
        ]
        for name, angle_deg, axis in (("WX", 0, values.x), ("WY", 90, values.y))
    ]
    return Table(headers, rows)


def _three(pattern: Pattern, storey: int) -> list[Number]:
    """A storey's `COMPONENTS`, of which a pattern has one."""
    return [Number(pattern.values[storey] if one == pattern.component else 0.0, DIGITS) for one in range(3)]


def storey_table(values: Handoff, words: Words) -> Table:
    """A column for each pattern, after the storey and its height. The last row has the totals."""
    headers = [f"{one.name} {COMPONENTS[one.component]}, {UNITS[one.component]}" for one in values.patterns]
    rows: list[list[Cell]] = [
        [Number(storey + 1, 0), Number(z_m, DIGITS), *(Number(one.values[storey], DIGITS) for one in values.patterns)]
        for storey, z_m in enumerate(values.z_m)
    ]
    rows.append([words("total"), "", *(Number(sum(one.values), DIGITS) for one in values.patterns)])
    return Table([words("storey"), "z, m", *headers], rows)


def _sap2000_user_wind(values: Handoff) -> Table:
    """From the top down. The diaphragm and its centre are the model's to name."""
    rows: list[list[Cell]] = [
        [one.name, "", Number(values.z_m[storey], DIGITS), *_three(one, storey), "", ""]
        for one in values.patterns
        for storey in reversed(range(len(values.z_m)))
    ]
    return Table(("LoadPat", "Diaphragm", "DiaphragmZ", *COMPONENTS, "X", "Y"), rows)


def _etabs_user_loads(values: Handoff, placement: Placement) -> Table:
    """From the top down. A pattern's own settings stand in its first row only."""
    names = parse_storey_names(placement.storey_names, len(values.z_m))
    centre: Sequence[Cell] = (
        [Number(one, DIGITS) for one in parse_centre(placement.centre)] if placement.centre else ("", "")
    )
    rows: list[list[Cell]] = []
    for one in values.patterns:
        for storey in reversed(range(len(names))):
            settings: Sequence[Cell] = (Number(1, 0), "Yes") if storey == len(names) - 1 else ("", "")
            place = Number(1, 0), names[storey], ETABS_DIAPHRAGM
            rows.append([one.name, *settings, *place, *_three(one, storey), *centre])
    headers = "Name", "NumberSets", "Reversible", "SetNumber", "Story", "Diaphragm", "Fx", "Fy", "Mz", "X", "Y"
    return Table(headers, rows)


def nodal_loads(pattern: Pattern, placement: Placement) -> Iterator[tuple[str, list[Number]]]:
    """Each storey's node, with its three forces and three moments."""
    for storey, node in enumerate(parse_nodes(placement.nodes, len(pattern.values))):
        along_x, along_y, about_z = _three(pattern, storey)
        yield str(node), [along_x, along_y, *[Number(0, DIGITS)] * 3, about_z]


def joint_loads(values: Handoff, placement: Placement) -> Table:
    """SAP2000's table of them."""
    rows: list[list[Cell]] = [
        [node, one.name, "GLOBAL", *loads] for one in values.patterns for node, loads in nodal_loads(one, placement)
    ]
    return Table(("Joint", "LoadPat", "CoordSys", "F1", "F2", "F3", "M1", "M2", "M3"), rows)


def notes(study: Study, words: Words, *own: Finding) -> list[Paragraph]:
    """What may be too low, or was not assessed, travels with the numbers. `own` are the notes on this file."""
    about = " · ".join(filter(None, (study.project, PROGRAM, "kN, m")))
    warnings = ranked(study.warnings)
    gaps = [Paragraph(words.of(one), "alert") for one in (*warnings.high, *warnings.gaps)]
    others = (*(one.told() for one in own), *warnings.medium, *warnings.info, *study.wind_tunnel)
    return [Paragraph(" ".join(about.split())), *gaps, *(Paragraph(words.of(one)) for one in dict.fromkeys(others))]


def _etabs_notes(values: Handoff, placement: Placement) -> Iterator[Finding]:
    if not placement.centre:
        yield finding("handoff_etabs_centre")
    if not placement.storey_names:
        yield finding("handoff_etabs_storeys", count=len(values.z_m))
    yield finding("handoff_etabs", patterns=tuple(one.name for one in values.patterns), diaphragm=ETABS_DIAPHRAGM)


def program_tables(program: str, study: Study, placement: Placement, words: Words) -> Document:
    """For pkpm, yjk, etabs or sap2000."""
    values, words = hand_off(study.loads), words.of_files("terms", "report")
    own = values.dialog_notes
    sheets: dict[str, list[Block]] = {}
    if program == "etabs":
        own = tuple(_etabs_notes(values, placement))
        # The table's whole name is too long for a sheet.
        sheets["Auto Wind - User Loads"] = [Paragraph(ETABS_TABLE, "heading"), _etabs_user_loads(values, placement)]
    elif program == "sap2000":
        sheets |= {"SetChinese2010": [_chinese_2010(values)], "Auto Wind - User": [_sap2000_user_wind(values)]}
        if placement.nodes:
            sheets["Joint Loads - Force"] = [joint_loads(values, placement)]
    else:
        own += (finding("handoff_top_storey", count=len(values.z_m)),)
        sheets[words("dialog")] = [Table((), list({"pkpm": _pkpm, "yjk": _yjk}[program](values)))]
    sheets[words("storey_forces")] = [storey_table(values, words)]
    sections = [Section(words("read_first"), notes(study, words, *own, *values.force_notes))]
    return Document(program, "", words.chinese, sections + [Section(name, blocks) for name, blocks in sheets.items()])


def _comments(study: Study, values: Handoff, words: Words, *own: Finding) -> list[str]:
    """The notes and each pattern's total, for a text file."""
    table = storey_table(values, words.of_files("report"))
    label, _, *totals = table.rows[-1]
    texts = [one.text for one in notes(study, words, *own, *values.force_notes)]
    texts += [f"{label} {name}: {total}" for name, total in zip(table.headers[2:], totals, strict=True)]
    return [f"; {line}" for text in texts for line in textwrap.wrap(clean(text), COMMENT_WIDTH)]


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
    lines = [finding("handoff_s2k.first_line").text("en"), ""]
    lines += _s2k_table("PROGRAM CONTROL", control)
    lines += _s2k_table("LOAD PATTERN DEFINITIONS", patterns)
    lines += _s2k_table("JOINT LOADS - FORCE", joint_loads(values, placement))
    return _encoded([*lines, "END TABLE DATA", "", *_comments(study, values, words, finding("handoff_s2k"))])


def midas_commands(study: Study, placement: Placement, words: Words) -> bytes:
    """Load cases and nodal loads, which are written alike for Gen's MGT shell and Civil's MCT shell."""
    values = hand_off(study.loads)
    lines = _comments(study, values, words)
    lines += ["", "*UNIT", "; FORCE, LENGTH, HEAT, TEMPER", "KN, M, KJ, C", "", "*STLDCASE", "; LCNAME, LCTYPE, DESC"]
    lines += [f"{one.name}, W, windsite" for one in values.patterns]
    for one in values.patterns:
        lines += ["", f"*USE-STLD, {one.name}", "*CONLOAD", "; NODE_LIST, FX, FY, FZ, MX, MY, MZ, GROUP"]
        lines += [f"{node}, {', '.join(map(str, loads))}, " for node, loads in nodal_loads(one, placement)]
    return _encoded(lines)
