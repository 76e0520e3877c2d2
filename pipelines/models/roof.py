"""The `roof` block: JGJ/T 481, and the roofs of the draft envelope standard."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geodata.errors import InputError
from pipelines.models.load_parts import (
    Damping,
    Distance,
    Height,
    Member,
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
from pipelines.models.request import Number, RequestModel, TellingModel, at_most_one, later_field
from pipelines.models.result import ResultModel
from windcodes.envelope.enclosure import Enclosure
from windcodes.gb50009.exposure import Category
from windcodes.jgjt481.equivalent import LEAST_PEAK_FACTOR
from windcodes.jgjt481.frames import FrameSystem
from windcodes.roofs import RoofStandard

LARGEST_SERIES, LARGEST_POINT_COUNT, LARGEST_RESPONSE_COUNT = 2_000_000, 10_000, 500

Coefficient = Annotated[Number, Field(ge=-50, le=50)]
Extremes = Annotated[tuple[Coefficient, ...], Field(min_length=10, max_length=10_000)]
AtPoints = Annotated[
    tuple[Annotated[Number, Field(ge=-1e12, le=1e12)], ...], Field(min_length=1, max_length=LARGEST_POINT_COUNT)
]
Matrix = Annotated[tuple[AtPoints, ...], Field(min_length=1, max_length=LARGEST_RESPONSE_COUNT)]
RoofForm = Literal[
    "flat",
    "monopitch",
    "sawtooth",
    "open_monopitch",
    "cantilever",
    "gable",
    "multi_gable",
    "stepped",
    "eaves",
    "eaves_soffit",
    "open_gable",
    "hip",
    "dome",
    "barrel",
    "saddle",
    "rounded_eaves",
    "chamfered_eaves",
    "canopy",
    "canopy_top",
    "canopy_soffit",
    "link_bridge",
]


def _one_whole_group(model: RequestModel, key: str, *groups: tuple[str, ...]) -> None:
    given = {name for group in groups for name in group if getattr(model, name) is not None}
    if given not in map(set, groups):
        raise InputError.of(key, "")


def _same_lengths(key: str, *lengths: int) -> None:
    if len(set(lengths)) > 1:
        raise InputError.of(key, "")


class Tower(RequestModel):
    """A tall building beside the roof."""

    height_m: Height
    width_m: Size = Field(description="Its longer side")
    gap_m: Distance


class Bridge(RequestModel):
    section_height_m: Size
    section_width_m: Size
    building_height_m: Height
    building_width_m: Size


class Frame(TellingModel):
    """The main structure, which spans the roof's depth."""

    TELLING = ("wind_sensitive",)

    system: FrameSystem
    frequency_hz: Number = Field(ge=0.05, le=50)
    damping: Damping = 0.02
    wind_sensitive: bool = Field(False, description="Apply the 1.1 of JGJ/T 481 3.0.2")


class Moments(RequestModel):
    mean: Coefficient
    deviation: Number = Field(gt=0, le=50)
    skewness: Coefficient
    kurtosis: Number = Field(ge=1, le=200, description="3 for a Gaussian")


class PressureRecord(RequestModel):
    """The pressure coefficient of one tap in one wind, at full scale and referred to the mean roof height."""

    wind_from_deg: Number = Field(ge=0, lt=360)
    coefficients: tuple[Coefficient, ...] | None = Field(None, min_length=2, max_length=LARGEST_SERIES)
    step_s: Number | None = Field(None, ge=0.001, le=10)
    minima: Extremes | None = Field(None, description="Of each ten minutes")
    maxima: Extremes | None = None
    moments: Moments | None = Field(None, description="Of 30 minutes or more")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        _one_whole_group(self, "missing_field.record", ("coefficients", "step_s"), ("minima", "maxima"), ("moments",))
        pairs = zip(self.minima or (), self.maxima or (), strict=False)
        if len(self.minima or ()) != len(self.maxima or ()) or any(low > high for low, high in pairs):
            raise InputError.of("uneven_lists.extremes", "")
        return self


class WindRecords(RequestModel):
    annual_maxima_ms: tuple[
        Annotated[tuple[Annotated[Number, Field(ge=0, le=120)], ...], Field(min_length=4, max_length=72)], ...
    ] = Field(min_length=1, max_length=500, description="A row for each year; equal sectors clockwise from north")
    air_density_kg_m3: Number = Field(1.25, ge=0.5, le=1.5)

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        _same_lengths("uneven_lists.sectors", *map(len, self.annual_maxima_ms))
        return self


