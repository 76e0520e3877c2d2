"""The header of a table of pressures: where it is, and which column holds what."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from geodata.errors import InputError
from geodata.files.quantities import is_blank, tidy
from geodata.files.text import first_few
from geodata.findings import finding
from pipelines.sheets.fields import KILOPASCALS
from pipelines.sheets.grids import HEADER_SEARCH_ROWS, Grid, not_applied, top_rows
from pipelines.sheets.headers import LONGEST_HEADER, Said, is_note, name_and_notes, read_notes
from pipelines.sheets.readers import Subject
from pipelines.sheets.stacked import header_texts, own_texts, stacked_around
from pipelines.sheets.tables import Row, Table, at, make_table
from pipelines.sheets.titles import stated_for, states_something

PERIODS = ("10", "50", "100")
LARGEST_ROW_COUNT = 20_000
_WIND = re.compile(r"(?:基本)?[风風][压壓]|(?:basic[\W_]*)?(?:wind[\W_]*)?pressure|(?<![a-z])[wω]_?[0o](?!\d)")
_PERIOD_SYMBOL = re.compile(r"(?<![a-z])[wω]_?(100|[15]0)(?!\d)")
_OF_A_PERIOD = re.compile(r"r\s*=?\s*\d|年|year|重[现現]期")
# Whose table it is says nothing of how to read it.
_WHOSE = re.compile(r"省[标標]|地标|地方|本地|规范|规程|采用|标准值|local|provincial|dbj?[\d\s/t-]*\d")
_SNOW = re.compile("雪|snow")
_SPEED = re.compile("[风風]速|speed|m/s")
_CLAUSES = re.compile(r"[;。,\n]")
# Such a clause changes some of the values, and does not say what the columns hold.
_AMENDS = re.compile(r"[乘倍%]|提高|增[大加]|不[得应宜]?[小低]于|multipl|increas|(?<![\d.])0\.\d")
# From the widest to the narrowest.
_LEVELS = (
    "省市?|自治区|直辖市|prov(?:ince)?",
    "地[区區]|[区區]域|[地城]级?市|[市州盟]|city|prefecture|region",
    "[区區][划劃]|[县縣区區旗]|county|district",
    "地[名点點]|站[点名]|台站|place|location|area",
    "[乡鄉镇鎮]|街道|town(?:ship)?",
)
_LEVEL_WORDS = re.compile("|".join(f"({words})" for words in _LEVELS))
_NAME = re.compile("名[称稱字]?|names?")
_CITY_LEVEL, _NAME_LEVEL, _TOWN_LEVEL = 1, 3, 4
_BESIDES_PLACES = re.compile(r"所[在属]|行政|单位|[中英]文|[别份级級或及]|cn|zh|en|[\W_\d]")
_CODE = re.compile(
    r"[行政区區划劃县縣城市级]*(?:[代编編][码碼])|(?:ad|county|area|admin|district)?[\W_]*code|xzqdm|pac|gb"
)


def _levels(header: str) -> list[int]:
    return [(word.lastindex or 1) - 1 for word in _LEVEL_WORDS.finditer(tidy(header))]


def _place_level(header: object) -> int | None:
    """How narrow the places are that a header names. None if it says anything else."""
    text = tidy(header or "")[:LONGEST_HEADER]
    if _BESIDES_PLACES.sub("", _NAME.sub("", _LEVEL_WORDS.sub("", text))):
        return None
    return max(_levels(text), default=_NAME_LEVEL if _NAME.search(text) else None)


def _is_code(header: object) -> bool:
    return _CODE.fullmatch(name_and_notes(str(header or "")[:LONGEST_HEADER])[0]) is not None


def _is_of_cities(header: str) -> bool:
    return max(_levels(header), default=None) == _CITY_LEVEL


def _said(header: str) -> Said | None:
    """The period and the unit of a column of wind pressures. None for a header that says anything else."""
    text = _PERIOD_SYMBOL.sub(r"(r=\1)", tidy(header)[:LONGEST_HEADER])
    parts = re.split(r"[()\[\]【】]", _WHOSE.sub(" ", _WIND.sub(" ", text)))
    said = read_notes(*(part.strip() for part in parts))
    is_plain = not said.rest and all(kind in ("period", "pressure") and len(said.of[kind]) == 1 for kind in said.of)
    return said if is_plain and (_WIND.search(text) or ("period" in said.of and _OF_A_PERIOD.search(text))) else None


def _place_columns(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if _place_level(cell) is not None or _is_code(cell)]


def _header_rows(top: Sequence[Row], index: int) -> range:
    """The row that heads the places, with rows of groups above it and of periods or units below."""
    main, places = top[index], _place_columns(top[index])

    def is_above(row: Row, _lower: Row) -> bool:
        return bool(own_texts(row)) and all(at(row.cells, column) is None for column in range(places[0] + 1))

    def is_below(row: Row) -> bool:
        under, texts = [(at(row.cells, column), main.cells[column]) for column in places], own_texts(row)
        if not texts or any(text[0] in ".0123456789" and not (is_note(text) or _said(text)) for text in texts):
            return False
        return all(cell in (None, name, "单位") or _place_level(cell) is not None for cell, name in under)

    return stacked_around(top, index, is_above, is_below)


def _names(top: Sequence[Row], index: int) -> list[str]:
    """One header for each column. What further rows say is added in brackets."""
    block, places, names = _header_rows(top, index), _place_columns(top[index]), []
    for column, texts in enumerate(zip(*header_texts(top[block.start : block.stop]), strict=True)):
        name, *notes = [text for text in dict.fromkeys(texts) if text] or [""]
        noted = " ".join([name, *(f"({one})" for one in notes)])
        names.append(str(top[index].cells[column]) if column in places else noted)
    return names


def _find(rows: Callable[[], Iterator[Row]]) -> Grid | None:
    top = top_rows(rows)
    headed = (index for index, row in enumerate(top[:HEADER_SEARCH_ROWS]) if _place_columns(row))
    return next((Grid(rows, top, index) for index in headed if any(map(_said, _names(top, index)))), None)


def _with_notes(name: str, sentences: str, titles: str) -> str:
    """A header of pressures, with the period or the unit that it leaves to a title or a footnote."""
    if (said := _said(name)) is None:
        return name
    if _SNOW.search(tidy(titles)) and not _WIND.search(tidy(name)) and not _PERIOD_SYMBOL.search(tidy(name)):
        raise InputError.of("unclear_note.snow", "files", name=name)
    notes = [note for note in stated_for(sentences, "w0_kpa") if not read_notes(note).of.keys() & said.of.keys()]
    noted = " ".join([name, *(f"({note})" for note in notes)])
    if (now := _said(noted)) is None or now.one("period") not in (said.one("period"), "50"):
        raise InputError.of("unclear_note.pressures", "files", name=name)
    return noted


def limited(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty. Raises `InputError` past the limit."""
    filled = (row for row in rows if row.geometry is not None or not all(map(is_blank, row.cells)))
    found = list(islice(filled, LARGEST_ROW_COUNT + 1))
    if len(found) > LARGEST_ROW_COUNT:
        raise InputError.of("too_large.pressure_rows", "files", limit=LARGEST_ROW_COUNT)
    return found


