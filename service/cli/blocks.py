"""Sections of the calculation book, in the terminal."""

from collections.abc import Iterable

from service.cli.display import Page, columns, pairs, text
from service.documents.model import Block, Paragraph, Table, plain

_STYLES = {"heading": "bold", "note": "dim", "alert": "bold red"}


def show_blocks(page: Page, title: str, blocks: Iterable[Block]) -> None:
    """Paragraphs and tables. Worked formulas are left to the book."""
    page.print("", text(title, "bold underline"))
    for block in blocks:
        if isinstance(block, Paragraph):
            if block.style == "heading":
                page.print("")
            page.print(text(plain(block.text), _STYLES.get(block.style, "")))
        elif isinstance(block, Table) and block.headers:
            numeric = [index for index, holds in enumerate(block.numeric) if holds]
            table = columns(map(plain, block.headers), numeric)
            for row in block.rows:
                table.add_row(*(text(plain(cell)) for cell in row))
            page.print("", table)
        elif isinstance(block, Table):
            page.print(pairs((plain(label), text(plain(value))) for label, value in block.rows))
