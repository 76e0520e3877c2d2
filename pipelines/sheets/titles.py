"""What a title, a footnote or a sheet's name says of the columns, and what a column of remarks says of its row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from geodata.coordinates import crs
from geodata.coordinates.crs_names import named_in
from geodata.errors import InputError
from geodata.files.quantities import METRES, tidy
from geodata.findings import Finding, finding
from pipelines.sheets.columns import Layout
from pipelines.sheets.fields import KILOPASCALS, NOTE_KINDS, PLACE_FIELDS, TOPICS, UNITS
from pipelines.sheets.headers import is_note, matches, place_columns, read_notes, said_by

LONGEST_NOTE = 2000
_CLAUSES = re.compile(r"[;。\n,]|\s{2,}")
_OF_UNITS = re.compile(r"单位|單位|units?\b|[以按].{1,8}计|\bin\b|\(|[为是指]|采用")
_UNFIT = re.compile(r"\s*的?(?:(?:单位|單位|units?)[\s:为是]+([^\s()]+)|均?[为是指以按](层|楼层|海拔|高程|绝对|风速))")
_OF_PERIODS = re.compile(r"重[现現]期|一遇|return|[风風][压壓]|pressure|r\s*=")
_OTHER_TOPICS = re.compile("标高|高程|海拔|面积|距离|雪|elevation|altitude|area|snow")
_OF_A_SYSTEM = re.compile(
    r"[坐座][标標]系统?\s*[:为]|(?:独立|地方|城建|施工|谷歌)(?:地图)?坐标|(?:coordinate system|crs)\s*:"
)
_DOUBT = re.compile(r"(?:非|不是|未|勿|\bnot\b)[^,;。]{0,6}(?:gcj|bd|wgs|高德|百度|火星)|转换|纠偏|convert")
_USUAL = {"50", "degrees", *(unit for unit, size in (METRES | KILOPASCALS).items() if size == 1)}
LONGEST_REMARK = 500
# Quick tests, which spare most cells the slow ones.
_OF_SYSTEM = re.compile(
    "gcj|bd|高德|百度|腾讯|火星|国测|map|baidu|tencent|西安|北京|xi.?an|beijing|[坐座][标標]", re.IGNORECASE
)
_OF_VALUES = re.compile(
    "一遇|重[现現]|return|r ?=|[毫厘]米|英尺|[cm]m|ft|feet|pa|kg|层|海拔|高程|绝对|风速|分秒", re.IGNORECASE
)
_REMARKS = re.compile(
    "来源|地图|[坐座][标標]|备注|说明|基准|类型|格式|source|map|coord|remark|note|comment|datum|format"
)


def _stated(text: str, field: str, kind: str) -> set[str]:
    """Of a unit, a period or a notation. What is said of the field by name beats what is said of all."""
    named: set[str] = set()
    general: set[str] = set()
    topic = TOPICS["w0_kpa" if field == "design_w0_kpa" else "lon" if field in PLACE_FIELDS else field]
    for clause in _CLAUSES.split(tidy(text)[: LONGEST_NOTE * 10].replace("尺寸", "")):
        cue = {"period": _OF_PERIODS, "notation": None}.get(kind, _OF_UNITS)
        # A unit after a number is part of a fact, such as "towers over 100 m".
        plain = re.sub(r"\d\s*(?:[cdm]?m|ft|k?pa|[毫厘]?米)", " ", clause) if cue is _OF_UNITS else clause
        if cue is None or cue.search(clause):
            found = read_notes(plain, alone=False).of.get(kind, set()) - {"degrees"}
            of_another = kind != "period" and any(other.search(clause) for other in TOPICS.values())
            if subject := topic.search(clause):
                # What cannot be applied is passed on too, for the header's check to refuse.
                unfit = _UNFIT.match(clause, subject.end()) if cue is _OF_UNITS else None
                named |= found or ({unfit[1] or unfit[2]} if unfit else set())
            elif not (of_another or _OTHER_TOPICS.search(clause)):
                general |= found
    return named or general


def _kinds(field: str | None) -> list[str]:
    if field in PLACE_FIELDS:
        return ["notation"]
    return sorted(NOTE_KINDS[field] - ({"period"} if field == "design_w0_kpa" else set())) if field in UNITS else []


def _notes(text: str, field: str, kind: str) -> list[str]:
    values = _stated(text, field, kind)
    return [] if values <= _USUAL else [f"{value}年" if kind == "period" else value for value in sorted(values)]


def stated_for(text: str, field: str | None) -> list[str]:
    """The notes for a field's header that a sentence amounts to."""
    systems = named_in(text).systems if field in PLACE_FIELDS else []
    return [*systems, *(note for kind in _kinds(field) for note in _notes(text, str(field), kind))]


