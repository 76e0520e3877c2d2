"""Appendices F and G: first periods and mode shapes."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, Ranges, interpolate, within

Kind: TypeAlias = Literal["building", "tower"]
ModeShape: TypeAlias = Literal["table", "tangent"]
System: TypeAlias = Literal[
    "concrete_frame",
    "concrete_shear_wall",
    "concrete_storeys",
    "steel_storeys",
    "concrete_tower",
    "steel_tower",
    "brick_chimney",
    "concrete_chimney",
    "process_column",
    "process_column_on_frame",
]

STOREY_SYSTEMS: tuple[System, ...] = ("concrete_storeys", "steel_storeys")
BUILDING_SYSTEMS: tuple[System, ...] = ("concrete_frame", "concrete_shear_wall", *STOREY_SYSTEMS)
"""Section F.2. The others are the towers of F.1."""
ROUND_SYSTEMS: tuple[System, ...] = ("brick_chimney", "concrete_chimney", "process_column", "process_column_on_frame")
"""Their formulas go by a diameter."""
STEEL_SYSTEMS: tuple[System, ...] = ("steel_storeys", "steel_tower", "process_column", "process_column_on_frame")
STATED_TAPER: Ranges = {"B(H)/B(0)": (0.2, 1)}
"""Table G.0.4, and table 6.4.5 of GBJ 9-87. The mode shape falls with the taper, so the last column is cautious."""

# Where the appendix gives a range per storey, the longer period is taken, which gives the larger load.
_PERIOD_PER_STOREY_S: dict[System, float] = {"concrete_storeys": 0.10, "steel_storeys": 0.15}
# Rows of (the greatest height, the period in s from the height and the width or diameter).
_PERIODS_S: dict[System, tuple[tuple[float, Callable[[float, float], float]], ...]] = {
    "concrete_frame": ((np.inf, lambda h, b: 0.25 + 0.00053 * h**2 / b ** (1 / 3)),),
    "concrete_shear_wall": ((np.inf, lambda h, b: 0.03 + 0.03 * h / b ** (1 / 3)),),
    "concrete_tower": ((np.inf, lambda h, _: 0.007 * h),),
    "steel_tower": ((np.inf, lambda h, _: 0.013 * h),),
    "brick_chimney": ((60, lambda h, d: 0.23 + 0.0022 * h**2 / d),),
    "concrete_chimney": ((150, lambda h, d: 0.41 + 0.0010 * h**2 / d), (210, lambda h, d: 0.53 + 0.0008 * h**2 / d)),
    "process_column": (
        (np.inf, lambda h, d: 0.35 + 0.00085 * h**2 / d if h**2 / d < 700 else 0.25 + 0.00099 * h**2 / d),
    ),
    "process_column_on_frame": ((np.inf, lambda h, d: 0.56 + 0.00040 * h**2 / d),),
}

# Appendix G, from z/H = 0.1 to 0.9. Higher building modes are left out, since appendix H has no use for them.
_MODES: dict[Kind, tuple[tuple[float, ...], ...]] = {
    "tower": (
        (0.02, 0.06, 0.14, 0.23, 0.34, 0.46, 0.59, 0.79, 0.86),
        (-0.09, -0.30, -0.53, -0.68, -0.71, -0.59, -0.32, 0.07, 0.52),
        (0.23, 0.61, 0.76, 0.53, 0.02, -0.48, -0.66, -0.40, 0.23),
        (-0.39, -0.75, -0.43, 0.32, 0.71, 0.33, -0.40, -0.64, -0.05),
    ),
    "building": (
        (0.02, 0.08, 0.17, 0.27, 0.38, 0.45, 0.67, 0.74, 0.86),
        (-0.09, -0.30, -0.50, -0.68, -0.63, -0.48, -0.18, 0.17, 0.58),
    ),
}
# The first mode of a tower, by top width over base width.
_TAPERED = {
    0.2: (0.01, 0.03, 0.07, 0.13, 0.21, 0.31, 0.45, 0.61, 0.80),
    0.4: (0.01, 0.04, 0.09, 0.16, 0.26, 0.37, 0.51, 0.66, 0.83),
    0.6: (0.01, 0.05, 0.11, 0.19, 0.29, 0.41, 0.55, 0.69, 0.85),
    0.8: (0.02, 0.06, 0.12, 0.21, 0.32, 0.44, 0.57, 0.71, 0.86),
    1.0: _MODES["tower"][0],
}


def first_period_s(system: System, height_m: float, width_m: float, storeys: int = 0) -> float:
    """Appendix F: the first period in seconds, from sizes in metres.

    `width_m` is a building's size along the sway, or a chimney's outer diameter at mid-height. Process columns
    have walls of at most 30 mm. Above `stated_height_m` the last formula is carried on.
    """
    if system in _PERIOD_PER_STOREY_S:
        return _PERIOD_PER_STOREY_S[system] * float(within("storeys", storeys, 1))
    rows = _PERIODS_S[system]
    return next((period for tallest_m, period in rows if height_m <= tallest_m), rows[-1][1])(height_m, width_m)


def stated_height_m(system: System) -> float:
    """Appendix F: the greatest height in metres that it gives a period for. Only chimneys have one."""
    return _PERIODS_S[system][-1][0] if system in _PERIODS_S else np.inf


def mode_shape(relative_height: ArrayLike, kind: Kind, form: ModeShape, taper: float = 1.0, mode: int = 1) -> Floats:
    """Appendix G, or the closed forms of the commentary to 8.4.7: the mode shape at z/H from 0 to 1.

    `taper` is a tower's top width over its base width, from 0 to 1; see `STATED_TAPER`. The closed form
    is a tangent for buildings and a quartic for towers. Modes above the first always come from the table.
    """
    r = within("z/H", relative_height, 0, 1)
    within("mode", mode, 1, len(_MODES[kind]))
    if mode == 1 and form == "tangent":
        return np.asarray(np.tan(np.pi * r**0.7 / 4) if kind == "building" else (6 * r**2 - 4 * r**3 + r**4) / 3)
    row = np.array(_MODES[kind][mode - 1])
    if mode == 1 and kind == "tower":
        row = interpolate("B(H)/B(0)", max(taper, min(_TAPERED)), list(_TAPERED), np.transpose(list(_TAPERED.values())))
    return np.asarray(np.interp(r, np.linspace(0, 1, 11), [0, *row, 1]))


def own_mode_shape(z_m: ArrayLike, heights_m: Sequence[float], displacements: Sequence[float]) -> Floats:
    """Clause 8.4.7: a mode from a dynamic analysis, scaled to 1 at the top, at heights in metres up to its last.

    It is linear between its rising heights, and below them falls to 0 on the ground.
    """
    ground = [] if heights_m[0] == 0 else [0.0]
    found = np.interp(within("z_m", z_m, 0, heights_m[-1]), [*ground, *heights_m], [*ground, *displacements])
    return np.asarray(found / displacements[-1])
