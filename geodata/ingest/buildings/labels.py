"""What a cell or a text on a plan says of a building. Most figures on a plan are levels, widths and limits."""

import re
from contextlib import suppress
from typing import NamedTuple

from geodata.files.drawings import TAG_END
from geodata.files.quantities import number, split_header, tidy
from geodata.ingest.names import HEIGHT_FIELDS, STOREY_FIELDS

STOREY_UNITS = ("层", "層", "楼", "f", "floors", "storeys")
# Survey maps put the kind of structure first: 砼6 is six storeys of concrete, and 砖 alone is one of brick.
_STRUCTURE = re.compile(r"^(?:[砼混砖钢木框土石简棚破筋剪架结构凝]+|[abc](?=\d{1,2}$))\s*")
_CELLARS = re.compile(r"[,/+(\s]*(?:地下|负|b)\s*\d+[层f]?\)?$|[,/(\s]+(?:-\d+[层f]?|\d+[db])\)?$|^地下\d+层[,/\s]*")
_UNITS = re.compile("|".join(("地上", "局部", *sorted(STOREY_UNITS, key=len, reverse=True))))
_DIGITS = dict(zip("一二三四五六七八九两", (*range(1, 10), 2), strict=True))
_NUMERAL = re.compile(r"([一二三四五六七八九]?)十([一二三四五六七八九]?)|[一二三四五六七八九两]")
_NUMBER = r"\d+(?:\.\d+)?"
_METRES = r"(?:m|米)(?![2a-z])"
_ZERO = r"±\s*0(?:\.0+)?"
_LEVEL = rf"标高|高程|海拔|地坪|室内|室外|[▽▼]|{_ZERO}|(?<![a-z])(?:el|ffl|rl)(?![a-z])\.?"
_NO_HEIGHT = re.compile(
    rf"(?:h\s*[=:]\s*)?{_NUMBER}\s*m?\s*\([^\d()]*(?:{_LEVEL})\)"
    rf"|(?:{_LEVEL}|[层净限控]高度?|(?:控制|限制|机房|女儿墙|挡墙|围墙)(?:高度?)?)"
    rf"[\sh=:≤<+-]*{_NUMBER}(?![\d.]|\s*[f层#])\s*m?"
)
_HEIGHT = re.compile(
    r"(?:(?:(?<![a-z])(?:h(?:max|\d)?|height)|高度?)\s*(?:\([^()]*\))?\s*[=:≈]\s*约?"
    r"|(?:高度|[总楼]高|height)\s*[为约]?\s*|(?<![a-z])h\s*(?=\d+(?:\.\d|m)))"
    rf"({_NUMBER})\s*(mm)?"
)
_LENGTH = re.compile(rf"(?:^|(?<=[f层d][\s/(])|(?<=[f层d], ))({_NUMBER})\s*{_METRES}\)?$", re.MULTILINE)
_BASEMENTS = re.compile(r"(?:地下室?|负|(?<![a-z])b|(?<![\w#])-)[\d一二两三四五]+[f层層]")
_COUNT = r"(?:\d{1,3}(?:\+\d{1,2})?|[一二两三四五六七八九十]{1,3}) ?(?:/?f(?![a-z])|[层層](?![高顶])|storeys?|floors?)"
_STOREYS = re.compile(rf"(?<![\d.]){_COUNT}(?:[^\d\s+]{{0,4}}\+{_COUNT})*")
_STOREYS_NAMED = re.compile(r"(?<!地下)层数\s*[=:]?\s*(\d{1,3})")
_SURVEYED = re.compile(r"[砼混砖钢框]\s*\d{1,3}")
_NAME = re.compile(
    r"(?i)(?<![a-z\d.=-])(?:[a-z]{0,2}-?\d+(?:-\d+)?|[a-z])\s*(?:[#＃]楼?|号楼|[栋幢座])"
    r"|(?<![a-z\d])(?:(?:tower|block) +(?:\d+[a-z]?|[a-z])(?![a-z\d])|t\d+(?![\d.f]))"
)
_NAME_TAGS = ("name", "no", "number", "名称", "编号", "楼号", "栋号", "幢号", "楼栋号", "建筑编号", "建筑名称")


def _in_digits(numeral: re.Match[str]) -> str:
    return str(_DIGITS.get(numeral[0]) or 10 * _DIGITS.get(numeral[1], 1) + _DIGITS.get(numeral[2], 0))


def storey_count(value: object, *, bare: bool) -> float:
    """The storeys above ground, at the tallest part. A number with no word for storeys counts only if `bare`.

    Raises ValueError for anything else.
    """
    text = _NUMERAL.sub(_in_digits, tidy(value))
    if not (bare or _STRUCTURE.match(text) or _UNITS.search(text)):
        raise ValueError(value)
    if _STRUCTURE.fullmatch(text):
        return 1.0
    text = _UNITS.sub(" ", _CELLARS.sub("", _STRUCTURE.sub("", text))).strip(" ()")
    # Of a range or a list the greatest counts, and 6+1 has an attic.
    choices = re.split(r"(?<=[\d\s])(?:[-~/、至跃(]|,(?=\s))|(?<=\s),", text)
    return max(sum(number(part) for part in choice.split("+")) for choice in choices)


class Label(NamedTuple):
    """Each figure is 0 where the text does not say."""

    name: str = ""
    height_m: float = 0
    storeys: float = 0
    length_m: float = 0
    """Metres with no word for what they are."""


def _count(text: str) -> float:
    """Of a podium and the tower on it, as in 3F+30F, the sum."""
    with suppress(ValueError):
        return sum(
            storey_count(re.sub("/f|storeys?|floors?", "", part), bare=True) for part in re.findall(_COUNT, text)
        )
    return 0


def _spelt_out(text: str) -> str:
    """The value of a block's attribute, with what its tag says that it is."""
    tag, _, value = text.rpartition(TAG_END)
    if (field := split_header(tag)[0]) in (*HEIGHT_FIELDS, "h"):
        return f"H={value}"
    if field in STOREY_FIELDS and value.strip().isdecimal():
        return f"{value}F"
    # Tags are often abbreviations, so those in Latin letters say nothing more.
    return value if tag.isascii() else f"{tag} {value}".replace("地下层数 ", "地下")


def read_label(text: str, *, on_buildings_layer: bool) -> Label:
    """A bare number says nothing, since it may be the building's own. 砼6 counts only on the buildings' layer."""
    tag, _, value = text.partition(TAG_END)
    if value and split_header(tag)[0] in _NAME_TAGS:
        return Label(value.strip())
    text = _spelt_out(text)
    name, text = _NAME.search(text), _NO_HEIGHT.sub(";", tidy(text))
    heights_m = [float(figure) / (1000 if in_mm else 1) for figure, in_mm in _HEIGHT.findall(text)]
    counts = [*map(_count, _STOREYS.findall(_BASEMENTS.sub(";", text))), *map(float, _STOREYS_NAMED.findall(text))]
    if on_buildings_layer and _SURVEYED.fullmatch(text):
        counts.append(storey_count(text, bare=False))
    figures = heights_m, counts, map(float, _LENGTH.findall(text))
    return Label(name[0] if name else "", *(max(some, default=0) for some in figures))
