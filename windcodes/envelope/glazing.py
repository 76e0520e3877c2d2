"""Sections 5.2 and 7.2: structural sealant, and limits on deflection. Lengths are in millimetres and over 0."""

from math import inf
from typing import Literal, TypeAlias

Support: TypeAlias = Literal["frame", "glass_fin", "cable_truss", "cable", "window", "insulated_window"]
Panel: TypeAlias = Literal["glass", "metal", "glass_on_two_sides", "point_supported_glass", "all_glass", "fibre_cement"]

WIND_STRENGTH_MPA, WEIGHT_STRENGTH_MPA = 0.2, 0.01
SHEAR_SHARE = 0.6
PANEL_SPANS = {"glass": 60, "metal": 90}
"""Table 5.2.16 and clause 7.2.3: a panel held on four sides may deflect by its short side over this."""
SPANNING_PANELS = {"glass_on_two_sides": 60, "point_supported_glass": 60, "all_glass": 60, "fibre_cement": 250}
"""Table 5.2.16: these may deflect by their span over this. Points span their longer spacing. Stone has no limit."""
WINDOW_SAFETY_FACTOR = 1.5
"""Clause 7.2.3: a window's glass must not break under this times P3."""

# Table 5.2.10 and clause 7.2.2: rows of the longest span, its divisor and an addition; then the largest limit.
_SUPPORTS: dict[Support, tuple[tuple[tuple[float, float, float], ...], float]] = {
    "frame": (((4500, 180, 0), (7000, 250, 7), (inf, 200, 0)), inf),
    "glass_fin": (((inf, 200, 0),), inf),
    "cable_truss": (((inf, 200, 0),), inf),
    "cable": (((inf, 45, 0),), inf),
    "window": (((inf, 100, 0),), 20),
    "insulated_window": (((inf, 150, 0),), 20),
}


def wind_bite_mm(design_wind_kpa: float, short_side_mm: float) -> float:
    """Formula 5.2.12-1: the bite that a factored wind load needs, on a pane held on four sides."""
    return design_wind_kpa * short_side_mm / (2000 * WIND_STRENGTH_MPA)


def weight_bite_mm(design_weight_kpa: float, short_side_mm: float, long_side_mm: float) -> float:
    """Formula 5.2.12-2: the bite that the factored weight needs, where nothing else carries it."""
    return (
        design_weight_kpa * short_side_mm * long_side_mm / (2000 * (short_side_mm + long_side_mm) * WEIGHT_STRENGTH_MPA)
    )


def sealant_thickness_mm(drift_ratio: float, pane_height_mm: float, elongation: float) -> float:
    """Clause 5.2.13: from the storey drift limit, and the sealant's elongation at 0.14 MPa as a fraction."""
    return SHEAR_SHARE * drift_ratio * pane_height_mm / (3 * elongation)


def support_deflection_mm(support: Support, span_mm: float) -> float:
    """Table 5.2.10 and clause 7.2.2: the largest deflection under the characteristic load."""
    rows, largest_mm = _SUPPORTS[support]
    return min(next(span_mm / divisor + extra for longest, divisor, extra in rows if span_mm <= longest), largest_mm)
