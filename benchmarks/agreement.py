"""Whether a change of the code changes results: `python -m benchmarks.agreement SCRATCH_DIR`.

The first run saves the results of 5,000 real sites in the folder. Each later run is compared with them, field by field.
"""

import gzip
import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.hong_kong_sites import land_sites, summits, urban_sites
from benchmarks.regions import build_region
from benchmarks.sampling import assessed, by_place, in_box
from pipelines.models.result import Assessment

WORDING = ("message", "message_zh")
HEIGHTS_M = (10.0, 30.0, 60.0, 100.0, 150.0, 300.0)


def _results(scratch: Path) -> Iterator[Assessment]:
    hong_kong, buildings = build_region("hong_kong_land_use", scratch), urban_sites(2500).sort_values("lon")
    yield from assessed(buildings[["lon", "lat"]].to_numpy(), hong_kong, buildings["height_m"].to_numpy())
    random = np.random.default_rng(1)
    for data, sites in (
        (hong_kong, by_place(land_sites(1500))),
        (hong_kong, by_place(summits()[:200])),
        (build_region("xiamen", scratch), in_box((118.0, 24.4, 118.3, 24.7), 400)),
        (build_region("taipei", scratch), in_box((121.48, 25.0, 121.6, 25.12), 400)),
    ):
        yield from assessed(sites, data, random.choice(HEIGHTS_M, len(sites)))


def differences(before: Any, after: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Between two results as JSON. Wording and new fields are passed over."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in (name for name in before if name not in WORDING):
            yield from differences(before[name], after.get(name), f"{path}.{name}")
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for one, other in zip(before, after, strict=True):
            yield from differences(one, other, f"{path}[]")
    elif before != after:
        yield path, before, after


def _size(change: tuple[int, Any, Any]) -> float:
    _, before, after = change
    return abs(after - before) if isinstance(before, float) and isinstance(after, float) else np.inf


def main() -> None:
    """Save, or compare and show the largest change of each field."""
    scratch = Path(sys.argv[1])
    saved, results = scratch / "agreement.jsonl.gz", (result.model_dump_json() for result in _results(scratch))
    if not saved.exists():
        saved.write_bytes(gzip.compress("\n".join(results).encode(), 1))
        return
    changes = defaultdict(list)
    with gzip.open(saved) as lines:
        for site, (before, after) in enumerate(zip(lines, results, strict=True)):
            for path, old, new in differences(json.loads(before), json.loads(after)):
                changes[path].append((site, old, new))
    print(f"{len({one[0] for found in changes.values() for one in found})} of {site + 1} sites differ.")
    for path, found in sorted(changes.items()):
        site, old, new = max(found, key=_size)
        print(f"{path}: at {len({one[0] for one in found})} sites; at number {site}, {old!s:.60} became {new!s:.60}")


if __name__ == "__main__":
    main()
