"""What a document is made of. A plain string is always literal text."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

MISSING = "–"
SHORT_TABLE_ROWS = 12
Position: TypeAlias = Literal["", "sub", "sup"]
_MARKS = re.compile(r"([_^])(?:\{([^}]*)\}|([A-Za-z0-9α-ω]+))")


class Symbols(str):
    """Our own text, in which w_k and x^{4/3} mark subscripts and superscripts."""


class Number(NamedTuple):
    """It stays a number in a workbook."""

    value: float | None
    digits: int = 2

    def __str__(self) -> str:
        return MISSING if self.value is None else f"{self.value:.{self.digits}f}"


Cell: TypeAlias = str | Number


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "heading", "note", "alert", "item", "code"] = "plain"


@dataclass(frozen=True)
class Formula:
    """A quantity in symbols, and then in numbers."""

    name: Symbols
    in_symbols: Symbols
    in_numbers: Symbols
    result: str
    clause: str


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    """Empty for a list of labels and values."""
    rows: Sequence[Sequence[Cell]]
    shares: Sequence[float] = ()
    """Of the page's width, in any unit. Default: equal."""

    @property
    def widths(self) -> list[float]:
        shares = self.shares or [1] * len(self.headers or self.rows[0])
        return [share / sum(shares) for share in shares]

    @property
    def is_short(self) -> bool:
        """Whether it is better moved to the next page than split."""
        return len(self.rows) <= SHORT_TABLE_ROWS

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [any(isinstance(row[column], Number) for row in self.rows) for column in range(len(self.widths))]


@dataclass(frozen=True)
class Picture:
    image: bytes
    form: Literal["png", "jpeg"]
    caption: str
    width_mm: float


Block: TypeAlias = Paragraph | Formula | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    starts_page: bool = False


@dataclass(frozen=True)
class Document:
    """The first section has a page to itself."""

    title: str
    footer: str
    chinese: bool
    sections: Sequence[Section]

    def texts(self) -> Iterator[str]:
        """Everything that a reader will see."""
        yield from (self.title, self.footer)
        for section in self.sections:
            yield section.title
            for block in section.blocks:
                if isinstance(block, Table):
                    yield from (str(cell) for row in (block.headers, *block.rows) for cell in row)
                else:
                    yield from (value for value in vars(block).values() if isinstance(value, str))


def clean(text: str) -> str:
    """Without what XML cannot hold, or what would turn the text round."""
    unwanted = ("Cc", "Cs", "Cf", "Cn")
    return "".join(" " if one != "\n" and unicodedata.category(one) in unwanted else one for one in text)


def runs(text: Cell) -> Iterator[tuple[str, Position]]:
    """A text in pieces, each on the line, under it or over it."""
    if not isinstance(text, Symbols):
        yield clean(str(text)), ""
        return
    marked, start = text.replace("₀", "_{0}"), 0
    for found in _MARKS.finditer(marked):
        yield marked[start : found.start()], ""
        yield found[2] or found[3], "sub" if found[1] == "_" else "sup"
        start = found.end()
    yield marked[start:], ""


def plain(text: Cell) -> str:
    """On one line: w_k becomes wk, and a power keeps its mark."""
    return "".join(f"^({piece})" if position == "sup" else piece for piece, position in runs(text))
