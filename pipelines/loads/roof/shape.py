"""A roof with its defaults filled in, and the variables that its tables are read by."""

import math
from dataclasses import dataclass

from pipelines.loads.coverage import Measures, required
from pipelines.models.loads_result import Description
from pipelines.models.roof import Bridge, Roof
from windcodes import roofs
from windcodes.roofs import BELOW_THE_ROOF, RoofStandard

OWN_SIZES = ("slope_deg", "vent_ratio", "step_m", "whole_depth_m", "eaves_radius_m", "chamfer_deg")
"""Only some forms take these."""

# The share of the depth over which a slope rises.
_SLOPE_RUNS = dict.fromkeys(("monopitch", "open_monopitch", "cantilever", "curved_cantilever"), 1.0)
_SLOPE_RUNS |= dict.fromkeys(("gable", "hip", "open_gable", "eaves", "eaves_soffit"), 0.5)
_NEED_A_RISE = ("dome", "barrel", "saddle", "sawtooth", "multi_gable", "arch", "barrel_shell", "dome_shell")
_RATIOS = {
    "H/B": ("height_m", "width_m"),
    "H/D": ("height_m", "depth_m"),
    "B/D": ("width_m", "depth_m"),
    "D/B": ("depth_m", "width_m"),
    "f/D": ("rise_m", "depth_m"),
    "f/B": ("rise_m", "width_m"),
    "h/D": ("eaves_m", "depth_m"),
    "h/B": ("eaves_m", "width_m"),
    "h1/H": ("step_m", "height_m"),
    "Di/D": ("depth_m", "whole_depth_m"),
    "hp/H": ("parapet_m", "height_m"),
    "r/H": ("eaves_radius_m", "height_m"),
    "hL/H": ("bridge.section_height_m", "bridge.building_height_m"),
    "bL/B": ("bridge.section_width_m", "bridge.building_width_m"),
    "hL/bL": ("bridge.section_height_m", "bridge.section_width_m"),
    "h/H of the buildings": ("height_m", "bridge.building_height_m"),
}


@dataclass(frozen=True)
class RoofShape:
    given: Roof
    standard: RoofStandard
    mean_height_m: float
    top_m: float
    sizes: Measures


def standard_of(given: Roof) -> RoofStandard:
    """JGJ/T 481, unless the block asks for something that only the draft has."""
    return given.standard or ("envelope_draft" if only_in_draft(given) else "JGJT481")


def only_in_draft(given: Roof) -> list[str]:
    """The fields that JGJ/T 481 cannot answer."""
    asked = {
        "form": given.form in roofs.FORMS and not roofs.FORMS[given.form].roof_clause,
        "enclosure": given.enclosure == "open",
        "tower": given.tower,
        "wind_tunnel": given.wind_tunnel,
    }
    return [name for name, holds in asked.items() if holds]


def roof_plan_m(given: Roof, subject: Description) -> tuple[float | None, float | None]:
    """The width and the span. A canopy or a bridge takes no size from the building that it hangs on."""
    if given.form in BELOW_THE_ROOF:
        return given.width_m, given.depth_m
    top = subject.sections[-1] if subject.sections else subject
    return given.width_m or top.width_m, given.depth_m or top.depth_m or subject.depth_m


def roof_shape(given: Roof, subject: Description, top_m: float | None) -> RoofShape:
    """`top_m` is the top of the building, which gives no height to what hangs below its roof."""
    width_m, depth_m = roof_plan_m(given, subject)
    top_m = None if given.form in BELOW_THE_ROOF else top_m
    kinds = [kind for kind in (given.form, given.frame and given.frame.system) if kind]
    rise_m = required(given.rise_m, "roof.rise_m") if any(kind in _NEED_A_RISE for kind in kinds) else given.rise_m
    if rise_m is None and (run := max((_SLOPE_RUNS.get(kind, 0) for kind in kinds), default=0)):
        slope = math.tan(math.radians(required(given.slope_deg, "roof.slope_deg")))
        rise_m = run * required(depth_m, "roof.depth_m") * slope
    rise_m = rise_m or 0
    mean_m = given.height_m or required(top_m, "roof.height_m") - rise_m / 2
    is_level = given.form == "flat" or given.form in BELOW_THE_ROOF
    values = dict(given) | {
        "height_m": mean_m,
        "width_m": width_m,
        "depth_m": depth_m,
        "rise_m": rise_m,
        "eaves_m": mean_m - rise_m / 2,
        "slope_deg": given.slope_deg or 0 if is_level else given.slope_deg,
        "area_m2": given.tributary_area_m2,
    }
    values |= {f"bridge.{name}": getattr(given.bridge, name, None) for name in Bridge.model_fields}
    sizes = Measures("roof", values, _RATIOS)
    if given.form in _SLOPE_RUNS:
        sizes("slope_deg")
    return RoofShape(given, standard_of(given), mean_m, mean_m + rise_m / 2, sizes)
