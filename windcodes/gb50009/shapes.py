"""Table 8.3.1: shape factors. The plain items are in data/; those with formulas are here."""

import math
import tomllib
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from windcodes.ranges import Ranges, interpolate, within
from windcodes.tables import Tables

Sizes: TypeAlias = Callable[[str], float]
"""Gives a named size or ratio of the structure. `pressure_kpa` is mu_z x w0."""
Faces: TypeAlias = dict[str, float]

HILLSIDE = Tables(Path(__file__).parent / "data" / "hillside.toml")
SMALL_ROUND, LARGE_ROUND = 0.002, 0.015
"""The limits of mu_z w0 d^2, in kN, between which the flow around a round section changes."""
WINDWARD_FACTOR = 0.8
"""Items 30 and 31: the windward face of a rectangle."""
TALL_RECTANGLE_M = 45.0
"""Item 31 is for rectangular buildings above this."""
ITEMS_WITHOUT_LOCAL_FACTOR = (2, 5, 31, 32, 33, 35, 38, 39)
"""Table 8.3.3 has its own local factors for the closed rectangular forms, and members have no cladding."""
LAST_CLOSED_ITEM, CLOSED_PLAN_ITEMS = 25, (30, 31)
SIGN_CHANGE_DEG = (10, 30)
"""Between these slopes the factors of items 27 and 29 (c) pass through zero."""
LARGEST_RIB_RATIO = 0.08
"""Item 37 (b): the roughest surface."""
STATED: dict[int, Ranges] = {
    10: {"rise_ratio": (0, 1)},
    13: {"rise_ratio": (0, 1)},
    33: {"spacing_ratio": (0, 6), "solidity": (0, 0.6)},
    35: {"solidity": (0, 0.5)},
    37: {"H/d": (1, math.inf)},
}
"""What these items cover. Beyond it their factors fall, so the last is kept; trusses further apart have no shelter."""

# Item 33: the shielding of one truss by the one before, by spacing over depth (rows) and solidity.
_SHIELDING = (
    (1.00, 1.00, 0.85, 0.66, 0.50, 0.33, 0.15),
    (1.00, 1.00, 0.90, 0.75, 0.60, 0.45, 0.30),
    (1.00, 1.00, 0.93, 0.80, 0.67, 0.53, 0.40),
    (1.00, 1.00, 0.97, 0.85, 0.73, 0.62, 0.50),
)
# Item 35, by solidity from 0.1 or less to 0.5.
_LATTICE = {
    "face_on": (2.6, 2.4, 2.2, 2.0, 1.9),
    "diagonal": (2.9, 2.7, 2.4, 2.2, 1.9),
    "diagonal_built_up": (3.1, 2.9, 2.7, 2.4, 2.0),
    "any_direction": (2.4, 2.2, 2.0, 1.8, 1.6),
}
# Item 37, by H/d.
_SLENDERNESS = (1, 7, 25)
_LARGE_CIRCLE = {0.0: (0.5, 0.5, 0.6), 0.02: (0.7, 0.8, 0.9), LARGEST_RIB_RATIO: (0.8, 1.0, 1.2)}
_SMALL_CIRCLE = (0.7, 0.8, 1.2)
_AROUND_CIRCLE = {
    0: (1.0, 1.0, 1.0),
    15: (0.8, 0.8, 0.8),
    30: (0.1, 0.1, 0.1),
    45: (-0.7, -0.8, -0.9),
    60: (-1.2, -1.7, -1.9),
    75: (-1.5, -2.2, -2.5),
    90: (-1.7, -2.2, -2.6),
    105: (-1.2, -1.7, -1.9),
    120: (-0.7, -0.8, -0.9),
    135: (-0.5, -0.6, -0.7),
    150: (-0.4, -0.5, -0.6),
    180: (-0.4, -0.5, -0.6),
}


class Form(NamedTuple):
    """An item of the table."""

    item: int
    faces: Callable[[Sizes], Faces]
    other_wind: str | None = None
    """The form of the same structure in another wind."""
    has_ridge_drag: bool = False


