"""What an assessment returns. Directions are where the wind comes from, clockwise from true north."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from geodata.builtin.terrain import Relief
from geodata.findings import Message
from pipelines.models.request import AssessRequest, GivenSlope
from pipelines.models.terms import Basis, Feature, Method, PlanBasis, Status, TerrainBasis
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.topography import Slope

SCHEMA_VERSION = 1


class ResultModel(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Site(ResultModel):
    lon: float = Field(description="WGS 84")
    lat: float = Field(description="WGS 84")
    height_m: float
    fetch_m: float = Field(description="GB 55001 4.6.3")
    ground_elevation_m: float | None = Field(description="Null without a DEM")
    place: str | None = Field(description="Province, city and county; null outside China")
    offshore_km: float = Field(description="From the mainland, Hainan or Taiwan")
    relief: Relief | None = Field(
        None, description="From built-in 1 km data: low (under 20 m within about 2 km), moderate (under 100 m) or high"
    )


class NearbyStation(ResultModel):
    name: str
    kind: str = Field(description="plain, island, mountain-top or wind-gap")
    lon: float
    lat: float
    distance_km: float
    w0_kpa: float
    value_status: str


class RecordsFit(ResultModel):
    """The Gumbel fit of appendix E, with speeds at 10 m."""

    years: int
    mean_ms: float
    deviation_ms: float
    c1: float
    c2: float
    air_density_kg_m3: float
    v50_ms: float
    w0_interval_kpa: tuple[float, float] = Field(description="95 % confidence, from sampling alone, before the floor")


class LocalPressure(ResultModel):
    """The row of the user's own table that covers the site."""

    layer: str
    row: str = Field(description="Its name for the place, or its number")
    w0_kpa: float
    national_kpa: float | None = Field(description="What GB 50009 gives here, if anything")


class BasicPressure(ResultModel):
    w0_kpa: float = Field(description="Always for 50 years")
    w10_kpa: float | None
    w100_kpa: float | None
    other_periods_estimated: bool = Field(description="w10 or w100 was scaled from w0 as at nearby stations")
    return_period_years: float
    return_period_kpa: float = Field(description="The pressure for the requested return period")
    method: Method
    station: str | None = Field(description="The row of table E.5 that was used")
    map_kpa: float | None = Field(description="Figure E.6.3, before rounding")
    records: RecordsFit | None
    local: LocalPressure | None = None
    nearest_stations: tuple[NearbyStation, ...]
    clause: str = "GB 50009-2012 8.1.2, 8.1.3, E.5, E.6.3; GB 55001-2021 4.6.2"


class ClimateValues(ResultModel):
    """Null where table E.5 has no value, which does not mean zero."""

    snow_kpa: float | None = Field(None, description="The basic snow pressure s0, for 50 years")
    snow_10_kpa: float | None = None
    snow_100_kpa: float | None = None
    snow_zone: str | None = Field(None, description="I, II or III, for the quasi-permanent value")
    min_temperature_c: float | None = None
    max_temperature_c: float | None = None


class NearbyClimate(ClimateValues):
    station: str
    altitude_m: float
    distance_km: float


class SiteClimate(ClimateValues):
    """The rest of the site's row in table E.5. Nothing is interpolated."""

    station: str | None = Field(None, description="Null where none applies")
    altitude_m: float | None = Field(None, description="Of that station")
    nearest_stations: tuple[NearbyClimate, ...] = Field((), description="Only where the site has no values of its own")
    clause: str = "GB 50009-2012 7.1.3, 7.1.4, 9.2.1, E.5"


class Reach(ResultModel):
    """What lies in the upwind wedge out to one distance."""

    radius_m: float
    category: Category
    wedge_height_m: float = Field(description="Mean of the capped heights")
    smooth_share: float = Field(description="Sea, large lake or desert")


class Roughness(ResultModel):
    category: Category
    basis: Basis
    coverage: float = Field(description="Share of the wedge, over the whole fetch, that catalog layers cover")
    half_circle_height_m: float | None = Field(description="The commentary's rule, from footprints alone")
    half_circle_category: Category | None
    half_circle_all_data_m: float = Field(description="The same mean over all evidence")
    reaches: tuple[Reach, ...] = Field(description="At 2 km, and at 20 H above 100 m")
    borderline: bool
    could_be: Category | None = Field(None, description="Of a borderline direction: the smoother category, if any")
    clause: str = "GB 50009-2012 8.2.1 and its commentary; GB 55001-2021 4.6.3"


class SlopeFound(ResultModel):
    """A hill or an escarpment. Distances are positive upwind of the site; a given one has no geometry."""

    feature: Slope
    height_m: float
    tan_alpha: float = Field(description="Before the cap of 0.3")
    position: float = Field(description="1 at the crest B, 0 at points A and C")
    profile_from_deg: float | None = None
    crest_upwind_m: float | None = None
    crest_elevation_m: float | None = None
    windward_length_m: float | None = Field(None, description="From A to B")
    lee_length_m: float | None = Field(None, description="From B to C")


