"""One type for warnings, notes, refusals and errors. The texts are in each package's messages.toml."""

import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

if TYPE_CHECKING:
    from geodata.published import Message as Message

Severity: TypeAlias = Literal["high", "medium", "info"]
Language: TypeAlias = Literal["en", "zh"]
ReferenceKind: TypeAlias = Literal["field", "flag", "clause", "face"]

PACKAGES = ("geodata", "pipelines", "service", "windsite")
PUBLISHED_DECIMALS = 7
_PLAIN = {str, int, float}
_REFERENCE_KINDS: tuple[ReferenceKind, ...] = get_args(ReferenceKind)


class Reference(NamedTuple):
    """A request field, a flag, a clause or a face, which each front end words in its own terms."""

    kind: ReferenceKind
    name: str


Terms: TypeAlias = Callable[[Reference, Language], str]


def request_terms(reference: Reference, _: Language) -> str:
    """The wording of results and exceptions: everything goes by its name in a request."""
    return f"--{reference.name}" if reference.kind == "flag" else reference.name


def keyword_terms(keywords: Collection[str]) -> Terms:
    """For a function or a route that has these keywords in place of the command line's flags."""

    def terms(reference: Reference, language: Language) -> str:
        name = reference.name.replace("-", "_")
        # Such as height_m for --height, and columns for --column.
        own = [one for one in (name, f"{name}_m", f"{name}s") if one in keywords]
        return own[0] if own and reference.kind == "flag" else request_terms(reference, language)

    return terms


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
            return Finding(self.key, self.values, severity, self.rise, self.more)
        rise = self.rise if stake.rise is None else stake.rise
        return Finding(self.key, self.values, severity, rise, (*self.more, stake))

    def text(self, language: Language, terms: Terms = request_terms) -> str:
        """Its template with the blanks filled."""
        blanks = {**_inline_references(language, terms), "rise": self.rise, **self.values}
        for name, value in self.values.items():
            if type(value) not in _PLAIN:
                blanks[name] = _worded(value, language, terms)
        own = texts()["verbatim" if self.key.endswith(".verbatim") else self.key][language].format_map(blanks)
        if "culprit" in self.values:
            own = f"{blanks['culprit']}{': ' if language == 'en' else '：'}{own}"
        if not self.more:
            return own
        space = " " if language == "en" else ""
        return space.join([own.rstrip(), *(one.text(language, terms) for one in self.more)])

    def told(self) -> "Message":
        """As a result publishes it."""
        from geodata.published import Message, message_fields

        return Message(**message_fields(self))


def finding(key: str, /, *, rise: float | None = None, **values: Any) -> Finding:
    """A finding of its usual severity."""
    severity: Any = texts()[key].get("severity", "medium")
    for name, value in values.items():
        if not isinstance(value, (str, int, Finding)):
            values[name] = rounded(value)
    return Finding(key, values, severity, rounded(rise))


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


@lru_cache(maxsize=16)
def _inline_references(language: Language, terms: Terms) -> dict[str, Any]:
    return {kind: _Named(kind, language, terms) for kind in _REFERENCE_KINDS}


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
    return rounded(value)


def rounded(value: Any) -> Any:
    """Texts and published values show the same digits, and none of the noise of floating point."""
    if isinstance(value, float):
        return round(float(value), PUBLISHED_DECIMALS)
    return rounded(value.item()) if hasattr(value, "dtype") else value


def _late(name: str) -> Any:
    """`Message` needs pydantic, which would double the time that the command line takes to start."""
    if name != "Message":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from geodata.published import Message

    return Message


if not TYPE_CHECKING:
    __getattr__ = _late
