"""What a caller asks of the load calculator."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geodata.errors import InputError
from geodata.findings import Reference
from pipelines.models.envelope import Envelope
from pipelines.models.load_parts import (
    LARGEST_LEVEL_COUNT,
    Damping,
    Height,
    Levels,
    Openings,
    OwnModes,
    Size,
    TributaryArea,
)
from pipelines.models.request import (
    LARGEST_PLAN_M,
    AssessRequest,
    Eta,
    GivenCategory,
    GivenSlope,
    InterferenceFactor,
    Number,
    Pressure,
    Project,
    RequestModel,
    ReturnPeriod,
    TellingModel,
    Version,
    at_most_one,
    later_field,
)
from pipelines.models.roof import Roof
from windcodes.editions import CURRENT, RULES, Edition, edition_of
from windcodes.gb50009.across_wind import CornerKind
from windcodes.gb50009.exposure import Coefficients
from windcodes.gb50009.modes import Kind, ModeShape, System
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS
from windcodes.jgj3.wind import Occupancy

BLOCKS = ("structure", "cladding", "surfaces", "envelope", "roof")

LARGEST_SECTION_COUNT = 50

Period = Annotated[Number, Field(ge=0.01, le=30)]
Shape = Literal[
    "rectangle",
    "circle",
    "hexagon",
    "octagon",
    "square_lattice",
    "triangular_lattice",
    "polygon",
    "cross",
    "double_cross",
    "grid",
    "v",
    "y",
    "l",
    "channel",
    "arc",
    "drum",
]


LATTICES = ("square_lattice", "triangular_lattice")
ROUND_SHAPES = ("circle", "hexagon", "octagon", "polygon", *LATTICES)
"""One width describes these, and they have no second axis."""
WINGED_SHAPES = ("cross", "double_cross", "grid", "v", "y", "l", "channel", "arc")
"""Their wings are narrower than their overall sizes."""
_ONLY_FOR_SHAPES = {
    "sides": ("polygon",),
    "solidity": LATTICES,
    "tube_diameter_m": LATTICES,
    "rib_ratio": ("circle",),
    "higher_periods_s": ("circle",),
    "corner": ("rectangle",),
}
_FOR_ZONES = ("width_m", "depth_m", "roof", "roof_slope_deg", "tributary_area_m2", "opening_ratio", "opening_zone")


class Parameters(RequestModel):
    """Site parameters typed in, for all directions."""

    w0_kpa: Pressure
    roughness: GivenCategory
    topography: GivenSlope | None = None
    eta: Eta | None = None
    along_wind: InterferenceFactor = 1.0
    across_wind: InterferenceFactor = 1.0
    w10_kpa: Pressure | None = None
    w100_kpa: Pressure | None = None
    return_period_years: ReturnPeriod = BASIC_RETURN_PERIOD_YEARS

    EXCLUSIVE = (("eta", "topography"),)


class Corner(RequestModel):
    kind: CornerKind
    size_m: Size


class Section(RequestModel):
    """A part of the height that has one plan."""

    top_m: Height
    width_m: Size
    depth_m: Size | None = None


def main_section(sections: tuple[Section, ...]) -> tuple[Section, float]:
    """The one whose plan takes up most of the height, and its share of that. Of equals it is the higher."""
    heights_m: dict[tuple[float, float | None], float] = {}
    for floor_m, one in zip((0, *(one.top_m for one in sections)), sections, strict=False):
        heights_m[one.width_m, one.depth_m] = heights_m.get((one.width_m, one.depth_m), 0) + one.top_m - floor_m
    main = max(reversed(sections), key=lambda one: heights_m[one.width_m, one.depth_m])
    return main, heights_m[main.width_m, main.depth_m] / sections[-1].top_m


class Structure(TellingModel):
    """The main structure. The first axis is wind on its width. Sizes default to those of the site's building."""

    TELLING = ("kind", "shape", "rib_ratio")
    EXCLUSIVE = (("mode_shape", "own_modes"),)

    kind: Kind = Field("building", description="Left out, it is tower where the system, the shape or the sizes say so")
    height_m: Height | None = None
    width_m: Size | None = Field(None, description="At the base; the diameter of a circle")
    depth_m: Size | None = None
    top_width_m: Size | None = Field(None, description="For an even taper, which the depth shares")
    sections: tuple[Section, ...] = later_field(
        (), max_length=LARGEST_SECTION_COUNT, description="From the ground up, in place of one plan"
    )
    orientation_deg: Number | None = Field(None, ge=-360, le=360, description="The bearing that the width faces")
    levels_m: Levels | None = Field(None, description="The top of each storey")
    storeys: int | None = Field(None, ge=1, le=LARGEST_LEVEL_COUNT, description="Equal storeys, if no levels")

    shape: Shape = "rectangle"
    shape_standard: Literal["GB50009", "JGJ3"] | None = Field(
        None, description="Default: GB50009 if it has the shape, but JGJ3 for a round building"
    )
    shape_factor: Number | None = Field(None, gt=0, le=5, description="Overall; replaces the standards' value")
    sides: int | None = Field(None, ge=3, le=100, description="Of a polygon")
    solidity: Number | None = Field(None, gt=0, le=1, description="Of a lattice")
    tube_diameter_m: Size | None = Field(None, description="Of a lattice of tubes")
    rib_ratio: Number = Field(0.0, ge=0, le=1, description="Height of a circle's ribs over its diameter")
    corner: Corner | None = None

    period_s: Period | None = Field(None, description="Sway in the wind on the width")
    cross_period_s: Period | None = Field(None, description="Sway at right angles to that")
    higher_periods_s: tuple[Period, ...] = Field((), max_length=3, description="Modes 2 to 4 of a circle")
    torsion_period_s: Period | None = None
    system: System | None = Field(None, description="For estimating the period by appendix F")
    damping: Damping | None = None
    mode_shape: ModeShape = "table"
    own_modes: OwnModes | None = later_field(None, description="In place of mode_shape")
    xi: Number | None = Field(None, ge=1, le=10, description="For an earlier edition: amplification of the fluctuation")
    nu: Number | None = Field(None, ge=0.01, le=2, description="For an earlier edition: influence of the fluctuation")
    gyration_radius_m: Size | None = Field(None, description="Default: that of an even mass")
    eccentricity_m: Number = Field(0.0, ge=0, le=LARGEST_PLAN_M)
    wind_sensitive: bool = Field(False, description="Apply the 1.1 of JGJ 3 4.2.2")

    mass_t_per_m: Number | None = Field(None, ge=0.001, le=1e6, description="Asks for accelerations")
    comfort_damping: Damping | None = Field(None, description="Default: 0.02 at most, or 0.01 for a steel system")
    comfort_pressure_kpa: Pressure | None = Field(None, description="Default: w10")
    occupancy: Occupancy | None = later_field(None, description="For the limit on accelerations; default: residential")

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.own_modes and len(self.own_modes.higher) not in (0, len(self.higher_periods_s)):
            raise InputError.of("uneven_lists.higher_modes", "")
        unused = [name for name, shapes in _ONLY_FOR_SHAPES.items() if getattr(self, name) and self.shape not in shapes]
        plans: tuple[Structure | Section, ...] = (self, *self.sections)
        if self.shape in ROUND_SHAPES and any(one.depth_m not in (None, one.width_m) for one in plans):
            unused.append("depth_m")
        if unused:
            size = Reference("field", f"structure.{unused[0]}")
            raise InputError.of("unused_field.for_shape", "", shape=self.shape, size=size)
        if self.depth_m and not (self.width_m or self.sections):
            raise InputError.of("missing_field.structure_width", "")
        return self

    @model_validator(mode="after")
    def _sections_fit(self) -> Self:
        if not self.sections:
            return self
        at_most_one(self, "sections", "top_width_m")
        tops_m = [one.top_m for one in self.sections]
        if any(lower >= upper for lower, upper in pairwise(tops_m)) or self.height_m not in (None, tops_m[-1]):
            raise InputError.of("bad_sections", "")
        for name in ("width_m", "depth_m"):
            if getattr(self, name) not in (None, *(getattr(one, name) for one in self.sections)):
                at_most_one(self, "sections", name)
        return self


