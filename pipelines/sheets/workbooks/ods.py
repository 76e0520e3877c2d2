"""The marks of an OpenDocument spreadsheet."""

import re
import zipfile
from xml.etree import ElementTree

from pipelines.sheets.workbooks.marks import LAST_COLUMN, TELLING_UNIT, Marks, Span, check_size


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _text(cell: ElementTree.Element, about: dict[str, str]) -> str | None:
    """What a cell shows, where its value alone would mislead."""
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext()).strip()
    if "formula" in about and re.match(r"#|Err:", shown):
        return "#" + shown.removeprefix("#")
    if "formula" in about and "value-type" not in about and not len(cell):
        return "=" + about["formula"].partition("=")[2]
    if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", about.get("time-value", "")):
        return ":".join(time.groups())
    unit = re.sub(r"^[\d.,\s]+", "", shown)
    if "value" in about and TELLING_UNIT.fullmatch(unit):
        return about["value"] + unit
    return shown if "value" in about and re.match(r"0\d+$|\d+[°度]\.?\d", shown) else None


def _scan_row(element: ElementTree.Element, row: int, marks: Marks) -> int:
    """Gives the number of rows that the element stands for."""
    own, column = _attributes(element), 0
    rows = range(row, row + max(int(own.get("number-rows-repeated", 1)), 1))
    for cell in element:
        about = _attributes(cell)
        columns = range(column, column := column + max(int(about.get("number-columns-repeated", 1)), 1))
        if not (len(cell) or about.keys() & {"value-type", "formula", "value"}):
            continue
        marks.reach(rows[-1], columns[-1])
        down, across = (int(about.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
        if down or across:
            marks.spans.append(Span(row, columns[0], row + down, columns[0] + across))
        if text := _text(cell, about):
            for one in rows:
                marks.texts.setdefault(one, {}).update(dict.fromkeys(columns, text))
    if own.get("visibility", "visible") != "visible" and row < marks.rows:
        marks.hidden_rows.update(rows)
    return len(rows)


def scan(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the name of the sheet."""
    found: dict[str, Marks] = {}
    marks, row, column = Marks(), 0, 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            tag = element.tag.rpartition("}")[2]
            if tag == "table-row":
                row += _scan_row(element, row, marks)
                element.clear()
            elif tag == "table-column":
                about = _attributes(element)
                columns = range(column, column := column + max(int(about.get("number-columns-repeated", 1)), 1))
                if about.get("visibility", "visible") != "visible":
                    marks.hidden_columns.update(columns[:LAST_COLUMN])
            elif tag == "table":
                found[_attributes(element).get("name", "")], marks, row, column = marks, Marks(), 0, 0
                # Calamine loads all sheets of this format at once.
                check_size(sum(one.rows * one.columns for one in found.values()))
    return found
