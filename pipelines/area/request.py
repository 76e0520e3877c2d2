"""What a caller asks of a map."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from geodata.arrays import Bounds
from pipelines.models.request import LARGEST_HEIGHT_M, Number, RequestModel, direction_count
from pipelines.online import read_box

LEAST_CELL_M = 5.0
LARGEST_CELL_M = 50_000.0


class AreaBox(RequestModel):
    """Where cells lie, and what is asked of each."""

    box: Annotated[Bounds, BeforeValidator(read_box)] = Field(description="West, south, east, north in WGS 84")
    height_m: Number = Field(gt=0, le=LARGEST_HEIGHT_M, description="Of a building in each cell")
    directions: Annotated[int, AfterValidator(direction_count)] = Field(16, description="8, 12, 16, 24 or 36")


class AreaRequest(AreaBox):
    """A box to be mapped."""

    cell_m: Number = Field(ge=LEAST_CELL_M, le=LARGEST_CELL_M, description="The side of a cell")
    by_direction: bool = Field(False, description="Add bands for each direction")
