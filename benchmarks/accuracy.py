"""The figures of docs/accuracy.md: `python -m benchmarks.accuracy SCRATCH_DIR`."""

import csv
import sys
from pathlib import Path

import numpy as np

import windsite
from benchmarks import hong_kong_sites
from benchmarks.regions import GEODATA, build_region
from geodata.arrays import Floats
from geodata.frame import Frame, unit_vectors
from pipelines.pressure.contour_map import read_map
from windcodes.gb50009.pressure import stations

SAMPLE = 1000
ASKERVEIN_WIND_FROM_DEG = 202.5


def design_etas(sites: Floats, data: Path) -> Floats:
    """The design eta at 10 m of each site, NaN where it is not assessed."""
    results = (windsite.assess(lon=lon, lat=lat, height_m=30, data=data) for lon, lat in sites.tolist())
    return np.array([result.design.eta_10m for result in results], float)


def map_errors_kpa() -> Floats:
    """The map less the table, at the plain stations outside Taiwan."""
    plain = [one for one in stations() if one.kind == "plain" and one.province != "台湾"]
    return np.array([read_map(one.lon, one.lat).w0_kpa - one.w50_kpa for one in plain])


def askervein(data: Path) -> list[tuple[float, float, float]]:
    """Height, eta, and the measured square of the hilltop speed over the reference speed."""
    lines = (GEODATA / "askervein" / "measurements" / "RS-HT_TU03A_50m_tower.csv").read_text().splitlines()
    rows = []
    for row in csv.DictReader(lines[1:]):
        if row["RS_SPEED"] and row["HT_SPEED"]:
            z_m = float(row["DZ"])
            result = windsite.assess(lon=-7.3757, lat=57.1891, height_m=z_m, data=data, overrides={"w0_kpa": 0.5})
            eta = next(
                one.topography.eta_top for one in result.directions if one.wind_from_deg == ASKERVEIN_WIND_FROM_DEG
            )
            rows.append((z_m, eta or np.nan, (float(row["HT_SPEED"]) / float(row["RS_SPEED"])) ** 2))
    return rows


def main() -> None:
    """Print every figure."""
    scratch = Path(sys.argv[1])
    errors = map_errors_kpa()
    print(
        f"map at {len(errors)} stations: mean error {np.abs(errors).mean():.3f}, "
        f"low by over 0.05 at {(errors < -0.05).mean():.0%}"
    )
    for z_m, eta, measured in askervein(build_region("askervein", scratch)):
        print(f"Askervein at {z_m:g} m: eta {eta:.2f}, measured {measured:.2f}")

    terrain = build_region("hong_kong", scratch)
    for name, data in (("terrain model", terrain), ("surface model", build_region("shenzhen", scratch))):
        etas = design_etas(hong_kong_sites.summits(), data)
        print(f"{name}: eta >= 2 at {(etas >= 2).mean():.1%} of {len(etas)} summits")
        for radius_m in (500, 300):
            etas = design_etas(hong_kong_sites.land_sites(SAMPLE, radius_m=radius_m, relief_m=10), data)
            print(f"{name}: eta > 1.1 at {(etas > 1.1).mean():.1%} of sites flat to 10 m within {radius_m} m")

    sites = hong_kong_sites.land_sites(SAMPLE)
    steps_m = 10 * unit_vectors(np.random.default_rng(0).uniform(0, 360, SAMPLE))
    moved = np.array([Frame.at(*site).to_lonlat(step_m) for site, step_m in zip(sites, steps_m, strict=True)])
    change = np.abs(design_etas(moved, terrain) / design_etas(sites, terrain) - 1)
    print(
        f"a 10 m move changes eta by {np.nanmedian(change):.1%} (median), "
        f"{np.nanpercentile(change, 95):.1%} (95th percentile)"
    )


if __name__ == "__main__":
    main()
