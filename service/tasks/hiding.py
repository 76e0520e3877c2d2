"""What the server says of an upload names none of its own folders."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from geodata.findings import Finding


def without_folder(said: Any, folder: Path) -> Any:
    """A finding, or anything that JSON can hold, with each path under `folder` cut to the file's name."""
    if isinstance(said, str | Path):
        return re.sub(re.escape(str(folder)) + r"([\\/][\w-]+(?=[\\/]))*[\\/]?", "", str(said))
    if isinstance(said, Finding):
        return replace(said, values=without_folder(said.values, folder), more=without_folder(said.more, folder))
    if isinstance(said, dict):
        return {name: without_folder(value, folder) for name, value in said.items()}
    if type(said) in (list, tuple):
        return type(said)(without_folder(value, folder) for value in said)
    return said
