"""Spot heights in text: the .dat of CASS, and columns of x, y and z."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.text import read_text
from geodata.findings import Finding, finding

LIST_SUFFIXES = (".dat", ".xyz", ".csv", ".txt", ".tsv")
LARGEST_LIST_BYTES = 200_000_000
LARGEST_UNREAD_SHARE = 0.05
SAMPLED_LINES = 200
LONGEST_LINE = 10_000
_SEPARATORS = ("\t", ";", ",", None)
_HEADERS = (
    ("x", "e", "east", "easting", "lon", "lng", "longitude", "经度", "东坐标", "横坐标", "x坐标", "坐标x"),
    ("y", "n", "north", "northing", "lat", "latitude", "纬度", "北坐标", "纵坐标", "y坐标", "坐标y"),
    ("z", "elevation", "elev", "高程", "标高", "地面高程", "海拔", "z坐标", "高程h", "h", "height", "alt", "altitude"),
)


def _numbers_in(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if not np.isnan(quantities.level_m(cell))]


def _cells(line: str, separator: str | None) -> list[str]:
    if '"' not in line or len(line) > LONGEST_LINE:
        return line.split(separator)
    return next(csv.reader([line.strip(" ")], delimiter=separator or " ", skipinitialspace=True))


def _column(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Plain numbers are read at once, and only the rest one by one."""
    plain = pd.to_numeric(cells, errors="coerce")
    return plain.fillna(cells[plain.isna()].map(quantities.level_m)).astype(float)


def _layout(lines: list[str]) -> tuple[str | None, list[int]] | None:
    """The separator, and the columns that hold a number in most lines."""
    for separator in _SEPARATORS:
        counts = Counter(index for line in lines for index in _numbers_in(_cells(line, separator)))
        if len(columns := sorted(index for index, count in counts.items() if count > len(lines) / 2)) >= 3:
            return separator, columns
    return None


def _lines(text: str) -> list[str]:
    return [line for line in re.sub("[\0\x1a]", "", text.replace("，", ",")).splitlines() if line.strip(" \t,;")]


def looks_like_points(start: str) -> bool:
    """By the start of a file's text."""
    return _layout(_lines(start)[:SAMPLED_LINES]) is not None


def _unclear(path: Path, fault: Finding) -> InputError:
    return InputError.of("not_spot_heights", "files", file=path.name, fault=fault)


def _by_header(header: list[str], elevation_field: str | None) -> list[int] | None:
    names = [quantities.split_header(cell)[0] for cell in header]
    wanted = (*_HEADERS[:2], (quantities.split_header(elevation_field)[0],) if elevation_field else _HEADERS[2])
    found = [next((names.index(name) for name in axis if name in names), -1) for axis in wanted]
    return found if min(found) >= 0 else None


def _by_size(table: pd.DataFrame) -> list[int] | None:
    """Two coordinates and a height, side by side. The points' numbers and codes come before or after."""
    columns = [int(column) for column in table.columns]
    runs = [[first, first + 1, first + 2] for first in columns if {first + 1, first + 2} <= {*columns}]
    sizes, spans = table.abs().median(), table.max() - table.min()
    is_count = (table.dropna() % 1 == 0).all() & ((table.dropna().diff().iloc[1:] > 0).mean() > 0.95)
    # A code is the same for many points, and so is a whole number that spans little.
    is_place = (spans > 0) & ~(is_count & (sizes < 1e5)) & ((table.dropna() % 1 != 0).any() | (sizes >= 1e3))
    fitting = [run for run in runs if len(runs) == 1 or (is_place[run[0]] and is_place[run[1]] and sizes[run[2]] < 1e5)]
    return fitting[0] if fitting else None


def read_points(path: Path, elevation_field: str | None) -> tuple[Floats, int]:
    """Rows of two coordinates, in the file's order, and an elevation in metres; and how many lines held none."""
    lines = _lines(read_text(path, "files", LARGEST_LIST_BYTES))
    if not (layout := _layout(lines[:SAMPLED_LINES])):
        raise _unclear(path, finding("point_list.few_columns"))
    separator, numeric = layout
    first = next(index for index, line in enumerate(lines) if len(_numbers_in(_cells(line, separator))) >= 2)
    table = pd.DataFrame(_cells(line, separator)[: numeric[-1] + 1] for line in lines[first:])[numeric].apply(_column)
    header = _cells(re.sub(r"^\s*(#|//)\s*", "", lines[first - 1]), separator) if first else []
    named = _by_header(header, elevation_field)
    if elevation_field and not named:
        raise _unclear(path, finding("point_list.no_header", column=elevation_field))
    columns = named if named and {*named} <= {*numeric} else _by_size(table)
    if columns is None:
        raise _unclear(path, finding("point_list.unclear_columns"))
    xyz = table[columns].to_numpy(float, copy=True)
    if len(header) > columns[2]:
        xyz[:, 2] *= quantities.metres_per(quantities.split_header(header[columns[2]])[1]) or 1
    whole = np.isfinite(xyz).all(axis=1)
    if (~whole).sum() > max(LARGEST_UNREAD_SHARE * len(xyz), 2):
        line = lines[first + int(whole.argmin())][:60]
        raise _unclear(path, finding("point_list.odd_lines", count=(~whole).sum(), line=line))
    return xyz[whole], int((~whole).sum())
