"""What the pictures of an assessment are drawn from. These models are internal."""

from typing import TypeAlias

from pydantic import Field

from pipelines.models.result import ResultModel

Point: TypeAlias = tuple[float, float]
Cells: TypeAlias = tuple[tuple[float, ...], ...]
Flags: TypeAlias = tuple[tuple[bool, ...], ...]


class Upwind(ResultModel):
    """A wedge in bands of equal width, from the site outwards."""

    band_m: float
    heights_m: tuple[float, ...] = Field(description="Mean of the capped heights")
    shares: dict[str, tuple[float, ...]] = Field(description="Of each kind of surface")


class Profile(ResultModel):
    """The ground along one wind, as far as it is known. Points are metres downwind of the site, and elevation."""

    from_deg: float
    ground: tuple[Point, ...]
    marks: dict[str, Point] = Field(description="A, B and C of figure 8.2.2, for the slope that governs at 10 m")


class Flow(ResultModel):
    """The flow model at 10 m, on a square with the site in its middle cell. Rows run north and columns east."""

    cell_m: float
    terms: tuple[Cells, Cells, Cells] = Field(description="Those of `SpeedUp`, which give the factor for any wind")
    known: Flags
    steep: Flags
    top_factors: tuple[float | None, ...] = Field(description="For each direction, at the top of the building")
    too_steep: tuple[bool, ...] = Field(description="For each direction")


class Evidence(ResultModel):
    """One entry for each direction, and one for each listed neighbour."""

    upwind: tuple[Upwind, ...]
    profiles: tuple[Profile | None, ...]
    flow: Flow | None = Field(description="Null unless some direction has a flow factor")
    neighbour_outlines: tuple[tuple[Point, ...], ...] = Field(description="WGS 84")
