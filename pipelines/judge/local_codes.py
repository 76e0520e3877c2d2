"""The warning that a province has a wind code of its own."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from geodata.findings import Finding, finding, verbatim
from pipelines.core.site import Site
from pipelines.thresholds import THRESHOLDS


class LocalCode(NamedTuple):
    warning: Finding
    least_kpa: float
    """The least pressure that it is known to give at the site, or 0."""


@cache
def _regions() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def local_code(site: Site) -> LocalCode | None:
    """That of the site's province, if it has one."""
    county = site.county
    if county is None or (region := _regions().get(county.province)) is None:
        return None
    offshore = site.offshore_km > THRESHOLDS.inshore_km
    warning = finding("local_code", region=verbatim(region["en"], county.province))
    for known in region.get("known", ()):
        if county.full_name.startswith(county.province + known["place"]) and (offshore or not known.get("offshore")):
            return LocalCode(warning.judged("medium", verbatim(known["en"], known["zh"])), known.get("least_kpa", 0))
    return LocalCode(warning, 0)
