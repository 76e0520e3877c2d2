"""The parts that the blocks of a loads request, and of its result, are made of."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import Finding, Message
from pipelines.models.request import LARGEST_HEIGHT_M, LARGEST_PLAN_M, Number, RequestModel
from pipelines.models.result import ResultModel
from windcodes.envelope.members import Material
from windcodes.gb50009.exposure import Category

LARGEST_LEVEL_COUNT = 400
OWN = "windsite"
"""In place of a clause, for a value that rests on a threshold of ours."""
Ordinates = Annotated[
    tuple[Annotated[Number, Field(ge=-1e12, le=1e12)], ...], Field(min_length=3, max_length=LARGEST_LEVEL_COUNT)
]


def _rising(levels_m: tuple[float, ...]) -> tuple[float, ...]:
    if any(lower >= upper for lower, upper in pairwise(levels_m)):
        raise InputError.of("levels_not_rising", "")
    return levels_m


Height = Annotated[Number, Field(ge=0.1, le=LARGEST_HEIGHT_M)]
Size = Annotated[Number, Field(ge=0.001, le=LARGEST_PLAN_M)]
Distance = Annotated[Number, Field(ge=0, le=10 * LARGEST_PLAN_M)]
Share = Annotated[Number, Field(ge=0, le=1)]
Damping = Annotated[Number, Field(ge=0.001, le=0.2, description="A fraction: 0.05, not 5")]
TributaryArea = Annotated[Number, Field(ge=0.001, le=1e5, description="Only for members that are not loaded directly")]
Levels = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=LARGEST_HEIGHT_M)], ...],
    Field(min_length=1, max_length=LARGEST_LEVEL_COUNT),
    AfterValidator(_rising),
]
Millimetres = Annotated[Number, Field(ge=50, le=200_000)]
Rounded = Annotated[float, AfterValidator(lambda value: float(f"{value:.6g}"))]
Row = TypeVar("Row", bound=ResultModel)


class TunnelTest(RequestModel):
    """What a wind tunnel found in one zone."""

    zone: str = Field(max_length=40)
    z_m: Height | None = Field(None, description="On a wall; default: the top")
    results_kpa: tuple[Annotated[Number, Field(ge=-100, le=100)], ...] = Field(
        min_length=1, max_length=2, description="Net, of one test or of two independent ones"
    )


class Member(RequestModel):
    """Asks for chapter 8 of the envelope draft, on a guard, a screen or a canopy."""

    crowded: bool = Field(description="In a public place where crowds gather")
    span_mm: Millimetres | None = Field(None, description="Of its support")
    material: Material | None = None
    guard_height_m: Number | None = Field(None, ge=0.1, le=20)
    rail_load_kn_per_m: Number | None = Field(None, gt=0, le=20, description="Level, at the top of a guard")


class Step(ResultModel):
    """An intermediate value."""

    symbol: str
    value: Rounded
    unit: str
    clause: str


class PartSteps(ResultModel):
    """What a part is designed with, besides the loads on its zones."""

    part: str = Field(description="Such as envelope.parts.2")
    kind: str
    steps: tuple[Step, ...]


class Check(ResultModel):
    """A calculation that may not apply. `note` says why, or what to beware of."""

    status: Literal["assessed", "not_required", "not_assessed"]
    note: Message | None = None
    steps: tuple[Step, ...] = ()

    @classmethod
    def not_required(cls, why: Finding, **fields: Any) -> Self:
        return cls(status="not_required", note=why.told(), **fields)

    @classmethod
    def not_assessed(cls, why: Finding, **fields: Any) -> Self:
        return cls(status="not_assessed", note=why.told(), **fields)


class Gust(ResultModel):
    """The peak pressure at one height, in the roughness that makes it largest."""

    z_m: Rounded
    roughness: Category
    mu_z: Rounded
    eta: Rounded
    beta_gz_unfloored: Rounded
    beta_gz: Rounded
    peak_pressure_kpa: Rounded = Field(description="Before any local factor")


class ZoneLoad(ResultModel):
    """The load of one sign on one zone."""

    part: str
    zone: str
    z_m: Rounded
    external_factor: Rounded
    area_reduction: Rounded
    interference: Rounded
    internal_factor: Rounded
    net_factor: Rounded
    reference_kpa: Rounded = Field(description="What the net factor multiplies")
    wk_kpa: Rounded
    floored: bool = Field(description="The standard's least load governs")
    clause: str


class TunnelLoad(ResultModel):
    """Clause A.0.19 of the envelope draft."""

    zone: str
    z_m: Rounded
    tested_kpa: Rounded
    calculated_kpa: Rounded
    wk_kpa: Rounded


def steps(clause: str, unit: str = "", **values: float) -> list[Step]:
    """Values that share a clause and a unit. A clause that names no standard is of GB 50009."""
    source = clause if clause.startswith(("GB", "JGJ", "T/CECS", "given", OWN)) else f"GB 50009 {clause}"
    return [Step(symbol=symbol, value=value, unit=unit, clause=source) for symbol, value in values.items()]


def rows(model: type[Row], columns: Mapping[str, Floats], count: int, **shared: object) -> tuple[Row, ...]:
    """The first `count` rows of a table whose columns are fields of `model`."""
    return tuple(model(**shared, **{name: float(one[row]) for name, one in columns.items()}) for row in range(count))


class OpenFace(RequestModel):
    area_m2: Number = Field(ge=0.01, le=1e6, description="With its openings")
    open_m2: Number = Field(0.0, ge=0)

    @property
    def ratio(self) -> float:
        return self.open_m2 / self.area_m2

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.open_m2 > self.area_m2:
            raise InputError.of("bad_value.open_area", "")
        return self


# What stays open in a storm, for the internal pressure of every block.
class Openings(RequestModel):
    walls: tuple[OpenFace, ...] = Field(min_length=4, max_length=50, description="All, the closed ones too")
    roof: OpenFace


class OwnModes(RequestModel):
    """GB 50009 8.4.7. Each list has a displacement for each height, at any scale and with either sign."""

    z_m: Levels = Field(description="Rising to the top of the structure")
    sway: Ordinates = Field(description="The first mode, which has period_s")
    cross_sway: Ordinates | None = Field(None, description="That of cross_period_s; default: the same as sway")
    higher: tuple[Ordinates, ...] = Field((), max_length=3, description="Those of higher_periods_s")

    @model_validator(mode="after")
    def _are_modes(self) -> Self:
        first = [one for one in (self.sway, self.cross_sway) if one]
        if any(len(one) != len(self.z_m) or one[-1] == 0 for one in (*first, *self.higher)):
            raise InputError.of("uneven_lists.ordinates", "")
        if not all(0 <= value / one[-1] <= 1 for one in first for value in one):
            raise InputError.of("bad_mode.first", "")
        return self
