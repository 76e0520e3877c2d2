"""Files' names: those to be written, and those that the server must not give away."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from geodata.causes import with_texts
from geodata.errors import InputError


def check_suffix(path: Path, field: str, suffixes: Collection[str]) -> str:
    """The suffix of a file to be written, which must be one of some."""
    if path.suffix.lower() not in suffixes:
        raise InputError.of("unknown_format.file_name", field, suffixes=" ".join(suffixes))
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
        raise InputError.of("cannot_write.document", field, path=str(path), cause=error.strerror) from error


def without_folder(said: Any, folder: Path) -> Any:
    """A finding, or anything that JSON can hold, with each path under `folder` cut to the file's name."""
    folders = re.compile(re.escape(str(folder)) + r"([\\/][\w-]+(?=[\\/]))*[\\/]?")
    return with_texts(said, lambda text: folders.sub("", text))
