"""Clause 5.2.5 and chapter 8: cable walls, and guards, canopies and screens. Spans are over 0."""

from math import inf
from typing import Literal, NamedTuple, TypeAlias

from windcodes.envelope.glazing import Support
from windcodes.ranges import within

Material: TypeAlias = Literal["glass", "profiled_steel", "stainless_steel"]

LONGEST_CABLE_PERIOD_S = 1.0
IMPORTANCE_FACTOR, CROWDED_IMPORTANCE_FACTOR = 1.0, 2.0
"""Clauses 8.0.2 and 8.0.5. The second is for public places where crowds gather."""
WEIGHT_SPANS = 500
"""Clause 8.0.2 item 1: under its own weight a support deflects less than its span over this."""
WIND_SPANS: dict[Material, tuple[int, int]] = {
    "glass": (100, 150),
    "profiled_steel": (250, 300),
    "stainless_steel": (250, 300),
}
"""Table 8.0.2: the same in the wind; and where deformation is strictly limited, in safety class 1 or category 乙."""
SCREEN_KINDS = ("louvre", "louvre_bank", "perforated")
"""Clause 8.0.5 checks these in shear."""
GUARD_KINDS = ("parapet", "balcony", "corner_balcony", "recessed_balcony", "perforated")
"""These can be the guards of clause 8.0.4."""


class Cables(NamedTuple):
    """A system of clause 5.2.5."""

    amplification: float
    longest_span_m: float
    support: Support
    """Its row of table 5.2.10. A net is taken as plane."""


CABLES = {
    "single_cable": Cables(1.5, inf, "cable"),
    "cable_net": Cables(1.8, 25, "cable"),
    "cable_truss": Cables(1.9, 60, "cable_truss"),
}


def cable_amplification(kind: str, span_m: float, period_s: float) -> float:
    """Clause 5.2.5: the factor on the mean load of a simple cable wall, within its span and a first period of 1 s."""
    within("span_m", span_m, 0, CABLES[kind].longest_span_m)
    within("period_s", period_s, 0, LONGEST_CABLE_PERIOD_S)
    return CABLES[kind].amplification


def guard_effects(wk_kpa: float, rail_kn_per_m: float, height_m: float, partial_factor: float) -> tuple[float, float]:
    """Formula 8.0.4 at the foot of a solid guard, for each metre: the shear in kN and the moment in kN m.

    The level load acts at its top. Both loads are variable ones, and take the same partial factor.
    """
    wind_kn = abs(wk_kpa) * height_m
    return partial_factor * (wind_kn + rail_kn_per_m), partial_factor * (wind_kn / 2 + rail_kn_per_m) * height_m
