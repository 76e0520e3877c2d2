"""A building's walls as the draft envelope standard sees them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from pipelines.loads.climate import Climate
from pipelines.loads.coverage import covered_by, unused
from pipelines.loads.zones import DRAFT, gusts, zone_load
from pipelines.models.envelope import Envelope
from pipelines.models.load_parts import Gust, ZoneLoad
from windcodes.envelope import facade
from windcodes.gb50009 import cladding

FacadeGust = tuple[Gust, float]
"""The gust at one height, and the peak pressure for suction there."""
Facing = tuple[float, tuple[float, ...]]
"""A neighbour's height, and its factors for zones Sa, Sb and Sc."""


@dataclass(frozen=True)
class Facade:
    given: Envelope
    height_m: float
    width_m: float
    depth_m: float
    climate: Climate
    neighbours: tuple[Facing, ...]
    counts_as_open: bool

    @property
    def is_tall_rectangle(self) -> bool:
        return self.given.shape == "rectangle" and self.height_m >= facade.TALL_M

    @property
    def in_strong_wind(self) -> bool:
        return self.climate.w0_kpa >= facade.STRONG_WIND_KPA

    @cached_property
    def outside(self) -> dict[str, float]:
        """The outside factor of each zone."""
        with covered_by(f"{DRAFT} 4.3.1, 4.3.2", "envelope", "way_cladding"):
            sizes = self.climate.round_wall_sizes(self.height_m, self.width_m)
            suction, pressure = facade.wall_factors(self.height_m, sizes, is_round=self.given.shape == "circle")
            if corner := self.given.corner:
                if not self.is_tall_rectangle:
                    raise unused("envelope.corner")
                ratios = sorted((corner.width_m / self.width_m, corner.depth_m / self.depth_m))
                suction |= facade.TABLES.read("cut_corner", dict(zip(("r1", "r2"), ratios, strict=True)).__getitem__)
        return {"windward": pressure["all"]} | {name.replace("all", "side"): one for name, one in suction.items()}

    def inside(self, external: float) -> float:
        """Clause 4.3.11: the internal factor that adds to an outside one. An opening is taken in the worst zone."""
        suction = min(self.outside.values())
        highest, lowest = cladding.internal_factors(self.given.opening_ratio, suction, is_open=self.counts_as_open)
        return lowest if external > 0 else highest

    def gusts(self, z_m: ArrayLike, amplification: float | None = None) -> list[FacadeGust]:
        """One for each height. `amplification` replaces the gust factor."""
        read = partial(gusts, strong_wind=self.in_strong_wind, amplification=amplification)
        own = read(z_m, self.climate)
        suction_kpa = np.array([gust.peak_pressure_kpa for gust in own])
        for wind in self.climate.plain if self.is_tall_rectangle else ():
            raised_m = facade.suction_height_m(self.height_m, self.given.podium_height_m, wind.category)
            (raised,) = read([raised_m], replace(self.climate, plain=(wind,)))
            suction_kpa = np.maximum(suction_kpa, raised.peak_pressure_kpa * np.less_equal(z_m, raised_m))
        return list(zip(own, suction_kpa.tolist(), strict=True))

    def load(
        self, names: tuple[str, str, str], at: FacadeGust, external: float, internal: float, interference: float = 1.0
    ) -> ZoneLoad:
        """Formula 4.1.1-1, for the part, the zone and the clause in `names`."""
        is_suction = external - internal < 0
        return zone_load(
            (names[0], names[1], at[0].z_m, f"{DRAFT} {names[2]}"),
            external,
            internal,
            at[1] if is_suction else at[0].peak_pressure_kpa,
            -facade.LEAST_LOAD_KPA if is_suction else facade.LEAST_LOAD_KPA,
            area_reduction=cladding.area_reduction(external, "wall", self.given.tributary_area_m2),
            interference=interference,
        )

    def walls(self, at: FacadeGust) -> Iterator[ZoneLoad]:
        """Every zone at one height, and then those of a wall that faces a neighbour."""
        for name, external in self.outside.items():
            yield self.load(("wall", name, "4.3.2"), at, external, self.inside(external))
        for column, name in enumerate(("Sa", "Sb") if self.neighbours and self.is_tall_rectangle else ()):
            factor = max(
                factors[column if at[0].z_m <= facade.FACING_ZONE_RISE * height_m else -1]
                for height_m, factors in self.neighbours
            )
            yield self.load(("wall", f"facing_{name}", "4.3.10"), at, self.outside[name], self.inside(-1), factor)