class Cladding(TellingModel):
    """A net local factor, or a building whose zones are wanted. What is left out comes from the other blocks."""

    TELLING = ("roof", "opening_ratio")
    EXCLUSIVE = tuple(("local_shape_factor", name) for name in _FOR_ZONES)

    levels_m: Levels | None = Field(None, description="Default: ten equal steps to the eaves")
    local_shape_factor: Number | None = Field(None, ge=-10, le=10, description="Net of internal pressure and area")
    height_m: Height | None = Field(None, description="To the eaves; the high one of a monopitch roof")
    width_m: Size | None = Field(None, description="Along the ridge")
    depth_m: Size | None = None
    roof: Literal["flat", "gable", "monopitch"] = "flat"
    roof_slope_deg: Number | None = Field(None, ge=0, le=80)
    tributary_area_m2: TributaryArea = 1.0
    opening_ratio: Number = Field(0.0, ge=0, le=1, description="One dominant opening, over the area of its wall")
    opening_zone: Literal["Sa", "Sb"] = Field("Sa", description="The worst side zone that the opening lies in")

    @model_validator(mode="after")
    def _slope_fits(self) -> Self:
        if (self.roof == "flat") == bool(self.roof_slope_deg):
            raise InputError.of("bad_roof.slope", "")
        return self


