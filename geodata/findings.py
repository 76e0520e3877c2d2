"""One type for warnings, notes, refusals and errors. The texts are in each package's messages.toml."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

Severity: TypeAlias = Literal["high", "medium", "info"]
Language: TypeAlias = Literal["en", "zh"]
ReferenceKind: TypeAlias = Literal["field", "flag", "clause", "face"]

PACKAGES = ("geodata", "pipelines", "service", "windsite")
PUBLISHED_DECIMALS = 7
_REFERENCE_KINDS: tuple[ReferenceKind, ...] = get_args(ReferenceKind)


class Reference(NamedTuple):
    """A request field, a flag, a clause or a face, which each front end words in its own terms."""

    kind: ReferenceKind
    name: str


Terms: TypeAlias = Callable[[Reference, Language], str]


def request_terms(reference: Reference, _: Language) -> str:
    """The wording of results and exceptions: everything goes by its name in a request."""
    return f"--{reference.name}" if reference.kind == "flag" else reference.name


def _entries(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, dict[str, str]]]:
    for name, table in tables.items():
        if isinstance(table, dict):
            if "en" in table:
                yield prefix + name, {key: text for key, text in table.items() if isinstance(text, str)}
            yield from _entries(table, f"{prefix}{name}.")


def text_files() -> list[Path]:
    """Every messages.toml of windsite."""
    root = Path(__file__).parents[1]
    return [file for package in PACKAGES for file in sorted((root / package).rglob("messages.toml"))]


@cache
def texts() -> dict[str, dict[str, str]]:
    """For each `code` or `code.case`: its templates by language, and its usual severity if that is not medium."""
    return {key: entry for file in text_files() for key, entry in _entries(tomllib.loads(file.read_text("utf-8")))}


@dataclass(frozen=True, slots=True)
class Finding:
    """Something that the user should know, without its words."""

    key: str
    """The stable code, and after a dot the case, where one code has several texts."""
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Numbers, users' text, references, other findings, and tuples of them. A `culprit` is named before the text."""
    severity: Severity = "medium"
    rise: float | None = None
    """The share by which a design value would rise."""
    more: tuple["Finding", ...] = ()
    """Sentences that follow its own."""

    @property
    def code(self) -> str:
        return self.key.partition(".")[0]

    def judged(self, severity: Severity, stake: "Finding | None" = None) -> "Finding":
        """With the severity that it has at this site, followed by what is at stake there."""
        if stake is None:
            return replace(self, severity=severity)
        rise = self.rise if stake.rise is None else stake.rise
        return Finding(self.key, self.values, severity, rise, (*self.more, stake))

    def text(self, language: Language, terms: Terms = request_terms) -> str:
        """Its template with the blanks filled."""
        blanks: dict[str, Any] = {kind: _Named(kind, language, terms) for kind in _REFERENCE_KINDS}
        blanks["rise"] = _rounded(self.rise)
        blanks |= {name: _worded(value, language, terms) for name, value in self.values.items()}
        own = texts()[self.key][language].format_map(blanks)
        if "culprit" in self.values:
            own = f"{blanks['culprit']}{': ' if language == 'en' else '：'}{own}"
        if not self.more:
            return own
        space = " " if language == "en" else ""
        return space.join([own.rstrip(), *(one.text(language, terms) for one in self.more)])

    def told(self) -> "Message":
        """As a result publishes it."""
        return Message(
            code=self.code,
            message=self.text("en"),
            message_zh=self.text("zh"),
            severity=self.severity,
            values=_published_values(self),
            rise=_published(self.rise),
        )


def finding(key: str, /, *, rise: float | None = None, **values: Any) -> Finding:
    """A finding of its usual severity."""
    severity: Any = texts()[key].get("severity", "medium")
    return Finding(key, values, severity, rise)


def verbatim(english: str, chinese: str) -> Finding:
    """Words that come from data, or from a caller, and not from messages.toml."""
    return Finding("verbatim", {"en": english, "zh": chinese})


class _Named(NamedTuple):
    """Lets a template hold a reference of its own, as in {field:overrides.eta}."""

    kind: ReferenceKind
    language: Language
    terms: Terms

    def __format__(self, name: str) -> str:
        return self.terms(Reference(self.kind, name), self.language)


class _Listed(NamedTuple):
    """Several values in one blank, each in the blank's format."""

    items: list[Any]
    language: Language

    def __format__(self, spec: str) -> str:
        return (", " if self.language == "en" else "、").join(format(item, spec) for item in self.items)


def _worded(value: Any, language: Language, terms: Terms) -> Any:
    if isinstance(value, Finding):
        return value.text(language, terms)
    if isinstance(value, Reference):
        return terms(value, language)
    if isinstance(value, tuple | list):
        return _Listed([_worded(item, language, terms) for item in value], language)
    return _rounded(value)


def _rounded(value: Any) -> Any:
    """Texts and published values show the same digits, and none of the noise of floating point."""
    if isinstance(value, np.generic):
        value = value.item()
    return round(value, PUBLISHED_DECIMALS) if isinstance(value, float) else value


def _published_values(found: Finding) -> dict[str, Any]:
    values = {name: _published(value) for name, value in found.values.items()}
    if case := found.key.partition(".")[2]:
        values["case"] = case
    if found.more:
        values["more"] = _published(found.more)
    return values


def _published(value: Any) -> Any:
    value = _rounded(value)
    if isinstance(value, Finding):
        return {"code": value.code, "values": _published_values(value), "rise": _published(value.rise)}
    if isinstance(value, Reference):
        return {value.kind: value.name}
    if isinstance(value, tuple | list):
        return [_published(item) for item in value]
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _restored(value: Any) -> Any:
    """The inverse of `_published`."""
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    if "code" not in value:
        return Reference(*next(iter(value.items())))
    values = {name: _restored(one) for name, one in value["values"].items()}
    case, more = values.pop("case", None), values.pop("more", ())
    key = f"{value['code']}.{case}" if case else value["code"]
    return Finding(key, values, value.get("severity", "medium"), value["rise"], more)


class Message(BaseModel):
    """A finding with its text in English and Chinese."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    code: str = Field(description="Stable")
    message: str
    message_zh: str
    severity: Severity = Field("medium", description="high: a design value may be too low. medium: worth a check")
    values: dict[str, Any] = Field(default_factory=dict, description="Its figures and references, by name")
    rise: float | None = Field(None, description="The share by which a design value would rise")

    def __hash__(self) -> int:
        return hash((self.code, self.message))

    def finding(self) -> Finding:
        """What it was told from."""
        restored: Finding = _restored(self.model_dump(include={"code", "values", "severity", "rise"}))
        return restored

    def text(self, language: Language, terms: Terms = request_terms) -> str:
        """In a front end's own terms. One that was stored with other texts than today's is given as it was stored."""
        stored = self.message if language == "en" else self.message_zh
        try:
            found = self.finding()
            return found.text(language, terms) if found.text(language) == stored else stored
        except (KeyError, TypeError, ValueError):
            return stored
