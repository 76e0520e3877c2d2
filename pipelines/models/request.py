"""What a caller asks for. Unknown keys are refused, so that a misspelt override is never dropped."""

from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from geodata.errors import InputError
from geodata.files import quantities
from geodata.findings import Reference
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS
from windcodes.gb50009.records import LEAST_YEARS
from windcodes.gb50009.topography import VALLEY_ETA, Slope

LARGEST_HEIGHT_M = 1000.0
LARGEST_PLAN_M = 1000.0
LARGEST_W0_KPA = 5.0
LARGEST_FOOTPRINT_VERTICES = 2000
LARGEST_SCHEME = 500
LARGEST_SCHEME_VERTICES = 10_000
LONGEST_NAME = 80
DIRECTION_COUNTS = (8, 12, 16, 24, 36)


def later_field(default: object, **options: Any) -> Any:
    """A field that 0.1.0 lacks. It is written only when set, so that its saved requests come back as they were."""
    return Field(default, exclude_if=lambda value: value == default, **options)


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError.of("not_a_number", "")
    return value


def _coordinate(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, str):
        return value
    try:
        return quantities.coordinate(value, str(info.field_name))
    except ValueError:
        example = "114.1602, 114°09′37″E" if info.field_name == "lon" else "22.3034, 22°18′12″N"
        raise InputError.of("bad_value.coordinate", "", example=example, shown=f"{value!r:.40}") from None


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def direction_count(count: int) -> int:
    """Refuse a number of directions that is not offered."""
    if count not in DIRECTION_COUNTS:
        raise InputError.of("bad_directions", "", counts=DIRECTION_COUNTS)
    return count


def _outer_ring(value: object) -> object:
    """Accept a GeoJSON Polygon in place of a ring."""
    if isinstance(value, dict) and value.get("type") == "Polygon":
        rings = value.get("coordinates")
        return rings[0] if isinstance(rings, list | tuple) and rings else rings
    return value


Number = Annotated[float, BeforeValidator(_no_boolean)]
Coordinate = Annotated[Number, BeforeValidator(_coordinate)]
Pressure = Annotated[Number, Field(ge=0.01, le=LARGEST_W0_KPA)]
ReturnPeriod = Annotated[Number, Field(ge=5, le=500)]
GivenCategory = Annotated[Category, BeforeValidator(_upper)]
Eta = Annotated[Number, Field(ge=VALLEY_ETA[0], le=4)]
InterferenceFactor = Annotated[Number, Field(ge=1, le=3)]
Project = Annotated[str | None, Field(max_length=200, description="A name, for reports and exports")]
Version = Annotated[Literal[1], Field(description="Of the format of requests. One that gives none is of version 1")]
Vertex = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]
Ring = Annotated[
    tuple[Vertex, ...], Field(min_length=3, max_length=LARGEST_FOOTPRINT_VERTICES), BeforeValidator(_outer_ring)
]
FieldGroups = tuple[tuple[str, ...], ...]


class RequestModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    EXCLUSIVE: ClassVar[FieldGroups] = ()
    """Only one field of each group may be set."""

    @model_validator(mode="after")
    def _no_conflict(self) -> Self:
        for names in self.EXCLUSIVE:
            at_most_one(self, *names)
        return self


class TellingModel(RequestModel):
    """Has fields whose default means more when it is said than when it is left out, and keeps the two apart."""

    TELLING: ClassVar[tuple[str, ...]] = ()

    left_out: tuple[str, ...] = later_field(
        (), description="Written by windsite, so that a request saved whole runs the same: defaults that were not said"
    )

    @model_validator(mode="before")
    @classmethod
    def _note_what_is_left_out(cls, values: object) -> object:
        if not isinstance(values, dict) or not isinstance(noted := values.get("left_out", ()), list | tuple):
            return values
        still_default = [name for name in cls.TELLING if values.get(name) == cls.model_fields[name].default]
        unsaid = [name for name in cls.TELLING if name not in values or (name in noted and name in still_default)]
        return values | {"left_out": unsaid}

    def says(self, name: str) -> bool:
        """Whether the request gives this field, even at its default."""
        return name not in self.left_out and getattr(self, name) is not None


def at_most_one(model: BaseModel, *names: str) -> None:
    """Refuse a model in which more than one of these fields is set."""
    given = [name for name in names if getattr(model, name) != type(model).model_fields[name].default]
    if len(given) > 1:
        raise InputError.of(
            "conflicting_fields.pair", "", first=Reference("field", given[0]), second=Reference("field", given[1])
        )


class Building(TellingModel):
    """The plan of the building being designed: a footprint, or a rectangle centred on the site."""

    footprint: Ring | None = Field(None, description="Corners in the request's crs, or a GeoJSON Polygon")
    width_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    depth_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    orientation_deg: Number = Field(
        0.0, ge=-360, le=360, description="The bearing that the width faces. Left out, every wind loads both axes"
    )

    TELLING = ("orientation_deg",)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        sides = [side for side in (self.width_m, self.depth_m) if side is not None]
        if (sides or self.orientation_deg) if self.footprint else len(sides) != 2:
            raise InputError.of("bad_building.own", "")
        return self


class Planned(RequestModel):
    """A building that is on no map yet: a footprint, or a rectangle centred on lon and lat."""

    footprint: Ring | None = Field(None, description="Corners, or a GeoJSON Polygon")
    lon: Coordinate | None = None
    lat: Coordinate | None = None
    width_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    depth_m: Number | None = Field(None, ge=0.1, le=LARGEST_PLAN_M)
    orientation_deg: Number | None = Field(None, ge=-360, le=360, description="The bearing that the width faces")
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Above its own ground")
    name: Annotated[str | None, BeforeValidator(_as_text)] = Field(None, max_length=LONGEST_NAME)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [value is not None for value in (self.lon, self.lat, self.width_m, self.depth_m)]
        if (any(given) or self.orientation_deg is not None) if self.footprint else not all(given):
            raise InputError.of("bad_building.planned", "")
        return self


