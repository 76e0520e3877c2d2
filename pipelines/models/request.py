"""What a caller asks for. Unknown keys are refused, so that a misspelt override is never dropped."""

from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from geodata.errors import InputError
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS, LEAST_W0_KPA
from windcodes.gb50009.topography import VALLEY_ETA, Slope

LARGEST_HEIGHT_M = 1000.0
LARGEST_PLAN_M = 1000.0
LARGEST_W0_KPA = 5.0
LARGEST_FOOTPRINT_VERTICES = 2000
DIRECTION_COUNTS = (8, 12, 16, 24, 36)


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("not_a_number", "", "Give a number, not true or false.", "应为数值，而不是 true 或 false。")
    return value


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _direction_count(count: int) -> int:
    if count not in DIRECTION_COUNTS:
        counts = ", ".join(map(str, DIRECTION_COUNTS))
        raise InputError("bad_directions", "", f"Use one of {counts}.", f"应为 {counts} 之一。")
    return count


def _outer_ring(value: object) -> object:
    """Accept a GeoJSON Polygon in place of a ring."""
    if isinstance(value, dict) and value.get("type") == "Polygon":
        rings = value.get("coordinates")
        return rings[0] if isinstance(rings, list | tuple) and rings else rings
    return value


Number = Annotated[float, BeforeValidator(_no_boolean)]
Vertex = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]
Ring = Annotated[
    tuple[Vertex, ...], Field(min_length=3, max_length=LARGEST_FOOTPRINT_VERTICES), BeforeValidator(_outer_ring)
]


class RequestModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Building(RequestModel):
    """The plan of the building being designed: a footprint, or a rectangle centred on the site."""

    footprint: Ring | None = Field(None, description="Corners in the request's crs, or a GeoJSON Polygon")
    width_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    depth_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    orientation_deg: Number = Field(0.0, ge=-360, le=360, description="The bearing that the width faces")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        sides = [side for side in (self.width_m, self.depth_m) if side is not None]
        if (sides or self.orientation_deg) if self.footprint else len(sides) != 2:
            raise InputError(
                "bad_building",
                "",
                "Give either footprint, or width_m and depth_m with an optional orientation_deg.",
                "请给出 footprint，或者同时给出 width_m 和 depth_m（orientation_deg 可选）。",
            )
        return self


class GivenSlope(RequestModel):
    """A hill or an escarpment as in figure 8.2.2."""

    feature: Slope
    height_m: Number = Field(ge=0.1, le=9000)
    tan_alpha: Number = Field(gt=0, le=100)
    position: Number = Field(1.0, ge=0, le=1, description="1 at the crest B, 0 at points A and C")


class DirectionalValues(RequestModel):
    roughness: Annotated[Category, BeforeValidator(_upper)] | None = None
    eta: Number | None = Field(None, ge=VALLEY_ETA[0], le=4, description="The whole factor, at every height")
    topography: GivenSlope | None = None
    along_wind: Number | None = Field(None, ge=1, le=3, description="Interference factor")
    across_wind: Number | None = Field(None, ge=1, le=3, description="Interference factor")
    reason: str | None = Field(None, max_length=1000)

    @model_validator(mode="after")
    def _one_topography(self) -> Self:
        if self.eta is not None and self.topography is not None:
            raise InputError(
                "conflicting_overrides", "", "Give eta or topography, not both.", "eta 与 topography 只能给出其一。"
            )
        return self


class DirectionOverride(DirectionalValues):
    """The engineer's values for one direction. They beat those for all directions."""

    wind_from_deg: Number = Field(ge=0, le=360)


class Overrides(DirectionalValues):
    """The engineer's values, for the site and for all directions."""

    w0_kpa: Number | None = Field(None, ge=LEAST_W0_KPA, le=LARGEST_W0_KPA)
    w10_kpa: Number | None = Field(None, gt=0, le=LARGEST_W0_KPA)
    w100_kpa: Number | None = Field(None, ge=LEAST_W0_KPA, le=LARGEST_W0_KPA)
    station: str | None = Field(None, min_length=1, max_length=40, description="A name in table E.5")
    offshore_km: Number | None = Field(None, ge=0, le=2000, description="Distance from the coast")
    valley_eta: Number | None = Field(
        None, ge=VALLEY_ETA[0], le=VALLEY_ETA[1], description="Applied if the site is in a closed valley"
    )
    directions: tuple[DirectionOverride, ...] = Field((), max_length=max(DIRECTION_COUNTS))

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        if self.w0_kpa is not None and self.station is not None:
            raise InputError(
                "conflicting_overrides", "", "Give w0_kpa or station, not both.", "w0_kpa 与 station 只能给出其一。"
            )
        return self


class AssessRequest(RequestModel):
    """A site and the building to be designed on it."""

    lon: Number = Field(description="Longitude, or the easting in a projected crs", examples=[121.5013])
    lat: Number = Field(description="Latitude, or the northing in a projected crs", examples=[31.2355])
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Above ground", examples=[100])
    crs: Annotated[str, BeforeValidator(_as_text)] = Field(
        "wgs84", max_length=40, description="wgs84, cgcs2000, gcj02, bd09 or an EPSG code"
    )
    directions: Annotated[int, AfterValidator(_direction_count)] = Field(16, description="8, 12, 16, 24 or 36")
    building: Building | None = None
    return_period_years: Number = Field(BASIC_RETURN_PERIOD_YEARS, ge=5, le=500)
    overrides: Overrides = Overrides()
