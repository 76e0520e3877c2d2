"""Chinese or English."""

import locale
import os
from collections import ChainMap
from enum import StrEnum

from geodata import findings
from geodata.findings import Finding, Reference, ReferenceKind, Terms
from service.terms import document_terms, in_language, labels


class Language(StrEnum):
    ZH = "zh"
    EN = "en"


def system_language() -> Language:
    """Chinese if the locale is, else English."""
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    # Windows sets none of these, and calls the locale "Chinese (Simplified)_China".
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return Language.ZH if name.lower().startswith(("zh", "chinese")) else Language.EN


def worded(item: "Finding | findings.Message", language: findings.Language, terms: Terms) -> str:
    """A warning, a note or an error, in a front end's terms."""
    text = item.text(language, terms)
    # Templates set a reference off with spaces, which Chinese does not put round quotation marks.
    return text.replace(" “", "“").replace("” ", "”") if language == "zh" else text


class Words:
    """The texts of one language, for one front end."""

    def __init__(
        self, language: Language | None, files: tuple[str, ...] = ("terms", "terminal"), terms: Terms = document_terms
    ) -> None:
        self.chinese = (language or system_language()) == Language.ZH
        self._language: findings.Language = "zh" if self.chinese else "en"
        self._files, self._terms = files, terms
        self._labels = ChainMap(*map(labels, reversed(files)))

    def __call__(self, key: str, **values: object) -> str:
        return in_language(self._labels[key], self._language).format(**values)

    def __contains__(self, key: str) -> bool:
        return key in self._labels

    def of_files(self, *files: str) -> "Words":
        """The same language, for a document, from other files of labels. A later one wins."""
        return Words(Language(self._language), files)

    def also(self, file: str) -> "Words":
        """The same language and front end, with a further file of labels."""
        return Words(Language(self._language), (*self._files, file), self._terms)

    def of(self, item: "Finding | findings.Message") -> str:
        return worded(item, self._language, self._terms)

    def term(self, kind: ReferenceKind, name: str) -> str:
        """A field, a flag, a citation or a face."""
        return self._terms(Reference(kind, name), self._language)
