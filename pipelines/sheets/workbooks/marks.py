"""What a sheet shows besides its plain values. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from geodata.errors import InputError

LARGEST_CELL_COUNT = 20_000_000
"""From A1 to the last value, since calamine holds the empty cells in between as well."""
LAST_COLUMN = 16_384
TELLING_UNIT = re.compile(r"[cdm]m|ft|feet|[毫厘分]米|英尺|层|層|f|pa|帕|kgf?/.*|m/s", re.IGNORECASE)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')


class Span(NamedTuple):
    """Merged cells, with their last row and column."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Marks:
    spans: list[Span] = field(default_factory=list)
    texts: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column: errors, and formulas with no value, which would otherwise pass for empty cells."""
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column: the number formats that change what a number means."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        """Note a cell that holds something."""
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            check_size(self.rows * self.columns)


def check_size(cell_count: int) -> None:
    """Refuse a workbook that would not fit in memory."""
    if cell_count > LARGEST_CELL_COUNT:
        raise InputError.of("too_large.workbook", "sites", limit=LARGEST_CELL_COUNT)


@lru_cache(maxsize=256)
def _pieces(number_format: str) -> list[str]:
    """Digits at the odd places, and the text around them at the even ones."""
    plain = _LITERAL.sub(lambda found: found[1] or found[2] or "", number_format.partition(";")[0])
    return re.split(r"((?:[0#][0#,]*)?\.[0#]+|[0#][0#,]*|General)", plain)


def is_telling(number_format: str) -> bool:
    """Whether a format pads an id with zeros, adds a unit, or cuts a number into degrees, minutes and seconds."""
    pieces = _pieces(number_format)
    has_unit = len(pieces) == 3 and TELLING_UNIT.fullmatch(pieces[2].strip())
    return bool(re.fullmatch("00+", number_format) or has_unit or (len(pieces) > 3 and re.search("[°度]", pieces[2])))


def formatted(value: float, number_format: str) -> object:
    """A number in a telling format: 7 as 007, 30 as 30层, and 1135400 as 113°54′00″."""
    pieces = _pieces(number_format)
    if not any(pieces[::2]):
        return str(value).zfill(len(number_format)) if isinstance(value, int) else value
    if len(pieces) == 3:
        return f"{value}{pieces[2].strip()}"
    whole, _, fraction = f"{value:.10f}".partition(".")
    cut = len(whole) - sum(len(digits.partition(".")[0]) for digits in pieces[3::2]) * ("." not in "".join(pieces[1:4]))
    tail = whole[cut:] + fraction
    rest = f"{tail[:2]}′{float(f'{tail[2:4]}.{tail[4:]}'):g}″" if len(pieces) > 5 else f"{tail[:2]}.{tail[2:]}′"
    return f"{whole[:cut]}°{rest}"
