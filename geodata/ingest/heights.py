"""Building heights from attribute tables."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodata.arrays import Floats
from geodata.cover import STOREY_HEIGHT_M
from geodata.ingest.legends import LARGEST_HEIGHT_M
from geodata.ingest.options import Options
from geodata.ingest.vectors import Polygons
from geodata.layers import Note

HEIGHT_FIELDS = ("height", "height_m", "render_height", "building:height", "高度", "建筑高度")
STOREY_FIELDS = ("levels", "building:levels", "num_floors", "floors", "floor", "storeys", "层数", "楼层", "楼层数")
METRES_PER_UNIT = {"": 1.0, "m": 1.0, "米": 1.0, "层": 1.0, "ft": 0.3048, "'": 0.3048}
PLACEHOLDER_SHARE = 0.5
PLACEHOLDER_LEAST_COUNT = 100

_NUMBER = re.compile(r"(\d+(?:\.\d*|,\d{1,2})?)\s*(m|米|层|ft|'|)")


@dataclass(frozen=True)
class Heights:
    """Heights in metres, NaN where unknown, and what there is to say of them."""

    metres: Floats
    estimated: int
    """How many are unknown or come from a count of storeys."""
    notes: list[Note]


def _number(value: object) -> float:
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", str(value)).strip().lower())
    return float(match[1].replace(",", ".")) * METRES_PER_UNIT[match[2]] if match else np.nan


def _values(polygons: Polygons, column: str | None, scale: float, unknown: float | None) -> tuple[Floats, list[Note]]:
    if column is None:
        return np.full(len(polygons.shapes), np.nan), []
    cells = polygons.table[column]
    numbers = (cells if pd.api.types.is_numeric_dtype(cells) else cells.map(_number)).to_numpy(float, na_value=np.nan)
    blank = (
        (cells.isna() | cells.astype(str).str.strip().eq("")).to_numpy()
        | (numbers == 0)
        | np.isclose(numbers, unknown or 0)
    )
    usable = ~blank & (numbers > 0) & (numbers * scale <= LARGEST_HEIGHT_M)
    notes = []
    if (bad := ~usable & ~blank).any():
        example = str(cells[bad].iloc[0])[:40]
        notes.append(
            Note(
                code="unreadable_heights",
                message=f"{bad.sum()} values of {column!r}, such as {example!r}, are no height and count as unknown.",
                message_zh=f"字段 {column!r} 有 {bad.sum()} 个值（如 {example!r}）不是有效高度，按未知处理。",
            )
        )
    return np.where(usable, numbers * scale, np.nan), notes


def _placeholder_notes(heights_m: Floats) -> list[Note]:
    values, counts = np.unique(heights_m[~np.isnan(heights_m)], return_counts=True)
    if counts.sum() < PLACEHOLDER_LEAST_COUNT or counts.max() < PLACEHOLDER_SHARE * counts.sum():
        return []
    value, share = values[counts.argmax()], counts.max() / counts.sum()
    return [
        Note(
            code="placeholder_height",
            message=f"{share:.0%} of the heights are {value:g} m. If that stands for unknown, "
            f"add the file again with --unknown-height {value:g}.",
            message_zh=f"{share:.0%} 的高度为 {value:g} m。若该值表示未知，请加 --unknown-height {value:g} 重新添加。",
        )
    ]


def read_heights(polygons: Polygons, options: Options) -> Heights:
    """Take each height from its field, or else from the count of storeys."""
    height_column, storey_column = polygons.column(*HEIGHT_FIELDS), polygons.column(*STOREY_FIELDS)
    if options.height_field:
        height_column = polygons.column(options.height_field)
        if height_column is None:
            raise polygons.no_column("height-field", options.height_field)
        if height_column.strip().casefold() in STOREY_FIELDS:
            height_column, storey_column = None, height_column

    stated_m, notes = _values(polygons, height_column, 1.0, options.unknown_height)
    unknown_storeys = None if height_column else options.unknown_height
    counted_m, storey_notes = _values(polygons, storey_column, STOREY_HEIGHT_M, unknown_storeys)
    metres = np.where(np.isnan(stated_m), counted_m, stated_m)
    notes += storey_notes + _placeholder_notes(stated_m)
    if np.isnan(metres).all():
        columns = ", ".join(map(str, polygons.table.columns)) or "-"
        notes.append(
            Note(
                code="no_heights",
                message=f"{polygons.path.name} gives no heights. If a field has them, name it with "
                f"--height-field: {columns}.",
                message_zh=f"{polygons.path.name} 中没有高度。若某字段含高度，请用 --height-field 指定：{columns}。",
            )
        )
    return Heights(metres, int(np.isnan(stated_m).sum()), notes)
