"""The ground round a site as the flow model takes it: the profiles of eta, drawn closer, on a wide and a fine grid."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats, Mask
from geodata.coordinates.frame import Frame
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.flow.linear import SpeedUp, speed_up
from pipelines.core.topography.profiles import DISTANCES_M, Profiles, read_profiles
from pipelines.thresholds import THRESHOLDS

RAYS = 360
CELLS = 256
SITE_CELL = CELLS // 2
UNTAPERED_SHARE = 0.625
NEEDED_HALF_ANGLE_DEG = 45.0
"""Ground within this angle of the wind's line, upwind and downwind, does most to the speed at the site."""


class Grid(NamedTuple):
    """A square of `CELLS` with the site at `SITE_CELL`. Rows run north and columns east."""

    cell_m: float

    def offsets_m(self) -> Floats:
        """North and east of the site, for each cell."""
        return np.asarray((np.indices((CELLS, CELLS)) - SITE_CELL) * self.cell_m)

    def taper(self) -> Floats:
        """1 in the middle and 0 at the rim, so that the square repeats itself without a cliff."""
        share = np.hypot(*self.offsets_m()) / (SITE_CELL * self.cell_m)
        return np.asarray(np.cos(np.pi / 2 * np.clip((share - UNTAPERED_SHARE) / (1 - UNTAPERED_SHARE), 0, 1)) ** 2)


FINE, WIDE = Grid(10.0), Grid(80.0)


def _on_rays(values: Floats, offsets_m: Floats) -> Floats:
    """Bilinear, at points north and east of the site."""
    from scipy import ndimage

    north_m, east_m = offsets_m
    ray = np.degrees(np.arctan2(east_m, north_m)) % 360 * RAYS / 360
    sample = np.interp(np.hypot(east_m, north_m), DISTANCES_M, np.arange(len(DISTANCES_M)))
    return np.asarray(ndimage.map_coordinates(np.vstack([values, values[:1]]), [ray, sample], float, 1, "nearest"))


def _refined(wide: Floats) -> Floats:
    """Values of the wide grid at the cells of the fine one."""
    from scipy.interpolate import RectBivariateSpline

    steps = np.arange(CELLS) - SITE_CELL
    spline = RectBivariateSpline(steps * WIDE.cell_m, steps * WIDE.cell_m, wide)
    return np.asarray(spline(steps * FINE.cell_m, steps * FINE.cell_m))


@dataclass(frozen=True)
class Ground:
    """The model is linear, so the wide grid can take the broad shapes, and the fine one the detail that they leave."""

    profiles: Profiles
    fine_m: Floats
    broad_m: Floats
    detail_m: Floats

    @classmethod
    def of(cls, profiles: Profiles) -> "Ground":
        """From `RAYS` profiles."""
        from scipy import ndimage

        wide_m, fine_m = (_on_rays(profiles.rays_m, grid.offsets_m()) for grid in (WIDE, FINE))
        rim_m = profiles.rays_m[:, -1].mean(dtype=float)
        broad_m = ndimage.gaussian_filter((wide_m - rim_m) * WIDE.taper(), 1)
        return cls(profiles, fine_m, broad_m, (fine_m - rim_m - _refined(broad_m)) * FINE.taper())

    def speed_up(self, z_m: float) -> SpeedUp:
        """On the fine grid, at `z_m` > 0 metres above the ground. It holds where that grid is not tapered."""
        terms = zip(speed_up(self.broad_m, WIDE.cell_m, z_m), speed_up(self.detail_m, FINE.cell_m, z_m), strict=True)
        return SpeedUp(*(_refined(broad) + detail for broad, detail in terms))

    def factors(self, z_m: float, winds_from_deg: Floats) -> Floats:
        """The squared speed ratio at the site for each wind, or NaN where the DEM ends too near."""
        at_site = SpeedUp(*(term[SITE_CELL, SITE_CELL] for term in self.speed_up(z_m)))
        ends_early = DISTANCES_M[self.profiles.known] < THRESHOLDS.full_profile_m
        off_line_deg = np.abs((self.profiles.bearings_deg - winds_from_deg[:, None] + 90) % 180 - 90)
        unsupported = (ends_early & (off_line_deg <= NEEDED_HALF_ANGLE_DEG)).any(axis=1)
        return np.where(unsupported, np.nan, at_site.factor(winds_from_deg))

    def known(self) -> Mask:
        """Which cells of the fine grid the profiles have data for."""
        return _on_rays(1.0 * (np.arange(len(DISTANCES_M)) <= self.profiles.known[:, None]), FINE.offsets_m()) > 0.5

    def lines_m(self, winds_from_deg: Floats) -> Floats:
        """Elevations at `DISTANCES_M`: for each wind, upwind and then downwind."""
        rays = np.round((winds_from_deg[:, None] + (0, 180)) * RAYS / 360).astype(int) % RAYS
        return np.asarray(self.profiles.rays_m[rays])


@lru_cache(maxsize=2)
def read_ground(catalog: Catalog, dems: tuple[Layer, ...], frame: Frame) -> Ground | None:
    """From the DEMs that gave eta. It is kept, since the pictures of a result ask for it again."""
    profiles = read_profiles(catalog, {0: dems}, [frame], RAYS)
    return Ground.of(profiles[0]) if profiles else None
