"""The warning that a province has a wind code of its own."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from geodata.findings import Message, Severity
from pipelines.messages import judged, message
from pipelines.models.result import Method
from pipelines.pressure.doubts import too_low
from pipelines.site import Context
from pipelines.thresholds import THRESHOLDS


@cache
def _regions() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _words(english: str, chinese: str) -> Message:
    return Message(code="local_code", message=english, message_zh=chinese)


def local_code_warnings(context: Context, w0_kpa: float, method: Method) -> Iterator[Message]:
    """High where that code is known to give more than `w0_kpa`, and a mere reminder for who brought a value."""
    county = context.county
    if county is None or (region := _regions().get(county.province)) is None:
        return
    offshore = context.offshore_km > THRESHOLDS.inshore_km
    here = (
        one
        for one in region.get("known", ())
        if county.full_name.startswith(county.province + one["place"]) and (offshore or not one.get("offshore"))
    )
    known: dict[str, Any] = next(here, {})
    warning = message("local_code", region=_words(region["en"], county.province))
    severity: Severity = "info" if method in ("user", "local") else "medium"
    warning = judged(warning, severity, _words(known["en"], known["zh"]) if known else None)
    yield too_low(warning, w0_kpa, known["least_kpa"]) if known.get("least_kpa", 0) > w0_kpa else warning
