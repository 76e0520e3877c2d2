"""Coordinate systems as people write them, alone or within a sentence."""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

from geodata.coordinates.gauss_kruger import THREE_DEGREE_ZONES, zone_meridian
from geodata.files.quantities import tidy

BY_YEAR = {"84": "wgs84", "2000": "cgcs2000", "80": "xian80", "54": "beijing54"}
DATUMS = tuple(BY_YEAR.values())
MERIDIANS_DEG = (72, 138)
_NAMES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_GAP = r"[\s_'’-]*"
_SYSTEMS, _MAKERS = (
    {name: re.compile(words.replace("{no_count}", _NAMES["no_count"]).replace(" ", _GAP)) for name, words in table}
    for table in (_NAMES["systems"].items(), _NAMES["makers"].items())
)
_BEFORE_MAKER = re.compile(r"(?:坐标系?统?|座標系?統?|来源|取自|来自|采用|from|crs|coordinates?|source)[\s:=(为是于]*$")
_AFTER_MAKER = re.compile(r"\s*(?:地图|地圖|坐标|座標|经纬|拾取|maps?\b|coord)")
_EPSG = re.compile(r"epsg[\s:_=-]*([0-9]{4,6})")
_UTM = re.compile(r"utm[\s_]*(?:zone)?[\s_]*(4[3-9]|5[0-3])(?![0-9])\s*n?")
_WIDTH = re.compile(r"(?<![0-9])([36三六])[\s_-]*(?:[度°]\s*分?带|degrees?|°)")
_ANGLE = r"(\d{2,3}(?:\.\d+)?)(?![0-9])\s*(?:[°度]\s*(?:(\d{1,2})\s*['′分](?:0+[\"秒′]+)?)?)?\s*e?"
_MERIDIAN = re.compile(rf"(?:中央(?:经线|子午线)|central[\s_]meridian|(?<![a-z])(?:cm|l0))[\s_:=为是东经]*{_ANGLE}")
_BARE_MERIDIAN = re.compile(rf"(?<![0-9]){_ANGLE}")
_ZONE = re.compile(r"(?:zone|带号)[\s_:=为]*(\d\d)(?![0-9])带?|第?(?<![0-9])(\d\d)\s*[号度]?带")
_FILLER = re.compile(
    r"[坐座][标標]系?[统統]?|地[图圖]|经纬度|国家|大地|地理|平面|直角|投影|高斯|克吕格|拾取器?|gauss|kr[uü]e?ger|gcs|gk"
    r"|coordinates?|system|datum|maps?"
)


class Named(NamedTuple):
    """What a text says of systems."""

    systems: list[str]
    """By the names that `crs.system` knows best. More than one is a doubt."""
    rest: str
    """The text without them."""


def _meridians(text: str, *, alone: bool) -> tuple[set[float | None], str]:
    """Given as such or by a zone's number. None stands for one that cannot be."""
    narrow = {width in "3三" for width in _WIDTH.findall(text)}
    text = _WIDTH.sub(" ", text)
    zones = [int(first or second) for first, second in _ZONE.findall(text)]
    found = {zone_meridian(zone) if narrow <= {zone in THREE_DEGREE_ZONES} else None for zone in zones}
    text = _ZONE.sub(" ", text)
    for pattern in (_MERIDIAN, _BARE_MERIDIAN)[: 1 + alone]:
        degrees = [float(whole) + float(minutes or 0) / 60 for whole, minutes in pattern.findall(text)]
        if all(MERIDIANS_DEG[0] <= one <= MERIDIANS_DEG[1] for one in degrees):
            found, text = found | {*degrees}, pattern.sub(" ", text)
    return found, text


def named_in(value: object, *, alone: bool = False) -> Named:
    """The systems in a text. Unless it stands `alone` as a name, 百度 counts only in 百度坐标 and the like."""
    text = tidy(value)
    if alone and text in BY_YEAR:
        return Named([BY_YEAR[text]], "")
    found = [f"EPSG:{int(code)}" for code in _EPSG.findall(text)]
    text = _EPSG.sub(" ", text)
    for name, pattern in _SYSTEMS.items():
        text, count = pattern.subn(" ", text)
        if count:
            found.append(name)
    for name, pattern in _MAKERS.items():
        matches = pattern.finditer(text)
        if any(alone or _BEFORE_MAKER.search(text[: m.start()]) or _AFTER_MAKER.match(text, m.end()) for m in matches):
            # A GPS is also what measures in any other datum.
            if name != "wgs84" or not found:
                found.append(name)
            text = pattern.sub(" ", text)
    if found in (["wgs84"], []) and (utm := _UTM.search(text)):
        found, text = [f"EPSG:326{utm[1]}"], _UTM.sub(" ", text)
    if "EPSG:3857" in found:
        found = [name for name in found if name != "wgs84"]
    if len(set(found) & set(DATUMS)) == 1:
        meridians, rest = _meridians(text, alone=alone)
        if None not in meridians:
            datum = next(name for name in found if name in DATUMS)
            on_meridians = [f"{datum}:{meridian:.9g}" for meridian in meridians]
            found, text = [*(name for name in found if name != datum), *(on_meridians or [datum])], rest
    return Named(list(dict.fromkeys(found)), _FILLER.sub(" ", text) if found else text)
