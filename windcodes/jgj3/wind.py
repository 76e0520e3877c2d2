"""Clauses 3.7.6, 4.2.2 and 4.2.3."""

import math
from typing import Literal, TypeAlias

from windcodes.ranges import within

Occupancy: TypeAlias = Literal["residential", "other"]

SENSITIVITY_FACTOR = 1.1
SENSITIVE_HEIGHT_M = 60.0
SQUAT_SLENDERNESS = 4.0
LARGEST_SHAPE_FACTOR = 1.4
COMFORT_HEIGHT_M = 150.0
"""Clause 3.7.6: accelerations are limited from this height."""
COMFORT_LIMITS_MS2: dict[Occupancy, float] = {"residential": 0.15, "other": 0.25}
"""Clause 3.7.6: the largest peak at the top in the 10-year wind, along it and across it. From one program's copy."""
COMFORT_DAMPING = 0.02
"""Clause 3.7.6, as an exam solution applies it to concrete."""

_ANY_HEIGHT = {"circle": 0.8} | dict.fromkeys(("v", "y", "arc", "double_cross", "grid", "l", "channel"), 1.4)


def overall_shape_factor(plan: str, height_m: float, short_m: float, long_m: float, sides: int = 0) -> float:
    """Clause 4.2.3: the overall shape factor of a tall building, from sizes in metres.

    It has no value for a rectangle or a drum with H/B over 4 and L/B over 1.5, nor for a drum with H/B under 4.
    The formula for a regular polygon is recalled, not confirmed.
    """
    if plan in _ANY_HEIGHT:
        return _ANY_HEIGHT[plan]
    if plan == "polygon":
        return 0.8 + 1.2 / math.sqrt(within("sides", sides, 3))
    if plan in ("rectangle", "cross") and height_m <= SQUAT_SLENDERNESS * short_m:
        return 1.3
    within("H/B", height_m / short_m, SQUAT_SLENDERNESS)
    if plan != "cross":
        within("L/B", long_m / short_m, 1, 1.5)
    return 1.4