def _is_sentence(row: Row) -> bool:
    texts = own_texts(row)
    return bool(re.match(r"[备附]?注|說明|说明|notes?\b", tidy(texts[0]))) or (
        len(texts) == 1 and states_something(texts[0])
    )


def _is_understood(sentence: str) -> bool:
    clauses = filter(str.strip, _CLAUSES.split(tidy(sentence)))
    return all(states_something(one) and not _AMENDS.search(one) for one in clauses)


def _table(grid: Grid, sheet_name: str) -> Table:
    block, names = _header_rows(grid.top, grid.index), _names(grid.top, grid.index)
    repeats = [own_texts(grid.top[index]) for index in block]
    rows = [row for row in limited(islice(grid.rows(), block.stop, None)) if own_texts(row) not in repeats]
    footnotes = {row.number: " ".join(own_texts(row)) for row in rows if _is_sentence(row)}
    titles = [sheet_name, *(" ".join(own_texts(row)) for row in grid.top[: block.start])]
    clauses = _CLAUSES.split(tidy("\n".join([*titles, *footnotes.values()])))
    sentences = "\n".join(one for one in clauses if not _AMENDS.search(one))
    while not names[-1]:
        names.pop()
    header = (_with_notes(name, sentences, " ".join(titles)) for name in names)
    left = [text for text in titles if _AMENDS.search(tidy(text))]
    left += [text for text in footnotes.values() if not _is_understood(text)]
    return make_table(header, [row for row in rows if row.number not in footnotes], list(map(not_applied, left)))


def missing_columns(header: Sequence[object]) -> InputError:
    """The error for a table without places or without 50-year pressures."""
    found = first_few(header, 20)[:200] or "-"
    cure = finding("w0_from_speed") if _SPEED.search(tidy(found)) else ""
    return InputError.of("missing_column.pressures", "files", found=found, cure=cure)


PRESSURES = Subject((_find,), _table, missing_columns)


@dataclass(frozen=True)
class Columns:
    """Where the fields of a table of pressures are."""

    places: list[int]
    """From the widest to the narrowest."""
    towns: list[int]
    """Those of the places that are smaller than a county."""
    code: int | None
    pressures: dict[str, tuple[int, float]]
    """By period: the column, and the kPa to its unit."""
    period_is_stated: bool
    unused: list[int]


def read_columns(table: Table) -> Columns:
    """Raises `InputError` unless the places and w0 are clear."""
    header = table.header
    # A repeated header has had its column's number added.
    plain = [name.removesuffix(f" ({number})") for number, name in enumerate(header, 1)]
    said = {index: one for index, name in enumerate(plain) if (one := _said(name))}
    pressures = {}
    for period in PERIODS:
        found = [index for index, one in said.items() if (one.one("period") or "50") == period]
        if len(found) > 1:
            raise InputError.of("ambiguous_column.pressures", "files", names=tuple(header[index] for index in found))
        if found:
            pressures[period] = found[0], KILOPASCALS[said[found[0]].one("pressure") or "kpa"]
    levels = sorted((level, index) for index, name in enumerate(plain) if (level := _place_level(name)) is not None)
    places, codes = [index for _, index in levels], [index for index, name in enumerate(plain) if _is_code(name)]
    if "50" not in pressures or not (places or codes or table.has_geometry):
        raise missing_columns(header)
    code = min(reversed(codes), key=lambda index: _is_of_cities(plain[index]), default=None)
    towns = [index for index in places if set(_levels(plain[index])) == {_TOWN_LEVEL}]
    used = {*places, code, *(index for index, _ in pressures.values())}
    unused = [index for index in range(len(header)) if index not in used]
    return Columns(places, towns, code, pressures, "period" in said[pressures["50"][0]].of, unused)
