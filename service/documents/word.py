"""A document as a Word file."""

import io
from collections.abc import Iterator
from html import escape
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor

from service.documents.model import Block, Cell, Document, Formula, Paragraph, Picture, Table, runs
from service.documents.word_setup import SOFT, TEXT_WIDTH_MM, new_document

BLANK_ROW_MM = 9
_STYLES = {"heading": "Heading 2", "note": "Note", "alert": "Alert", "item": "Item", "code": "Code"}
_TEXT = '<w:t xml:space="preserve">'
_POSITIONS = {
    "": "",
    "sub": '<w:rPr><w:vertAlign w:val="subscript"/></w:rPr>',
    "sup": '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>',
}
_SHADE = '<w:shd w:val="clear" w:color="auto" w:fill="E9EFF5"/>'
_BORDERS = "".join(
    f'<w:{edge} w:val="single" w:sz="4" w:color="B9C2CB"/>'
    for edge in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE = (
    '<w:tblPr><w:tblStyle w:val="TableGrid"/><w:tblW w:type="auto" w:w="0"/>'
    f'<w:tblBorders>{_BORDERS}</w:tblBorders><w:tblLayout w:type="fixed"/></w:tblPr>'
)


def _runs_xml(*texts: Cell) -> str:
    pieces = []
    for piece, position in (run for text in texts for run in runs(text) if run[0]):
        lines = escape(piece).replace("\n", f"</w:t><w:br/>{_TEXT}")
        pieces.append(f"<w:r>{_POSITIONS[position]}{_TEXT}{lines}</w:t></w:r>")
    return "".join(pieces)


def _parsed(xml: str) -> list[Any]:
    """Elements from their text. python-docx takes twenty times as long to build them one by one."""
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def _write(word: Any, style: str, *texts: Cell) -> Any:
    """A new paragraph. Each of our styles has its name, less spaces, for its id."""
    paragraph = word.add_paragraph()
    paragraph._p.style = style.replace(" ", "")
    paragraph._p.extend(_parsed(_runs_xml(*texts)))
    return paragraph


def _rows_xml(table: Table, widths: list[int]) -> Iterator[str]:
    rows = [table.headers, *table.rows] if table.headers else table.rows
    alignments = ['<w:jc w:val="right"/>' if numeric else "" for numeric in table.numeric]
    for number, values in enumerate(rows):
        is_header = bool(table.headers) and number == 0
        height = "" if any(values) else f'<w:trHeight w:val="{Mm(BLANK_ROW_MM).twips}"/>'
        yield f"<w:tr><w:trPr><w:cantSplit/>{height}{'<w:tblHeader/>' if is_header else ''}</w:trPr>"
        keep = "<w:keepNext/>" if is_header or (table.is_short and number < len(rows) - 1) else ""
        for index, (value, width, alignment) in enumerate(zip(values, widths, alignments, strict=True)):
            shade = _SHADE if is_header or (not table.headers and index == 0) else ""
            yield f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{width}"/>{shade}</w:tcPr>'
            yield f'<w:p><w:pPr><w:pStyle w:val="Cell"/>{keep}{alignment}</w:pPr>{_runs_xml(value)}</w:p></w:tc>'
        yield "</w:tr>"


def _table(word: Any, table: Table) -> None:
    widths = [Mm(width * TEXT_WIDTH_MM).twips for width in table.widths]
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    (made,) = _parsed(f"<w:tbl>{_TABLE}<w:tblGrid>{grid}</w:tblGrid>{''.join(_rows_xml(table, widths))}</w:tbl>")
    # Word would join two tables that touch.
    gap = _write(word, "Code")
    gap.paragraph_format.line_spacing = Pt(5)
    gap._p.addprevious(made)


def _block(word: Any, block: Block, *, follows_heading: bool) -> None:
    match block:
        case Paragraph(text, style):
            # Word's own bullet needs the Symbol font.
            paragraph = _write(word, _STYLES.get(style, "Normal"), "• " if style == "item" else "", text)
            if style == "note" and follows_heading:
                paragraph.paragraph_format.keep_with_next = True
        case Formula(name, in_symbols, in_numbers, result, clause):
            first = _write(word, "Formula", name, " = ", in_symbols)
            font = first.add_run(f"\t{clause}").font
            font.size, font.color.rgb, first.paragraph_format.keep_with_next = Pt(8.5), RGBColor.from_string(SOFT), True
            second = _write(word, "Formula", "= ", in_numbers, " = ", result)
            second.paragraph_format.left_indent = Mm(12)
        case Picture(image, _, caption, width_mm):
            holder = word.add_paragraph()
            holder.add_run().add_picture(io.BytesIO(image), Mm(width_mm))
            holder.alignment, holder.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
            holder.paragraph_format.line_spacing = 1
            _write(word, "Caption", caption)
        case Table():
            _table(word, block)


def write_word(document: Document) -> bytes:
    word = new_document(document)
    _write(word, "Title", document.title)
    for number, section in enumerate(document.sections):
        heading = _write(word, "Heading 1", section.title)
        heading.paragraph_format.page_break_before = number == 1 or section.starts_page
        follows_heading = True
        for block in section.blocks:
            _block(word, block, follows_heading=follows_heading)
            follows_heading = isinstance(block, Paragraph) and block.style == "heading"
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()
