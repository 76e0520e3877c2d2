"""A finding as results publish it: with its texts, and with its values as JSON."""

import math
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from geodata.findings import Finding, Language, Reference, Severity, Terms, request_terms, rounded


def _published_values(found: Finding) -> dict[str, Any]:
    values = {name: _published(value) for name, value in found.values.items()}
    if case := found.key.partition(".")[2]:
        values["case"] = case
    if found.more:
        values["more"] = _published(found.more)
    return values


def _published(value: Any) -> Any:
    # JSON has no infinity and no NaN.
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, Finding):
        return {"code": value.code, "values": _published_values(value), "rise": _published(value.rise)}
    if isinstance(value, Reference):
        return {value.kind: value.name}
    if isinstance(value, tuple | list):
        return [_published(rounded(item)) for item in value]
    return str(value)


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
        """What it was told from. One that was stored with other texts than today's keeps its words."""
        with suppress(KeyError, TypeError, ValueError):
            found: Finding = _restored(self.model_dump(include={"code", "values", "severity", "rise"}))
            if found.text("en") == self.message:
                return found
        return Finding(f"{self.code}.verbatim", {"en": self.message, "zh": self.message_zh}, self.severity, self.rise)

    def text(self, language: Language, terms: Terms = request_terms) -> str:
        """In a front end's own terms."""
        return self.finding().text(language, terms)


def message_fields(found: Finding) -> dict[str, Any]:
    """Those of its `Message`, in the terms of a request."""
    return {
        "code": found.code,
        "message": found.text("en"),
        "message_zh": found.text("zh"),
        "severity": found.severity,
        "values": _published_values(found),
        "rise": _published(found.rise),
    }
