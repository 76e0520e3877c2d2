"""What the few words beside a header say of system, notation, unit or period."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from geodata.coordinates.crs_names import named_in
from geodata.files.quantities import tidy
from pipelines.sheets.fields import KILOPASCALS, METRES

_YEARS = {"十": "10", "三十": "30", "五十": "50", "百": "100", "一百": "100"}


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
