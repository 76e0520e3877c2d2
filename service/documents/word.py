"""A document as a Word file."""

import io
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt, RGBColor

from service.documents.model import Block, Cell, Document, Formula, Paragraph, Picture, Table, runs
from service.documents.word_setup import SOFT, TEXT_WIDTH_MM, element, new_document

BLANK_ROW_MM = 9
_STYLES = {"heading": "Heading 2", "note": "Note", "alert": "Alert", "item": "Item", "code": "Code"}


def _write(paragraph: Any, *texts: Cell) -> Any:
    for piece, position in (run for text in texts for run in runs(text) if run[0]):
        font = paragraph.add_run(piece).font
        if position:
            setattr(font, f"{'sub' if position == 'sub' else 'super'}script", True)
    return paragraph


def _table(word: Any, table: Table) -> None:
    rows, widths = [table.headers] * bool(table.headers) + [*table.rows], table.widths
    made = word.add_table(len(rows), len(widths), "Table Grid")
    made.autofit = False
    borders = element("tblBorders")
    for edge in ("top", "left", "bottom", "right", "insideH", "insideV"):
        borders.append(element(edge, val="single", sz=4, color="B9C2CB"))
    made._tbl.tblPr.xpath("w:tblLayout")[0].addprevious(borders)
    for column, width in zip(made.columns, widths, strict=True):
        column.width = Mm(width * TEXT_WIDTH_MM)
    numeric, style_id = table.numeric, word.styles["Cell"].style_id
    for number, (row, values) in enumerate(zip(made.rows, rows, strict=True)):
        is_header = bool(table.headers) and number == 0
        row._tr.get_or_add_trPr().extend([element("cantSplit"), *[element("tblHeader")] * is_header])
        if not any(values):
            row.height = Mm(BLANK_ROW_MM)
        for index, (cell, value) in enumerate(zip(row.cells, values, strict=True)):
            cell.width = Mm(widths[index] * TEXT_WIDTH_MM)
            paragraph = _write(cell.paragraphs[0], value)
            # Looking a style up for each of thousands of cells takes seconds.
            paragraph._p.style = style_id
            if is_header or (table.is_short and number < len(rows) - 1):
                paragraph.paragraph_format.keep_with_next = True
            if numeric[index]:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if is_header or (not table.headers and index == 0):
                cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill="E9EFF5"))
    # Word would join two tables that touch.
    word.add_paragraph(style="Code").paragraph_format.line_spacing = Pt(5)


def _block(word: Any, block: Block, *, follows_heading: bool) -> None:
    match block:
        case Paragraph(text, style):
            # Word's own bullet needs the Symbol font.
            paragraph = _write(word.add_paragraph(style=_STYLES.get(style, "Normal")), "•\t" * (style == "item"), text)
            if style == "note" and follows_heading:
                paragraph.paragraph_format.keep_with_next = True
        case Formula(name, in_symbols, in_numbers, result, clause):
            first = _write(word.add_paragraph(style="Formula"), name, " = ", in_symbols)
            font = first.add_run(f"\t{clause}").font
            font.size, font.color.rgb, first.paragraph_format.keep_with_next = Pt(8.5), RGBColor.from_string(SOFT), True
            second = _write(word.add_paragraph(style="Formula"), "= ", in_numbers, " = ", result)
            second.paragraph_format.left_indent = Mm(12)
        case Picture(png, caption, width_mm):
            holder = word.add_paragraph()
            holder.add_run().add_picture(io.BytesIO(png), Mm(width_mm))
            holder.alignment, holder.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
            holder.paragraph_format.line_spacing = 1
            _write(word.add_paragraph(style="Caption"), caption)
        case Table():
            _table(word, block)


def write_word(document: Document) -> bytes:
    word = new_document(document)
    _write(word.add_paragraph(style="Title"), document.title)
    for number, section in enumerate(document.sections):
        heading = _write(word.add_paragraph(style="Heading 1"), section.title)
        heading.paragraph_format.page_break_before = number == 1 or section.starts_page
        follows_heading = True
        for block in section.blocks:
            _block(word, block, follows_heading=follows_heading)
            follows_heading = isinstance(block, Paragraph) and block.style == "heading"
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()
