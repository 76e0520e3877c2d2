"""Tables for design programs. docs/reports.md says how far each program's names are confirmed."""

from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version

from pipelines.explain.handoff import Handoff, Pattern, hand_off, parse_nodes
from pipelines.explain.study import Study
from pipelines.messages import ranked
from service.documents.model import Block, Cell, Document, Number, Paragraph, Section, Table, clean
from service.language import Words
from windcodes.gb50009.exposure import CATEGORIES

Fields = Iterator[tuple[str, Cell]]
COMPONENTS = ("FX", "FY", "MZ")
UNITS = ("kN", "kN", "kN·m")
DIGITS = 3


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
    """The arguments of `LoadPatterns.AutoWind.SetChinese2010`, in their order."""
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


def _three(pattern: Pattern, storey: int) -> list[float]:
    return [pattern.values[storey] if component == pattern.component else 0.0 for component in range(3)]


def _storey_table(values: Handoff, words: Words) -> Table:
    headers = [f"{one.name} {COMPONENTS[one.component]}, {UNITS[one.component]}" for one in values.patterns]
    rows: list[list[Cell]] = [
        [Number(storey + 1, 0), Number(z_m, DIGITS), *(Number(one.values[storey], DIGITS) for one in values.patterns)]
        for storey, z_m in enumerate(values.z_m)
    ]
    rows.append([words("total"), "", *(Number(sum(one.values), DIGITS) for one in values.patterns)])
    return Table([words("storey"), "z, m", *headers], rows)


def _user_wind(values: Handoff) -> Table:
    """From the top down, as the programs list storeys. The diaphragm and its centre are the model's to name."""
    rows: list[list[Cell]] = [
        [
            one.name,
            "",
            Number(values.z_m[storey], DIGITS),
            *(Number(value, DIGITS) for value in _three(one, storey)),
            "",
            "",
        ]
        for one in values.patterns
        for storey in reversed(range(len(values.z_m)))
    ]
    return Table(("LoadPat", "Diaphragm", "DiaphragmZ", *COMPONENTS, "X", "Y"), rows)


def _nodal_rows(pattern: Pattern, nodes: Sequence[int]) -> Iterator[tuple[int, list[float]]]:
    for storey, node in enumerate(nodes):
        along_x, along_y, about_z = _three(pattern, storey)
        yield node, [along_x, along_y, 0, 0, 0, about_z]


def _joint_loads(values: Handoff, nodes: Sequence[int]) -> Table:
    rows: list[list[Cell]] = [
        [str(node), one.name, "GLOBAL", *(Number(value, DIGITS) for value in loads)]
        for one in values.patterns
        for node, loads in _nodal_rows(one, nodes)
    ]
    return Table(("Joint", "LoadPat", "CoordSys", "F1", "F2", "F3", "M1", "M2", "M3"), rows)


def _notes(study: Study, values: Handoff, words: Words, *, dialog: bool) -> list[Paragraph]:
    """What may be too low, or was not assessed, travels with the numbers."""
    about = " · ".join(filter(None, (study.project, f"windsite {version('windsite')}", "kN, m")))
    warnings = ranked(study.warnings)
    gaps = [Paragraph(words.of(one), "alert") for one in (*warnings.high, *warnings.gaps)]
    notes = (*values.dialog_notes * dialog, *values.force_notes, *warnings.medium, *warnings.info, *study.wind_tunnel)
    return [Paragraph(" ".join(about.split())), *gaps, *(Paragraph(words.of(one)) for one in dict.fromkeys(notes))]


def program_tables(program: str, study: Study, nodes: str | None, words: Words) -> Document:
    """For pkpm, yjk, etabs or sap2000."""
    values, words = hand_off(study.loads), words.of_files("terms", "report")
    dialogs: dict[str, Callable[[Handoff], Fields]] = {"pkpm": _pkpm, "yjk": _yjk}
    tables: dict[str, Block] = {}
    if program in dialogs:
        tables[words("dialog")] = Table((), list(dialogs[program](values)))
    else:
        tables |= {"SetChinese2010": _chinese_2010(values), "Auto Wind - User": _user_wind(values)}
    if nodes:
        tables["Joint Loads - Force"] = _joint_loads(values, parse_nodes(nodes, len(values.z_m)))
    tables[words("storey_forces")] = _storey_table(values, words)
    sections = [Section(words("read_first"), _notes(study, values, words, dialog=True))]
    return Document(program, "", words.chinese, sections + [Section(name, [table]) for name, table in tables.items()])


def midas_commands(study: Study, nodes: str | None, words: Words) -> bytes:
    """Nodal loads for the MCT command shell. Chinese Windows reads such text as GBK."""
    values = hand_off(study.loads)
    numbers = parse_nodes(nodes, len(values.z_m))
    lines = [f"; {' '.join(clean(note.text).split())}" for note in _notes(study, values, words, dialog=False)]
    lines += ["", "*UNIT", "; FORCE, LENGTH, HEAT, TEMPER", "KN, M, KJ, C", "", "*STLDCASE", "; LCNAME, LCTYPE, DESC"]
    lines += [f"{one.name}, W, windsite" for one in values.patterns]
    for one in values.patterns:
        lines += ["", f"*USE-STLD, {one.name}", "*CONLOAD", "; NODE_LIST, FX, FY, FZ, MX, MY, MZ, GROUP"]
        lines += [
            f"{node}, {', '.join(f'{value:.{DIGITS}f}' for value in loads)}, "
            for node, loads in _nodal_rows(one, numbers)
        ]
    return "\r\n".join([*lines, ""]).encode("gbk", errors="replace")
