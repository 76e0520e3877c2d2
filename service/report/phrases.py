"""Citations, faces and datasets, which results name in English, as a Chinese book names them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from service.documents.model import Block, Formula, Paragraph
from service.language import Words

_CITATION = re.compile(r"(?:GBJ?|JGJ(?:/T)?|T/CECS) [ -~]+|wall slope|years of records?")
"""With the variables of a clause that have no symbol."""


@cache
def _patterns() -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parents[1] / "labels" / "phrases.toml").read_text(encoding="utf-8"))


def phrase(kind: Literal["citations", "faces", "sources"], text: str, words: Words) -> str:
    """One of our own texts. Users' text must not go through here."""
    if not words.chinese:
        return text
    text = text.replace("_", " ") if kind == "faces" else text
    for pattern, chinese in _patterns()[kind].items():
        text = re.sub(f"(?<![A-Za-z]){pattern}(?![A-Za-z])", chinese, text)
    return text


def with_citations(blocks: Iterable[Block], words: Words) -> Iterator[Block]:
    """The same blocks, with the standards that formulas and paragraphs cite in the book's language."""
    for block in blocks:
        if isinstance(block, Formula):
            yield replace(block, clause=phrase("citations", block.clause, words))
        elif isinstance(block, Paragraph) and block.style != "code":
            text = _CITATION.sub(lambda found: phrase("citations", found[0], words), block.text)
            yield replace(block, text=type(block.text)(text))
        else:
            yield block