def _round_number(sizes: Sizes) -> float:
    return sizes("pressure_kpa") * sizes("diameter_m") ** 2


def _between_regimes(sizes: Sizes, small: float, large: float) -> float:
    return float(np.interp(_round_number(sizes), (SMALL_ROUND, LARGE_ROUND), (small, large)))


def _trusses(sizes: Sizes) -> Faces:
    """On the outline's area."""
    solidity, count = sizes("solidity"), int(sizes("count"))
    single = solidity * sizes("member_factor")
    if count == 1 or sizes("spacing_ratio") > STATED[33]["spacing_ratio"][1]:
        return {"overall": count * single}
    by_spacing = interpolate("solidity", min(solidity, 0.6), (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6), _SHIELDING)
    shielding = interpolate("spacing_ratio", sizes("spacing_ratio"), (0, 1, 2, 4, 6), [by_spacing[0], *by_spacing])
    return {"overall": single * sum(float(shielding) ** index for index in range(count))}


def _lattice(winds: tuple[str, ...], sizes: Sizes, *, of_tubes: bool = False) -> Faces:
    """On the members' area in one face."""
    rows = [(_LATTICE[wind][0], *_LATTICE[wind]) for wind in winds]
    factors = interpolate("solidity", min(sizes("solidity"), 0.5), (0, 0.1, 0.2, 0.3, 0.4, 0.5), rows)
    return dict(zip(winds, (factors * (_between_regimes(sizes, 0.8, 0.6) if of_tubes else 1)).tolist(), strict=True))


def diagonal_rise(solidity: float, *, of_tubes: bool) -> float:
    """Item 35: the share that diagonal wind adds on a square lattice of solidity 0 to 1, with the worst members."""
    faces = _lattice(("face_on", "diagonal" if of_tubes else "diagonal_built_up"), lambda _: solidity)
    return max(faces.values()) / faces["face_on"] - 1


def _dome(sizes: Sizes) -> Faces:
    """Along the meridian in the wind, every 15 degrees from the vertical down to the springing."""
    rise_ratio = float(within("rise_ratio", sizes("rise_ratio"), 0, 0.5))
    edge_deg = 2 * math.degrees(math.atan(2 * rise_ratio))
    angles_deg = sorted({*range(0, math.ceil(edge_deg), 15), round(edge_deg)})
    return {
        f"{side}_{angle}_deg": (rise_ratio > 0.25) * 0.5 * sign * math.sin(math.radians(angle)) ** 2
        - math.cos(math.radians(angle)) ** 2
        for side, sign in (("windward", 1), ("leeward", -1))
        for angle in angles_deg[::-sign]
    }


def _circle(sizes: Sizes) -> Faces:
    slenderness = float(np.clip(sizes("height_m") / sizes("diameter_m"), _SLENDERNESS[0], _SLENDERNESS[-1]))
    by_roughness = interpolate("H/d", slenderness, _SLENDERNESS, list(_LARGE_CIRCLE.values()))
    large = interpolate("rib_ratio", sizes("rib_ratio"), list(_LARGE_CIRCLE), by_roughness)
    small = interpolate("H/d", slenderness, _SLENDERNESS, _SMALL_CIRCLE)
    return {"overall": _between_regimes(sizes, float(small), float(large))}


def around_circle(slenderness: float) -> dict[int, float]:
    """Item 37 (a): the factor at each angle from the wind, in degrees, on a smooth cylinder with this H/d > 0."""
    return {angle: float(np.interp(slenderness, _SLENDERNESS, row)) for angle, row in _AROUND_CIRCLE.items()}


def _around_circle(sizes: Sizes) -> Faces:
    within("μz·w0·d²", _round_number(sizes), LARGE_ROUND)
    return {f"{angle}_deg": one for angle, one in around_circle(sizes("height_m") / sizes("diameter_m")).items()}


