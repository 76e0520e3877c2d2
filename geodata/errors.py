"""The errors that a user can cure."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from geodata.findings import Finding, Reference, Terms, finding, verbatim

if TYPE_CHECKING:
    from geodata.findings import Message


def field_reference(path: str) -> Reference:
    """A request field, as a value of an error."""
    return Reference("field", path)


class InputError(ValueError):
    """Bad input: `code` is stable, `field` names the culprit, and the text gives the cause and the cure."""

    def __init__(self, code: str, field: str, message: str, message_zh: str) -> None:
        super().__init__(code, field, message, message_zh)
        self.code = code
        self.field = field
        self.message = message
        self.message_zh = message_zh
        self._finding = verbatim(message, message_zh)

    @classmethod
    def of(cls, key: str, field: str, /, **values: Any) -> Self:
        """The error whose text has this key in a messages.toml."""
        return cls.about(field, finding(key, **values))

    @classmethod
    def about(cls, field: str, found: Finding) -> Self:
        """A finding, as the reason to refuse a field."""
        error = cls(found.code, field, found.text("en"), found.text("zh"))
        error._finding = found
        return error

    @property
    def finding(self) -> Finding:
        return self._finding

    def reword(self, terms: Terms) -> None:
        """Put its texts in a caller's terms."""
        self.message, self.message_zh = self._finding.text("en", terms), self._finding.text("zh", terms)
        self.args = self.code, self.field, self.message, self.message_zh

    def with_field(self) -> Finding:
        """Its finding, which names the field first."""
        return replace(self._finding, values={**self._finding.values, "culprit": Reference("field", self.field)})

    def told(self) -> "Message":
        """With its field, as a result publishes it."""
        return self.with_field().told().model_copy(update={"code": self.code})

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class DataError(InputError):
    """The data directory is missing, damaged or of a newer format."""
