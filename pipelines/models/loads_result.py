"""What the load calculator returns. Loads are characteristic values; pressure is positive and suction negative."""

from typing import Literal

from pydantic import Field

from geodata.findings import Message
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.load_parts import Check, Gust, Rounded, Step
from pipelines.models.loads_request import LoadsRequest, Section, Shape
from pipelines.models.result import SCHEMA_VERSION, Assessment, ResultModel
from pipelines.models.roof import RoofLoads
from windcodes.editions import Edition
from windcodes.envelope.enclosure import Enclosure
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.modes import Kind, System


class Description(ResultModel):
    """The one structure that all blocks load, from whatever the request and the site say of it. Null is unknown."""

    kind: Kind
    shape: Shape
    sides: int | None
    system: System | None
    height_m: float | None
    width_m: float | None = Field(
        description="At the base; with sections, of the plan that takes up most of the height"
    )
    depth_m: float | None
    top_width_m: float | None
    sections: tuple[Section, ...]
    orientation_deg: float | None
    plan_from_footprint: bool
    podium_height_m: float
    roof: Literal["flat", "gable", "monopitch"] | None
    roof_slope_deg: float | None
    opening_ratio: float = Field(description="Of one dominant opening; 0 is closed")
    counts_as_open: bool = Field(False, description="GB 50009 8.3.5 item 3: it has openings in several faces")
    enclosure: Enclosure | None = Field(None, description="With openings: for roofs, by the envelope draft's 4.5.4")
    period_s: Rounded | None = Field(None, description="This and the rest only with a structure block")
    cross_period_s: Rounded | None = None
    damping: float | None = None
    comfort_damping: float | None = None


class Refusal(Message):
    """A part of the request that has no answer, with the error that it would give alone."""

    part: str = Field(description="Such as structure, roof.frame or envelope.parts.2")
    field: str


class Storey(ResultModel):
    """The storey whose top is at `z_m`."""

    z_m: float
    force_kn: Rounded = Field(description="The pressure at its top, over its whole height and width")
    shear_kn: Rounded
    moment_knm: Rounded = Field(description="Overturning, about its floor")


class AlongLevel(Storey):
    area_m2: Rounded = Field(description="Of the storey, facing the wind")
    mu_z: Rounded = Field(description="Without eta")
    eta: Rounded
    phi: Rounded | None = None
    b_z: Rounded | None = None
    beta_z_unfloored: Rounded
    beta_z: Rounded
    wk_kpa: Rounded = Field(description="With interference, the direction factor and the sensitivity factor")


class EnvelopeLevel(Storey):
    wind_from_deg: float = Field(description="The direction of the largest shear")


class AcrossLevel(Storey):
    wk_kpa: Rounded


class TorsionLevel(ResultModel):
    z_m: float
    wk_kpa: Rounded
    torque_knm: Rounded = Field(description="On this storey")
    total_torque_knm: Rounded = Field(description="Of this storey and all above")


class AcrossWind(Check):
    mode: int = 1
    levels: tuple[AcrossLevel, ...] = ()
    base_shear_kn: Rounded | None = None
    base_moment_knm: Rounded | None = None


class Torsion(Check):
    levels: tuple[TorsionLevel, ...] = ()
    base_torque_knm: Rounded | None = None


class Acceleration(Check):
    peak_ms2: Rounded | None = Field(None, description="At the top")


class Comfort(Check):
    """The accelerations of both axes against the limit of JGJ 3 3.7.6. `note` says it in words."""

    verdict: Literal["within", "exceeded"] | None = None
    peak_ms2: Rounded | None = Field(None, description="The largest that was assessed; only with a verdict")
    limit_ms2: float | None = None

    @property
    def is_alarming(self) -> bool:
        return self.status == "not_assessed" or self.verdict == "exceeded"


class LoadCase(ResultModel):
    """A row of table 8.5.6, at the base."""

    case: int
    mode: int | None = Field(description="Of the across-wind load")
    along_shear_kn: Rounded
    along_moment_knm: Rounded
    across_shear_kn: Rounded
    across_moment_knm: Rounded
    torque_knm: Rounded


class DirectionLoads(ResultModel):
    """One direction with its own roughness, eta and interference, taken as square-on to the axis."""

    wind_from_deg: float
    roughness: Category
    eta_top: Rounded
    interference: float
    direction_factor: float
    base_shear_kn: Rounded
    base_moment_knm: Rounded
    across_base_moment_knm: Rounded | None
    base_torque_knm: Rounded | None


class Facing(ResultModel):
    """What names the wind along one axis."""

    width_m: float = Field(description="Across this wind")
    widest_m: float | None = Field(None, description="Of a tower with a wider section, such as a sign on its pole")

    @property
    def face_m(self) -> float:
        return self.widest_m or self.width_m


