"""What a title, a footnote or the name of a sheet says of the columns."""

import re
from collections.abc import Iterator, Mapping, Sequence

from geodata.coordinates import crs
from geodata.coordinates.crs_names import named_in
from geodata.errors import InputError
from geodata.files.quantities import tidy
from geodata.findings import Finding, finding
from pipelines.sheets.fields import KILOPASCALS, METRES, NOTE_KINDS, PLACE_FIELDS, TOPICS, UNITS
from pipelines.sheets.headers import matches, place_columns, said_by
from pipelines.sheets.notes import is_note, read_notes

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


def _as_notes(values: set[str], kind: str) -> list[str]:
    return [] if values <= _USUAL else [f"{value}年" if kind == "period" else value for value in sorted(values)]


def stated_for(text: str, field: str | None) -> list[str]:
    """The notes for a field's header that a sentence amounts to."""
    systems = named_in(text).systems if field in PLACE_FIELDS else []
    return [*systems, *(note for kind in _kinds(field) for note in _as_notes(_stated(text, str(field), kind), kind))]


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
    if not settled and (
        shifted := ", ".join(name for name in named_in(text, alone=True).systems if name in crs.SHIFTS)
    ):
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
            header[index] += "".join(f" ({note})" for note in _as_notes(_stated(text, field, kind), kind))
    return header, system, list(_doubts(text, names, given, settled=bool(system or has_own or flag)))
