"""A header of several rows, made into one name for each column."""

import re
from collections.abc import Callable, Mapping, Sequence

from geodata.files.quantities import tidy
from pipelines.sheets.fields import NOTE_KINDS, TOPICS, UNITS
from pipelines.sheets.headers import field_of, is_note, name_and_notes, place_columns, read_notes
from pipelines.sheets.tables import Row, at
from pipelines.sheets.titles import stated_for

MOST_FURTHER_ROWS = 3
"""Above the row that names the coordinates, and again below it."""
# Under these, 高度 or 基本风压 is not the building's own, or not today's.
_OTHER_SUBJECT = re.compile(
    "^(?:原(?:设计|规范|有)|裙[房楼]|地下|地面|海拔|高程|标高|(?:基本)?雪压|相邻|周边|山[体坡峰]|测风|层高"
    "|podium|basement|ground|elevation|snow)"
)
_FORM_LABEL = re.compile("坐标系统?|单位|重现期|(?:项目|工程)名称")
_UNITS_LABEL = re.compile(r"(?:单位|單位|units?):?")


def _text(row: Row, column: int) -> str:
    return "" if (cell := at(row.cells, column)) is None else str(cell).strip()


def own_texts(row: Row) -> list[str]:
    """The texts of a row, with a merged one once."""
    return [
        text for column in range(len(row.cells)) if column not in row.merged_across and (text := _text(row, column))
    ]


def _belongs_above(upper: Row, lower: Row) -> bool:
    """A title is not tied to the columns. A row of the header names some that the next does not, or groups them."""
    filled = [column for column in range(len(upper.cells)) if _text(upper, column)]
    if upper.number + 1 != lower.number or any(re.search(r":(?![^(]*\))", tidy(text)) for text in own_texts(upper)):
        return False
    if len(own_texts(upper)) == 1 and not field_of(_text(upper, filled[0])):
        # One text is a title, unless it is merged over only a few of the columns.
        return 1 < len(filled) <= len(own_texts(lower)) - 1 and (filled[0] > 0 or len(filled) == 2)
    below = [_text(lower, column) for column in filled]
    # The top of a form: a label, and its value beside it.
    if any(
        _FORM_LABEL.fullmatch(label := _text(upper, column)) and text not in ("", label)
        for column, text in zip(filled, below, strict=True)
    ):
        return False
    completes = any(
        text == _text(upper, column) or is_note(text) or (not text and field_of(_text(upper, column)))
        for column, text in zip(filled, below, strict=True)
    )
    groups = any(is_note(text) or _OTHER_SUBJECT.search(text) for text in own_texts(upper)) and len(filled) > 1
    return completes or bool(upper.merged_across) or (groups and not all(map(field_of, below[:1])))


def _belongs_below(lower: Row, names: Row, given: Mapping[str, str]) -> bool:
    """A row of units, of degrees, minutes and seconds, or of names in another language."""
    under = [(_text(lower, column), _text(names, column)) for column in place_columns(names.cells, given)]
    if any(re.search(r"\d", text) and text != name and not is_note(text) for text, name in under):
        return False
    texts = own_texts(lower)
    if not texts or list(map(tidy, texts)) == list(map(tidy, own_texts(names))):
        return False
    if all(text == name for text, name in under) or place_columns(lower.cells, given, paired=False):
        return True
    if any(re.fullmatch(r"[\d.,]+", text) and not is_note(text) for text in texts):
        return False
    beside = [_text(lower, column) for column in range(len(lower.cells)) if field_of(_text(names, column)) != "id"]
    # A system or a bare number may be the cell of a site that lacks its coordinates.
    kinds = (read_notes(tidy(text)).of.keys() for text in beside if is_note(text) and not text.isdecimal())
    return any(kind - {"system"} for kind in kinds) or any(is_note(text) for text, _ in under)


def stacked_around(
    top: Sequence[Row], index: int, is_above: Callable[[Row, Row], bool], is_below: Callable[[Row], bool]
) -> range:
    """The rows of a header around its main one. `is_above` is also given the row under the one that it judges."""
    first = last = index
    while first > max(index - MOST_FURTHER_ROWS, 0) and is_above(top[first - 1], top[first]):
        first -= 1
    while last < min(index + MOST_FURTHER_ROWS, len(top) - 1) and is_below(top[last + 1]):
        last += 1
    return range(first, last + 1)


def header_rows(top: Sequence[Row], index: int, given: Mapping[str, str]) -> range:
    """Which of a table's first rows make its header, given the one that names the coordinates."""
    return stacked_around(top, index, _belongs_above, lambda row: _belongs_below(row, top[index], given))


def header_texts(rows: Sequence[Row]) -> list[list[str]]:
    """Each row's texts. One that spans columns is kept over those that have a text of their own lower down."""
    width, merged = max(len(row.cells) for row in rows), any(row.merged_across for row in rows)
    grid = [[_text(row, column) for column in range(width)] for row in rows]
    for level, (row, texts) in enumerate(zip(rows, grid, strict=True)):
        for column in range(1, width):
            lower = [_text(one, column) for one in rows[level + 1 :] if column not in one.merged_across]
            if column in row.merged_across:
                texts[column] = texts[column] if any(lower) else ""
            elif not (merged or texts[column] or any(_text(one, column) for one in rows[:level])) and any(lower):
                # Saved as text, a merged cell leaves its text in the first of its columns.
                grouped = any(_text(one, column - 1) for one in rows[level + 1 :])
                texts[column] = texts[column - 1] if grouped else ""
    return grid


def _inherited(parent: str, field: str | None) -> list[str]:
    """What the name of a group says that can hold for one of its columns."""
    kinds = NOTE_KINDS.get(str(field), set())
    notes = [parent] if is_note(parent) else name_and_notes(parent)[1]
    on_topic = field_of(parent) or any(topic.search(tidy(parent)) for topic in TOPICS.values())
    said = {note: read_notes(note) for note in notes if kinds}
    fitting = [note for note, one in said.items() if (on_topic if one.rest else one.of.keys() & kinds)]
    return fitting or stated_for(parent, field)


def _name(texts: list[str], main: str) -> str:
    texts = [text for text in dict.fromkeys(texts) if text and not _UNITS_LABEL.fullmatch(tidy(text))] or [main]
    fields = [field_of(text) for text in texts]
    # The lowest name of a field, or the same field's name in another language above it.
    field = next(filter(None, reversed(fields)), None)
    index = fields.index(field) if field else texts.index(main) if main in texts else 0
    name, notes = texts[index], texts[index + 1 :]
    for parent in reversed(texts[:index]):
        other = field_of(f"{parent}{name}") not in (None, field, "lonlat")
        if other or (_OTHER_SUBJECT.search(tidy(parent)) and field in UNITS):
            name, field = f"{parent} {name}", field_of(f"{parent}{name}")
        else:
            notes += _inherited(parent, field)
    return " ".join([name, *(note if re.match(r"[(（\[]", note) else f"({note})" for note in notes)])


def stacked_names(rows: Sequence[Row], main: Row) -> list[str]:
    """What the other rows say is added to each name in brackets, so that an output can be read again."""
    columns = enumerate(zip(*header_texts(rows), strict=True))
    return [_name(list(texts), _text(main, column) if any(texts) else "") for column, texts in columns]
