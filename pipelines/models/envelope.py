"""The `envelope` block: a facade by the draft envelope standard."""

from typing import Literal

from pydantic import Field

from pipelines.models.load_parts import (
    Distance,
    Gust,
    Height,
    Levels,
    Member,
    Millimetres,
    PartSteps,
    Rounded,
    Share,
    Size,
    Step,
    TributaryArea,
    TunnelLoad,
    TunnelTest,
    ZoneLoad,
)
from pipelines.models.request import Number, RequestModel, TellingModel, later_field
from pipelines.models.result import ResultModel
from windcodes.envelope.glazing import Panel, Support

DRAFT_TITLE = "T/CECS wind design of building envelopes (draft, not in force)"


class CutCorner(RequestModel):
    """A recess or a chamfer in a tall building's plan."""

    width_m: Size
    depth_m: Size


class FacingBuilding(RequestModel):
    height_m: Height
    gap_m: Distance


class Part(RequestModel):
    """Something on a facade. Each kind needs only some of the fields."""

    kind: Literal[
        "parapet",
        "balcony",
        "corner_balcony",
        "recessed_balcony",
        "louvre",
        "louvre_bank",
        "recess",
        "through_opening",
        "double_skin",
        "perforated",
        "single_cable",
        "cable_net",
        "cable_truss",
    ]
    z_m: Height | None = Field(None, description="Default: the top. Of an opening, h1")
    parapet_m: Size | None = Field(None, description="H2 of figure 4.3.3")
    h1_m: Distance | None = Field(None, description="H1 of figure 4.3.3; default: the worse of both cases")
    projection_m: Size | None = Field(None, description="Of a balcony")
    from_corner_m: Distance | None = Field(None, description="Of a balcony; default: 0")
    case: Literal["A", "B", "C", "D", "E"] | None = Field(None, description="Of a louvre, by figure 4.3.5-1")
    blade_m: Size | None = None
    spacing_m: Size | None = None
    from_wall_m: Distance | None = None
    count: int | None = Field(None, ge=1, le=10_000)
    width_m: Size | None = Field(None, description="Of an opening")
    porosity: Share | None = Field(None, description="Of a panel, or of the outer skin")
    span_m: Size | None = later_field(None, description="Of cables")
    period_s: Number | None = later_field(None, ge=0.01, le=30, description="The first, of cables")
    member: Member | None = later_field(None)


class Pane(RequestModel):
    """A rectangular pane in the worst wall zone, and what holds it."""

    width_mm: Millimetres
    height_mm: Millimetres
    panel: Panel | None = later_field(None, description="Default: glass or metal, held on four sides")
    panel_span_mm: Millimetres | None = later_field(
        None, description="Of any other; between points, the longer spacing"
    )
    design_weight_kpa: Number | None = Field(None, gt=0, le=10, description="Factored; only if the sealant carries it")
    drift_ratio: Number | None = Field(None, gt=0, le=0.05, description="The structure's elastic limit")
    sealant_elongation: Number | None = Field(None, ge=0.01, le=1, description="At 0.14 MPa, as a fraction")
    support: Support = "frame"
    span_mm: Millimetres | None = Field(None, description="Of the support; twice the length of a cantilever")


class Envelope(TellingModel):
    """What is left out comes from the other blocks or the site."""

    TELLING = ("shape", "podium_height_m", "opening_ratio")

    shape: Literal["rectangle", "circle"] = "rectangle"
    height_m: Height | None = Field(None, description="With any parapet")
    width_m: Size | None = Field(None, description="The diameter of a circle")
    depth_m: Size | None = None
    levels_m: Levels | None = None
    podium_height_m: Distance = 0.0
    corner: CutCorner | None = None
    tributary_area_m2: TributaryArea = 1.0
    opening_ratio: Share = Field(0.0, description="One dominant opening, over the area of its wall")
    neighbour: FacingBuilding | None = Field(None, description="Besides those that the site has")
    parts: tuple[Part, ...] = Field((), max_length=50)
    wind_tunnel: tuple[TunnelTest, ...] = Field((), max_length=200)
    pane: Pane | None = None
    features: tuple[Literal["complex_plan", "complex_elevation", "linked"], ...] = later_field(
        (), max_length=3, description="Those of clause 4.1.4 that only the designer can judge"
    )


class FacadeLevel(Gust):
    suction_pressure_kpa: Rounded = Field(description="The peak pressure for suction, from the raised height")
    wk_kpa: Rounded = Field(description="In the worst zone")
    zones_kpa: dict[str, Rounded]
    required_p3_kpa: Rounded
    grade: int


class EnvelopeLoads(ResultModel):
    standard: str = DRAFT_TITLE
    steps: tuple[Step, ...]
    levels: tuple[FacadeLevel, ...]
    zones: tuple[ZoneLoad, ...] = Field(description="The walls at the highest level, and then the parts")
    wind_tunnel: tuple[TunnelLoad, ...]
    pane: tuple[Step, ...]
    members: tuple[PartSteps, ...] = ()
