"""The last sections: what was not assessed, the data and the request; and the appendix of thresholds."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel

from geodata.store.catalog import NO_LICENCE
from pipelines.models.request import TellingModel
from pipelines.models.result import Source
from pipelines.tell.ranking import GAP_CODES, ranked
from pipelines.thresholds import Thresholds
from service.documents.model import MISSING, Block, Paragraph, Table, clean
from service.language import Words
from service.report.formulas import figure
from service.report.parts import Report
from service.terms import chinese_title, labels

LONGEST_REQUEST = 100_000


def warning_blocks(report: Report) -> Iterator[Block]:
    warnings, words = ranked(report.study.warnings), report.words
    yield from (Paragraph(words("high_line", text=words.of(one)), "alert") for one in warnings.high)
    yield from (Paragraph(words.of(one), "alert") for one in warnings.gaps)
    if not any(one.code in GAP_CODES for one in report.study.warnings):
        yield Paragraph(words("no_gaps"))
    yield from (Paragraph(words.of(one), "item") for one in warnings.medium)
    yield from (Paragraph(words.of(one), "item") for one in report.study.wind_tunnel)
    if warnings.info:
        yield report.heading("for_information")
        yield from (Paragraph(words.of(one), "note") for one in warnings.info)


def threshold_blocks(thresholds: Mapping[str, Any], words: Words) -> list[Block]:
    """Each of our thresholds, with its meaning."""
    chinese = labels("thresholds")
    rows = [
        (
            name,
            " – ".join(map(figure, value if isinstance(value, tuple) else [value])),
            chinese[name][0] if words.chinese else Thresholds.model_fields[name].description or MISSING,
        )
        for name, value in thresholds.items()
    ]
    headers = [words(key) for key in ("name", "value", "meaning")]
    return [Paragraph(words("thresholds_key"), "note"), Table(headers, rows, (2.6, 1, 6))]


def source_table(sources: Iterable[Source], words: Words) -> Table:
    """Each dataset, with its licence and its checksum."""
    rows = []
    for one in sources:
        share = one.estimated_height_share
        estimated = "" if share is None else f" ({words('heights_estimated', share=share)})"
        name, licence = one.name, words("no_licence") if one.licence == NO_LICENCE else one.licence
        if one.kind == "builtin" and words.chinese:
            name, licence = chinese_title(name), chinese_title(licence)
        rows.append((name + estimated, licence, one.checksum))
    return Table([words(key) for key in ("dataset", "licence", "checksum")], rows, (2, 3, 3.2))


def _as_said(request: BaseModel) -> dict[str, Any]:
    """Without defaults, but for those that mean more when they are said."""
    values = request.model_dump(mode="json", exclude_defaults=True, exclude={"left_out"})
    for name, value in request:
        if isinstance(value, BaseModel) and name in values:
            values[name] = _as_said(value)
        elif isinstance(request, TellingModel) and name in request.TELLING and request.says(name):
            values[name] = value
    return values


def request_blocks(report: Report) -> Iterator[Block]:
    request = report.study.request
    values = _as_said(request)
    values |= request.model_dump(mode="json", include={"schema_version", "edition"})
    # One line for each field, and escapes for whatever a page cannot show, so that it can be copied out and run.
    lines = (f"{json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in values.items())
    text = "{\n" + ",\n".join(lines) + "\n}"
    text = re.sub(r"[^\n -~]", lambda one: one[0] if clean(one[0]) == one[0] else json.dumps(one[0])[1:-1], text)
    if len(text) > LONGEST_REQUEST:
        checksum = hashlib.sha256(request.model_dump_json().encode()).hexdigest()
        yield Paragraph(report.words("request_too_long", version=version("windsite"), checksum=checksum))
        return
    yield Paragraph(report.words("request_key", version=version("windsite")), "note")
    yield Paragraph(text, "code")
