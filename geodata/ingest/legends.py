"""What the codes of a land-cover file mean. A legend is never guessed: 80 is water in one, built in another."""

import csv
import math
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from geodata.errors import InputError
from geodata.files.quantities import split_header
from geodata.files.text import read_text
from geodata.store.cover import Cover

LARGEST_LEGEND_BYTES = 1_000_000
LARGEST_HEIGHT_M = 1000.0


class Entry(NamedTuple):
    """A class: its surface, and its mean widened building height if the legend knows one."""

    cover: Cover
    height_m: float | None = None


Legend: TypeAlias = dict[str, Entry]


def _widened_mean_m(height_m: float, width_m: float, street_m: float, urban_fraction: float) -> float:
    """The mean height of square blocks, each widened by its height, with the green land spread between them."""
    return height_m * min(urban_fraction * ((width_m + 2 * height_m) / (width_m + street_m)) ** 2, 1)


def _legend(table: dict[str, Any]) -> Legend:
    """A legend that has the forms of its built classes knows that the others have no buildings."""
    covers = {str(code): Cover[cover.upper()] for cover, codes in table["codes"].items() for code in codes}
    heights_m = {code: _widened_mean_m(**form) for code, form in table.get("forms", {}).items()}
    return {code: Entry(cover, heights_m.get(code, 0.0) if heights_m else None) for code, cover in covers.items()}


_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
LEGENDS = {name: _legend(table) for name, table in _TABLES.items()}
_COLUMNS = {
    **dict.fromkeys(("code", "代码"), "code"),
    **dict.fromkeys(("cover", "类别"), "cover"),
    **dict.fromkeys(("heightm", "height", "高度", "高度m"), "height_m"),
}
COVER_NAMES = {
    Cover.OPEN: ("open", "开阔地"),
    Cover.FOREST: ("forest", "林地"),
    Cover.BUILT: ("built", "建成区"),
    Cover.WATER: ("water", "水体"),
    Cover.BARE: ("bare", "裸地"),
    Cover.UNKNOWN: ("unknown", "未知"),
}


def code_key(code: object) -> str:
    """One spelling for 7, 7.0 and ' 07 ', and for words in any case."""
    text = unicodedata.normalize("NFKC", str(code)).strip().casefold()
    try:
        return f"{float(text):.10g}"
    except ValueError:
        return text


def load_legend(name: str | None) -> Legend:
    """A legend by name, or from a CSV file with the columns code, cover and optionally height_m."""
    for known, legend in LEGENDS.items():
        if split_header(name or "")[0] == split_header(known)[0]:
            return legend
    if not name or not Path(name).is_file():
        raise InputError.of("no_legend", "legend", names=tuple(LEGENDS))
    return _parse(read_text(Path(name), "legend", LARGEST_LEGEND_BYTES).splitlines())


def _rows(lines: list[str]) -> list[tuple[int, dict[str, str]]]:
    """The numbered rows under the header, which may follow a title and use any common separator."""
    for header_line, line in enumerate(lines, 1):
        for delimiter in ",;\t|，":
            header = [
                _COLUMNS.get(split_header(cell)[0], "") for cell in next(csv.reader([line], delimiter=delimiter), [])
            ]
            if {"code", "cover"} <= set(header):
                rows = csv.reader(lines[header_line:], delimiter=delimiter, skipinitialspace=True)
                return [
                    (number, dict(zip(header, map(code_key, row), strict=False)))
                    for number, row in enumerate(rows, header_line + 1)
                    if "".join(row).strip()
                ]
    raise InputError.of("bad_legend.no_header", "legend")


def _parse(lines: list[str]) -> Legend:
    covers = {word: cover for cover, words in COVER_NAMES.items() for word in words}
    legend: Legend = {}
    for number, row in _rows(lines):
        code, cover, height = row.get("code", ""), row.get("cover", ""), row.get("height_m", "")
        try:
            height_m = float(height.replace(",", ".")) if height else None
        except ValueError:
            height_m = math.nan
        if not code or cover not in covers or not 0 <= (height_m or 0) <= LARGEST_HEIGHT_M:
            known = tuple(words[0] for words in COVER_NAMES.values())
            raise InputError.of(
                "bad_legend.line", "legend", line=number, code=code, cover=cover, height=height, covers=known
            )
        entry = Entry(covers[cover], height_m)
        if legend.setdefault(code, entry) != entry:
            raise InputError.of("bad_legend.repeated", "legend", line=number, code=code)
    return legend
