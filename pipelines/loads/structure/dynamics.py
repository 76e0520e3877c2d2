"""Periods and damping: those that are given, and estimates for the rest."""

import math

from geodata.findings import Finding, finding
from pipelines.loads.coverage import beyond
from pipelines.loads.steps import OWN
from pipelines.models.loads_request import Structure
from pipelines.models.loads_result import Description
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009 import modes
from windcodes.gb50009.along_wind import DAMPING
from windcodes.gb50009.modes import System
from windcodes.jgj3.wind import COMFORT_DAMPING


def _system(subject: Description) -> System:
    """Of towers, steel has the longer period and the less damping."""
    return subject.system or ("concrete_frame" if subject.kind == "building" else "steel_tower")


def _counted_storeys(given: Structure, height_m: float) -> int | None:
    levels_m = [z_m for z_m in given.levels_m or () if z_m > 0]
    if given.storeys or not levels_m or levels_m[-1] > THRESHOLDS.tallest_storey_m * len(levels_m):
        return given.storeys
    return max(round(len(levels_m) * height_m / levels_m[-1]), 1)


def _is_supertall(subject: Description) -> bool:
    """Appendix F's formulas by plan were fitted to far lower buildings: at 500 m they give 34 s and 4 s."""
    is_by_plan = _system(subject) in set(modes.BUILDING_SYSTEMS) - set(modes.STOREY_SYSTEMS)
    return is_by_plan and (subject.height_m or 0) > THRESHOLDS.supertall_m


def _estimate_s(given: Structure, subject: Description, height_m: float, size_m: float) -> float:
    """The period of sway along a side of `size_m` at the base."""
    if _is_supertall(subject):
        return THRESHOLDS.supertall_period_s * math.sqrt(height_m)
    storeys = _counted_storeys(given, height_m) or math.ceil(height_m / THRESHOLDS.storey_height_m)
    taper = subject.top_width_m / subject.width_m if subject.top_width_m and subject.width_m else 1
    return modes.first_period_s(_system(subject), height_m, size_m * (1 + taper) / 2, storeys)


def with_dynamics(subject: Description, given: Structure) -> Description:
    """The description with its periods, if its sizes allow them, and its damping."""
    system = _system(subject)
    material = (
        "steel_with_infill" if system == "steel_storeys" else "steel" if system in modes.STEEL_SYSTEMS else "concrete"
    )
    damping = given.damping or DAMPING[material]
    period_s, cross_period_s = given.period_s, given.cross_period_s or given.period_s
    if not period_s and subject.height_m and subject.width_m:
        period_s = _estimate_s(given, subject, subject.height_m, subject.depth_m or subject.width_m)
        cross_period_s = given.cross_period_s or _estimate_s(given, subject, subject.height_m, subject.width_m)
    comfort_damping = given.comfort_damping or min(
        COMFORT_DAMPING if material == "concrete" else DAMPING["steel"], damping
    )
    found = {"period_s": period_s, "cross_period_s": cross_period_s, "damping": damping}
    return subject.model_copy(update=found | {"comfort_damping": comfort_damping})


def period_clause(given: Structure, subject: Description) -> str:
    """Where the periods come from."""
    return "given" if given.period_s else OWN if _is_supertall(subject) else "F"


def estimate_warnings(given: Structure, subject: Description, height_m: float, *, has_two_axes: bool) -> list[Finding]:
    """A warning for each period and damping that is not given."""
    found, system = [], _system(subject)
    if not given.period_s:
        if _is_supertall(subject):
            found.append(finding("period_of_supertall", factor=THRESHOLDS.supertall_period_s))
        else:
            found.append(finding("period_estimated", system=system))
        found += beyond(
            "GB 50009 F", {"height_m": (0, modes.stated_height_m(system))}, lambda _: height_m, "carried_on"
        )
        if system in modes.STOREY_SYSTEMS and not _counted_storeys(given, height_m):
            found.append(finding("storeys_assumed", height=THRESHOLDS.storey_height_m))
    elif has_two_axes and not given.cross_period_s:
        found.append(finding("cross_period_assumed"))
    if not given.damping:
        found.append(finding("damping_assumed", damping=subject.damping))
    return found
