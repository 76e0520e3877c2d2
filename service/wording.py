"""How the terminal and the book both put things."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from geodata.findings import Message
from pipelines.judge.interference import named
from pipelines.models.loads_result import AcrossWind, Axis
from pipelines.models.request import GivenSlope
from pipelines.models.result import AppliedOverride, Assessment, Roughness
from pipelines.models.scheme import Affected
from service.language import Words

COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class OverrideText(NamedTuple):
    field: str
    winds: str | None
    """None for all directions."""
    derived: str
    value: str
    reason: str | None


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


def governing_neighbours(result: Assessment, words: Words) -> dict[str, str]:
    """For along_wind and across_wind: the nearest neighbour that gives the design factor, if one does."""
    found = {}
    overridden = {(one.field, one.wind_from_deg) for one in result.overrides}
    for name, fields in (("along_wind", ("along_wind", "two_neighbours")), ("across_wind", ("across_wind",))):
        governing = [
            (neighbour, one.wind_from_deg)
            for one in result.directions
            if (neighbour := getattr(one.interference, f"{name}_neighbour"))
            and getattr(one.interference, name) == getattr(result.interference, name)
            and not any((field, one.wind_from_deg) in overridden for field in fields)
        ]
        if governing:
            neighbour, bearing_deg = min(governing, key=lambda pair: pair[0].distance_m)
            building = named(neighbour.name, neighbour.height_m, neighbour.distance_m, neighbour.bearing_deg)
            found[name] = words("governed_by", building=words.of(building.told()), bearing=bearing_deg)
    return found


def _shown(value: float | str | GivenSlope | None, words: Words) -> str:
    if isinstance(value, GivenSlope):
        sizes = f"H = {value.height_m:g} m, tan α = {value.tan_alpha:g}, p = {value.position:g}"
        return f"{words(f'feature_{value.feature}')}, {sizes}"
    return words("not_assessed") if value is None else value if isinstance(value, str) else f"{value:g}"


def override_texts(result: Assessment, words: Words) -> Iterator[OverrideText]:
    """One for each override, however many directions it covers."""
    groups: dict[tuple[str, str, str | None], list[AppliedOverride]] = {}
    for one in result.overrides:
        groups.setdefault((one.field, _shown(one.value, words), one.reason), []).append(one)
    for (field, value, reason), members in groups.items():
        bearings = [f"{one.wind_from_deg:g}°" for one in members if one.wind_from_deg is not None]
        winds = ", ".join(bearings) if 0 < len(bearings) < len(result.directions) else None
        derived = sorted({_shown(one.derived, words) for one in members})
        yield OverrideText(field, winds, " … ".join(dict.fromkeys((derived[0], derived[-1]))), value, reason)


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
