"""The figures of docs/speed.md: `python -m benchmarks.speed SCRATCH_DIR [script|workers|scale|start]...`.

With the folder of another checkout in place of the parts, a portfolio's row is timed in both.
"""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import windsite
from benchmarks.gis_script import GisScript
from benchmarks.hong_kong_sites import urban_sites
from benchmarks.regions import build_region

ROUNDS = 5
SITES_PER_ROUND = 100
REMOTE_SITE = {"lon": 114.43, "lat": 22.54, "height_m": 30}
COMMAND = (sys.executable, "-m", "service")
# It uses only the public API, so that any release can run it.
ROW_TIMER = """
import sys, time, pandas, windsite
sites, data, size, seconds = pandas.read_csv(sys.argv[1]), sys.argv[2], int(sys.argv[3]), 0
for first in range(0, len(sites), size):
    windsite.batch(sites[first : first + size], data=data, workers=1)
    start = time.process_time()
    windsite.batch(sites[first : first + size], data=data, workers=1)
    seconds += time.process_time() - start
print(1000 * seconds / len(sites))
"""


def _seconds(action: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    start = clock()
    action()
    return clock() - start


def _chain(sites: pd.DataFrame, data: Path) -> None:
    results = windsite.batch(sites, data=data, workers=1)
    if (results["status"] != "ok").any():
        raise SystemExit("A site failed, so the timing would flatter us.")


def against_script(data: Path) -> None:
    """Processor time for the same sites, turn about, so that a busy machine slows both alike."""
    script, sites = GisScript(), urban_sites(ROUNDS * SITES_PER_ROUND).sort_values("lon")

    def run_script(part: pd.DataFrame) -> None:
        for lon, lat in zip(part["lon"], part["lat"], strict=True):
            script.assess(lon, lat)

    # As for the script, what a process does once is not timed: here, loading the built-in layers and the kernels.
    _chain(pd.DataFrame([REMOTE_SITE]), data)
    rows = []
    for start in range(0, len(sites), SITES_PER_ROUND):
        part = sites.iloc[start : start + SITES_PER_ROUND]
        row = {"script": _seconds(partial(run_script, part))}
        for name, heights in (("chain", part["height_m"]), ("100 m", 100), ("500 m", 500)):
            run = partial(_chain, part.assign(height_m=heights), data)
            row[f"{name}, first time"] = _seconds(run)
            row[name] = statistics.median(_seconds(run) for _ in range(3))
        rows.append(row)
    ms = pd.DataFrame(rows) * 1000 / SITES_PER_ROUND
    print(ms.round(1).to_string(), ms.mean().round(2).to_string(), sep="\n")
    print(f"script / chain: {ms['script'].sum() / ms['chain'].sum():.1f}")
    print(f"script / chain, first time: {ms['script'].sum() / ms['chain, first time'].sum():.1f}")
    print(f"500 m / 100 m: {ms['500 m'].sum() / ms['100 m'].sum():.2f}")


def against_checkout(data: Path, checkout: Path) -> None:
    """Processor time for a row whose tiles have been read, in processes that take turns."""
    urban_sites(ROUNDS * SITES_PER_ROUND).sort_values("lon").to_csv(sites := data.parent / "sites.csv", index=False)
    command, ms = (sys.executable, "-P", "-c", ROW_TIMER, str(sites), str(data), str(SITES_PER_ROUND)), []
    for _ in range(ROUNDS):
        variables = (os.environ | {"PYTHONPATH": str(folder)} for folder in (Path(__file__).parents[1], checkout))
        ms.append([float(subprocess.check_output(command, env=one)) for one in variables])
    this, other = np.transpose(ms)
    print(f"ms a row: this {this.round(2)}, other {other.round(2)}; other / this: {np.median(other / this):.2f}")


def _whole_run(count: int, workers: int, data: Path) -> float:
    """Time `windsite batch` from CSV to CSV, and print the largest memory of any one of its processes."""
    sites, output = data.parent / "sites.csv", data.parent / "results.csv"
    urban_sites(count).to_csv(sites)
    arguments = "batch", str(sites), "-o", str(output), "--data", str(data), "--workers", str(workers), "--strict"
    start, largest_bytes = time.perf_counter(), 0
    with psutil.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                largest_bytes = max(largest_bytes, *(one.memory_info().rss for one in (run, *run.children())))
            time.sleep(0.2)
    seconds = time.perf_counter() - start
    if run.returncode:
        raise SystemExit("The run failed.")
    print(f"{count} sites, {workers} workers: {seconds:.1f} s, {largest_bytes / 1e9:.2f} GB", flush=True)
    return seconds


def workers(data: Path) -> None:
    """Two workers against one, turn about."""
    one, two = np.sum([[_whole_run(10_000, count, data) for count in (1, 2)] for _ in range(ROUNDS)], axis=0)
    print(f"two workers / one: {one / two:.2f}")


def scale(data: Path) -> None:
    """Ten times the sites."""
    small, large = (_whole_run(count, 2, data) for count in (10_000, 100_000))
    print(f"100,000 / 10,000: {large / small:.1f}")


def start(data: Path) -> None:
    """Whole processes, beside an empty Python."""
    site = "--lon", "121.5013", "--lat", "31.2355", "--height", "100"
    commands = {
        "python": (sys.executable, "-c", ""),
        "--help": (*COMMAND, "--help"),
        "assess": (*COMMAND, "assess", *site),
    }
    for name, command in commands.items():
        run = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
        print(f"{name}: {statistics.median(_seconds(run, time.perf_counter) for _ in range(7)):.2f} s")
    with tempfile.TemporaryDirectory() as cache:
        command = (*COMMAND, "assess", "--lon", "114.17", "--lat", "22.3", "--height", "100", "--data", str(data))
        variables = os.environ | {"WINDSITE_CACHE": cache, "XDG_CACHE_HOME": cache}
        run = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL, env=variables)
        print(f"assess with data, compiling: {_seconds(run, time.perf_counter):.1f} s")
        print(f"assess with data: {statistics.median(_seconds(run, time.perf_counter) for _ in range(7)):.2f} s")


def main() -> None:
    """Run the named parts, or all."""
    parts = {"script": against_script, "workers": workers, "scale": scale, "start": start}
    data = build_region("hong_kong_land_use", Path(sys.argv[1]))
    for name in sys.argv[2:] or parts:
        if Path(name, "windsite").is_dir():
            against_checkout(data, Path(name).absolute())
        else:
            parts[name](data)


if __name__ == "__main__":
    main()