class Demolished(RequestModel):
    """A point inside a mapped building that is to be pulled down."""

    lon: Coordinate
    lat: Coordinate


class Surroundings(RequestModel):
    """How the buildings around the site will differ from the map."""

    add: tuple[Planned, ...] = Field((), max_length=LARGEST_SCHEME)
    remove: tuple[Demolished, ...] = Field((), max_length=LARGEST_SCHEME)
    crs: Annotated[str | None, BeforeValidator(_as_text)] = Field(
        None, max_length=100, description="Default: the request's"
    )

    @model_validator(mode="after")
    def _few_corners(self) -> Self:
        if sum(len(one.footprint or ()) for one in self.add) > LARGEST_SCHEME_VERTICES:
            raise InputError.of("too_large.corners", "", limit=LARGEST_SCHEME_VERTICES)
        return self


class GivenSlope(RequestModel):
    """A hill or an escarpment as in figure 8.2.2."""

    feature: Slope
    height_m: Number = Field(ge=0.1, le=9000)
    tan_alpha: Number = Field(gt=0, le=100)
    position: Number = Field(1.0, ge=0, le=1, description="1 at the crest B, 0 at points A and C")


class DirectionalValues(RequestModel):
    roughness: GivenCategory | None = None
    eta: Eta | None = Field(None, description="The whole factor, at every height")
    topography: GivenSlope | None = None
    along_wind: InterferenceFactor | None = None
    across_wind: InterferenceFactor | None = None
    reason: str | None = Field(None, max_length=1000)

    EXCLUSIVE: ClassVar[FieldGroups] = (("eta", "topography"),)


class DirectionOverride(DirectionalValues):
    """The engineer's values for one direction. They beat those for all directions."""

    wind_from_deg: Number = Field(ge=0, le=360)


class Air(RequestModel):
    """The air during the strongest winds."""

    temperature_c: Number = Field(ge=-60, le=60)
    pressure_pa: Number = Field(ge=40_000, le=110_000)
    vapour_pressure_pa: Number = Field(0.0, ge=0, le=10_000)


class Records(RequestModel):
    """Annual maxima of the 10-minute mean speed, from a station on open, flat ground."""

    annual_maxima_ms: tuple[Annotated[Number, Field(ge=1, le=100)], ...] = Field(min_length=LEAST_YEARS, max_length=200)
    anemometer_height_m: Number = Field(10.0, ge=2, le=350)
    altitude_m: Number | None = Field(None, ge=-200, le=6000, description="Sets the air density; default 1.25 kg/m3")
    air: Air | None = None

    EXCLUSIVE = (("altitude_m", "air"),)


class Overrides(DirectionalValues):
    """The engineer's values, for the site and for all directions."""

    w0_kpa: Pressure | None = None
    w10_kpa: Pressure | None = None
    w100_kpa: Pressure | None = None
    station: str | None = Field(None, min_length=1, max_length=40, description="A name in table E.5")
    records: Records | None = None
    offshore_km: Number | None = Field(None, ge=0, le=2000, description="Distance from the coast")
    valley_eta: Number | None = Field(
        None, ge=VALLEY_ETA[0], le=VALLEY_ETA[1], description="Applied if the site is in a closed valley"
    )
    two_neighbours: bool = later_field(False, description="Apply the two-neighbour chart wherever a pair lies on it")
    directions: tuple[DirectionOverride, ...] = Field((), max_length=max(DIRECTION_COUNTS))

    EXCLUSIVE = (*DirectionalValues.EXCLUSIVE, ("w0_kpa", "station", "records"))


NO_OVERRIDES = Overrides()


class AssessRequest(RequestModel):
    """A site and the building to be designed on it."""

    lon: Coordinate = Field(description="Longitude, or the easting in a projected crs", examples=[121.5013])
    lat: Coordinate = Field(description="Latitude, or the northing in a projected crs", examples=[31.2355])
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Above ground", examples=[100])
    crs: Annotated[str, BeforeValidator(_as_text)] = Field(
        "wgs84",
        max_length=100,
        description="wgs84, cgcs2000, gcj02, bd09, bd09mc, xian80, beijing54, cgcs2000:114 or an EPSG code",
    )
    directions: Annotated[int, AfterValidator(direction_count)] = Field(16, description="8, 12, 16, 24 or 36")
    building: Building | None = None
    surroundings: Surroundings | None = later_field(None)
    return_period_years: ReturnPeriod = BASIC_RETURN_PERIOD_YEARS
    overrides: Overrides = NO_OVERRIDES
    flow_check: bool = later_field(False, description="Adds flow_factor, a second opinion on eta")
    project: Project = None
    schema_version: Version = 1

    @model_validator(mode="before")
    @classmethod
    def _split_a_pair(cls, values: object) -> object:
        """With no `lat`, `lon` may hold both coordinates."""
        if isinstance(values, dict) and "lat" not in values and isinstance(text := values.get("lon"), str):
            with suppress(ValueError):
                # 114,16 is one number with a decimal comma.
                quantities.coordinate(text, "lon")
                return values
            with suppress(ValueError):
                return values | dict(zip(("lon", "lat"), quantities.coordinate_pair(text), strict=True))
        return values
