"""Building blocks of terminal output. Every cell is plain text, so users' names are never read as markup."""

from collections.abc import Iterable

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from service.cli.common import printable

MISSING = "-"


def text(value: str, style: str = "") -> Text:
    return Text(printable(value), style=style)


def number(value: float | None, digits: int = 2) -> str:
    return MISSING if value is None else f"{value:.{digits}f}"


def columns(headers: Iterable[str], right_aligned: Iterable[int] = ()) -> Table:
    """A table with a header row."""
    headers = list(headers)
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1 if len(headers) <= 10 else 0)
    )
    right = set(right_aligned)
    for index, header in enumerate(headers):
        table.add_column(header, justify="right" if index in right else "left", overflow="fold")
    return table


def pairs(rows: Iterable[tuple[str, Text]]) -> Table:
    """Labels beside values that wrap."""
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for label, value in rows:
        table.add_row(text(label), value)
    return table


class Page:
    """Standard output, section by section. Empty sections are left out."""

    def __init__(self) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)

    def print(self, *parts: RenderableType) -> None:
        for part in parts:
            self._console.print(part)

    def headlines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.print(text(line, "bold yellow"), "")

    def section(self, title: str, body: Table) -> None:
        if body.row_count:
            self.print("", text(title, "bold underline"), body)

    def bullets(self, title: str, lines: Iterable[str], mark: str = "-", style: str = "") -> None:
        self.section(title, pairs((mark, text(line, style)) for line in lines))
