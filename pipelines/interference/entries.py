"""Neighbours as a result shows them."""

import math
from typing import Any, NamedTuple

from geodata.arrays import Floats, Ints, Mask
from geodata.ground.buildings import Buildings
from pipelines.interference.steps import Candidates
from pipelines.models.result import Interferer, Neighbour


def _to_decimetres(length_m: float) -> float | None:
    return None if math.isnan(length_m) else round(length_m, 1)


class Entries(NamedTuple):
    """What a survey found. Each array has a value for each of the `rows` of `nearby`."""

    nearby: Buildings
    rows: Ints
    tops_m: Floats
    """Above the subject's ground. NaN where no DEM has the levels."""
    found: Candidates
    chart: Floats
    wall_factors: Floats
    loads_wall: Mask
    roofs_m: Floats
    """The subject's raised reference height, or NaN."""
    affected: Mask

    def _whereabouts(self, one: int) -> dict[str, Any]:
        row = self.rows.item(one)
        lon, lat = self.nearby.centre[row].tolist()
        return {
            "name": self.nearby.name[row] or None,
            "lon": round(lon, 6),
            "lat": round(lat, 6),
            "bearing_deg": round(math.degrees(math.atan2(*self.found.offset_m[one])) % 360, 1) % 360,
            "height_m": round(self.nearby.height_m.item(row), 1),
            "top_m": _to_decimetres(self.tops_m.item(one)),
        }

    def interferer(self, one: int) -> Interferer:
        return Interferer(**self._whereabouts(one), distance_m=round(math.hypot(*self.found.offset_m[one]), 1))

    def neighbour(self, one: int) -> Neighbour:
        along_wind, across_wind = self.chart[:, one].tolist() if self.found.similar[one] else (None, None)
        return Neighbour(
            **self._whereabouts(one),
            gap_m=round(self.found.gap_m.item(one), 1),
            along_wind=along_wind,
            across_wind=across_wind,
            facing_wall_factors=self.wall_factors[one].tolist() if self.loads_wall[one] else None,
            roof_reference_height_m=_to_decimetres(self.roofs_m.item(one)),
            affected=self.affected.item(one),
        )
