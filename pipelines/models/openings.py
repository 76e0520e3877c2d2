"""What stays open in a storm, for the internal pressure of every block."""

from typing import Self

from pydantic import Field, model_validator

from geodata.errors import InputError
from pipelines.models.request import Number, RequestModel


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


class Openings(RequestModel):
    walls: tuple[OpenFace, ...] = Field(min_length=4, max_length=50, description="All, the closed ones too")
    roof: OpenFace
