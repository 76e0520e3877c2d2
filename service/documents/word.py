"""A document as a Word file, with our page, our styles and an embedded font."""

import hashlib
import io
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime
from html import escape
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from service.documents import font
from service.documents.model import Block, Cell, Document, Formula, Paragraph, Picture, Table, clean, runs

TEXT_WIDTH_MM = 174
INK, SOFT, BLUE, RED = "111111", "4A5663", "1D3C5C", "7C1A12"
# Size, colour, and the points before and after.
STYLES = {
    "Normal": (9.5, INK, 2, 3),
    "Title": (20, BLUE, 0, 4),
    "Heading 1": (13, BLUE, 14, 5),
    "Heading 2": (11, BLUE, 10, 3),
    "Caption": (8.5, SOFT, 0, 8),
    "Item": (9.5, INK, 1, 2),
    "Footer": (8, SOFT, 0, 0),
    "Note": (8.5, SOFT, 3, 3),
    "Alert": (9, RED, 4, 3),
    "Code": (8, INK, 0, 0),
    "Cell": (8.5, INK, 1.5, 1.5),
    "Formula": (9.5, INK, 2, 1),
}
_FONT_PART = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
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


def element(tag: str, **attributes: object) -> Any:
    """An element that python-docx has no call for."""
    made = parse_xml(f"<w:{tag} {nsdecls('w')}/>")
    for name, value in attributes.items():
        made.set(qn(f"w:{name}"), str(value))
    return made


def _set_styles(word: Any, chinese: bool) -> None:
    for name, (size, colour, before, after) in STYLES.items():
        style = word.styles[name] if name in word.styles else word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        properties = style.element.get_or_add_rPr()
        properties.clear()
        properties.append(element("rFonts", **dict.fromkeys(("ascii", "hAnsi", "eastAsia", "cs"), font.FAMILY)))
        style.font.size, style.font.color.rgb = Pt(size), RGBColor.from_string(colour)
        properties.append(element("lang", val="en-GB", eastAsia="zh-CN"))
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.08
    for border in word.styles["Title"].element.xpath(".//w:pBdr"):
        border.getparent().remove(border)
    alert = word.styles["Alert"].element.get_or_add_pPr()
    alert.insert(0, element("shd", val="clear", color="auto", fill="FDECEA"))
    word.styles["Caption"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    item = word.styles["Item"].paragraph_format
    item.left_indent, item.first_line_indent = Mm(5), Mm(-5)
    formula = word.styles["Formula"].paragraph_format
    formula.left_indent, formula.keep_together = Mm(5), True
    formula.tab_stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
    word.core_properties.language = "zh-CN" if chinese else "en-GB"


def _embed_font(word: Any, letters: bytes) -> None:
    """ECMA-376 has the first 32 bytes masked with a key that stands beside the font."""
    key = uuid.UUID(bytes=hashlib.sha256(letters).digest()[:16])
    masked = bytes(byte ^ key.bytes[::-1][index % 16] for index, byte in enumerate(letters[:32])) + letters[32:]
    part = Part(PackURI("/word/fonts/font1.odttf"), _FONT_PART, masked, word.part.package)
    table = word.part.part_related_by(RELATIONSHIP_TYPE.FONT_TABLE)
    link = table.relate_to(part, RELATIONSHIP_TYPE.FONT)
    table._blob = (
        f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?><w:fonts {nsdecls("w", "r")}>'
        f'<w:font w:name="{font.FAMILY}"><w:altName w:val="Microsoft YaHei"/><w:charset w:val="86"/>'
        '<w:family w:val="swiss"/><w:pitch w:val="variable"/>'
        f'<w:embedRegular r:id="{link}" w:subsetted="1" w:fontKey="{{{str(key).upper()}}}"/></w:font></w:fonts>'
    ).encode()
    settings = word.settings.element
    after_zoom = len(settings.findall(qn("w:zoom")))
    settings[after_zoom:after_zoom] = element("embedTrueTypeFonts"), element("saveSubsetFonts")


def new_document(document: Document) -> Any:
    word = docx.Document()
    page = word.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = Mm((210 - TEXT_WIDTH_MM) / 2)
    page.bottom_margin, page.footer_distance = Mm(20), Mm(10)
    _set_styles(word, document.chinese)
    _embed_font(word, font.subset(document.texts(), woff=False))
    footer = page.footer.paragraphs[0]
    footer.text, footer.alignment = f"{clean(document.footer)} · ", WD_ALIGN_PARAGRAPH.CENTER
    number = element("fldSimple", instr="PAGE")
    number.append(footer.add_run("1").element)
    footer._p.append(number)
    about = word.core_properties
    about.title, about.author, about.comments = clean(document.footer)[:250], "windsite", ""
    about.created = about.modified = datetime.now(UTC)
    return word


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
