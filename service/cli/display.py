"""Building blocks of terminal output. Every cell is plain text, so users' names are never read as markup."""

from collections.abc import Container, Iterable
from typing import TypeAlias

from rich import box
from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from pipelines.tell.ranking import Ranked
from service.cli.common import printable
from service.documents import model
from service.documents.model import Block, Paragraph, plain
from service.language import Words

Line: TypeAlias = str | Text
MISSING = "-"
_STYLES = {"heading": "bold", "note": "dim", "alert": "bold red"}


def text(value: str, style: str = "") -> Text:
    return Text(printable(value), style=style)


def number(value: float | None, digits: int = 2) -> str:
    return MISSING if value is None else f"{value:.{digits}f}"


def _as_text(cell: Line) -> Text:
    return cell if isinstance(cell, Text) else text(cell)


def columns(headers: Iterable[str], rows: Iterable[Iterable[Line]] = (), right_aligned: Container[int] = ()) -> Table:
    """A table with a header row."""
    headers = list(headers)
    padding = 0, 0, 0, 1 if len(headers) <= 10 else 0
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=padding)
    for index, header in enumerate(headers):
        table.add_column(header, justify="right" if index in right_aligned else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_as_text, row))
    return table


def pairs(rows: Iterable[tuple[str, Line]]) -> Table:
    """Labels beside values that wrap."""
    table = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for row in rows:
        table.add_row(*map(_as_text, row))
    return table


class Page:
    """Standard output, section by section. Empty sections are left out."""

    def __init__(self) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)

    def print(self, *parts: RenderableType) -> None:
        for part in parts:
            self._console.print(part)

    def section(self, title: str, body: Table) -> None:
        if body.row_count:
            self.print("", text(title, "bold underline"), body)

    def bullets(self, title: str, lines: Iterable[str], mark: str = "-", style: str = "") -> None:
        self.section(title, pairs((mark, text(line, style)) for line in lines))


def show_blocks(page: Page, title: str, blocks: Iterable[Block]) -> None:
    """Paragraphs and tables. Worked formulas are left to the book."""
    page.print("", text(title, "bold underline"))
    for block in blocks:
        if isinstance(block, Paragraph):
            if block.style == "heading":
                page.print("")
            page.print(text(plain(block.text), _STYLES.get(block.style, "")))
        elif isinstance(block, model.Table) and block.headers:
            numeric = [index for index, holds in enumerate(block.numeric) if holds]
            page.print("", columns(map(plain, block.headers), (map(plain, row) for row in block.rows), numeric))
        elif isinstance(block, model.Table):
            page.print(pairs((plain(label), plain(value)) for label, value in block.rows))


def show_leading(page: Page, warnings: Ranked, words: Words) -> None:
    """What may make a design value too low, then what is missing."""
    if warnings.high:
        lines = pairs(("!!", text(words.of(one), "bold red")) for one in warnings.high)
        page.print(text(words("may_be_too_low"), "bold underline"), lines, "")
    for gap in warnings.gaps:
        page.print(text(words.of(gap), "bold yellow"), "")


def show_further(page: Page, warnings: Ranked, words: Words, *, all_warnings: bool) -> None:
    """What is worth a check, and the rest in full or as a count."""
    page.bullets(words("worth_a_check"), map(words.of, warnings.medium), "!", "yellow")
    if all_warnings:
        page.bullets(words("for_information"), map(words.of, warnings.info), "-", "dim")
    elif warnings.info:
        page.print("", text(words("folded", count=len(warnings.info)), "dim"))