class Topography(ResultModel):
    """eta at any height is the largest of `uniform_eta` and the `slopes`, times `offshore_eta`."""

    status: Status
    feature: Feature
    eta_10m: float | None
    eta_top: float | None
    basis: TerrainBasis
    slopes: tuple[SlopeFound, ...] = Field((), description="Each that governs at some height, from 10 m up")
    uniform_eta: float = Field(1.0, description="From a gap, a valley or the user")
    offshore_eta: float = 1.0
    wall_slope: float | None = Field(None, description="Of the lower wall of a gap or valley")
    upwind_data_m: float = Field(0.0, description="How far upwind the DEM reaches")
    flow_factor: float | None = Field(
        None, description="The flow model's speed-up at 10 m, squared. Null unless asked for, or without enough DEM"
    )
    clause: str = "GB 50009-2012 8.2.2, 8.2.3; GB 55001-2021 4.6.6"


class Placed(ResultModel):
    """A nearby building."""

    name: str | None
    lon: float
    lat: float
    height_m: float = Field(description="Above its own ground")
    top_m: float | None = Field(None, description="Above the subject's ground, as the rules take it; null with no DEM")
    bearing_deg: float = Field(description="From the subject to the neighbour")


class Interferer(Placed):
    distance_m: float = Field(description="From centre to centre")


class DirectionInterference(ResultModel):
    status: Status
    along_wind: float | None
    across_wind: float | None
    along_wind_neighbour: Interferer | None = Field(None, description="Which governs the chart; the nearest of equals")
    across_wind_neighbour: Interferer | None = None
    two_neighbours: float | None = Field(None, description="Along the wind, by the commentary's figure 8")
    pair: tuple[Interferer, ...] = Field((), description="That figure's A and B")


class Direction(ResultModel):
    wind_from_deg: float
    roughness: Roughness
    topography: Topography
    interference: DirectionInterference
    mu_z_top: float = Field(description="Table 8.2.1 at the top of the building, without eta")


class Subject(ResultModel):
    """The plan taken for the building being designed."""

    basis: PlanBasis
    name: str | None
    mapped_height_m: float | None
    width_m: float = Field(description="The longer side of the least rectangle around it")
    depth_m: float
    orientation_deg: float = Field(description="The bearing that the width faces, under 180")
    footprint: tuple[tuple[float, float], ...] = Field(description="WGS 84")


class Neighbour(Placed):
    gap_m: float = Field(description="Clear distance between the plans")
    along_wind: float | None = Field(description="Largest chart value; null if the height is not similar")
    across_wind: float | None = Field(description="Largest chart value, before the clause's limit")
    facing_wall_factors: tuple[float, float, float] | None = Field(
        description="Envelope draft table 4.3.10: zones Sa, Sb, Sc of the wall that faces it"
    )
    roof_reference_height_m: float | None = Field(description="Envelope draft 4.5.3: for the subject's roof")
    affected: bool = Field(description="GB 55001 4.6.9: the new building may raise its loads")


class Interference(ResultModel):
    status: Status
    along_wind: float | None = Field(description="The largest of all directions")
    across_wind: float | None
    two_neighbours: float | None = Field(None, description="The largest; applied only by overrides.two_neighbours")
    subject: Subject | None
    neighbours: tuple[Neighbour, ...] = Field(description="Those that matter, the most important first")
    neighbour_count: int = Field(description="How many matter, listed or not")
    affected_count: int
    wind_tunnel: tuple[Message, ...] = Field(description="Each clause that calls for a test")
    clause: str = "GB 50009-2012 8.3.2; GB 55001-2021 4.6.8, 4.6.9; envelope draft 4.3.10, 4.5.3"


class Design(ResultModel):
    roughness: Category = Field(description="The smoothest direction")
    eta_10m: float | None = Field(description="The largest; null if no direction was assessed")
    eta_top: float | None
    wind_from_deg: float = Field(description="Where mu_z times eta is largest at the top")


class AppliedOverride(ResultModel):
    field: str
    wind_from_deg: float | None
    derived: float | str | None = Field(description="What the data gave; for topography, eta at 10 m")
    value: float | str | GivenSlope
    reason: str | None


class Source(ResultModel):
    name: str
    kind: str
    licence: str
    checksum: str
    estimated_height_share: float | None = Field(None, description="Of buildings: from storeys, or unknown")


class Assessment(ResultModel):
    """The wind parameters of a site, with their evidence."""

    schema_version: int = SCHEMA_VERSION
    site: Site
    basic_pressure: BasicPressure
    climate: SiteClimate | None = Field(None, description="Null outside China")
    directions: tuple[Direction, ...]
    interference: Interference
    design: Design
    overrides: tuple[AppliedOverride, ...]
    warnings: tuple[Message, ...]
    sources: tuple[Source, ...]
    thresholds: dict[str, float | tuple[float, ...]] = Field(description="Ours, by name. The names follow the method")
    request: AssessRequest


def assessment_schema() -> dict[str, Any]:
    """The JSON Schema of an assessment as it is written."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Assessment.model_json_schema(mode="serialization")