class Surfaces(TellingModel):
    """A form of table 8.3.1, face by face. Each form needs only some of the ratios."""

    TELLING = ("rib_ratio", "count")

    form: str = Field(max_length=40)
    height_m: Height | None = Field(None, description="Where the pressure is taken")
    beta_z: Number | None = Field(None, ge=1, le=10, description="Default: 1, or the edition's floor")
    slope_deg: Number | None = Field(None, ge=0, le=90)
    rise_ratio: Number | None = Field(None, ge=0, le=10)
    depth_ratio: Number | None = Field(None, gt=0, le=1000)
    spacing_ratio: Number | None = Field(None, ge=0, le=1000)
    hill_slope_deg: Number | None = later_field(None, ge=0, le=90)
    hill_height_ratio: Number | None = later_field(None, gt=0, le=1000, description="Over the height of the ridge")
    plan_area_m2: Number | None = later_field(
        None, gt=0, le=1e6, description="Of an open roof; default: the description's"
    )
    solidity: Number | None = Field(None, gt=0, le=1)
    diameter_m: Size | None = None
    rib_ratio: Number = Field(0.0, ge=0, le=1)
    count: int = Field(1, ge=1, le=100, description="Of parallel trusses")
    member_factor: Number | None = Field(None, gt=0, le=5, description="Of a truss's members")


class DirectionFactors(RequestModel):
    """GB 55001 4.6.7, from the user's own statistics."""

    record_years: int = Field(ge=1, le=500)
    factors: tuple[Annotated[Number, Field(gt=0, le=2)], ...] = Field(
        min_length=1, max_length=36, description="One for each direction, clockwise from north"
    )


class LoadsRequest(RequestModel):
    """A site or typed parameters, and what to load."""

    EXCLUSIVE = (("site", "parameters"), ("edition", "design_year"))

    site: AssessRequest | None = None
    parameters: Parameters | None = None
    edition: Edition = CURRENT
    design_year: int | None = Field(None, le=2200, description="Compares today's loads with those of that year")
    design_w0_kpa: Pressure | None = Field(None, description="The pressure that the earlier design used")
    coefficients: Coefficients = "table"
    direction_factors: DirectionFactors | None = None
    safety_class: Literal[1, 2, 3] = 2
    structure: Structure | None = None
    cladding: Cladding | None = None
    surfaces: Surfaces | None = None
    envelope: Envelope | None = None
    roof: Roof | None = None
    openings: Openings | None = None
    tunnel_brief: bool = Field(False, description="Print the brief for a wind tunnel test, advised or not")
    project: Project = None
    schema_version: Version = 1

    @property
    def design_edition(self) -> Edition | None:
        """The edition that today's loads are compared with."""
        if self.design_year is not None:
            return edition_of(self.design_year)
        return None if self.edition == CURRENT else self.edition

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.site or self.parameters) or not any(getattr(self, name) for name in BLOCKS):
            blocks = tuple(Reference("field", name) for name in BLOCKS)
            raise InputError.of("missing_field.site_and_block", "", blocks=blocks)
        return self

    @model_validator(mode="after")
    def _fits_the_edition(self) -> Self:
        edition = self.design_edition
        if self.design_year is not None and edition is None:
            raise InputError.of("edition_not_covered", "design_year")
        is_earlier = edition is not None and RULES[edition].is_earlier
        for field, unusable in (
            ("design_w0_kpa", self.design_w0_kpa and not edition),
            ("structure.xi", self.structure and self.structure.xi and not is_earlier),
            ("structure.nu", self.structure and self.structure.nu and not is_earlier),
            ("coefficients", self.edition == "GBJ9-87" and self.coefficients == "formula"),
        ):
            if unusable:
                raise InputError.of("unused_field.in_edition", field)
        return self
