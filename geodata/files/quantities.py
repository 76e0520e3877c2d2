"""Numbers and angles as people type them. Unless it says otherwise, each parser raises ValueError if in doubt."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

FOOT_M = 0.3048
METRES = dict.fromkeys(("m", "米", "公尺", "meter", "meters", "metre", "metres"), 1.0)
METRES |= dict.fromkeys(("ft", "feet", "英尺"), FOOT_M)
METRES |= {"mm": 0.001, "毫米": 0.001, "cm": 0.01, "厘米": 0.01, "公分": 0.01, "dm": 0.1, "分米": 0.1}
POSSIBLE_ELEVATION_M = (-500.0, 8900.0)
# Only where a unit is declared. In a sentence, a foot is more likely that of a hill.
_DECLARED = METRES | dict.fromkeys(("foot", "ftus", "usft", "ussurveyfoot", "ussurveyfeet", "footus"), FOOT_M)
_DECLARED |= {
    prefix + word: size
    for prefix, size in (("deci", 0.1), ("centi", 0.01), ("milli", 0.001))
    for word in ("meter", "meters", "metre", "metres")
}
METRES_OR_FEET = {unit: size for unit, size in METRES.items() if size >= FOOT_M}
HEMISPHERES = {
    "lon": {"east": 1, "west": -1, "e": 1, "w": -1, "东经": 1, "東經": 1, "西经": -1, "西經": -1, "东": 1, "西": -1},
    "lat": {"north": 1, "south": -1, "n": 1, "s": -1, "北纬": 1, "北緯": 1, "南纬": -1, "南緯": -1, "北": 1, "南": -1},
}
# No longitude of China is also one of its latitudes.
CHINA_LON_DEG, CHINA_LAT_DEG = (72, 138), (0, 56)
LONGEST_PAIR = 100

# Invisible characters, the minus signs of word processors, and what is typed for a degree sign.
_TIDY = str.maketrans(
    dict.fromkeys("\u200b\ufeff\u200e\u200f", "") | dict.fromkeys("−–", "-") | dict.fromkeys("º˚⁰", "°")
)
# In its plain form a footnote's mark would be one more digit of the number beside it.
_MARK = "[¹²³⁴-⁹₀-₉①-⒛⓪㉑-㉟㊱-㊿]"
_BESIDE_MARK = re.compile(rf"(?<=[\d.,])(?={_MARK})|(?<={_MARK})(?=\d)")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:,\d{3})+\.\d+|[+-]?\d{1,3}(?:,\d{3}){2,}")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.,][^\s]*)?")
_NOTE = re.compile(r"[(\[【/](.*?)[)\]】]?$")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(rf"([+-]?){_PART}(?:\s*[°: ]\s*(?:{_PART}(?:\s*[': ]\s*(?:{_PART}\s*(?:\"|'')?)?)?)?)?")
_MARKS = str.maketrans(
    dict.fromkeys("度d", "°") | dict.fromkeys("′’‘ʹʼ`\u0301分", "'") | dict.fromkeys("”“〞〝〃ʺ秒", '"')
)
_SPELT_OUT = re.compile(r"(\d+) ?(?:d|°|deg) ?(\d+) ?(?:m|min) ?([\d.]+) ?(?:sec|s)")
_HYPHENATED = re.compile(r"(?<![\d.-])(\d{1,3})-(\d\d?)-(\d\d?(?:\.\d+)?)(?![\d-])")
_LABELS = {
    "lon": re.compile(r"^(?:[经經]度|longitude|long?|lng)\s*[:=]?\s*"),
    "lat": re.compile(r"^(?:[纬緯]度|latitude|lat)\s*[:=]?\s*"),
}
# From the surest sign of a gap between two coordinates to the least: punctuation, a space, a hemisphere or a mark.
_GAPS = (re.compile(r"\s*[;、/|]\s*|\s*,\s+"), re.compile(r"\s*,|\s+|(?<=[^\d.,\s+-])|(?=[^\d.,\s])"))


def tidy(value: object) -> str:
    """Text in plain forms and lower case, with no space around it."""
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _BESIDE_MARK.sub("^", text.translate(_TIDY)))
    return text.strip().lower()


def split_header(header: object) -> tuple[str, str]:
    """A header's name with no case or punctuation, and the unit or note in brackets after it."""
    text = tidy(header)
    note = _NOTE.search(text)
    return re.sub(r"[\W_]", "", text[: note.start()] if note else text), note[1].strip() if note else ""


def is_blank(value: object) -> bool:
    """Whether a cell is empty, or holds only spaces."""
    return value is None or (isinstance(value, str) and not tidy(value))


def number(value: object) -> float:
    """A number, with a point or a comma for decimals. 1,200 could be either, and is refused."""
    text = tidy(value)
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    elif not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise ValueError(value)
    return float(text)


