"""How each front end words a field, a flag, a clause or a face. The words are in labels/, and are looked up exactly."""

import tomllib
from collections.abc import Collection, Iterable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from geodata.findings import Language, Reference, Terms, request_terms

_SEPARATORS = {"en": ": ", "zh": "："}


@cache
def labels(name: str) -> dict[str, Any]:
    """A file of labels. Most have, for each key, its English and its Chinese text."""
    return tomllib.loads((Path(__file__).parent / "labels" / f"{name}.toml").read_text(encoding="utf-8"))


def in_language(pair: list[str], language: Language) -> str:
    english, chinese = pair
    return chinese if language == "zh" else english


def _by_form(table: str, text: str, separator: str) -> str:
    """Look a text up with blanks in place of all but its words, as `table {} item {}`, and fill them again."""
    form, blanks = list[str](), list[str]()
    for are_words, pieces in groupby(text.split(separator), lambda piece: piece.isalpha() and piece.islower()):
        joined = separator.join(pieces)
        form.append(joined if are_words else "{}")
        if not are_words:
            blanks.append(joined)
    chinese: str | None = labels("citations")[table].get(separator.join(form))
    return chinese.format(*blanks) if chinese else text


def chinese_title(title: str) -> str:
    """Of a standard or a built-in dataset."""
    return str(labels("citations")["titles"].get(title, title))


def _cited(reference: Reference, language: Language) -> str:
    if reference.kind == "face":
        return _by_form("faces", reference.name, "_") if language == "zh" else reference.name.replace("_", " ")
    if language == "en":
        return reference.name
    standards = chinese_title(reference.name).split("; ")
    return "; ".join(", ".join(_by_form("clauses", part, " ") for part in one.split(", ")) for one in standards)


def _path(reference: Reference) -> list[str]:
    """Without the numbers of list items, and without the `site` that a loads request puts first."""
    names = [name for name in reference.name.replace("-", "_").split(".") if not name.isdecimal()]
    return names[1:] if names[:1] == ["site"] and len(names) > 2 else names


def _quoted(pairs: Iterable[list[str]], reference: Reference, language: Language) -> str:
    """An item of a list is counted from 1."""
    items = "".join(f" #{int(name) + 1}" for name in reference.name.split(".") if name.isdecimal())
    return f"“{_SEPARATORS[language].join(in_language(pair, language) for pair in pairs)}{items}”"


def document_terms(reference: Reference, language: Language) -> str:
    """Plain words, for a reader who has never seen a request. A name that no request has stays as it is."""
    if reference.kind in ("clause", "face"):
        return _cited(reference, language)
    names, shared = labels("references")["names"], labels("references")["shared_names"]
    path = _path(reference) or [""]
    said = path[-2:] if path[-1] in shared else [".".join(path) if ".".join(path) in names else path[-1]]
    pairs = [names.get(name) or shared.get(name) for name in said]
    return _quoted(pairs, reference, language) if all(pairs) else reference.name


def page_terms(reference: Reference, language: Language) -> str:
    """The label on the page's form, or plain words for what the page has no field for."""
    known, path = labels("terms") | labels("page"), _path(reference)
    if path[:1] == ["overrides"]:
        keys = ["overrides", f"field_{path[-1]}"]
    else:
        keys = [labels("references")["page"].get(".".join(path), f"option_{'.'.join(path)}")]
    if reference.kind in ("field", "flag") and all(key in known for key in keys):
        return _quoted((known[key] for key in keys), reference, language)
    return document_terms(reference, language)


def terminal_terms(flags: Collection[str], *, has_columns: bool = False) -> Terms:
    """For a command that takes these flags, without their dashes. Other fields go by their path in a request file."""

    def terms(reference: Reference, language: Language) -> str:
        if reference.kind in ("clause", "face"):
            return _cited(reference, language)
        known = labels("references")
        if has_columns and reference.name in known["columns"]:
            return in_language(labels("terminal")["in_column"], language).format(known["columns"][reference.name])
        flag = known["flags"].get(reference.name, reference.name.replace("_", "-"))
        return f"--{flag}" if flag in flags else request_terms(reference, language)

    return terms
