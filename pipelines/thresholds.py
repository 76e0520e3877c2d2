"""Every threshold that is ours, because the standards are silent. Each result carries a copy."""

from types import ModuleType
from typing import cast

from pydantic import BaseModel, ConfigDict, Field

from geodata.builtin import terrain, urban
from geodata.store import cover


class Thresholds(BaseModel):
    """windsite's own thresholds. None of them comes from a standard."""

    model_config = ConfigDict(frozen=True)

    table_reach_km: float = Field(40.0, description="A station's value applies this far, in its county or city")
    at_station_km: float = Field(2.0, description="A site this near a mountain, gap or island station is at it")
    station_reach_km: float = Field(300.0, description="Stations further away say nothing about a site")
    inshore_km: float = Field(5.0, description="Islands and sea this near the coast count as mainland for w0")
    map_fade_km: float = Field(100.0, description="The map levels off this far beyond its last line")
    map_rise_kpa: float = Field(0.05, description="The map rises by this much beyond its last line")
    map_step_kpa: float = Field(0.05, description="An interpolated w0 is rounded up to a multiple of this")
    much_higher_kpa: float = Field(0.10, description="Another source higher by more than this draws a warning")
    nearby_station_km: float = Field(50.0, description="Higher stations this near draw that warning")

    wedge_deg: float = Field(45.0, description="Width of the upwind wedge")
    wedge_height_cap_m: float = Field(36.0, description="Heights are capped at this in the wedge mean")
    smooth_share: float = Field(0.5, description="Share of the wedge that sea, lake or desert must hold for A")
    built_up_height_m: float = Field(12.0, description="Stands in for built-up land of unknown height")
    urban_edge_cells: int = Field(
        urban.EDGE_CELLS, description="Built-in cities are dense only this far in, at 1 km a cell"
    )
    borderline_margin: float = Field(0.1, description="A class is borderline if this relative change flips it")
    full_coverage: float = Field(0.9, description="Less coverage than this draws a warning")
    storey_height_m: float = Field(cover.STOREY_HEIGHT_M, description="Height of a storey")
    unknown_building_height_m: float = Field(
        cover.UNKNOWN_BUILDING_HEIGHT_M, description="Stands in for a footprint with no height"
    )
    mapped_margin_m: float = Field(
        cover.MAPPED_MARGIN_M, description="Ground this near a footprint of known height counts as mapped"
    )
    wide_body_m: float = Field(cover.WIDE_BODY_M, description="Least width of a large lake or a desert")
    mountain_relief_m: float = Field(
        terrain.MOUNTAIN_RELIEF_M, description="Built-in bare ground with this much relief is no desert"
    )

    relief_limits_m: tuple[float, float] = Field(
        terrain.RELIEF_LIMITS_M, description="Built-in relief is low under the first, and high from the second"
    )
    profile_length_m: float = Field(10_000.0, description="Profiles run this far upwind and downwind")
    profile_spacing_deg: float = Field(7.5, description="Largest angle between profiles")
    least_profile_m: float = Field(500.0, description="With less DEM upwind, a direction is not assessed")
    full_profile_m: float = Field(2000.0, description="Less DEM upwind than this draws a warning")
    coarse_dem_m: float = Field(cover.COARSE_DEM_M, description="A DEM with larger cells draws a warning")
    narrow_bump_m: float = Field(cover.NARROW_BUMP_M, description="A narrower rise of a surface model is not ground")
    bump_width_m: float = Field(cover.BUMP_WIDTH_M, description="A narrower rise may be buildings or trees")
    built_bump_m: float = Field(cover.BUILT_BUMP_M, description="The rise that built-up land can account for")
    forest_bump_m: float = Field(cover.FOREST_BUMP_M, description="The rise that forest can account for")
    town_bump_m: float = Field(cover.TOWN_BUMP_M, description="The rise that a built-in town can account for")
    town_rise_m: tuple[float, float] = Field(
        cover.TOWN_RISE_M, description="That holds in full for a rise under the first, and not from the second"
    )
    largest_bump_m: float = Field(cover.LARGEST_BUMP_M, description="The most that known buildings account for")
    hill_relief_m: float = Field(cover.HILL_RELIEF_M, description="A surface model with this much relief is a hill")
    true_hill_ratio: float = Field(cover.TRUE_HILL_RATIO, description="Buildings add this many heights to that relief")
    broad_relief_weight: float = Field(cover.BROAD_RELIEF_WEIGHT, description="Broad relief counts this many times")
    sharpening: float = Field(cover.SHARPENING, description="Detail added to a surface model's hills, over their own")
    uncleared_ratios: tuple[float, float] = Field(
        (1.1, 1.25), description="Eta this many times as high with buildings and trees draws a warning, and a high one"
    )
    smoothing_m: float = Field(22, description="Deviation of the Gaussian that smooths each profile")
    least_feature_height_m: float = Field(15.0, description="Lower hills and escarpments count only in part")
    ignored_feature_height_m: float = Field(12.0, description="Lower hills and escarpments are ignored")
    least_slope: float = Field(0.05, description="Gentler ground is flat")
    steep_slope: float = Field(0.15, description="An edge is also sought where the slope eases below this")
    dip_share: float = Field(0.25, description="The walk to the foot passes dips under this share of the drop")
    hill_lee_share: float = Field(1 / 3, description="A hill's lee side falls by this share of its height")
    least_bench: float = Field(0.25, description="Gentle ground behind an escarpment, over its slope's length")
    wall_height_m: float = Field(50.0, description="Least height of the walls of a gap or valley")
    wall_reach_m: float = Field(1500.0, description="Walls are sought this far from the site")
    wall_slope: float = Field(0.2, description="Least rise over distance of a wall; a gap then has eta 1.20")
    steep_wall_slope: float = Field(0.5, description="With walls this steep a gap has eta 1.50")
    open_slope: float = Field(0.1, description="A gap is open along the wind if nothing rises more steeply")

    flow_roughness_m: float = Field(0.03, description="Roughness length of the flow model")
    flow_steep_slope: float = Field(0.3, description="The wind may separate from steeper ground")
    flow_steep_height_m: float = Field(5.0, description="A lower bank is not flagged as too steep")
    flow_steep_reach: float = Field(5.0, description="A steep slope is flagged within this many times its height")
    flow_above_ratio: float = Field(1.2, description="A flow factor this many times eta draws a warning")
    flow_below_ratio: float = Field(1.5, description="An eta this many times the flow factor draws a warning")

    tall_building_m: float = Field(24.0, description="Under this height the interference factors are 1.0")
    surface_level_error_m: float = Field(10.0, description="A surface model's differences of level are cut by this")
    similar_height_ratio: float = Field(0.8, description="A neighbour this tall, relative to H, is similar")
    facade_height_ratio: float = Field(0.5, description="A neighbour this tall, relative to H, is always listed")
    affecting_wall_factor: float = Field(1.2, description="A facing-wall factor this high affects the neighbour")
    tallest_unknown_m: float = Field(200.0, description="A building of unknown height could be this tall")
    least_search_m: float = Field(500.0, description="Neighbours are sought at least this far")
    unmapped_share: float = Field(0.2, description="More built-up land than this without footprints is a warning")
    subject_snap_m: float = Field(3.0, description="A mapped building this near the point is the subject")
    replaced_share: float = Field(0.3, description="A plan replaces buildings that it overlaps by this share")
    largest_slenderness: float = Field(15.0, description="A mapped plan more slender than this is not used")
    assumed_slenderness: float = Field(5.0, description="An assumed plan is a square of side H over this")
    assumed_width_m: tuple[float, float] = Field((20.0, 60.0), description="Limits of that side")
    chart_spacing_deg: float = Field(4.5, description="Largest angle between readings of the chart")
    listed_neighbours: int = Field(20, description="At most this many neighbours are listed")

    axis_sector_deg: float = Field(45.0, description="A direction loads an axis in full if its sector comes this near")
    least_building_side_m: float = Field(6.0, description="With no kind, a narrower structure is a tower if it is tall")
    tower_slenderness: float = Field(3.0, description="Tall is more than this many times that side")
    uniform_share: float = Field(2 / 3, description="One plan over this share of the height counts as uniform")
    roundness: float = Field(0.95, description="A footprint is round if 4 pi area over perimeter squared exceeds this")
    supertall_m: float = Field(200.0, description="A taller building's period is estimated from its height alone")
    supertall_period_s: float = Field(0.40, description="That period over the root of the height in metres")
    tallest_storey_m: float = Field(6.0, description="Levels further apart on average are not counted as storeys")
    similar_plan_ratio: float = Field(1.25, description="A roof within this of a table's proportions is similar")
    marked_rise: float = Field(0.1, description="An assumption that could add this share to a load is a high warning")


THRESHOLDS = Thresholds()

OURS = cast(Thresholds, ModuleType("thresholds"))
"""The same values for kernels, which can read the attributes of a module but not those of a model."""
vars(OURS).update(THRESHOLDS.model_dump())
