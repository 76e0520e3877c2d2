"""Mode shapes from the user's own analysis."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from geodata.errors import InputError
from pipelines.models.load_parts import LARGEST_LEVEL_COUNT, Levels
from pipelines.models.request import Number, RequestModel

Ordinates = Annotated[
    tuple[Annotated[Number, Field(ge=-1e12, le=1e12)], ...], Field(min_length=3, max_length=LARGEST_LEVEL_COUNT)
]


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
