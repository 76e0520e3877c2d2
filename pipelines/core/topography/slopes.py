"""The steps of docs/topography.md in their order: from profiles to the slopes that govern each direction."""

from typing import NamedTuple

from pipelines.core.topography import steps
from pipelines.core.topography.steps import DOWNWIND, LEAST_POSITION, LEE_TILT, NO_TOP, UPWIND, Profile, Top
from pipelines.thresholds import OURS
from windcodes.gb50009.topography import KAPPA, PLATEAU_REACH, eta_on_slope

REFERENCE_HEIGHT_M = 10.0
CHECKED_HEIGHTS = 6
"""From the ground to the top of the building, besides 10 m."""
LEAST_LENGTH_M = 1.0
SAME_ETA = 1e-9
"""Two edges can lead to one slope, whose two measurements then differ only in their last digits."""
_HILL_KAPPA, _ESCARPMENT_KAPPA = KAPPA["hill"], KAPPA["escarpment"]


class Slope(NamedTuple):
    """A hill or an escarpment as in figure 8.2.2."""

    ray: int
    """The number of its profile."""
    is_hill: bool
    crest_m: float
    """Downwind of the site."""
    crest_elevation_m: float
    height_m: float
    windward_m: float
    lee_m: float
    position: float
    foot: int


def measure(profile: Profile, ray: int, edge: int, foot: int, top: Top, share: float) -> Slope:
    """The crest, lengths and position of the hill with this top, or of the escarpment at `edge` if it has none.

    A feature that counts only in part, by `share` or for being low, has its position reduced in proportion.
    """
    is_hill = top.start != NO_TOP
    highest = top.start if is_hill else edge
    crest = steps.sharpen_crest(profile, highest)
    # Twice the distance to half height is exact for the figure, and steady on a curved foot.
    windward_m = max(2 * (crest.x_m - steps.half_height_at_m(profile, edge, foot, crest.z_m)), LEAST_LENGTH_M)
    lee_m = PLATEAU_REACH * windward_m
    if is_hill:
        lee_foot = steps.find_foot(profile, highest, DOWNWIND, LEE_TILT, top.fallen)
        lee_m = max(2 * (steps.half_height_at_m(profile, highest, lee_foot, crest.z_m) - crest.x_m), LEAST_LENGTH_M)
    position = steps.site_position(crest.x_m, windward_m, lee_m, steps.fallen_share(profile, highest, foot), is_hill)
    height_m = crest.z_m - profile.z_m[foot]
    position *= share * steps.size_share(height_m)
    return Slope(ray, is_hill, crest.x_m, crest.z_m, height_m, windward_m, lee_m, position, foot)


def counts(slope: Slope) -> bool:
    """Whether a feature is steep enough, and raises the wind at the site at all."""
    return slope.height_m >= OURS.least_slope * slope.windward_m and slope.position > LEAST_POSITION


def find_slopes(profile: Profile, ray: int) -> list[Slope]:
    """Every hill and escarpment of one smoothed profile that raises the wind at the site."""
    found = []
    for tilt in (OURS.least_slope, OURS.steep_slope):
        for edge in range(1, len(profile.z_m) - 1):
            if not steps.is_edge(profile, edge, tilt):
                continue
            foot = steps.find_foot(profile, edge, UPWIND, tilt, edge)
            if not steps.reaches_site(profile, edge, foot, tilt):
                continue
            length_m = 2 * (profile.x_m[edge] - steps.half_height_at_m(profile, edge, foot, profile.z_m[edge]))
            top = steps.find_hill_top(profile, edge, foot, length_m)
            if top.start != NO_TOP:
                found.append(measure(profile, ray, edge, foot, top, 1.0))
                summit = steps.first_summit(profile, edge)
                if summit < top.start:
                    share = steps.summit_share(profile, summit, foot, top.start)
                    found.append(measure(profile, ray, edge, foot, Top(summit, top.fallen), share))
            if steps.is_escarpment(profile, edge, top.start, tilt, length_m):
                found.append(measure(profile, ray, edge, foot, Top(NO_TOP, NO_TOP), 1.0))
    return [slope for slope in found if counts(slope)]


def kappa_of(slope: Slope) -> float:
    """In formula 8.2.2."""
    return _HILL_KAPPA if slope.is_hill else _ESCARPMENT_KAPPA


def governing(slopes: list[Slope], height_m: float) -> list[Slope]:
    """Those with the highest eta at some height of a building `height_m` tall, starting with that for 10 m."""
    chosen: list[int] = []
    for level in range(-1, CHECKED_HEIGHTS):
        z_m = REFERENCE_HEIGHT_M if level < 0 else height_m * level / (CHECKED_HEIGHTS - 1)
        worst, worst_eta = -1, 1.0
        for index in range(len(slopes)):
            one = slopes[index]
            eta = eta_on_slope(z_m, kappa_of(one), one.height_m, one.height_m / one.windward_m, one.position)
            if eta > worst_eta + SAME_ETA:
                worst, worst_eta = index, eta
        if worst >= 0 and worst not in chosen:
            chosen.append(worst)
    return [slopes[index] for index in chosen]
