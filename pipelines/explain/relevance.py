"""Which of our thresholds bore on a result: those of the steps that ran, and those behind the warnings given."""

from collections.abc import Iterator
from typing import TypeAlias

from pipelines.explain.study import Study
from pipelines.loads.stakes import JUDGES
from pipelines.models.loads_result import Loads
from pipelines.models.result import Assessment
from pipelines.thresholds import THRESHOLDS

Rule: TypeAlias = tuple[bool, str]
"""Whether something holds, and the thresholds that then bear, separated by spaces."""

BY_WARNING = {
    "w0_map_higher": "much_higher_kpa map_step_kpa",
    "w0_station_higher": "much_higher_kpa nearby_station_km",
    "roughness_partial_coverage": "full_coverage",
    "roughness_borderline": "borderline_margin",
    "desert_unknown": "mountain_relief_m",
    "heights_estimated": "full_coverage",
    "eta_not_assessed": "relief_limits_m",
    "eta_partly_assessed": "relief_limits_m least_profile_m",
    "eta_dem_ends": "relief_limits_m full_profile_m",
    "dem_coarse": "relief_limits_m coarse_dem_m",
    "dem_surface_model": "narrow_bump_m bump_width_m built_bump_m forest_bump_m largest_bump_m true_hill_ratio "
    "town_bump_m town_rise_m hill_relief_m broad_relief_weight sharpening",
    "eta_lowered_by_clearing": "uncleared_ratios",
    "flow_above_eta": "flow_above_ratio",
    "flow_overshoots": "flow_above_ratio",
    "flow_below_eta": "flow_below_ratio",
    "flow_too_steep": "flow_steep_height_m flow_steep_reach",
    "interference_not_assessed": "tall_building_m",
    "neighbour_heights_unknown": "tallest_unknown_m largest_slenderness",
    "neighbours_unmapped": "unmapped_share",
    "kind_inferred": "least_building_side_m tower_slenderness largest_slenderness",
    "period_of_supertall": "supertall_m supertall_period_s",
    "storeys_assumed": "storey_height_m tallest_storey_m",
    "roof_taken_as_square": "similar_plan_ratio",
    "roof_taken_as_similar": "similar_plan_ratio",
}
"""A threshold that only raises a warning, or whose use is always warned of, bears where that warning is given."""


def _pressure_rules(site: Assessment) -> Iterator[Rule]:
    pressure = site.basic_pressure
    is_derived = pressure.method not in ("user", "records") and site.request.overrides.station is None
    yield is_derived, "table_reach_km at_station_km"
    yield is_derived and site.site.offshore_km > 0, "inshore_km"
    yield pressure.method == "stations", "station_reach_km"
    yield pressure.method in ("stations", "contour_map"), "map_step_kpa"
    yield pressure.method == "contour_map", "map_fade_km map_rise_kpa"


def _roughness_rules(site: Assessment) -> Iterator[Rule]:
    derived = [one.roughness for one in site.directions if one.roughness.basis not in ("user", "none")]
    has_footprints = any(one.half_circle_height_m is not None for one in derived)
    yield bool(derived), "wedge_deg wedge_height_cap_m built_up_height_m smooth_share"
    yield any(reach.smooth_share for one in derived for reach in one.reaches), "wide_body_m"
    yield any(one.coverage < 1 for one in derived), "urban_edge_cells"
    yield has_footprints, "mapped_margin_m"
    yield any(one.estimated_height_share for one in site.sources), "storey_height_m unknown_building_height_m"


def _terrain_rules(site: Assessment) -> Iterator[Rule]:
    derived = [one.topography for one in site.directions if one.topography.basis == "dem"]
    yield bool(derived), "profile_length_m profile_spacing_deg smoothing_m least_feature_height_m least_slope"
    yield (
        any(one.slopes for one in derived),
        "ignored_feature_height_m steep_slope dip_share hill_lee_share least_bench",
    )
    yield any(one.wall_slope for one in derived), "wall_height_m wall_reach_m wall_slope open_slope"
    yield any(one.feature == "gap" or one.uniform_eta > 1 for one in derived), "steep_wall_slope"
    yield any(one.topography.flow_factor is not None for one in site.directions), "flow_roughness_m flow_steep_slope"
    yield any(one.flow_factor is None for one in derived), "full_profile_m"


def _neighbour_rules(site: Assessment) -> Iterator[Rule]:
    found = site.interference
    basis, is_assessed = found.subject.basis if found.subject else None, found.status == "assessed"
    yield is_assessed, "tall_building_m least_search_m similar_height_ratio facade_height_ratio"
    yield is_assessed and basis != "given", "subject_snap_m largest_slenderness"
    yield is_assessed and basis == "given", "replaced_share"
    yield is_assessed and any(one.code == "dem_surface_model" for one in site.warnings), "surface_level_error_m"
    yield basis == "assumed", "assumed_slenderness assumed_width_m"
    yield any(one.along_wind for one in found.neighbours), "chart_spacing_deg"
    yield found.affected_count > 0, "affecting_wall_factor"
    yield found.neighbour_count > len(found.neighbours), "listed_neighbours"


def _load_rules(loads: Loads | None) -> Iterator[Rule]:
    subject = loads.description if loads else None
    given = loads.request.structure if loads and loads.structure else None
    weighed = [one for one in (loads.warnings if loads else ()) if one.code in JUDGES and one.severity != "info"]
    yield bool(given and weighed), "marked_rise"
    yield bool(given and subject and subject.orientation_deg is not None), "axis_sector_deg"
    yield bool(given and subject and len(subject.sections) > 1), "uniform_share"
    yield bool(subject and subject.plan_from_footprint), "roundness"
    yield bool(given and given.levels_m and not (given.period_s or given.storeys)), "tallest_storey_m"


def thresholds_that_bore(study: Study) -> dict[str, float | tuple[float, ...]]:
    """By name, in the order of the result. At a site, one that no rule here knows is listed, to be safe."""
    codes, site = {one.code for one in study.warnings}, study.assessment
    rules: list[Rule] = [(code in codes, names) for code, names in BY_WARNING.items()]
    rules += _load_rules(study.loads)
    for of_site in (_pressure_rules, _roughness_rules, _terrain_rules, _neighbour_rules):
        rules += of_site(site) if site else ()
    known = {name for _, names in rules for name in names.split()}
    bore = {name for holds, names in rules if holds for name in names.split()}
    return {name: value for name, value in THRESHOLDS if name in bore or (site and name not in known)}
