"""How much each warning matters at its site: whether it could raise a design value, and by how much.

A finding that is not judged here keeps the severity that messages.toml or its own rule gave it.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from geodata.builtin.terrain import Relief
from geodata.findings import Finding, Severity, finding
from pipelines.core.compute import Worst
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.thresholds import THRESHOLDS
from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import Category, mu_z
from windcodes.gb50009.interference import CLAUSE_LIMIT
from windcodes.gb50009.topography import GAP_ETA, KAPPA, LARGEST_TAN_ALPHA, eta_on_slope

Verdict: TypeAlias = tuple[Severity, Finding | None]


class Situation(NamedTuple):
    """What a site's warnings are judged by."""

    design: Worst
    height_m: float
    relief: Relief | None
    smoothest_possible: Category
    roughest: Category
    rests_on_a_dem: bool


def interference_stake(
    used: Worst, along: float = CLAUSE_LIMIT["along_wind"], across: float = CLAUSE_LIMIT["across_wind"]
) -> Finding | None:
    """How much these factors would add to the loads, or None if nothing."""
    rises = max(along / (used.along_wind or 1) - 1, 0), max(across / (used.across_wind or 1) - 1, 0)
    return finding("stake_interference", along=rises[0], across=rises[1], rise=max(rises)) if any(rises) else None


@lru_cache(maxsize=4096)
def _roughness_stake(possible: Category, used: Category, height_m: float) -> Finding:
    at_top, at_foot = (mu_z([height_m, 0], possible, CURRENT) / mu_z([height_m, 0], used, CURRENT) - 1).tolist()
    # Above the gradient heights the categories tie.
    if at_top < 0.005:
        return finding("stake_roughness_low", category=possible, rise=at_foot)
    return finding("stake_roughness", category=possible, rise=at_top)


def _if_smoother(possible: Category, site: Situation) -> Verdict:
    """The design takes the smoothest direction, so only a category smoother still can change it."""
    if possible >= site.design.roughness:
        return "info", None
    return "high", _roughness_stake(possible, site.design.roughness, site.height_m)


def _partial_coverage(site: Situation) -> Verdict:
    # Built-in data knows the sea, so only a town that it fills in can be too rough.
    return ("medium" if site.design.roughness > "B" else "info"), None


def _unseen_terrain(site: Situation) -> Verdict:
    """A hill that the data does not show is as likely as the built-in relief says."""
    if site.relief in (None, "low"):
        return "medium", None
    design, hill_m = site.design, THRESHOLDS.relief_limits_m[1]
    low, top = (
        max(eta_on_slope(z_m, KAPPA["hill"], hill_m, LARGEST_TAN_ALPHA, 1) / (used or 1) - 1, 0)
        for z_m, used in ((REFERENCE_HEIGHT_M, design.eta_10m), (site.height_m, design.eta_top))
    )
    if not (low or top):
        return "info", None
    return "high", finding("stake_hill", height=hill_m, low=low, top=top, rise=max(low, top))


def _if_from_a_dem(verdict: Callable[[Situation], Verdict]) -> Callable[[Situation], Verdict]:
    """A DEM's faults mean nothing where the engineer gave eta all round."""
    return lambda site: verdict(site) if site.rests_on_a_dem else ("info", None)


def _dem_in_doubt(site: Situation) -> Verdict:
    return ("info" if site.relief == "low" and site.design.eta_10m == 1 else "medium"), None


def _gap(site: Situation) -> Verdict:
    rise = GAP_ETA[1] / (site.design.eta_top or 1) - 1
    return ("medium", finding("stake_gap", eta=GAP_ETA[1], rise=rise)) if rise > 0 else ("info", None)


def _unseen_neighbours(site: Situation) -> Verdict:
    if site.height_m < THRESHOLDS.tall_building_m:
        return "info", finding("interference_low_building", limit=THRESHOLDS.tall_building_m)
    stake = interference_stake(site.design)
    return ("high" if site.roughest > "B" and stake else "medium"), stake


JUDGES: dict[str, Callable[[Situation], Verdict]] = {
    "roughness_borderline": lambda site: _if_smoother(site.smoothest_possible, site),
    "roughness_from_population": lambda site: _if_smoother("B", site),
    "roughness_no_data": lambda site: _if_smoother("A", site),
    "desert_unknown": lambda site: _if_smoother("A", site),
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


def judged_at(site: Situation, findings: Iterable[Finding]) -> list[Finding]:
    """The findings in their order, each with its severity at this site."""
    return [one.judged(*JUDGES[one.key](site)) if one.key in JUDGES else one for one in findings]