class Axis(Facing):
    """Wind along one axis. The plain calculation takes the worst roughness, eta and interference of any direction."""

    depth_m: float | None
    period_s: Rounded = Field(description="Of sway along this wind, given or estimated")
    roughness: Category
    shape_factor: Rounded
    interference: float
    direction_factor: float
    sensitivity_factor: float = Field(description="1.1 if asked for, else 1")
    steps: tuple[Step, ...]
    levels: tuple[AlongLevel, ...]
    base_shear_kn: Rounded
    base_moment_knm: Rounded
    across_wind: tuple[AcrossWind, ...] = Field(description="One for each mode")
    torsion: Torsion
    cases: tuple[LoadCase, ...] = Field(description="Those whose loads were assessed")
    along_acceleration: Acceleration | None
    across_acceleration: Acceleration | None
    directions: tuple[DirectionLoads, ...] = Field(description="With a site: those that load this axis")
    envelope: tuple[EnvelopeLevel, ...] = Field(description="The largest along-wind values of those directions")


class StructureLoads(Axis):
    """Wind on the width, with wind on the depth as `second_axis`."""

    height_m: float
    damping: float
    orientation_deg: float | None
    second_axis: Axis | None
    comfort: Comfort | None = Field(None, description="Null unless the mass is given")
    clauses: dict[str, str] = Field(description="For the fields of the levels")

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (self, self.second_axis) if self.second_axis else (self,)


class Zone(ResultModel):
    surface: Literal["wall", "roof", "projection"]
    name: str
    wind_on: Literal["width", "depth", "high_side", "low_side", "any"]
    length_m: Rounded | None = Field(description="Of a wall zone, level; of a roof zone, along the wind")
    breadth_m: Rounded | None = Field(description="Of a wall zone, its height; of a roof zone, across the wind")
    external_factor: Rounded
    area_reduction: Rounded
    internal_factor: Rounded
    net_factor: Rounded
    wk_kpa: Rounded = Field(description="At the eaves, or for a roof at its top")
    required_p3_kpa: Rounded
    grade: int


class CladdingLevel(Gust):
    wk_kpa: Rounded = Field(description="For the given factor, or in the worst wall zone")
    zones_kpa: dict[str, Rounded] = Field(description="Each wall zone, and projecting parts")
    required_p3_kpa: Rounded
    grade: int = Field(description="Of a window or curtain wall: the lowest that guarantees P3; in 2001, its band")


class CladdingLoads(ResultModel):
    direction_factor: float
    levels: tuple[CladdingLevel, ...]
    roof_level: Gust | None
    zones: tuple[Zone, ...]
    clauses: dict[str, str]


class Face(ResultModel):
    name: str
    shape_factor: Rounded
    wk_kpa: Rounded
    local_shape_factor: Rounded | None = Field(description="For cladding by 8.3.3 item 3; outside only")


class SurfaceLoads(ResultModel):
    steps: tuple[Step, ...]
    faces: tuple[Face, ...]
    clause: str


class AxisRatio(Facing):
    """The along-wind base shear, today and then."""

    today_kn: Rounded
    then_kn: Rounded
    ratio: Rounded


class LevelRatio(ResultModel):
    """The load in the worst wall zone, today and then."""

    z_m: float
    today_kpa: Rounded
    then_kpa: Rounded
    ratio: Rounded
    envelope_draft_kpa: Rounded | None = Field(description="Where the envelope block has this level")


class Comparison(ResultModel):
    """Characteristic loads by GB 55001 over those of the day. Above 1, the rules have overtaken the design."""

    edition: Edition
    pressure_kpa: float = Field(description="Of the day")
    return_period_years: float
    mean_pressure_ratio: Rounded = Field(description="Of mu_z x eta x w at the top")
    structure_ratio: Rounded | None = Field(description="The largest")
    cladding_ratio: Rounded | None
    partial_factor_ratio: Rounded = Field(description="Multiply by this for design values")
    structure: tuple[AxisRatio, ...]
    cladding: tuple[LevelRatio, ...]


class Loads(ResultModel):
    """Wind loads, with every intermediate value and its clause."""

    schema_version: int = SCHEMA_VERSION
    warnings: tuple[Message, ...] = Field(description="What was not assessed comes first")
    floors: tuple[Message, ...] = Field(description="Each mandatory least value that governs")
    refused: tuple[Refusal, ...] = Field((), description="The parts that are null or missing for lack of an answer")
    wind_tunnel: tuple[Message, ...] = Field((), description="Each clause that advises a test, the site's included")
    description: Description | None = None
    edition: Edition
    pressure_kpa: float = Field(description="For the return period asked for")
    return_period_years: float
    w10_kpa: float | None = Field(description="For comfort")
    factors: tuple[Step, ...] = Field(description="Partial, combination and importance factors; none is applied")
    structure: StructureLoads | None
    cladding: CladdingLoads | None
    surfaces: SurfaceLoads | None
    envelope: EnvelopeLoads | None
    roof: RoofLoads | None
    comparison: Comparison | None
    assessment: Assessment | None
    request: LoadsRequest
