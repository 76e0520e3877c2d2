"""How much the warnings say, at real buildings with full data."""

from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks import hong_kong_sites
from benchmarks.regions import build_region
from benchmarks.sampling import by_place, outcomes
from benchmarks.validation.page import percent, write_table
from pipelines.models.result import Assessment
from pipelines.thresholds import THRESHOLDS

SAMPLE = 1200
LISTED_CODES = 6


def _column(results: list[Assessment]) -> dict[str, str]:
    counts = {
        severity: [sum(one.severity == severity for one in result.warnings) for result in results]
        for severity in ("high", "medium", "info")
    }
    shares = {
        "With a high warning": [count > 0 for count in counts["high"]],
        "Both interference factors at their limits": [
            (one.interference.along_wind, one.interference.across_wind) == (1.1, 1.2) for one in results
        ],
        "A wind tunnel is advised": [bool(one.interference.wind_tunnel) for one in results],
    }
    medians = " / ".join(f"{np.median(found):g}" for found in counts.values())
    return {"Buildings": f"{len(results):,}", "Median warnings: high / medium / info": medians} | {
        name: percent(float(np.mean(flags))) for name, flags in shares.items()
    }


def _high_codes(results: list[Assessment]) -> Counter[str]:
    return Counter(code for result in results for code in {w.code for w in result.warnings if w.severity == "high"})


def validate(scratch: Path) -> None:
    sites = by_place(hong_kong_sites.urban_sites(SAMPLE, heights_m=(6, 500)).to_numpy())
    found = outcomes(sites[:, :2], build_region("hong_kong", scratch), sites[:, 2])
    results = [one for one in found if isinstance(one, Assessment)]
    is_low = [one.site.height_m < THRESHOLDS.tall_building_m for one in results]
    groups = [results, *([one for one, low in zip(results, is_low, strict=True) if low == kind] for kind in (1, 0))]
    columns = [_column(group) for group in groups]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    for code, _ in _high_codes(results).most_common(LISTED_CODES):
        rows.append([f"High: `{code}`", *(percent(_high_codes(group)[code] / len(group)) for group in groups)])
    write_table("warnings", ["", "All", "Under 24 m", "Taller"], rows)
