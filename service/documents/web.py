"""A document as one HTML file that needs nothing else, and prints on A4."""

from base64 import b64encode
from html import escape
from pathlib import Path

from service.documents import font
from service.documents.model import Block, Cell, Document, Formula, Paragraph, Picture, Table, runs

_OPENINGS = {False: "<section>", True: '<section class="page">'}
POLICY = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'"
_TAGS = {"heading": "h3", "code": "pre"}


def _text(text: Cell) -> str:
    return "".join(f"<{tag}>{escape(piece)}</{tag}>" if tag else escape(piece) for piece, tag in runs(text))


def _table(table: Table) -> str:
    classes = [' class="number"' if numeric else "" for numeric in table.numeric]

    def row(cells: list[Cell], tags: list[str]) -> str:
        parts = (f"<{tag}{kind}>{_text(cell)}</{tag}>" for cell, tag, kind in zip(cells, tags, classes, strict=True))
        return f"<tr>{''.join(parts)}</tr>\n"

    columns = "".join(f'<col style="width:{width:.1%}">' for width in table.widths)
    head = f"<thead>{row(list(table.headers), ['th'] * len(classes))}</thead>" if table.headers else ""
    tags = ["td" if table.headers else "th", *["td"] * (len(classes) - 1)]
    body = "".join(row(list(cells), tags) for cells in table.rows)
    whole = ' class="whole"' if table.is_short else ""
    return f"<table{whole}><colgroup>{columns}</colgroup>{head}<tbody>\n{body}</tbody></table>"


def block_html(block: Block) -> str:
    """One block, with its text escaped."""
    match block:
        case Paragraph(text, style):
            tag = _TAGS.get(style, "p")
            return f'<{tag} class="{style}">{_text(text)}</{tag}>'
        case Formula(name, in_symbols, in_numbers, result, clause):
            first = f'<span class="note">{_text(clause)}</span>{_text(name)} = {_text(in_symbols)}'
            return f'<div class="formula"><div>{first}</div><div>= {_text(in_numbers)} = {_text(result)}</div></div>'
        case Picture(contents, form, caption, width_mm):
            source = f"data:image/{form};base64,{b64encode(contents).decode()}"
            image = f'<img alt="" style="width:{width_mm:g}mm" src="{source}">'
            return f"<figure>{image}<figcaption>{_text(caption)}</figcaption></figure>"
        case Table():
            return _table(block)


def write_html(document: Document) -> bytes:
    letters = b64encode(font.subset(document.texts(), woff=True)).decode()
    style = f'@font-face {{ font-family: "{font.FAMILY}"; src: url(data:font/woff;base64,{letters}); }}\n'
    style += Path(__file__).with_name("print.css").read_text(encoding="utf-8")
    sections = (
        "\n".join(
            [
                f"{_OPENINGS[section.starts_page]}<h2>{_text(section.title)}</h2>",
                *map(block_html, section.blocks),
                "</section>",
            ]
        )
        for section in document.sections
    )
    lines = [
        f'<!doctype html>\n<html lang="{"zh-CN" if document.chinese else "en"}"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(document.footer)}</title>\n<style>{style}</style></head>",
        f"<body><h1>{_text(document.title)}</h1>",
        *sections,
        f"<footer>{_text(document.footer)}</footer></body></html>\n",
    ]
    return "\n".join(lines).encode()
