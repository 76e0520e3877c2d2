"""Sizes that a block leaves out, taken from the rest of the request."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.result import Assessment

DEFAULT_LEVEL_COUNT = 10

Value = TypeVar("Value")


@dataclass(frozen=True)
class Outline:
    """The building as far as the request and the site describe it."""

    height_m: float | None
    width_m: float | None
    depth_m: float | None
    orientation_deg: float | None
    from_footprint: bool = False


def outline(request: LoadsRequest, site: Assessment | None) -> Outline:
    """From the structure, else the site's rectangle, else its footprint, given or mapped."""
    structure, building = request.structure, request.site.building if request.site else None
    height_m = (structure and structure.height_m) or (request.site.height_m if request.site else None)
    subject = site.interference.subject if site else None
    if structure and structure.width_m:
        same_width = building is not None and building.width_m == structure.width_m
        depth_m = structure.depth_m or (building.depth_m if building and same_width else None)
        orientation_deg = building.orientation_deg if building and same_width else None
        if structure.orientation_deg is not None:
            orientation_deg = structure.orientation_deg
        return Outline(height_m, structure.width_m, depth_m, orientation_deg)
    if building and building.width_m:
        return Outline(height_m, building.width_m, building.depth_m, building.orientation_deg)
    if subject and subject.basis != "assumed":
        return Outline(height_m, subject.width_m, subject.depth_m, subject.orientation_deg, from_footprint=True)
    return Outline(height_m, None, None, None)


def required(value: Value | None, field: str) -> Value:
    """A value that this calculation cannot do without."""
    if value is None:
        raise InputError("missing_field", field, "This calculation needs this field.", "本计算需要此字段。")
    return value


def check_height(height_m: float, limit_m: float | None, field: str, limit_field: str) -> None:
    """Refuse a height above the one that it belongs under."""
    if limit_m is not None and height_m > limit_m * (1 + 1e-9):
        raise InputError(
            "too_high",
            field,
            f"{height_m:g} m is above {limit_field} ({limit_m:g} m).",
            f"{height_m:g} m 高于 {limit_field}（{limit_m:g} m）。",
        )


def equal_levels_m(height_m: float, count: int | None) -> Floats:
    """The tops of equal storeys."""
    return np.append(np.linspace(0, height_m, (count or DEFAULT_LEVEL_COUNT) + 1)[1:-1].round(6), height_m)
