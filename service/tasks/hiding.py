"""What the server says of an upload names none of its own folders."""

import re
from pathlib import Path
from typing import Any

from geodata.causes import with_texts


def without_folder(said: Any, folder: Path) -> Any:
    """A finding, or anything that JSON can hold, with each path under `folder` cut to the file's name."""
    folders = re.compile(re.escape(str(folder)) + r"([\\/][\w-]+(?=[\\/]))*[\\/]?")
    return with_texts(said, lambda text: folders.sub("", text))
