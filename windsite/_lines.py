"""A result in one line."""

from collections.abc import Iterable

from geodata.files.text import first_few
from geodata.findings import Message
from pipelines.models.loads_request import BLOCKS
from pipelines.models.loads_result import Loads
from pipelines.models.result import Assessment
from pipelines.tell.ranking import ranked

MOST_CODES = 4


def _line(name: str, values: Iterable[str], warnings: tuple[Message, ...]) -> str:
    found = ranked(warnings)
    codes = list(dict.fromkeys([*(f"{one.code} (high)" for one in found.high), *(one.code for one in found.gaps)]))
    named = first_few(codes, MOST_CODES)
    return f"<{name}: {', '.join(values)}; warnings: {len(warnings)}{f', led by {named}' if named else ''}>"


def _factor(value: float | None) -> str:
    return "not assessed" if value is None else f"{value:g}"


def assessment_line(result: Assessment) -> str:
    """The design values, and the codes of the leading warnings."""
    site, design, interference = result.site, result.design, result.interference
    values = (
        f"w0 {result.basic_pressure.w0_kpa:g} kPa",
        f"roughness {design.roughness}",
        f"eta at 10 m {_factor(design.eta_10m)}",
        f"along-wind interference {_factor(interference.along_wind if interference.status == 'assessed' else None)}",
    )
    return _line(f"Assessment of {site.height_m:g} m at {site.lon}, {site.lat}", values, result.warnings)


def loads_line(result: Loads) -> str:
    """The pressure, the parts that have loads and those that have none, and the codes of the leading warnings."""
    parts = {name: name for name in BLOCKS if getattr(result, name)}
    if on_width := result.structure:
        shears = " and ".join(f"{one.base_shear_kn:g}" for one in (on_width, on_width.second_axis) if one)
        parts["structure"] = f"along-wind base shear {shears} kN"
    refused = (f"{one.part} not assessed" for one in result.refused)
    return _line(
        f"Loads by {result.edition}", (f"{result.pressure_kpa:g} kPa", *parts.values(), *refused), result.warnings
    )
