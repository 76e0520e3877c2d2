"""What GB 55001 demands of a site assessment."""

from windcodes.ranges import within

LEAST_FETCH_M = 2000.0
FETCH_PER_HEIGHT = 20.0


def fetch_m(height_m: float) -> float:
    """Clause 4.6.3: how far upwind, in metres, roughness is judged for a building `height_m` >= 0 tall."""
    return max(FETCH_PER_HEIGHT * float(within("height_m", height_m, 0)), LEAST_FETCH_M)
