"""Which field a header names, and what the few words beside it say of system, notation, unit or period."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from string import Template
from typing import NamedTuple

from geodata.coordinates.crs_names import named_in
from geodata.files.quantities import METRES, is_blank, tidy
from pipelines.sheets.fields import ALIASES, ASSUMED, KILOPASCALS, NOTE_KINDS, PLACE_FIELDS, UNITS, VOCABULARY

_YEARS: dict[str, str] = VOCABULARY["notes"]["years"]
_FILLER = re.compile("|".join(VOCABULARY["notes"]["fillers"]))
LONGEST_HEADER = 120
_BRACKET = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)(?:[)\]】〕]|$)")
_EDGE = "(?:(?<![a-z])|(?![a-z]))"
_LETTER_AXES = {"x": "lon", "y": "lat"}


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


def _whole(words: str) -> re.Pattern[str]:
    """A pattern of the vocabulary, which neither starts nor ends inside a Latin word."""
    lists = {"years": _any_of(_YEARS), "pressures": _any_of(KILOPASCALS), "lengths": _any_of(METRES)}
    return re.compile(f"{_EDGE}(?:{Template(words).safe_substitute(lists)}){_EDGE}")


_PATTERNS = [(one["kind"], one.get("value"), _whole(one["words"])) for one in VOCABULARY["notes"]["patterns"]]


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
    forms = (r"[\W_]*".join(one) + f"(?![a-z])|{one}" if one[1:] else f"(?<![a-z]){one}(?![a-z])" for one in words)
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
    last = groups[-1:] if field == "height_m" else []
    for some in groups[: len(groups) - len(last)], last:
        yield from ((group, False) for group in some)
        yield from ((group, True) for group in some if field in UNITS or field in PLACE_FIELDS)


@lru_cache(maxsize=16384)
def rank(header: str, field: str) -> int | None:
    """How well a header names a field: 0 is best, and None not at all."""
    ranks = enumerate(_ranks(field)) if len(header) <= LONGEST_HEADER else ()
    fitting = (index for index, (group, qualified) in ranks if _is_named(header, field, group, qualified=qualified))
    return next(fitting, None)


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