def ridge_drag_factor(slope_deg: float) -> float:
    """Item 27, note 3: the level force of wind along the ridge, over the roof's plan area and the pressure at it."""
    return 0.05 if slope_deg >= 30 else 0.10


def _face(entry: Any, curves: dict[str, Any], sizes: Sizes) -> float:
    if isinstance(entry, int | float):
        return float(entry)
    name, added = (entry, 0) if isinstance(entry, str) else entry
    curve = curves[name]
    if "up_to" in curve:
        return float(curve["is"][bisect_left(curve["up_to"], sizes(curve["over"]))])
    value = float(interpolate(curve["over"], sizes(curve["over"]), curve["at"], curve["is"]))
    # At exactly 0 the table gives no sign. Pressure adds to the walls' shear, so it is the one taken.
    return math.copysign(max(abs(value), curve.get("least", 0)), value or 1) + float(added)


def _listed(form: dict[str, Any], curves: dict[str, Any], sizes: Sizes) -> Faces:
    if form.get("large_pipes"):
        within("μz·w0·d²", _round_number(sizes), LARGE_ROUND)
    within("height_m", sizes("height_m"), form.get("least_height_m", 0))
    entries = form["faces"].items() if isinstance(form["faces"], dict) else enumerate(form["faces"], 1)
    faces = {str(name): _face(entry, curves, sizes) for name, entry in entries}
    return faces | {f"{name}_reversed": -value for name, value in faces.items() if form.get("open_ridge")}


@cache
def forms() -> dict[str, Form]:
    """Every form by name. Tables are linear between their columns. Beyond them, all but `STATED` is refused."""
    data = tomllib.loads((Path(__file__).parent / "data" / "shape_factors.toml").read_text(encoding="utf-8"))
    square = "face_on", "diagonal", "diagonal_built_up"
    return {
        name: Form(
            form["item"], partial(_listed, form, data["curves"]), form.get("other_wind"), form.get("open_ridge", False)
        )
        for name, form in data["forms"].items()
        if name != "source"
    } | {
        "hillside_gable": Form(24, partial(HILLSIDE.read, "hillside_gable"), "hillside_gable_along_ridge"),
        "hillside_gable_along_ridge": Form(24, partial(HILLSIDE.read, "hillside_gable_along_ridge"), "hillside_gable"),
        "hillside_monitor": Form(25, partial(HILLSIDE.read, "hillside_monitor")),
        "trusses": Form(33, _trusses),
        "square_lattice": Form(35, partial(_lattice, square)),
        "square_tube_lattice": Form(35, partial(_lattice, square[:2], of_tubes=True)),
        "triangular_lattice": Form(35, partial(_lattice, ("any_direction",))),
        "triangular_tube_lattice": Form(35, partial(_lattice, ("any_direction",), of_tubes=True)),
        "dome": Form(36, _dome),
        "circle": Form(37, _circle),
        "around_circle": Form(37, _around_circle),
    }


# Each face's share of the width that the wind sees; faces that look downwind count against it.
_OCTAGON_SIDE = 1 / (1 + math.sqrt(2))
_PROJECTIONS: dict[str, Faces] = {
    "rectangle": {"front": 1, "back": -1},
    "tall_rectangle": {"front": 1, "back": -1},
    "hexagon": {"front": 0.5, "front_pair": 0.5, "rear_pair": -0.5, "back": -0.5},
    "octagon": {
        "front": _OCTAGON_SIDE,
        "front_pair": 1 - _OCTAGON_SIDE,
        "rear_pair": _OCTAGON_SIDE - 1,
        "back": -_OCTAGON_SIDE,
    },
}


def overall_factor(name: str, sizes: Sizes) -> float:
    """The along-wind factor of a prism, circle or lattice that faces the wind, on the width that the wind sees."""
    faces = forms()[name].faces(sizes)
    if name in _PROJECTIONS:
        return sum(faces[face] * share for face, share in _PROJECTIONS[name].items())
    return next(iter(faces.values()))
