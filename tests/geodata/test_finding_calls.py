"""A wrong key or a missing blank fails only when its finding is worded, so the source is checked against the texts."""

import ast
import re
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path
from string import Formatter
from typing import NamedTuple, get_args

import pytest

from geodata import findings
from geodata.findings import PACKAGES, ReferenceKind, text_files, texts

ROOT = Path(findings.__file__).parents[1]
REFERENCE_KINDS = set(get_args(ReferenceKind))
ONE_LANGUAGE_ONLY = {"verbatim": "It is given each language's own words."}


class Call(NamedTuple):
    where: str
    key: str
    keywords: frozenset[str | None]
    """None stands for `**values`."""


def parts(template):
    """Each blank's name and format."""
    return [(re.split(r"[.\[]", name)[0], spec) for _, name, spec, _ in Formatter().parse(template) if name is not None]


def blanks(template):
    """Those that a caller must fill. A reference such as {flag:layer} fills itself."""
    return {name for name, spec in parts(template) if not (name in REFERENCE_KINDS and spec)}


def literal_keys(node):
    if isinstance(node, ast.IfExp):
        return [*literal_keys(node.body), *literal_keys(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) else []


def calls_in(source, where):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and node.args:
            called = ast.unparse(node.func)
            if re.fullmatch(r"finding|naming|(\w*Error|cls)\.of", called):
                keywords = frozenset(["names"] if called == "naming" else [one.arg for one in node.keywords])
                yield from (Call(f"{where}:{node.lineno}", key, keywords) for key in literal_keys(node.args[0]))


@cache
def source_calls():
    files = (file for package in (*PACKAGES, "windcodes") for file in (ROOT / package).rglob("*.py"))
    return [call for file in files for call in calls_in(file.read_text("utf-8"), file.relative_to(ROOT))]


def faults(calls):
    for where, key, keywords in calls:
        if key not in texts():
            yield f"{where}: no text for {key}"
            continue
        for language in ("en", "zh"):
            template = texts()[key][language]
            if None not in keywords and (lacking := blanks(template) - keywords):
                yield f"{where}: {key} lacks {sorted(lacking)} in {language}"
            if hidden := keywords & {name for name, _ in parts(template)} - blanks(template):
                yield f"{where}: a value hides the reference {sorted(hidden)} of {key} in {language}"


def keys_in(tables, prefix=""):
    for name, table in tables.items():
        if isinstance(table, dict):
            if table.keys() & {"en", "zh"}:
                yield prefix + name
            yield from keys_in(table, f"{prefix}{name}.")


def test_every_call_names_a_text_and_fills_its_blanks():
    assert len(source_calls()) > 200
    assert list(faults(source_calls())) == []


@pytest.mark.parametrize(
    ("source", "says"),
    [
        ('finding("no_such_text")', "no text for no_such_text"),
        ('finding("looks_packed" if sure else "looks_paked")', "no text for looks_paked"),
        ('InputError.of("too_large.bytes", "files", limit=1)', "lacks ['largest_bytes']"),
        ('DataError.of("damaged_layer", "data")', "lacks ['layer']"),
        ('InputError.of("name_taken", "name", name="a", flag="b")', "hides the reference ['flag']"),
    ],
)
def test_the_check_finds_a_faulty_call(source, says):
    assert says in next(faults(calls_in(source, "example")))


def test_both_languages_have_the_same_blanks():
    def names(template):
        return {name for name, _ in parts(template)}

    differing = {key for key, text in texts().items() if names(text["en"]) != names(text["zh"])}
    assert differing == ONE_LANGUAGE_ONLY.keys()


def test_every_key_is_defined_once_and_is_loaded():
    counts = Counter(key for file in text_files() for key in keys_in(tomllib.loads(file.read_text("utf-8"))))
    assert [key for key, count in counts.items() if count > 1] == []
    assert counts.keys() == texts().keys()
