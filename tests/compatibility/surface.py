"""The public surface, a fact to a line. `python -m tests.compatibility.surface VERSION` records it for a release."""

import inspect
import json
import sys
from pathlib import Path
from typing import get_args

import typer

import windsite
from geodata.findings import texts
from geodata.store.layers import LayerKind
from pipelines.sheets.fields import ALIASES
from pipelines.sheets.tables import RESULT_COLUMNS
from service.api.app import create_app
from service.cli import app
from service.exports.formats import Target
from service.settings import PREFIX, Settings

NEEDED = "needs"
"""Marks what a caller must give. A later release may drop such a line, but not add one to what already exists."""


def _python():
    for name in windsite.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(windsite, name)):
            for one in inspect.signature(function).parameters.values():
                yield f"python {name} {one.name}" + ("" if one.default is one.empty else f" default {one.default!r}")
                yield from [f"python {name} {NEEDED} {one.name}"] * (one.default is one.empty)
    yield from (f"python InputError {name}" for name in vars(windsite.InputError("", "", "", "")))


def _commands(command, name):
    yield name
    for one in command.params:
        flags = [flag if flag.startswith("-") else "ARGUMENT" for flag in one.opts]
        yield from (f"{name} {flag}" for flag in flags)
        yield from [f"{name} {NEEDED} {flags[0]}"] * one.required
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _values(name, schema, models):
    """The types, choices and default of one value. Models are followed, so that their own names are free to change."""
    if "$ref" in schema:
        yield from _values(name, models[schema["$ref"].rpartition("/")[2]], models)
    for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _values(name, option, models)
    yield from [f"{name} {schema['type']}"] if "type" in schema else ()
    yield from (f"{name} = {choice}" for choice in schema.get("enum", ()))
    if schema.get("default") not in (None, []) and not isinstance(schema["default"], dict) and " out" not in name:
        yield f"{name} default {json.dumps(schema['default'])}"
    if "items" in schema:
        yield from _values(f"{name}[]", schema["items"], models)
    for field, inner in schema.get("properties", {}).items():
        # These repeat models that are listed under their own routes.
        repeated = field in ("request", "assessment", "second_axis") or f"{name}.{field}".endswith("loads in.site")
        yield from [f"{name}.{field}"] if repeated else _values(f"{name}.{field}", inner, models)
    yield from (f"{name} {NEEDED} {field}" for field in schema.get("required", ()) if " in" in name)


def _http():
    document = create_app(Settings(workers=0)).openapi()
    models, listed = document["components"]["schemas"], set()
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            name = f"{method.upper()} {path}"
            yield name
            for one in route.get("parameters", ()):
                yield from _values(f"{name} ?{one['name']}", one["schema"], models)
                yield from [f"{name} {NEEDED} {one['name']}"] * one.get("required", False)
            answers = [answer for status, answer in route["responses"].items() if status.startswith("2")]
            for way, part in (("in", route.get("requestBody", {})), *(("out", answer) for answer in answers)):
                for media_type, content in part.get("content", {}).items():
                    yield f"{name} {way} {media_type}"
                    key = json.dumps(content.get("schema", {}), sort_keys=True)
                    if key not in listed and not (way == "in" and path.endswith(("report", "export"))):
                        yield from _values(f"{name} {way}", content.get("schema", {}), models)
                    listed.add(key)


def surface():
    return {
        *_python(),
        *_commands(typer.main.get_command(app), "windsite"),
        *(f"windsite export --to {target}" for target in Target),
        *(f"windsite data add --kind {kind}" for kind in get_args(LayerKind)),
        *_http(),
        *(f"setting {PREFIX}{name.upper()}" for name in Settings.model_fields),
        *(f"portfolio in {name}" for name in ALIASES),
        *(f"portfolio out {name} {kind.__name__}" for name, kind in RESULT_COLUMNS.items()),
        *(f"warning {code}" for code in texts()),
    }


if __name__ == "__main__":
    path = Path(__file__).parent / sys.argv[1] / "surface.txt"
    path.write_text("".join(f"{line}\n" for line in sorted(surface())), encoding="utf-8")
