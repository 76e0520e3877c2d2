"""Clauses 4.3.3 to 4.3.8: the factors of parapets, balconies, louvres, openings, double skins and perforated panels."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from windcodes.envelope.facade import TABLES
from windcodes.gb50009.cladding import CLOSED_INTERNAL_FACTOR
from windcodes.tables import Sizes, by_zone

PARAPET_ZONES = ("Ra", "Rb", "Rc", "Rd", "Re")
CLAUSES = {"parapet": "4.3.3", "double_skin": "4.3.7", "perforated": "4.3.8"}
CLAUSES |= dict.fromkeys(("balcony", "corner_balcony", "recessed_balcony"), "4.3.4")
CLAUSES |= dict.fromkeys(("louvre", "louvre_bank"), "4.3.5") | dict.fromkeys(("recess", "through_opening"), "4.3.6")


class Factor(NamedTuple):
    """The factors of one sign on one zone of a part."""

    part: str
    zone: str
    external: float
    internal: float = 0.0


class Wall(NamedTuple):
    """The wall that a part stands on."""

    outside: dict[str, float]
    """The outside factor of each zone."""
    inside: Callable[[float], float]
    """The internal factor that adds to an outside one."""


def _listed(name: str, found: dict[str, Any], inside: Callable[[float], float] | None = None) -> list[Factor]:
    return [
        Factor(name, zone, external, inside(external) if inside else 0)
        for zones in by_zone(found)
        for zone, external in zones.items()
    ]


def _in_cavity(external: float) -> float:
    return -math.copysign(CLOSED_INTERNAL_FACTOR, external)


def parapet(sizes: Sizes, *, has_h1: bool) -> Iterator[Factor]:
    """Table 4.3.3, for H2 up to 20 m and B/2: net, then each face of a hollow one. Without H1 the worse row counts."""
    for name, inside in (("parapet", None), ("parapet_outside", _in_cavity), ("parapet_inside", _in_cavity)):
        worst: dict[tuple[str, bool], Factor] = {}
        for ratio in (sizes("H1/H2"),) if has_h1 else (0, 1):
            known = {"H1/H2": ratio, "H2": sizes("parapet_m"), "H2/B": sizes("H2/B")}
            for one in _listed(name, TABLES.read(name, known.__getitem__), inside):
                for zone in PARAPET_ZONES if one.zone == "all" else (one.zone,):
                    key, own = (zone, one.external > 0), one._replace(zone=zone)
                    worst[key] = max(own, worst.get(key, own), key=lambda factor: abs(factor.external))
        yield from worst.values()


def balcony(kind: str, projection_m: float, from_corner_m: float, side_m: float) -> list[Factor]:
    """Table 4.3.4 and its notes, for a projection of up to 2 m from a wall `side_m` long."""
    known = {"projection_m": projection_m, "L/a": from_corner_m / max(0.1 * side_m, 2 * projection_m)}
    return _listed(kind, TABLES.read(kind.removeprefix("corner_"), known.__getitem__))


def louvre(case: str, sizes: Sizes, wall: Wall) -> Iterator[Factor]:
    """Clause 4.3.5 item 1: a blade under 1 m, as a multiple of the net factor of the wall behind it."""
    factors, worst = TABLES.read("louvre", sizes)[case], min(wall.outside.values())
    for zone, suction in (("edge", worst), ("field", wall.outside.get("Sb", worst))):
        for external in (suction, wall.outside["windward"]):
            yield Factor("louvre", zone, factors[zone] * external, factors[zone] * wall.inside(external))


def _either_way(kind: str, factor: float) -> list[Factor]:
    return [Factor(kind, "all", -factor), Factor(kind, "all", factor)]


def louvre_bank(sizes: Sizes) -> list[Factor]:
    """Clause 4.3.5 item 2: the sum of the factors of 3 or more blades, at most one blade's depth from the wall."""
    found = TABLES.read("louvre_bank", sizes)
    return _either_way("louvre_bank", found["first"] + found["eta"] + (sizes("count") - 2) * found["eta"] ** 2)


def opening(kind: str, sizes: Sizes, wall: Wall) -> list[Factor]:
    """Table 4.3.6: the edges of a `recess` or a `through_opening`."""
    return _listed(kind, TABLES.read(kind, sizes), wall.inside)


def double_skin(sizes: Sizes, wall: Wall) -> Iterator[Factor]:
    """Clause 4.3.7: each skin's share of the wall's factors, for a porosity from 0 to 1."""
    for skin, share in TABLES.read("double_skin", sizes).items():
        for zone, external in wall.outside.items():
            yield Factor(f"{skin}_skin", zone, share * external, wall.inside(external))


def perforated(sizes: Sizes) -> list[Factor]:
    """Table 4.3.8: a single panel with nothing before or behind it, on its solid area."""
    return _either_way("perforated", TABLES.read("perforated", sizes))
