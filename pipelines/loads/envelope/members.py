"""Chapter 8 of the draft: what a guard, a screen or a canopy is designed with."""

from collections.abc import Iterator, Sequence

from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, attempt, required, unused
from pipelines.loads.zones import DRAFT
from pipelines.models.load_parts import Member, Step, ZoneLoad, steps
from windcodes.editions import RULES
from windcodes.envelope import members


def _deflections(given: Member, field: str) -> Iterator[Step]:
    limits = {"u_weight": members.WEIGHT_SPANS}
    if given.material:
        limits |= zip(("u_wind", "u_strict"), members.WIND_SPANS[given.material], strict=True)
    span_mm = required(given.span_mm, f"{field}.span_mm")
    yield from steps(f"{DRAFT} 8.0.2", "mm", L=span_mm, **{name: span_mm / one for name, one in limits.items()})


def _steps(given: Member, kind: str, zones: Sequence[ZoneLoad], climate: Climate, field: str) -> tuple[Step, ...]:
    """In the worst of the part's zones. Every design value has the importance factor in it."""
    wk_kpa, partial_factor = max(abs(zone.wk_kpa) for zone in zones), RULES[climate.edition].partial_factor
    own = members.CROWDED_IMPORTANCE_FACTOR if given.crowded else members.IMPORTANCE_FACTOR
    gamma_0, clause = max(own, climate.importance_factor), f"{DRAFT} 8.0.2"
    found = steps(clause if gamma_0 == own else "GB 55001 3.1.12", gamma_0=gamma_0)
    found += steps(clause, gamma_w=partial_factor)
    found += steps(clause, "kPa", w_k=wk_kpa, w_d=gamma_0 * partial_factor * wk_kpa)
    if given.span_mm or given.material:
        found += _deflections(given, field)
    if given.guard_height_m or given.rail_load_kn_per_m:
        if kind not in members.GUARD_KINDS:
            raise unused(f"{field}.{'guard_height_m' if given.guard_height_m else 'rail_load_kn_per_m'}")
        height_m = required(given.guard_height_m, f"{field}.guard_height_m")
        rail_kn_per_m = required(given.rail_load_kn_per_m, f"{field}.rail_load_kn_per_m")
        shear_kn, moment_knm = members.guard_effects(wk_kpa, rail_kn_per_m, height_m, partial_factor)
        clause = f"{DRAFT} 8.0.4"
        found += steps(clause, "m", h=height_m) + steps(clause, "kN/m", q=rail_kn_per_m, V_d=gamma_0 * shear_kn)
        found += steps(clause, "kN·m/m", M_d=gamma_0 * moment_knm)
    if kind in members.SCREEN_KINDS:
        found += steps(f"{DRAFT} 8.0.5", "kPa", w_shear=gamma_0 * wk_kpa)
    return tuple(found)


def member_steps(
    given: Member, kind: str, zones: Sequence[ZoneLoad], climate: Climate, field: str
) -> WithFindings[tuple[Step, ...] | None]:
    """A member that lacks a size is refused alone, and its part keeps its loads."""
    return attempt(field, lambda: (_steps(given, kind, zones, climate, field), []))
