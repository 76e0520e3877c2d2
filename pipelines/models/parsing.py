"""From untrusted input to a request model, with errors that name the field and the cure."""

import difflib
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from geodata.errors import InputError
from geodata.files.text import read_text
from geodata.findings import Finding, Reference, finding
from pipelines.models.request import RequestModel

LARGEST_REQUEST_BYTES = 256 * 1024
LARGEST_LOADS_FILE_BYTES = 32 * 1024**2
"""A file may hold wind tunnel records."""

Model = TypeVar("Model", bound=BaseModel)

_KEYS = {
    "missing": "missing_field.required",
    "finite_number": "bad_value.not_finite",
    "float_parsing": "bad_value.not_plain",
    "float_type": "bad_value.not_plain",
    "int_parsing": "bad_value.not_whole",
    "greater_than": "bad_value.not_above",
    "greater_than_equal": "bad_value.below",
    "less_than_equal": "bad_value.above",
    "literal_error": "bad_value.not_offered",
    "too_short": "bad_value.too_few",
    "too_long": "bad_value.too_many",
    "model_type": "bad_value.not_an_object",
}
"""By pydantic's type of error. The texts use its names for the limits."""


def field_names(model: type[BaseModel] = RequestModel) -> set[str]:
    """Those of every request, without their paths."""
    return set(model.model_fields).union(*map(field_names, model.__subclasses__()))


def _with_paths(found: Finding, model_path: str) -> Finding:
    """`at_most_one` knows the names of two fields, but not where their model is in the request."""
    if found.key != "conflicting_fields.pair":
        return found
    paths = {blank: Reference("field", f"{model_path}.{one.name}") for blank, one in found.values.items()}
    return replace(found, values=paths)


def _explain(error: ErrorDetails) -> InputError:
    field = ".".join(map(str, error["loc"])) or "request"
    context = error.get("ctx", {})
    if isinstance(own := context.get("error"), InputError):
        if not error["loc"]:
            return InputError.about(own.field or field, own.finding)
        return InputError.about(field, _with_paths(own.finding, field))
    if error["type"] == "extra_forbidden":
        key = str(error["loc"][-1])
        similar = difflib.get_close_matches(key.lower(), field_names() - {key}, n=1, cutoff=0.5)
        hint = finding("unknown_field.hint", similar=similar[0]) if similar else ""
        return InputError.of("unknown_field.in_request", field, hint=hint)
    if error["type"] in _KEYS:
        return InputError.of(_KEYS[error["type"]], field, shown=f"{error['input']!r:.40}", **context)
    return InputError.of("bad_value.other", field, cause=error["msg"])


def parse(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Validate a request. Raises `InputError` for the first fault."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        # A misspelt key also leaves its field missing, and the spelling is the more useful news.
        raise _explain(min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")) from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A mapping from pairs, refusing a key that comes twice."""
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise InputError.of("repeated_field.in_request", key)
        values[key] = value
    return values


def json_values(text: str) -> Any:
    """What a JSON text holds. Raises `InputError`."""
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError.of("bad_json.text", "request", cause=str(error)) from None


def parse_json(model: type[Model], text: str) -> Model:
    """Validate a request from JSON."""
    return parse(model, json_values(text))


def parse_file(model: type[Model], path: Path, largest_bytes: int = LARGEST_REQUEST_BYTES) -> Model:
    """Validate a request from a JSON file in any common encoding."""
    return parse_json(model, read_text(path, "request", largest_bytes))
