"""How much each warning matters at its site: whether it could raise a design value, and by how much.

A warning that is not judged here keeps the severity that messages.toml or its own pipeline gave it.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from geodata.findings import Message, Severity
from pipelines.messages import judged, message
from pipelines.models.result import Assessment, Design, Direction, Interference, Site
from pipelines.thresholds import THRESHOLDS
from pipelines.topography.eta import REFERENCE_HEIGHT_M
from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import Category, mu_z
from windcodes.gb50009.interference import CLAUSE_LIMIT
from windcodes.gb50009.topography import GAP_ETA, KAPPA, LARGEST_TAN_ALPHA, eta_on_slope

Verdict = tuple[Severity, Message | None]


class Findings(NamedTuple):
    """The parts of an assessment that its warnings are judged by."""

    site: Site
    design: Design
    directions: Sequence[Direction]
    interference: Interference

    @classmethod
    def of(cls, result: Assessment) -> "Findings":
        """Those of a finished assessment."""
        return cls(result.site, result.design, result.directions, result.interference)


def interference_stake(
    used: Interference, along: float = CLAUSE_LIMIT["along_wind"], across: float = CLAUSE_LIMIT["across_wind"]
) -> Message | None:
    """How much these factors would add to the loads, or None if nothing."""
    rises = max(along / (used.along_wind or 1) - 1, 0), max(across / (used.across_wind or 1) - 1, 0)
    return message("stake_interference", along=rises[0], across=rises[1]) if any(rises) else None


@lru_cache(maxsize=4096)
def _roughness_stake(possible: Category, used: Category, height_m: float) -> Message:
    at_top, at_foot = mu_z([height_m, 0], possible, CURRENT) / mu_z([height_m, 0], used, CURRENT) - 1
    # Above the gradient heights the categories tie.
    if at_top < 0.005:
        return message("stake_roughness_low", category=possible, rise=float(at_foot))
    return message("stake_roughness", category=possible, rise=float(at_top))


def _if_smoother(possible: Category, found: Findings) -> Verdict:
    """The design takes the smoothest direction, so only a category smoother still can change it."""
    if possible >= found.design.roughness:
        return "info", None
    return "high", _roughness_stake(possible, found.design.roughness, found.site.height_m)


def _borderline(found: Findings) -> Verdict:
    return _if_smoother(min(one.roughness.could_be or one.roughness.category for one in found.directions), found)


def _partial_coverage(found: Findings) -> Verdict:
    # Built-in data knows the sea, so only a town that it fills in can be too rough.
    return ("medium" if found.design.roughness > "B" else "info"), None


def _unseen_terrain(found: Findings) -> Verdict:
    """A hill that the data does not show is as likely as the built-in relief says."""
    if found.site.relief in (None, "low"):
        return "medium", None
    design, hill_m = found.design, THRESHOLDS.relief_limits_m[1]
    low, top = (
        max(eta_on_slope(z_m, KAPPA["hill"], hill_m, LARGEST_TAN_ALPHA, 1) / (used or 1) - 1, 0)
        for z_m, used in ((REFERENCE_HEIGHT_M, design.eta_10m), (found.site.height_m, design.eta_top))
    )
    return ("high", message("stake_hill", height=hill_m, low=low, top=top)) if low or top else ("info", None)


def _if_from_a_dem(verdict: Callable[[Findings], Verdict]) -> Callable[[Findings], Verdict]:
    """A DEM's faults mean nothing where the engineer gave eta all round."""
    return lambda found: (
        verdict(found) if any(one.topography.basis == "dem" for one in found.directions) else ("info", None)
    )


def _dem_in_doubt(found: Findings) -> Verdict:
    return ("info" if found.site.relief == "low" and found.design.eta_10m == 1 else "medium"), None


def _gap(found: Findings) -> Verdict:
    rise = GAP_ETA[1] / (found.design.eta_top or 1) - 1
    return ("medium", message("stake_gap", eta=GAP_ETA[1], rise=rise)) if rise > 0 else ("info", None)


def _unseen_neighbours(found: Findings) -> Verdict:
    if found.site.height_m < THRESHOLDS.tall_building_m:
        return "info", message("interference_low_building", limit=THRESHOLDS.tall_building_m)
    stake = interference_stake(found.interference)
    in_town = any(one.roughness.category > "B" for one in found.directions)
    return ("high" if in_town and stake else "medium"), stake


JUDGES: dict[str, Callable[[Findings], Verdict]] = {
    "roughness_borderline": _borderline,
    "roughness_from_population": lambda found: _if_smoother("B", found),
    "roughness_no_data": lambda found: _if_smoother("A", found),
    "desert_unknown": lambda found: _if_smoother("A", found),
    "roughness_partial_coverage": _partial_coverage,
    "eta_not_assessed": _unseen_terrain,
    "eta_partly_assessed": _unseen_terrain,
    "eta_taken_as_one": _unseen_terrain,
    "eta_dem_ends": _unseen_terrain,
    "dem_all_zero": _if_from_a_dem(_unseen_terrain),
    "dem_coarse": _if_from_a_dem(_unseen_terrain),
    "dem_surface_model": _if_from_a_dem(_dem_in_doubt),
    "dem_machine_learnt": _if_from_a_dem(_dem_in_doubt),
    "gap_eta": _gap,
    "interference_not_assessed": _unseen_neighbours,
    "interference_planned_only": _unseen_neighbours,
    "interference_taken_as_one": _unseen_neighbours,
}


def judged_at(found: Findings, warnings: Iterable[Message]) -> tuple[Message, ...]:
    """The warnings in their order, each with its severity at this site."""
    return tuple(judged(one, *JUDGES[one.code](found)) if one.code in JUDGES else one for one in warnings)
