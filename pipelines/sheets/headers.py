"""Which field a header names, and what the few words beside it say of system, notation, unit or period."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from geodata.coordinates.crs_names import named_in
from geodata.files.quantities import METRES, is_blank, tidy
from pipelines.sheets.fields import ALIASES, ASSUMED, KILOPASCALS, NOTE_KINDS, PLACE_FIELDS, UNITS

_YEARS = {"十": "10", "三十": "30", "五十": "50", "百": "100", "一百": "100"}
LONGEST_HEADER = 120
_BRACKET = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)(?:[)\]】〕]|$)")
_LETTER_AXES = {"x": "lon", "y": "lat"}


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


# The kind, the value (None for the words themselves) and the pattern. Each takes its words from those that follow.
_TABLE: tuple[tuple[str, str | None, str], ...] = (
    ("notation", "dd.mmss", r"度\.分+秒+|d+\.mm? ?s+|°\.['′\"]+"),
    ("notation", "ddmmss", r"d{2,3}mmss(?:\.s+)?|度{2,3}分分秒秒"),
    ("notation", "ddmm.mm", r"d{2,3}mm\.m+"),
    ("notation", "dms", r"度\W?分(?:\W?秒)?|dms|d+[°: -]m+['′: -]s+[\"′]*|° ?['′][ '′\"]*"),
    ("notation", "degrees", r"十进制度?|小数度?|decimal|degrees?|deg|d{2,3}(?:\.d+)?|(?<![经纬經緯高宽寬长角])度|°"),
    ("period", None, r"(?:(?:[rnt]|重[现現]期)[\s=:为]*|1/)\d+\s*(?:年|years?|yrs?|[ya])?"),
    ("period", None, rf"(?:(?<![\d.])\d{{1,3}}|{_any_of(_YEARS)})[\s_-]*(?:年|years?|yrs?|[ya])|^(?:[1235]0|25|100)$"),
    ("speed", None, "m/s|米/秒|km/h"),
    ("pressure", None, _any_of(KILOPASCALS)),
    ("length", None, _any_of(METRES)),
    ("storeys", None, "[层層]数?|floors?|storeys?|stories|f"),
    ("part", "seconds", "秒|seconds?|sec|s|′′|''|[\"”]"),
    ("part", "minutes", "分|minutes?|min|['′’]"),
    ("axis", "lon", "[东東][经經向]?|[经經]度|横|east(?:ing)?|longitude|long?|lng|e"),
    ("axis", "lat", "北[纬緯向]?|[纬緯]度|纵|north(?:ing)?|latitude|lat|n"),
)
_PATTERNS = [
    (kind, value, re.compile(rf"(?:(?<![a-z])|(?![a-z]))(?:{words})(?:(?<![a-z])|(?![a-z]))"))
    for kind, value, words in _TABLE
]
_FILLER = re.compile(
    r"单位|單位|格式|[坐座][标標]系?|经纬度|一遇|重[现現]期|必填|约|[选可]填|可选|[取数]?值|大地|中心点?|项目|场地|^\d+$|[\W_]"
    r"|(?<![a-z])(?:units?|in(?= )|required|optional|value|coord(?:inate)?s?|return period|site|point)(?![a-z])"
)


class Said(NamedTuple):
    """What some words say."""

    of: dict[str, set[str]]
    """By kind: system, notation, period, pressure, length, speed, storeys, part or axis."""
    rest: str
    """What was not understood."""

    def one(self, kind: str) -> str | None:
        return min(self.of[kind]) if kind in self.of else None


def _years(words: str) -> str:
    found: str = re.findall(rf"\d+|{_any_of(_YEARS)}", words)[-1]
    return _YEARS.get(found, found)


@lru_cache(maxsize=4096)
def read_notes(*notes: str, alone: bool = True) -> Said:
    """Notes that stand `alone` in a bracket or a cell, or else sentences."""
    found: dict[str, set[str]] = {}
    rest = ""
    for note in notes:
        systems, text = named_in(note, alone=alone)
        if systems:
            found.setdefault("system", set()).update(systems)
        text = re.sub(r"\s*/\s*", "/", text).strip(" _")
        for kind, value, pattern in _PATTERNS:
            for words in pattern.findall(text):
                own = _years(words) if kind == "period" else words
                found.setdefault(kind, set()).add(value or own)
            text = pattern.sub(" ", text)
        rest += _FILLER.sub("", text)
    if len(found.get("notation", ())) > 1:
        # Any way of writing an angle is also in degrees, and the packed ones hold minutes and seconds.
        found["notation"] = found["notation"] - {"degrees", "dms"} or {"dms"}
    return Said(found, rest)


def is_note(value: object) -> bool:
    """Whether a cell says something of a column, and nothing else."""
    said = read_notes(tidy(value))
    return bool(said.of.keys() - {"axis"}) and not said.rest


def _compact(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


@lru_cache(maxsize=4096)
def name_and_notes(header: str) -> tuple[str, tuple[str, ...]]:
    """A header's name, and what stands in brackets or after a slash."""
    text, notes = tidy(header), list[str]()
    while found := _BRACKET.findall(text):
        text, notes = _BRACKET.sub(" ", text), [*notes, *found]
    name, _, after = text.partition("/")
    # Neither 经度/纬度 nor the end of 风压kN/m2 is a note.
    if _compact(text) in ALIASES["lonlat"][0].split() or (re.search("(?:k?n|kgf?|牛|公斤)$", name) and "m" in after):
        name, after = text, ""
    return name.strip(), tuple(note.strip() for note in (after, *notes) if note.strip())


