"""eta from surface models, against Hong Kong's terrain model and in two other cities, and how steady eta is."""

from pathlib import Path

import numpy as np
import rasterio
from scipy import ndimage

from benchmarks import hong_kong_sites
from benchmarks.regions import GEODATA, REGIONS, build_region
from benchmarks.sampling import assessed, by_place, design_etas, moved
from benchmarks.validation.page import percent, plots, write_table
from geodata.arrays import Floats, Mask

LAND_SAMPLE, FLAT_SAMPLE, CITY_SAMPLE, STABILITY_SAMPLE = 4000, 2000, 500, 4000
MODELS = {
    "hong_kong": "Terrain model, 9 m",
    "hong_kong_surface": "SRTM, with buildings and land cover",
    "srtm_alone": "SRTM alone",
}
SQUARE_DEG = 0.05
CITIES = {"wuhan": (114.325, 30.523, 114.39, 30.558), "xiamen": (118.03, 24.42, 118.3, 24.7)}
CITY_CELL_M = 30
LUOJIA_HILL = np.array([[114.3639, 30.5367]])


def _held_out(sites: Floats) -> Floats:
    """Those on one colour of a chequerboard. The thresholds for surface models were chosen on the other."""
    return by_place(sites[np.floor(sites / SQUARE_DEG).sum(axis=1) % 2 == 1])


def _warnings_table(land: Floats, true_etas: Floats, data: Path) -> Floats:
    """How often the warning about clearing is right. Gives the design eta at 10 m."""
    found = [
        (one.design.eta_10m, {w.code: w.severity for w in one.warnings}.get("eta_lowered_by_clearing", "none"))
        for one in assessed(land, data)
    ]
    etas, severities = np.array([eta for eta, _ in found], float), np.array([severity for _, severity in found])
    groups = {name: severities == name for name in ("high", "medium", "none")}
    rows = [[name, percent(own.mean()), percent((etas < 0.8 * true_etas)[own].mean())] for name, own in groups.items()]
    write_table("clearing", ["Warning", "Share of land", "Of those, over 20 % below the terrain model"], rows)
    return etas


def _models(scratch: Path) -> list[Floats]:
    terrain, surface, alone = regions = [build_region(name, scratch) for name in MODELS]
    summits, land = _held_out(hong_kong_sites.summits()), _held_out(hong_kong_sites.land_sites(LAND_SAMPLE))
    rows = {f"{len(summits):,} summits over 100 m with η ≥ 2": [design_etas(summits, data) >= 2 for data in regions]}
    for radius_m in (500, 300):
        flat = _held_out(hong_kong_sites.land_sites(FLAT_SAMPLE, radius_m=radius_m, relief_m=10))
        raised = [design_etas(flat, data) > 1.1 for data in regions]
        rows[f"{len(flat):,} sites flat to 10 m within {radius_m} m with η > 1.1"] = raised
    rows["The same, where the terrain model gives no more than 1.1"] = [one[~raised[0]] for one in raised]
    true_etas = design_etas(land, terrain)
    etas = [true_etas, _warnings_table(land, true_etas, surface), design_etas(land, alone)]
    rows[f"{len(land):,} sites on land over 20 % **below** the terrain model"] = [one < 0.8 * true_etas for one in etas]
    rows["The same sites over 25 % above it"] = [one > 1.25 * true_etas for one in etas]
    shares = [[name, *(percent(flags.mean()) for flags in row)] for name, row in rows.items()]
    write_table("models", ["Share of", *MODELS.values()], shares)
    return etas


def city_sites(city: str) -> list[Floats]:
    """Low summits, high summits and flat land, from the source file without windsite's own readers."""
    with rasterio.open(GEODATA / REGIONS[city][0][0]) as dem:
        window = dem.window(*CITIES[city]).round_offsets().round_lengths()
        top_m, place = dem.read(1, window=window).astype(float), dem.window_transform(window)
    near = 2 * round(300 / CITY_CELL_M) + 1
    # The median is blind to single buildings, and the lower quartile to whole blocks.
    median_m, low_m = ndimage.median_filter(top_m, 5), ndimage.percentile_filter(top_m, 25, 9)
    smooth_m = ndimage.gaussian_filter(median_m, 1)
    rise_m = (smooth_m == ndimage.maximum_filter(smooth_m, near)) * (median_m - ndimage.minimum_filter(median_m, near))
    water = ndimage.maximum_filter(top_m, 3) == ndimage.minimum_filter(top_m, 3)
    flat = (ndimage.maximum_filter(low_m, near) - ndimage.minimum_filter(low_m, near) <= 15) & ~water

    def some(cells: Mask) -> Floats:
        rows, cols = np.random.default_rng(0).permutation(np.argwhere(cells))[:CITY_SAMPLE].T
        return by_place(np.column_stack(rasterio.transform.xy(place, rows, cols)))

    return [some((rise_m >= 30) & (rise_m < 60)), some(rise_m >= 60), some(flat)]


def _cities(scratch: Path) -> None:
    rows = []
    for city in CITIES:
        low, high, flat = (design_etas(sites, build_region(city, scratch)) for sites in city_sites(city))
        rows.append([city.title(), *(f"{one.sum()} of {len(one)}" for one in (low >= 1.5, high >= 2, flat > 1.1))])
    headers = ["City", "Summits of 30 to 60 m with η ≥ 1.5", "Higher ones with η ≥ 2", "Flat sites with η > 1.1"]
    write_table("cities", headers, rows)
    (hill,) = assessed(LUOJIA_HILL, build_region("wuhan", scratch))
    slope = max(hill.directions, key=lambda one: one.topography.eta_10m or 0).topography.slopes[0]
    figures = [f"{slope.height_m:.0f}", f"{slope.tan_alpha:.2f}", f"{hill.design.eta_10m:.2f}"]
    write_table("luojia", ["Site", "H, m", "tanα", "η"], [["Luojia Hill, Wuhan", *figures]])


def _stability(scratch: Path) -> Floats:
    # Another seed than the samples that the method was chosen on.
    sites, data = by_place(hong_kong_sites.land_sites(STABILITY_SAMPLE, seed=1)), build_region("hong_kong", scratch)
    change = np.abs(design_etas(moved(sites, 10), data) / design_etas(sites, data) - 1)
    change = np.sort(change[np.isfinite(change)])
    figures = [percent((change < 0.1).mean()), *map(percent, np.percentile(change, (50, 95, 99, 100)))]
    headers = ["Sites", "Changed by under 10 %", "Median", "95th percentile", "99th", "Largest", "Sites over 30 %"]
    write_table("stability", headers, [[f"{len(change):,}", *figures, str((change > 0.3).sum())]])
    return change


def validate(scratch: Path) -> None:
    etas, change = _models(scratch), _stability(scratch)
    _cities(scratch)
    with plots("terrain", 2) as (models, steadiness):
        models.plot(etas[0], etas[1], ".", markersize=2)
        models.axline((1, 1), slope=1, color="k", linewidth=0.6)
        models.set(xlabel="η on the terrain model", ylabel="η on SRTM with other layers")
        steadiness.plot(100 * change, np.linspace(0, 100, len(change)))
        steadiness.plot(10, 95, "k+", label="target")
        steadiness.set(xlim=(0, 30), xlabel="Change of η in a 10 m move, %", ylabel="Sites with less, %")
        steadiness.legend(loc="lower right")
