"""Files' names: those to be written, and those that the server must not give away."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geodata.causes import with_texts
from geodata.errors import InputError


def check_suffix(path: Path, field: str, suffixes: Collection[str]) -> str:
    """The suffix of a file to be written, which must be one of some."""
    if path.suffix.lower() not in suffixes:
        raise InputError.of("unknown_format.file_name", field, suffixes=" ".join(suffixes))
    return path.suffix.lower()


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A hidden file to write. It then takes the place of `path`, which so appears whole or not at all."""
    draft = path.with_name(f".{path.stem}.part{path.suffix}")
    try:
        # A killed run may have left one, to which some writers would add.
        draft.unlink(missing_ok=True)
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def save(path: Path, field: str, contents: bytes) -> None:
    """Write a file whole or not at all."""
    try:
        with drafted(path) as draft:
            draft.write_bytes(contents)
    except OSError as error:
        raise InputError.of("cannot_write.document", field, path=str(path), cause=error.strerror) from error


def without_folder(said: Any, folder: Path) -> Any:
    """A finding, or anything that JSON can hold, with each path under `folder` cut to the file's name."""
    folders = re.compile(re.escape(str(folder)) + r"([\\/][\w-]+(?=[\\/]))*[\\/]?")
    return with_texts(said, lambda text: folders.sub("", text))
