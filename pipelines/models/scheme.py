"""What a scheme does to the buildings that are there already. Outlines are in WGS 84."""

from typing import Any, Literal

from pydantic import Field

from geodata.findings import Message
from pipelines.models.evidence import Point
from pipelines.models.result import ResultModel, Source
from pipelines.models.terms import Status

Outline = tuple[Point, ...]


class Affected(ResultModel):
    """A mapped building whose wind loads the scheme may raise. Each factor is the largest of all directions."""

    name: str | None
    lon_wgs84: float
    lat_wgs84: float
    height_m: float
    nearest_planned: str | None
    gap_m: float = Field(description="To the nearest planned building")
    along_wind_before: float
    along_wind_after: float
    across_wind_before: float
    across_wind_after: float
    directions_raised: int = Field(description="In how many directions either factor rises")
    facing_wall_before: float = Field(description="Zone Sa of the envelope draft's table 4.3.10")
    facing_wall_after: float
    roof_reference_before_m: float = Field(description="Envelope draft 4.5.3")
    roof_reference_after_m: float
    outline: Outline


AFFECTED_COLUMNS: dict[str, type] = {
    name: float if field.annotation is float else int if field.annotation is int else str
    for name, field in Affected.model_fields.items()
    if name != "outline"
}


class Assessed(ResultModel):
    """A building of the scheme."""

    outline: Outline
    height_m: float
    given: dict[str, Any] = Field(description="The overrides of its row, and any return period but the usual one")


class SchemeEffects(ResultModel):
    """With a finished job, all that its files and its book are made of."""

    format_version: Literal[1] = 1
    status: Status = Field(description="Of `affected`")
    affected: tuple[Affected, ...] = Field(description="The greatest rise first")
    warnings: tuple[Message, ...]
    planned: dict[int, Assessed] = Field(description="By the row that each was read from")
    pulled_down: tuple[Outline, ...]
    nearby: tuple[Outline, ...] = Field(description="The mapped buildings that stay, for the plan")
    sources: tuple[Source, ...]

    def rows(self) -> list[dict[str, Any]]:
        """The affected buildings, by `AFFECTED_COLUMNS`."""
        return [one.model_dump(exclude={"outline"}) for one in self.affected]
