"""The marks of an Office Open XML workbook."""

import re
import zipfile
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from pipelines.sheets.workbooks.marks import LAST_COLUMN, Marks, Span, is_telling

_TRUE = ("1", "true")


def _telling_styles(root: ElementTree.Element) -> dict[str | None, str]:
    codes = {one.get("numFmtId"): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    styles = enumerate(codes.get(one.get("numFmtId"), "") for one in root.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): code for index, code in styles if is_telling(code)}


def _fault(cell: ElementTree.Element, space: str, *, uncalculated: bool) -> str | None:
    formula, value = cell.findtext(f"{space}f"), cell.findtext(f"{space}v")
    if cell.get("t") == "e":
        return value or "#N/A"
    # Some scripts store 0 for every formula, and ask the spreadsheet to calculate on opening.
    lacking = value is None or (not value and cell.get("t") != "str") or (uncalculated and value == "0")
    return f"={formula}" if formula is not None and lacking and cell.get("t") != "inlineStr" else None


def _scan(file: IO[bytes], styles: dict[str | None, str], *, uncalculated: bool) -> Marks:
    marks, row = Marks(), -1
    for _, element in ElementTree.iterparse(file):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag.removesuffix(tag)
            if element.get("hidden") in _TRUE:
                marks.hidden_rows.add(row)
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                if len(cell):
                    marks.reach(max(row, int(cell.get("r", "")[len(letters) :] or 0) - 1), column)
                    if fault := _fault(cell, space, uncalculated=uncalculated):
                        marks.texts.setdefault(row, {})[column] = fault
                    elif code := styles.get(cell.get("s")):
                        marks.formats.setdefault(row, {})[column] = code
            element.clear()
        elif tag == "mergeCell" and re.fullmatch(r"[A-Z]+\d+:[A-Z]+\d+", cells := element.get("ref", "")):
            left, top, right, bottom = (int(edge or 0) - 1 for edge in range_boundaries(cells))
            marks.spans.append(Span(top, left, bottom, right))
        elif tag == "col" and element.get("hidden") in _TRUE:
            first, last = (min(max(int(element.attrib[end]), 1), LAST_COLUMN) for end in ("min", "max"))
            marks.hidden_columns.update(range(first - 1, last))
    return marks


def scan(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the name of the sheet."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(members[name]))

    book = part("xl/workbook.xml")
    targets = {one.get("Id"): one.get("Target", "") for one in part("xl/_rels/workbook.xml.rels")}
    styles = _telling_styles(part("xl/styles.xml")) if "xl/styles.xml" in members else {}
    uncalculated = any(one.get("fullCalcOnLoad") in _TRUE for one in book.iterfind("{*}calcPr"))
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        if member := members.get(str(PurePosixPath("/xl", target.removeprefix("xl/")))[1:].lower()):
            with archive.open(member) as file:
                found[sheet.get("name", "")] = _scan(file, styles, uncalculated=uncalculated)
    return found
