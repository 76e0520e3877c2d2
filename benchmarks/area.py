"""The figures of maps in docs/speed.md: `python -m benchmarks.area SCRATCH_DIR [script|agreement|scale]...`."""

import contextlib
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import rasterio

import windsite
from benchmarks.gis_script import GisScript
from benchmarks.hong_kong_sites import urban_sites
from benchmarks.regions import build_region
from benchmarks.sampling import outcomes
from benchmarks.speed import COMMAND, REMOTE_SITE
from geodata.arrays import Bounds
from geodata.coordinates.frame import Frame
from geodata.store.catalog import open_catalog
from pipelines.area.run import assess_patches, load_patches, plan_area
from pipelines.assessment import assess_request
from pipelines.models.request import AssessRequest
from pipelines.runs.store import Store
from pipelines.runs.work import do_batch
from windcodes.gb50009.exposure import CATEGORIES

ISLAND = (114.11, 22.19, 114.27, 22.30)
HEIGHT_M, CELL_M = 60, 30
# A strip across the island: the harbour, the city, the highest hills and the sea.
STRIP = (114.15, ISLAND[1], 114.19, ISLAND[3])
SCRIPT_SITES = 60
COMPARED_CELLS = 2000
# The Yangtze delta, which with no layers is the cheapest ground.
PLAIN = Frame.at(120.9, 31.3)


def against_script(data: Path) -> None:
    """Processor time, turn about: the patches of the strip, read for the first time, and the script's sites."""
    script, sites = GisScript(), urban_sites(SCRIPT_SITES)
    # As for the script, what a process does once is not timed.
    assess_request(AssessRequest.model_validate(REMOTE_SITE), open_catalog(data))
    area, job = plan_area({"box": STRIP, "height_m": HEIGHT_M, "cell_m": CELL_M}, data), Store(None, "")
    load_patches(job, area, None)
    patches, script_s, map_s = list(job.pending(1)), 0.0, 0.0
    for turn, (lon, lat) in enumerate(zip(sites["lon"], sites["lat"], strict=True)):
        start = time.process_time()
        script.assess(lon, lat)
        middle = time.process_time()
        for patch in patches[turn * len(patches) // SCRIPT_SITES : (turn + 1) * len(patches) // SCRIPT_SITES]:
            job.save(do_batch(partial(assess_patches, area), patch))
        script_s, map_s = script_s + middle - start, map_s + time.process_time() - middle
    site_ms, cell_ms = 1000 * script_s / SCRIPT_SITES, 1000 * map_s / area.lattice.cell_count
    print(f"script {site_ms:.0f} ms a site, map {cell_ms:.2f} ms a cell: {site_ms / cell_ms:.0f} times")


def compare(path: Path, data: Path) -> None:
    """Random cells of a map against `assess` at their centres."""
    with rasterio.open(path) as file:
        rows, cols = np.random.default_rng(0).integers(0, file.shape, (COMPARED_CELLS, 2)).T
        order = np.lexsort((cols, rows // 64))
        rows, cols = rows[order], cols[order]
        mapped, centres = file.read()[:4, rows, cols].T, np.column_stack(file.xy(rows, cols))
    results = [one for one in outcomes(centres, data, HEIGHT_M) if not isinstance(one, windsite.InputError)]
    alone = np.array(
        [
            (
                one.basic_pressure.w0_kpa,
                1 + CATEGORIES.index(one.design.roughness),
                one.design.eta_10m,
                one.design.eta_top,
            )
            for one in results
        ],
        float,
    )
    print(f"cells that differ: {np.count_nonzero((mapped != alone.astype(np.float32)).any(axis=1))} of {len(alone)}")


def agreement(data: Path) -> None:
    """Of the island's map, which is kept for a look at it."""
    windsite.area(path=data.parent / "island.tif", box=ISLAND, height_m=HEIGHT_M, cell_m=CELL_M, data=data)
    compare(data.parent / "island.tif", data)


def _whole_run(box: Bounds, folder: Path) -> None:
    flags = {"box": ",".join(map(str, box)), "height": HEIGHT_M, "cell": CELL_M, "workers": 1}
    flags |= {"output": folder / "plain.tif", "data": folder / "no_layers"}
    (folder / "no_layers").mkdir(exist_ok=True)
    command = [*COMMAND, "area", *(f"--{name}={value}" for name, value in flags.items())]
    largest_bytes, seconds = 0, 0.0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                largest_bytes, seconds = max(largest_bytes, run.memory_info().rss), sum(run.cpu_times()[:2])
            time.sleep(0.1)
    if run.returncode:
        raise SystemExit("The run failed.")
    print(f"{seconds:.0f} s of processor time, {largest_bytes / 1e6:.0f} MB", flush=True)


def scale(data: Path) -> None:
    """The whole command for 100,000 cells and for a million."""
    for count in (100_000, 1_000_000):
        _whole_run(PLAIN.box(CELL_M * (count**0.5 - 0.5) / 2), data.parent)


def main() -> None:
    """Run the named parts, or all."""
    parts = {"script": against_script, "agreement": agreement, "scale": scale}
    data = build_region("hong_kong_land_use", Path(sys.argv[1]))
    for name in sys.argv[2:] or parts:
        parts[name](data)


if __name__ == "__main__":
    main()