@cache
def _spelt(aliases: str) -> re.Pattern[str]:
    """Any of these, with or without gaps. A single letter must stand alone."""
    words = sorted(aliases.split(), key=len, reverse=True)
    gapped = (r"[\W_]*".join(word) for word in words)
    forms = (
        f"{one}(?![a-z])|{word}" if word[1:] else f"(?<![a-z]){word}(?![a-z])"
        for word, one in zip(words, gapped, strict=True)
    )
    return re.compile("|".join(forms))


def _without_name(text: str, field: str) -> str:
    # Not by the aliases that end in a unit, so that the unit is read whole.
    names = " ".join(one for one in " ".join(ALIASES[field]).split() if not re.search("[th度]m$|kpa$", one))
    return _spelt(names).sub(" ", text)


@lru_cache(maxsize=4096)
def said_by(header: str, field: str) -> Said:
    """All that a header says besides the field's name. A name of the user's own choice is not held against it."""
    name, notes = name_and_notes(header)
    own, *others = (_without_name(text, field) for text in (name, *notes))
    if field in ASSUMED:
        own, *others = (ASSUMED[field].sub(" ", text) for text in (own, *others))
    if not read_notes(own).rest:
        return read_notes(own, *others)
    said, told = read_notes(*others), read_notes(own).of
    kept = {
        kind: told[kind] | said.of.get(kind, set()) for kind in told.keys() & NOTE_KINDS.get(field, set()) - {"axis"}
    }
    return Said(said.of | kept, said.rest)


def _is_named(header: str, field: str, group: str, *, qualified: bool) -> bool:
    name, notes = name_and_notes(header)
    aliases = group.split()
    if field in ("lon", "lat") and aliases[0] in _LETTER_AXES:
        # Surveys call the northing X, and may say so.
        axis = read_notes(_spelt("x y").sub(" ", name), *notes).one("axis")
        aliases = [*aliases[1:], *(letter for letter, usual in _LETTER_AXES.items() if (axis or usual) == field)]
    if not qualified:
        return _compact(name) in aliases
    if not _spelt(" ".join(one for one in aliases if one not in ("e", "n"))).search(name):
        return False
    rest = _without_name(name, field)
    # A roof's height is not the building's.
    said = read_notes(ASSUMED[field].sub(" ", rest) if field in ASSUMED and field != "height_m" else rest)
    other_axis = said.of.get("axis", {field}) != {field}
    return not said.rest and not other_axis and "part" not in said.of


def _ranks(field: str) -> Iterator[tuple[str, bool]]:
    """Plain names come before those with a system or a unit joined on, such as 高德经度, except that H comes last."""
    groups = ALIASES[field]
    last = groups[-1:] if field == "height_m" else ()
    for some in groups[: len(groups) - len(last)], last:
        yield from ((group, False) for group in some)
        yield from ((group, True) for group in some if field in UNITS or field in PLACE_FIELDS)


@lru_cache(maxsize=16384)
def rank(header: str, field: str) -> int | None:
    """How well a header names a field: 0 is best, and None not at all."""
    ranks = enumerate(_ranks(field)) if len(header) <= LONGEST_HEADER else ()
    return next(
        (index for index, (group, qualified) in ranks if _is_named(header, field, group, qualified=qualified)), None
    )


def field_of(header: object) -> str | None:
    """The field that a header would name, were it the only one."""
    return next((field for field in ALIASES if isinstance(header, str) and rank(header, field) is not None), None)


def matches(header: Sequence[object], field: str, given: Mapping[str, str]) -> list[int]:
    """The columns that name a field best. `given` maps fields to headers; an empty header turns a field off."""
    if field in given:
        if is_blank(wanted := tidy(given[field])):
            return []
        names = [tidy(name) for name in header]
        # What a title or a row of units says is added to a header in brackets.
        noted = [index for index, name in enumerate(names) if name.startswith(f"{wanted} (")]
        return [index for index, name in enumerate(names) if name == wanted] or noted
    ranks = {index: rank(name, field) for index, name in enumerate(header) if isinstance(name, str)}
    best = min((one for one in ranks.values() if one is not None), default=-1)
    return [index for index, one in ranks.items() if one == best]


def place_columns(row: Sequence[object], given: Mapping[str, str], *, paired: bool = True) -> list[int]:
    """The columns of both coordinates, or if `paired` the one that holds both. Empty if a row is no header."""
    lon = [] if given.get("lonlat") else matches(row, "lon", given)
    if lon and (lat := matches(row, "lat", given)):
        return [lon[0], lat[0]]
    return matches(row, "lonlat", given)[:1] if paired else []
