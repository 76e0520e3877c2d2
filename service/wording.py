"""How the terminal and the book both put things."""

from importlib.metadata import version
from typing import Any

from geodata.findings import Message
from pipelines.models.loads_result import AcrossWind, Axis
from pipelines.models.result import Roughness
from pipelines.models.scheme import Affected

PROGRAM = f"windsite {version('windsite')}"
COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def compass_point(degrees: float) -> str | None:
    """None between the eight points."""
    point, between = divmod(degrees, 45)
    return None if between else COMPASS[int(point)]


def marked_category(roughness: Roughness) -> str:
    """With a star if it is borderline."""
    return f"{roughness.category}*" if roughness.borderline else roughness.category


def mode_number(mode: AcrossWind, axis: Axis) -> str:
    """Empty where there is only one mode."""
    return str(mode.mode) if len(axis.across_wind) > 1 else ""


def row_warnings(stored: list[list[Any]]) -> list[Message]:
    """Those in the detail of a portfolio's row. A job that an earlier release began has fewer fields."""
    return [Message.model_validate(dict(zip(Message.model_fields, one, strict=False))) for one in stored]


def affected_name(one: Affected) -> str:
    """Its name, or else its place."""
    return one.name or f"{one.lon_wgs84:.5f}, {one.lat_wgs84:.5f}"


def affected_changes(one: Affected) -> list[str]:
    """Along and across the wind, the facing wall and the roof: each before and after, or once if it stays."""
    pairs = (
        (f"{one.along_wind_before:.2f}", f"{one.along_wind_after:.2f}"),
        (f"{one.across_wind_before:.2f}", f"{one.across_wind_after:.2f}"),
        (f"{one.facing_wall_before:.2f}", f"{one.facing_wall_after:.2f}"),
        (f"{one.roof_reference_before_m:.0f}", f"{one.roof_reference_after_m:.0f}"),
    )
    return [" → ".join(dict.fromkeys(pair)) for pair in pairs]
