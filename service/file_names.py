"""Files to be written: their names, and saving them."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from geodata.errors import InputError


def check_suffix(path: Path, field: str, suffixes: Collection[str]) -> str:
    """The suffix of a file to be written, which must be one of some."""
    if path.suffix.lower() not in suffixes:
        known = " ".join(suffixes)
        raise InputError(
            "unknown_format", field, f"End the name with one of {known}.", f"文件扩展名应为以下之一：{known}。"
        )
    return path.suffix.lower()


def save(path: Path, field: str, contents: bytes) -> None:
    """Write a file whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(
            "cannot_write",
            field,
            f"Cannot write {path} ({error.strerror}). Check the folder, and close the file if it is open.",
            f"无法写入 {path}（{error.strerror}）。请检查目录；若文件已打开请关闭。",
        ) from error