def quantity(value: object, units: dict[str, float], default: float = 1.0) -> float:
    """A number that may be followed by one of `units`. Without one it is multiplied by `default`."""
    match = _WITH_UNIT.fullmatch(tidy(value))
    if not match or (match[2] and match[2] not in units):
        raise ValueError(value)
    return number(match[1]) * (units[match[2]] if match[2] else default)


def metres_per(unit: str | None) -> float | None:
    """Of the unit that a file or a header declares. None for what is no unit of length."""
    return _DECLARED.get(re.sub(r"[\W_]|^单位", "", tidy(unit or "")))


def level_m(value: object, metres_per_unit: float = 1.0) -> float:
    """An elevation in a survey, or NaN for anything else. A figure in mm or cm is the size of a pipe or a tree."""
    with suppress(ValueError):
        return quantity(value, METRES_OR_FEET, metres_per_unit)
    return math.nan


def coordinate(value: object, axis: str) -> float:
    """Degrees, decimal or with minutes and seconds and a hemisphere; or metres in a projected system."""
    text = tidy(value)
    if _NUMBER.fullmatch(text) or _GROUPED.fullmatch(text):
        return number(text)
    sign, text = 0, _SPELT_OUT.sub(r"\1°\2'\3", _LABELS[axis].sub("", text))
    if _NUMBER.fullmatch(text):
        return float(text)
    for word, hemisphere in HEMISPHERES[axis].items():
        if not sign and (text.startswith(word) or text.endswith(word)):
            text, sign = text.removeprefix(word).removesuffix(word).lstrip(":= ").strip(), hemisphere
    match = _ANGLE.fullmatch(_HYPHENATED.sub(r"\1:\2:\3", text).replace(" \u0301", "'").translate(_MARKS))
    if not match or (sign and match[1]):
        raise ValueError(value)
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(not part.is_integer() for part in parts[:-1]):
        raise ValueError(value)
    return (sign or (-1 if match[1] == "-" else 1)) * sum(part / 60**place for place, part in enumerate(parts))


def packed_angle(value: object, digits_after_degrees: int = 0) -> float:
    """Degrees from 113.5430, which surveyors write for 113°54′30″; from 1135430 with 4 digits; from 11354.5 with 2."""
    signed = number(value)
    whole, _, fraction = f"{abs(signed):.10f}".partition(".")
    if digits_after_degrees:
        cut = max(len(whole) - digits_after_degrees, 0)
        whole, fraction = whole[:cut], whole[cut:] + fraction
    minutes, seconds = float(fraction[:2]), float(f"{fraction[2:4]}.{fraction[4:]}")
    if digits_after_degrees == 2:
        minutes, seconds = minutes + seconds / 100, 0
    if not whole or int(whole) > 180 or max(minutes, seconds) >= 60:
        raise ValueError(value)
    return (-1 if signed < 0 else 1) * (int(whole) + minutes / 60 + seconds / 3600)


def latitude_comes_first(first: float, second: float) -> bool:
    """Whether two angles are a place in or near China only when turned round."""
    return CHINA_LAT_DEG[0] <= first <= CHINA_LAT_DEG[1] and CHINA_LON_DEG[0] <= second <= CHINA_LON_DEG[1]


def _as_pair(first: str, second: str, read: Callable[[object, str], float]) -> tuple[float, float] | None:
    readings = []
    for lon, lat in (first, second), (second, first):
        with suppress(ValueError):
            readings.append((read(lon, "lon"), read(lat, "lat")))
    # Where a label or a hemisphere says which is which, there is only one reading.
    if len(readings) == 2 and latitude_comes_first(*readings[0]):
        return readings[1]
    return readings[0] if readings else None


def coordinate_pair(value: object, read: Callable[[object, str], float] = coordinate) -> tuple[float, float]:
    """Both coordinates from one text. The east one comes first, unless words or the sizes of the angles say not."""
    text = re.sub(r"^point|\b[xy]\s*[:=]\s*", "", tidy(value)).strip("()[]@ ")
    for gaps in _GAPS if len(text) <= LONGEST_PAIR else ():
        halves = ((text[: gap.start()].strip(), text[gap.end() :].strip()) for gap in gaps.finditer(text))
        # A sign or a mark is no gap: 113°54′ is one angle, and 100-120 a range.
        whole = (pair for pair in halves if "".join(pair) != text or re.search("[ensw经經纬緯]", text))
        found = {pair for first, second in whole if (pair := _as_pair(first, second, read))}
        if len(found) > 1:
            found = {pair for pair in found if latitude_comes_first(*pair[::-1])}
        if len(found) == 1:
            return found.pop()
    raise ValueError(value)
