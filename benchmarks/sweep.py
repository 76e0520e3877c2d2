"""Looks for results that cannot be right: `python -m benchmarks.sweep SCRATCH_DIR`. Exits 1 if it finds any."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import shapely

from benchmarks.regions import build_region
from benchmarks.sampling import by_place, in_box, moved, outcomes
from geodata.arrays import Floats, Geometries
from geodata.builtin import counties, land
from geodata.builtin.packs import DATA, read_polygons
from geodata.builtin.places import Rank, places
from geodata.errors import InputError
from pipelines.models.result import Assessment
from pipelines.thresholds import THRESHOLDS

CHINA = (73.0, 15.0, 135.5, 54.0)
# Each reaches past its data, so that the edges are tried too.
REGION_BOXES = {
    "hong_kong": (113.8, 22.12, 114.48, 22.59),
    "hong_kong_surface": (113.8, 22.12, 114.48, 22.59),
    "shenzhen": (113.72, 22.43, 114.4, 22.87),
    "taipei": (121.37, 24.92, 121.74, 25.33),
    "shanghai": (121.05, 30.76, 122.06, 31.68),
    "xiamen": (117.98, 24.35, 118.3, 24.65),
    "askervein": (-7.44, 57.15, -7.31, 57.22),
}
NATIONAL_COUNT, REGION_COUNT, PIECE = 20_000, 2000, 1000
PAIR_M = 2000.0
REFUSALS = ("outside_china", "no_station_near")
# Formula 8.2.2 at the ground on the steepest hill, times the end of table 8.2.3.
LARGEST_ETA = (1 + 2.2 * 0.3) ** 2 * 1.2


def _near_edges(shapes: Geometries, count: int, spread_deg: float, rng: np.random.Generator) -> Floats:
    corners = shapely.get_coordinates(shapes)
    corners = corners[((corners > CHINA[:2]) & (corners < CHINA[2:])).all(axis=1)]
    return np.asarray(rng.choice(corners, count) + rng.normal(0, spread_deg, (count, 2)))


def _in_reach(sites: Floats, count: int) -> Floats:
    """The first so many that are in China or its near seas."""
    return np.array(list(islice((site for site in sites.tolist() if counties.county_at(*site)), count)))


def national_sites(count: int) -> Floats:
    """Over the land and the seas, near towns, and along coasts, islands, lakes and borders."""
    rng, share = np.random.default_rng(0), count // 10
    shores, lakes, abroad = (
        read_polygons(DATA / name)[0] for name in (land.LAND_FILE, land.LAKES_FILE, counties.ABROAD_FILE)
    )
    seats = shapely.points([(one.lon, one.lat) for one in places() if one.rank == Rank.COUNTY])
    parts = [
        _in_reach(rng.uniform(CHINA[:2], CHINA[2:], (8 * share, 2)), 2 * share),
        rng.uniform((107, 15), (126, 41), (share, 2)),
        _near_edges(seats, 3 * share, 0.2, rng),
    ]
    edges = shores[shapely.area(shores) >= 0.1], shores[shapely.area(shores) < 0.1], lakes, abroad
    for shapes, spread_deg in zip(edges, (0.02, 0.003, 0.02, 0.05), strict=True):
        on_edges = _in_reach(_near_edges(shapes, 100 * share, 0, rng), share)
        parts.append(on_edges + rng.normal(0, spread_deg, (share, 2)))
    return by_place(np.concatenate(parts))


def faults(result: Assessment) -> Iterator[str]:
    """What is impossible in one result."""
    try:
        json.dumps(result.model_dump(), allow_nan=False)
    except ValueError:
        yield "not finite"
    pressure = result.basic_pressure
    if not (pressure.w10_kpa or 0) <= pressure.w0_kpa <= (pressure.w100_kpa or 2) or pressure.w0_kpa < 0.30:
        yield "w0 out of range"
    for one in result.directions:
        etas = one.topography.eta_10m, one.topography.eta_top
        if not all(1 <= eta <= LARGEST_ETA if eta else one.topography.status == "not_assessed" for eta in etas):
            yield "eta out of range"


def _source(result: Assessment) -> tuple[object, ...]:
    """What a result says about where its w0 comes from."""
    codes = {one.code for one in result.warnings} & {"w0_island", "w0_no_map"}
    return (
        result.basic_pressure.method,
        result.basic_pressure.station,
        codes,
        any(one.code == "w0_island" and "across the water" in one.message for one in result.warnings),
        result.site.offshore_km > THRESHOLDS.inshore_km,
    )


def _jumps(first: Assessment, second: Assessment) -> bool:
    return abs(first.basic_pressure.w0_kpa - second.basic_pressure.w0_kpa) > THRESHOLDS.map_step_kpa + 1e-9


def _has_unexplained_step(first: Assessment, second: Assessment) -> bool:
    """A steep slope is no step, so the way between them is walked."""
    way = np.linspace((first.site.lon, first.site.lat), (second.site.lon, second.site.lat), 5)
    results = [one for one in outcomes(way, None) if isinstance(one, Assessment)]
    return any(_jumps(*pair) and _source(pair[0]) == _source(pair[1]) for pair in pairwise(results))


def sweep(sites: Floats, data: Path | None, w0_kpa: float | None = None) -> tuple[Counter[str], list[str]]:
    """Counts, and a line for each fault. With no data, each site is also set against one nearby."""
    heights_m = np.exp(np.random.default_rng(len(sites)).uniform(np.log(5), np.log(600), len(sites))).round()
    nearby = outcomes(moved(sites, PAIR_M), None) if data is None else [None] * len(sites)
    counts, found = Counter[str](), []
    for site, result, other in zip(sites.tolist(), outcomes(sites, data, heights_m, w0_kpa), nearby, strict=True):
        if isinstance(result, InputError):
            counts[result.code] += 1
            found += [f"{site}: {result}"] * (result.code not in REFUSALS)
            continue
        counts["answered"] += 1
        found += [f"{site}, {result.site.height_m} m: {fault}" for fault in set(faults(result))]
        if isinstance(other, Assessment) and _jumps(result, other):
            counts["jumps"] += 1
            found += [f"{site}: w0 has a step that its source does not explain"] * _has_unexplained_step(result, other)
    return counts, found


def main() -> None:
    """Print the counts of each part, and every fault."""
    parts: dict[str, tuple[Floats, Path | None]] = {"China": (national_sites(NATIONAL_COUNT), None)}
    parts |= {
        name: (in_box(box, REGION_COUNT), build_region(name, Path(sys.argv[1]))) for name, box in REGION_BOXES.items()
    }
    failed = False
    with ProcessPoolExecutor() as pool:
        for name in sys.argv[2:] or parts:
            sites, data = parts[name]
            w0_kpa = 0.5 if name == "askervein" else None
            pieces = [pool.submit(sweep, piece, data, w0_kpa) for piece in np.split(sites, len(sites) // PIECE)]
            results = [piece.result() for piece in pieces]
            found = [line for _, lines in results for line in lines]
            print(name, dict(sum((counts for counts, _ in results), Counter[str]())), *found, sep="\n  ", flush=True)
            failed |= bool(found)
    sys.exit(failed)


if __name__ == "__main__":
    main()
