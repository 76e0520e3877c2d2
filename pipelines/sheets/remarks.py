"""A column that is not used may still say how to read its row."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from geodata.coordinates.crs_names import named_in
from geodata.errors import InputError
from geodata.files.quantities import tidy
from pipelines.sheets.columns import Layout
from pipelines.sheets.fields import PLACE_FIELDS
from pipelines.sheets.notes import read_notes
from pipelines.sheets.titles import stated_for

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


@lru_cache(maxsize=4096)
def _system(text: str, header: str) -> str | None:
    alone = named_in(text, alone=True)
    is_a_name = _REMARKS.search(tidy(header)) and not re.search(r"[^\W_]", alone.rest)
    systems = (alone if is_a_name else named_in(text)).systems
    # A text that names two tells of a conversion.
    return systems[0] if len(systems) == 1 and systems[0] not in ("wgs84", "cgcs2000") else None


@lru_cache(maxsize=4096)
def _notes(text: str, header: str, field: str) -> list[str]:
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
        if "crs" not in found and _OF_SYSTEM.search(text) and (system := _system(text, name)):
            raise InputError.of("unreadable_cell.remark_of_system", "crs", name=name, text=text[:40], system=system)
        for field in (*PLACE_FIELDS, "height_m", "w0_kpa") if _OF_VALUES.search(text) else ():
            notes = _notes(text, name, field) if field in found and field in layout.said else ()
            if not all(_is_applied(note, field, layout) for note in notes):
                raise InputError.of("unreadable_cell.remark", field, name=name, text=text[:40], wanted=field)
