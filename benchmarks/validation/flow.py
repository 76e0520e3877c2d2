"""The flow model against the speeds measured on Bolund, and how often its warnings fire in Hong Kong."""

import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import rasterio
from rasterio.transform import from_origin

from benchmarks import hong_kong_sites
from benchmarks.regions import GEODATA, build_region
from benchmarks.sampling import by_place, second_opinion
from benchmarks.validation.page import percent, write_table
from geodata.arrays import Floats
from geodata.ingest.add import add_layer
from geodata.ingest.options import Options
from geodata.store.catalog import open_catalog
from pipelines.assessment import assess_request
from pipelines.models.request import AssessRequest

BOLUND = pyproj.CRS(proj="aeqd", lon_0=12.098, lat_0=55.7035, ellps="WGS84")
WATER_LEVEL_M = 0.75
MASTS = {"M7": "west foot", "M6": "west edge", "M2": "south-west edge", "M3": "top", "M8": "east foot"}
SAMPLE, LOW_STRUCTURE_M = 600, 3
WARNINGS = ("flow_above_eta", "flow_overshoots", "flow_below_eta", "flow_too_steep", "flow_not_assessed")


def _bolund_data(scratch: Path) -> Path:
    """The survey is 300 m wide, so level water is laid round it."""
    data = scratch / "bolund"
    if not data.exists():
        with rasterio.open(GEODATA / "bolund" / "dem_025m_local.tif") as survey:
            layers = {"hill": (survey.read(1), survey.transform)}
        layers["water"] = np.full((150, 150), WATER_LEVEL_M, np.float32), from_origin(-3000, 3000, 40, 40)
        for name, (cells, transform) in layers.items():
            path = scratch / f"bolund_{name}.tif"
            with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], 1, BOLUND, transform, "float32") as file:
                file.write(cells, 1)
            add_layer(data, [path], Options("dem"))
    return data


def _bolund(scratch: Path) -> None:
    """Only the instruments at about 5 m can be set against the reference mast."""
    data, to_wgs84 = _bolund_data(scratch), pyproj.Transformer.from_crs(BOLUND, 4326, always_xy=True)
    measured = pd.read_csv(GEODATA / "bolund" / "speed_ratios.csv").set_index(["dir", "id"])
    rows = []
    for wind_deg in (270, 239):
        masts = measured.loc[[(wind_deg, f"{name}Z05S") for name in MASTS]]
        sites = np.column_stack(to_wgs84.transform(masts["x"], masts["y"]))
        etas, flows = second_opinion(sites, data, masts["agl"].to_numpy(), wind_deg, directions=24)
        series = {"η": etas, "flow model": flows, "measured": masts["ratio_to_ref_5m"].to_numpy() ** 2}
        rows += [[f"From {wind_deg}°: {name}", *(f"{one:.2f}" for one in values)] for name, values in series.items()]
    write_table("bolund", ["At 5 m", *(f"{name}, {place}" for name, place in MASTS.items())], rows)


def _warning_shares(sites: Floats, data: Path) -> list[str]:
    """For rows of longitude, latitude and height. It also prints the CPU time that the check adds."""
    catalog, counts, added_s = open_catalog(data), Counter[str](), []
    for lon, lat, height_m in sites.tolist():
        request = AssessRequest(lon=lon, lat=lat, height_m=height_m)
        assess_request(request, catalog)
        start_s = time.process_time()
        result = assess_request(request.model_copy(update={"flow_check": True}), catalog)
        added_s.append(time.process_time() - start_s)
        counts.update(one.code for one in result.warnings)
    print(f"{data.name}: a check takes {np.median(added_s):.2f} s of CPU, and at most {max(added_s):.2f} s")
    return [percent(counts[code] / len(sites)) for code in WARNINGS]


def validate(scratch: Path) -> None:
    _bolund(scratch)
    buildings = by_place(hong_kong_sites.urban_sites(SAMPLE).to_numpy())
    land = np.column_stack([by_place(hong_kong_sites.land_sites(SAMPLE)), np.full(SAMPLE, LOW_STRUCTURE_M)])
    cases = {
        "Buildings of 15 to 100 m": (buildings, "hong_kong"),
        "The same on SRTM": (buildings, "hong_kong_surface"),
        f"A {LOW_STRUCTURE_M} m structure anywhere on land": (land, "hong_kong"),
    }
    rows = [[name, *_warning_shares(sites, build_region(region, scratch))] for name, (sites, region) in cases.items()]
    write_table("flow warnings", [f"{SAMPLE} sites each", *(f"`{code}`" for code in WARNINGS)], rows)
