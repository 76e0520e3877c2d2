"""Text files as people save them."""

import codecs
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

from geodata.causes import cause_of
from geodata.errors import InputError
from geodata.findings import Finding, finding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BIG5 = ("cp950", "big5hkscs")
_SAMPLE_CHARACTERS = 2000


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if b"\0" in data[:2]:
        return ("utf-16-be" if data[0] == 0 else "utf-16-le",)
    # Chinese text in GB18030 is almost never valid UTF-8, so the order settles it.
    return "utf-8-sig", "gb18030", *_BIG5


def _sample(file: BinaryIO, encoding: str) -> str | None:
    """The first characters beyond ASCII, if the whole file decodes. It is read a piece at a time."""
    file.seek(0)
    found = ""
    try:
        for piece in codecs.iterdecode(iter(lambda: file.read(1 << 20), b""), encoding):
            if len(found) < _SAMPLE_CHARACTERS and not piece.isascii():
                found += re.sub(r"[\0-\x7f]+", "", piece)
    except UnicodeError:
        return None
    return found[:_SAMPLE_CHARACTERS]


def _everyday_share(sample: str) -> float:
    """Of characters that are punctuation or everyday Chinese, simplified or traditional."""

    def is_everyday(character: str) -> bool:
        simplified, traditional = (character.encode(name, "ignore") for name in ("gb2312", "big5"))
        return simplified >= b"\xb0" or b"\xa1" <= simplified < b"\xa4" or b"\xa1" <= traditional < b"\xc6\x7f"

    return sum(map(is_everyday, sample)) / max(len(sample), 1)


def encoding_of(file: BinaryIO, field: str) -> str:
    """UTF-8, UTF-16, GB18030 or Big5. The last two take each other's bytes, so the likelier text decides."""
    unicode, *legacy = _encodings(file.read(4))
    if _sample(file, unicode) is not None:
        return unicode
    shares = {name: _everyday_share(sample) for name in legacy if (sample := _sample(file, name)) is not None}
    # Western code pages often pass for Big5, as rare characters.
    if likely := [name for name in shares if name not in _BIG5 or shares[name] >= 0.5]:
        return max(likely, key=lambda name: shares[name])
    raise InputError.of("unknown_encoding", field)


def decode(data: bytes, field: str) -> str:
    """Text from bytes in any of those encodings."""
    return data.decode(encoding_of(io.BytesIO(data), field)).lstrip("\ufeff")


def read_text(path: Path, field: str, largest_bytes: int = -1) -> str:
    """Read and decode the file that the input `field` names. A negative `largest_bytes` is no limit."""
    try:
        with path.open("rb") as file:
            data = file.read(largest_bytes + 1 if largest_bytes >= 0 else -1)
    except OSError as error:
        raise unreadable(path, error.strerror, field) from error
    if 0 <= largest_bytes < len(data):
        raise too_large(field, largest_bytes)
    return decode(data, field)


def unreadable(path: Path, cause: object, field: str = "files") -> InputError:
    """The error for a file that cannot be opened or parsed."""
    return InputError.of("unreadable_file.cause", field, path=str(path), cause=cause_of(cause))


def too_large(field: str, largest_bytes: int) -> InputError:
    """The error for input past a size limit."""
    return InputError.of("too_large.bytes", field, largest_bytes=largest_bytes)


def first_few(names: Sequence[object], most: int) -> str:
    """A list for a message, with an ellipsis if it is cut."""
    return ", ".join(map(str, [*names[:most], "..."] if len(names) > most else names))


def naming(key: str, names: Iterable[object], most: int) -> list[Finding]:
    """One finding that gives the first few as its `names`. Empty if there are none."""
    return [finding(key, names=first_few(listed, most))] if (listed := list(names)) else []