def states_something(text: str) -> bool:
    """Whether a sentence names a system, a notation, a unit or a period."""
    fields = "lon", "height_m", "width_m", "w0_kpa"
    told = any(_stated(text, field, kind) for field in fields for kind in _kinds(field))
    return told or bool(named_in(text).systems or _OF_A_SYSTEM.search(tidy(text)))


def _system(text: str, *, settled: bool) -> str | None:
    systems = [crs.system(name).name for name in named_in(text).systems]
    found = None if _DOUBT.search(tidy(text)) and set(systems) - {"wgs84", "cgcs2000"} else crs.agreed(systems)
    if found or settled or not (systems or _OF_A_SYSTEM.search(tidy(text))):
        return found
    raise InputError.of("unclear_note.system", "column", text=text[:200])


def _doubts(text: str, names: Sequence[str], given: Mapping[str, str], *, settled: bool) -> Iterator[Finding]:
    years = ", ".join(sorted(_stated(text, "w0_kpa", "period") - {"50"}))
    if years and not matches(names, "return_period_years", given):
        yield finding("period_not_used", years=years)
    systems = [] if settled else named_in(text, alone=True).systems
    if shifted := ", ".join(name for name in systems if name in crs.SHIFTS):
        yield finding("system_not_used", shifted=shifted)


def annotated(
    names: Sequence[str], notes: Sequence[str], given: Mapping[str, str], flag: str | None
) -> tuple[list[str], str | None, list[Finding]]:
    """The headers with what the notes say and they do not, the system that the notes name, and warnings."""
    # A sheet or a title that is called only 高德 means the system.
    sentences = (
        f"坐标:{note}"
        if is_note(note) and not note.isdecimal() and read_notes(note).one("system")
        else note[:LONGEST_NOTE]
        for note in notes
    )
    text, header, places = "\n".join(sentences), list(names), place_columns(names, given)
    fields = dict(zip(places, ("lon", "lat") if places[1:] else ("lonlat",), strict=False))
    has_own = any("system" in said_by(names[index], field).of for index, field in fields.items())
    system = None if has_own else _system(text, settled=bool(flag or matches(names, "crs", given)))
    in_degrees = all(re.search("[经纬經緯]|lon|lng|lat", tidy(names[index])) for index in places)
    if system and in_degrees:
        # The meridian is that of other columns.
        system = system if system.startswith("EPSG") else system.partition(":")[0]
    for index in places if system not in (None, "wgs84", "cgcs2000" if in_degrees else None) else ():
        header[index] += f" ({system})"
    fields |= {index: field for field in UNITS for index in matches(names, field, given)}
    for index, field in fields.items():
        for kind in (kind for kind in _kinds(field) if kind not in said_by(names[index], field).of):
            header[index] += "".join(f" ({note})" for note in _notes(text, field, kind))
    return header, system, list(_doubts(text, names, given, settled=bool(system or has_own or flag)))


@lru_cache(maxsize=4096)
def _remarked_system(text: str, header: str) -> str | None:
    alone = named_in(text, alone=True)
    is_a_name = _REMARKS.search(tidy(header)) and not re.search(r"[^\W_]", alone.rest)
    systems = (alone if is_a_name else named_in(text)).systems
    # A text that names two tells of a conversion.
    return systems[0] if len(systems) == 1 and systems[0] not in ("wgs84", "cgcs2000") else None


@lru_cache(maxsize=4096)
def _remarked_notes(text: str, header: str, field: str) -> list[str]:
    if not _REMARKS.search(tidy(header)):
        return []
    # 海拔 under 高度类型 reads as 高度为海拔.
    notes = stated_for(f"{re.sub('类型|基准', '', header)}为{text}", field)
    return [note for note in notes if note != "dms" and "system" not in read_notes(note).of]


def _is_applied(note: str, field: str, layout: Layout) -> bool:
    said = read_notes(note)
    return not said.rest and all(layout.said[field].of.get(kind) == values for kind, values in said.of.items())


def check_remarks(cells: Sequence[object], header: Sequence[str], layout: Layout, found: Mapping[str, object]) -> None:
    """Refuse a row whose remarks name a system, a unit or a period that its values `found` were not read in."""
    for index in layout.unused:
        if index >= len(cells) or not isinstance(text := cells[index], str):
            continue
        text, name = text[:LONGEST_REMARK], header[index]
        if "crs" not in found and _OF_SYSTEM.search(text) and (system := _remarked_system(text, name)):
            raise InputError.of("unreadable_cell.remark_of_system", "crs", name=name, text=text[:40], system=system)
        for field in (*PLACE_FIELDS, "height_m", "w0_kpa") if _OF_VALUES.search(text) else ():
            notes = _remarked_notes(text, name, field) if field in found and field in layout.said else ()
            if not all(_is_applied(note, field, layout) for note in notes):
                raise InputError.of("unreadable_cell.remark", field, name=name, text=text[:40], wanted=field)
