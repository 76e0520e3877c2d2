"""What a caller says of a portfolio or an area, and what is said of its job."""

from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from geodata.findings import Message
from pipelines.area.lattice import AreaRequest
from pipelines.models.request import LARGEST_HEIGHT_M, Number, RequestModel, direction_count
from pipelines.models.result import ResultModel
from service.tasks import Status

Kind: TypeAlias = Literal["portfolio", "area"]
Format: TypeAlias = Literal["csv", "xlsx", "xls", "ods", "kml", "kmz", "zip", "geojson", "gpkg", "parquet", "dxf"]
Text = Annotated[str, Field(max_length=200)]


class Submission(RequestModel):
    """How to read an uploaded portfolio. These are the flags of `windsite batch`."""

    format: Format = Field("csv", description="Of the body")
    name: Text | None = Field(None, description="A label for the job")
    crs: Text | None = Field(None, description="The coordinate system of rows that name none")
    height_m: Number | None = Field(None, gt=0, le=LARGEST_HEIGHT_M, description="If no column has it")
    layer: Text | None = Field(None, description="Which sheet or layer")
    column: tuple[Text, ...] = Field((), max_length=20, description="FIELD=HEADER: which column holds a field")
    directions: Annotated[int, AfterValidator(direction_count)] = Field(16, description="8, 12, 16, 24 or 36")
    scheme: bool = Field(False, description="The buildings stand together. Only then may the body be a DXF")


class AreaSubmission(AreaRequest):
    """A box to be mapped. These are the flags of `windsite area`."""

    name: Text | None = Field(None, description="A label for the job")
    lang: Literal["en", "zh"] = Field("en", description="Of the picture and the style")


class Summary(ResultModel):
    """Counts of sites."""

    errors: int
    needing_data: int
    needing_wind_tunnel: int
    with_high_warnings: int | None = Field(None, description="Null for a job that an earlier release finished")


class JobState(ResultModel):
    id: str
    kind: Kind = "portfolio"
    name: str | None
    scheme: bool = False
    status: Status
    created_at: str = Field(description="UTC, in ISO 8601")
    done: int = Field(description="Sites, or patches of a map, finished so far")
    total: int
    columns: dict[str, str] = Field(description="The header taken for each field")
    unused_columns: tuple[str, ...] = Field((), description="The other headers")
    warnings: tuple[Message, ...] = Field(
        (), description="Doubts about how the file was read, or those of a finished map"
    )
    summary: Summary | None = Field(description="Once a portfolio is done")
    error: Message | None = Field(description="Why the job failed")