class Equivalent(RequestModel):
    """From your own analysis. Lists have a value for each point of the roof."""

    basis_kpa: Matrix | None = Field(None, description="A row for each basis load")
    influence: Matrix | None = Field(None, description="A row for each response: its value for 1 kPa at each point")
    peak_responses: AtPoints | None = None
    deviations_kpa: AtPoints | None = None
    correlations: AtPoints | None = None
    peak_factor: Number = Field(LEAST_PEAK_FACTOR, ge=LEAST_PEAK_FACTOR, le=10)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = ("basis_kpa", "influence", "peak_responses"), ("deviations_kpa", "correlations")
        _one_whole_group(self, "missing_field.analysis", *forms)
        at_most_one(self, "basis_kpa", "peak_factor")
        rows = filter(None, (*(self.basis_kpa or ()), *(self.influence or ()), self.deviations_kpa, self.correlations))
        _same_lengths("uneven_lists.points", *map(len, rows))
        _same_lengths("uneven_lists.responses", len(self.influence or ()), len(self.peak_responses or ()))
        return self


class Roof(TellingModel):
    """Each form needs only some of the sizes."""

    TELLING = ("enclosure",)

    standard: RoofStandard | None = Field(None, description="Default: JGJT481 if it has the form")
    form: RoofForm | None = Field(None, description="Asks for the cladding loads")
    height_m: Height | None = Field(None, description="The mean height; default: the site's, less half the rise")
    width_m: Size | None = Field(None, description="Along the ridge")
    depth_m: Size | None = Field(None, description="The span; the diameter of a dome")
    slope_deg: Number | None = Field(None, ge=0, le=80)
    rise_m: Distance | None = Field(None, description="From the lowest point to the highest")
    vent_ratio: Share | None = Field(None, description="Of a grandstand's back wall")
    step_m: Size | None = Field(None, description="From a lower roof up to the higher")
    whole_depth_m: Size | None = Field(None, description="Of all the steps of a stepped roof")
    parapet_m: Size | None = None
    eaves_radius_m: Size | None = None
    chamfer_deg: Number | None = Field(None, ge=0, le=90)
    bridge: Bridge | None = None
    member: Member | None = later_field(None, description="Of a canopy")
    tributary_area_m2: TributaryArea = 1.0
    enclosure: Enclosure = "closed"
    tower: Tower | None = Field(None, description="Besides those that the site has")
    wind_tunnel: tuple[TunnelTest, ...] = Field((), max_length=200)
    frame: Frame | None = None
    pressure_records: tuple[PressureRecord, ...] = Field((), max_length=72)
    wind_records: WindRecords | None = None
    equivalent: Equivalent | None = None

    @model_validator(mode="after")
    def _something_to_do(self) -> Self:
        if not (self.form or self.frame or self.pressure_records or self.equivalent):
            raise InputError.of("missing_field.roof_part", "")
        return self


class FrameZone(ResultModel):
    """The mean load of a zone, with the largest fluctuating load that can meet it."""

    wind_deg: float = Field(description="As in the figures of appendix A")
    zone: str
    mu_s: Rounded
    mu_d: Rounded
    upward_kpa: Rounded
    downward_kpa: Rounded


class FramePeak(ResultModel):
    wind_deg: float
    zone: str
    mu_p: Rounded = Field(description="With the factors for roughness and damping")
    wk_kpa: Rounded


class FrameLoads(ResultModel):
    roughness: Category
    steps: tuple[Step, ...]
    spread: str = Field(description="How a peak spreads over the span L and the length B")
    zones: tuple[FrameZone, ...]
    peaks: tuple[FramePeak, ...]


class RecordPeaks(ResultModel):
    wind_from_deg: float
    least: Rounded
    greatest: Rounded
    clause: str


class EquivalentLoads(ResultModel):
    loads_kpa: tuple[Rounded, ...]
    mu_d: tuple[Rounded, ...]
    responses: tuple[Rounded, ...] = Field(description="What these loads give, to set against the peaks")
    clause: str


class RoofLoads(ResultModel):
    standard: str
    roughness: Category
    steps: tuple[Step, ...]
    zones: tuple[ZoneLoad, ...] = Field(description="For cladding")
    wind_tunnel: tuple[TunnelLoad, ...]
    frame: FrameLoads | None
    pressure_records: tuple[RecordPeaks, ...]
    equivalent: EquivalentLoads | None
    members: tuple[PartSteps, ...] = ()
