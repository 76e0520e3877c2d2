"""Text files as people save them."""

import codecs
import io
from pathlib import Path
from typing import BinaryIO

from geodata.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if b"\0" in data[:2]:
        return ("utf-16-be" if data[0] == 0 else "utf-16-le",)
    # Chinese text in GB18030 is almost never valid UTF-8, so the order settles it.
    return "utf-8-sig", "gb18030"


def _unknown_encoding(field: str) -> InputError:
    return InputError(
        "unknown_encoding",
        field,
        "The text is not in UTF-8, UTF-16 or GB18030. Save it as UTF-8.",
        "文本不是 UTF-8、UTF-16 或 GB18030 编码。请另存为 UTF-8。",
    )


def encoding_of(file: BinaryIO, field: str) -> str:
    """UTF-8, UTF-16 or GB18030: the first that decodes a whole file, which is read a piece at a time."""
    for encoding in _encodings(file.read(4)):
        file.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: file.read(1 << 20), b""), encoding):
                pass
        except UnicodeError:
            continue
        return encoding
    raise _unknown_encoding(field)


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
    return InputError("unreadable_file", field, f"Cannot read {path}: {cause}", f"无法读取 {path}：{cause}")


def too_large(field: str, largest_bytes: int) -> InputError:
    """The error for input past a size limit."""
    return InputError(
        "too_large", field, f"The limit is {largest_bytes:,} bytes.", f"大小不得超过 {largest_bytes:,} 字节。"
    )
