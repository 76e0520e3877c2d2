"""The marks of a workbook of Excel 97-2003 or WPS, after Microsoft's [MS-CFB] and [MS-XLS]."""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from geodata.causes import BadFileError
from geodata.findings import finding
from pipelines.sheets.workbooks.marks import Marks, Span, check_size, is_telling

_BOF, _EOF, _SHEET, _FORMAT, _STYLE, _PASSWORD = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x2F
_ROW, _COLUMNS, _MERGES, _FORMULA, _FLAG_OR_ERROR, _RUN, _EXTENT = 0x208, 0x7D, 0xE5, 0x06, 0x205, 0xBD, 0x200
_CELLS = (_FORMULA, _FLAG_OR_ERROR, _RUN, 0x203, 0x27E, 0xFD, 0x204, 0xD6)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FIRST_SPECIAL_SECTOR, _SMALL_STREAM_BYTES, _SMALL_SECTOR_BYTES = 0xFFFFFFFA, 4096, 64


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data[: len(data) // 4 * 4])]


def _chain(data: bytes, size: int, following: Sequence[int], sector: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while sector < len(following) and sector not in pieces:
        pieces[sector], sector = data[sector * size : (sector + 1) * size], following[sector]
    if sector < _FIRST_SPECIAL_SECTOR:
        raise BadFileError(finding("file_cause.damaged"))
    return b"".join(pieces.values())


def _workbook_stream(file: bytes) -> bytes:
    size = 4096 if file[30] == 12 else 512
    data, (directory, _, _, small_table, _, more) = file[size:], unpack_from("<6I", file, 48)
    tables = _numbers(file[76:512])
    while more < _FIRST_SPECIAL_SECTOR:
        *further, more = _numbers(data[more * size : (more + 1) * size])
        tables += further
        if len(tables) > len(file) // 4:
            raise BadFileError(finding("file_cause.damaged"))
    following = _numbers(b"".join(data[one * size : (one + 1) * size] for one in tables[: len(data) // size]))
    entries = list(iter_unpack("<64s52xII4x", _chain(data, size, following, directory)))
    streams = {name.decode("utf-16-le", "replace").partition("\0")[0].lower(): place for name, *place in entries}
    if "encryptedpackage" in streams:
        raise PermissionError
    start, length = streams.get("workbook") or streams["book"]
    if length >= _SMALL_STREAM_BYTES:
        return _chain(data, size, following, start)[:length]
    small, its_table = (_chain(data, size, following, first) for first in (entries[0][1], small_table))
    return _chain(small, _SMALL_SECTOR_BYTES, _numbers(its_table), start)[:length]


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Of one part of the stream, less the charts within it."""
    depth = 0
    while offset + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, offset)
        depth, offset = depth + {_BOF: 1, _EOF: -1}.get(kind, 0), offset + 4 + length
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[offset - length : offset]


def _scan(records: Iterator[tuple[int, bytes]], styles: list[str]) -> Marks:
    marks, empty_formulas, calculated = Marks(), [], False
    for kind, body in records:
        if kind in _CELLS:
            row, first = unpack_from("<HH", body)
            for column, start in enumerate(range(4, len(body) - 2, 6) if kind == _RUN else [4], first):
                marks.reach(row, column)
                if (style := unpack_from("<H", body, start)[0]) < len(styles) and styles[style]:
                    marks.formats.setdefault(row, {})[column] = styles[style]
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _FLAG_OR_ERROR and body[7]):
                marks.texts.setdefault(row, {})[first] = _ERRORS.get(body[8 if result else 6], "#N/A")
            if result == 3:
                empty_formulas.append((row, first))
            calculated |= kind == _FORMULA and result != 3
        elif kind == _ROW and body[12] & 0x20:
            marks.hidden_rows.add(unpack_from("<H", body)[0])
        elif kind == _COLUMNS and body[8] & 1:
            first, last = unpack_from("<HH", body)
            marks.hidden_columns.update(range(first, min(last, 255) + 1))
        elif kind == _MERGES:
            marks.spans += [Span(top, left, low, right) for top, low, left, right in iter_unpack("<4H", body[2:])]
        elif kind == _EXTENT and len(body) == 14:
            _, rows, _, columns = unpack_from("<IIHH", body)
            check_size(rows * columns)
    # Scripts store empty text as the result of every formula.
    for row, column in () if calculated else empty_formulas:
        marks.texts.setdefault(row, {})[column] = "=?"
    return marks


def scan(file: bytes) -> list[Marks]:
    """In the order of the sheets. Raises `PermissionError` for a workbook with a password."""
    stream, starts, codes, styles = _workbook_stream(file), [], {}, []
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise PermissionError
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _FORMAT and len(body) > 4:
            codes[body[:2]] = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
        elif kind == _STYLE:
            styles.append(code if is_telling(code := codes.get(body[2:4], "")) else "")
    if len(set(starts)) < len(starts):
        raise BadFileError(finding("file_cause.damaged"))
    found = [_scan(_records(stream, start), styles) for start in starts]
    # Calamine loads all sheets of this format at once.
    check_size(sum(one.rows * one.columns for one in found))
    return found
