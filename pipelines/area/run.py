"""A map as resumable work: each patch of cells is an item, and its bands are the detail of its result."""

import json
import struct
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import Field

from geodata.arrays import Array, Floats
from geodata.errors import InputError
from geodata.findings import Finding, Message, finding
from geodata.store.catalog import Catalog
from pipelines.area.boundary import Outline
from pipelines.area.cells import BANDS, SpotCheck, assess_cells, band_names, check_patch, spot_warnings
from pipelines.area.lattice import AreaRequest, Lattice, Patch, check_area
from pipelines.judge.layers import of_layers
from pipelines.models.parsing import parse
from pipelines.models.result import ResultModel, Source
from pipelines.runs.store import Result, Store
from pipelines.runs.task import Task, make_task
from pipelines.runs.work import work_through
from pipelines.tell.ranking import ranked
from pipelines.tell.sources import sources
from pipelines.thresholds import THRESHOLDS

_CORNER_AND_SIZE = struct.Struct("<4q")
_W0, _PEAK = BANDS.index("w0_kpa"), BANDS.index("peak_pressure_kpa")


class WorstCell(ResultModel):
    """The centre of the cell with the highest peak pressure, in WGS 84."""

    lon: float
    lat: float
    peak_pressure_kpa: float


class AreaMap(ResultModel):
    """What is known of a finished map besides its cells."""

    request: AreaRequest
    bands: tuple[str, ...]
    cells: int = Field(description="In the box or the boundary")
    worst: WorstCell | None = Field(description="Null if no cell has a peak pressure")
    warnings: tuple[Message, ...]
    sources: tuple[Source, ...]


@dataclass(frozen=True)
class Area:
    """What every worker needs to know besides the patches."""

    request: AreaRequest
    task: Task

    @property
    def lattice(self) -> Lattice:
        return Lattice.over(self.request.box, self.request.cell_m)

    @property
    def bands(self) -> list[str]:
        return band_names(self.request.directions if self.request.by_direction else 0)

    def fingerprint(self, outline: Outline | None) -> str:
        """Equal for two runs only if one can finish the other's work."""
        return repr((self, outline and sha256(outline.shape.wkb).hexdigest(), version("windsite")))


def plan_area(values: Mapping[str, Any], data: Path) -> Area:
    """From the fields of a request. Refuses at once what cannot be mapped."""
    request = parse(AreaRequest, values)
    check_area(request)
    return Area(request, make_task(data, request.directions, "none"))


def _unpacked(packed: bytes, kind: type, patch: Patch) -> Array:
    return np.frombuffer(zlib.decompress(packed), kind).reshape(-1, patch.rows, patch.cols)


def _patch(item: bytes) -> tuple[Patch, Array]:
    """With the cells of it that are wanted."""
    patch = Patch(*_CORNER_AND_SIZE.unpack_from(item))
    return patch, _unpacked(item[_CORNER_AND_SIZE.size :], bool, patch)[0]


def _items(area: Area, boundary: shapely.Geometry | None) -> Iterator[bytes]:
    """Each patch that has a cell's centre inside the boundary, with those cells."""
    lattice = area.lattice
    shapely.prepare(boundary)
    for patch in lattice.patches(area.request.cell_m):
        lons, lats = lattice.centres(patch)
        inside = shapely.intersects_xy(boundary, lons, lats[:, None]) if boundary else np.ones(patch[2:], bool)
        if inside.any():
            yield _CORNER_AND_SIZE.pack(*patch) + zlib.compress(inside.tobytes())


def load_patches(job: Store, area: Area, outline: Outline | None) -> None:
    """Fill a job that has no patches yet."""
    if not job.resumed:
        job.fill(enumerate(_items(area, outline and outline.shape)))
    if not job.progress()[1]:
        job.discard()
        raise InputError.of("no_cells", "cell_m")


def _outcome(area: Area, item: bytes, catalog: Catalog) -> Result:
    patch, wanted = _patch(item)
    lons, lats = area.lattice.centres(patch)
    cells = assess_cells(lons, lats, wanted, area.request.height_m, area.request.directions, catalog)
    peak_kpa, has_w0 = cells.values[_PEAK], np.isfinite(cells.values[_W0])
    counts = {"cells": wanted.sum(), "with_w0": has_w0.sum()}
    counts |= {"with_peak": np.isfinite(peak_kpa).sum(), "on_builtin_land": cells.on_builtin_land}
    about = {
        "counts": {name: int(count) for name, count in counts.items()},
        "layers": [one.info.id for one in cells.layers],
        "checks": [one.model_dump() for one in check_patch(lons, lats, has_w0, area.request, catalog)],
    }
    if counts["with_peak"]:
        row, col = np.unravel_index(np.nanargmax(peak_kpa), peak_kpa.shape)
        place = {"lon": round(lons[col], 7), "lat": round(lats[row], 7)}
        about["worst"] = place | {"peak_pressure_kpa": round(float(peak_kpa[row, col]), 3)}
    return Result(json.dumps(about).encode(), zlib.compress(cells.values[: len(area.bands)].tobytes()))


def assess_patches(area: Area, items: list[bytes]) -> list[Result]:
    """What a worker does with patches."""
    return [_outcome(area, item, area.task.catalog()) for item in items]


def run_area(
    job: Store, area: Area, workers: int | None, scheduler: str | None, report: Callable[[int], object]
) -> None:
    """Finish every pending patch, reporting each."""
    work_through(job, partial(assess_patches, area), 1, workers, scheduler, report)


def finished_patches(job: Store) -> Iterator[tuple[Patch, Floats]]:
    """Each patch with its bands."""
    for item, bands in job.details():
        patch, _ = _patch(item)
        yield patch, _unpacked(bands, np.float32, patch)


def _gaps(counts: Counter[str]) -> list[Finding]:
    lacking = {
        "area_no_peak": counts["with_w0"] - counts["with_peak"],
        "area_no_pressure": counts["cells"] - counts["with_w0"],
    }
    # A few cells always fall between the built-in coast and a layer's own.
    if counts["on_builtin_land"] > (1 - THRESHOLDS.full_coverage) * counts["cells"]:
        lacking["area_builtin_roughness"] = counts["on_builtin_land"]
    return [finding(code, count=count, cells=counts["cells"]) for code, count in lacking.items() if count]


def _spot_checks(job: Store) -> Iterator[SpotCheck]:
    for summary in job.summaries():
        yield from map(SpotCheck.model_validate, json.loads(summary)["checks"])


def summarise(job: Store, area: Area, outline: Outline | None) -> AreaMap:
    """The worst cell, the warnings and the sources of a finished job."""
    counts, used, worst = Counter[str](), set[str](), None
    for about in map(json.loads, job.summaries()):
        counts.update(about["counts"])
        used.update(about["layers"])
        if "worst" in about and (worst is None or about["worst"]["peak_pressure_kpa"] > worst.peak_pressure_kpa):
            worst = WorstCell(**about["worst"])
    catalog = area.task.catalog()
    layers = tuple(layer for layer in catalog if layer.info.id in used)
    of_cells = (one.told() for one in (*_gaps(counts), *spot_warnings(_spot_checks(job))))
    found = (*of_cells, *(outline.warnings if outline else []), *(one.told() for one in of_layers(catalog, layers)))
    made_up = [finding("made_up_data").told()] if any(layer.info.made_up for layer in layers) else []
    warnings = (*made_up, *chain(*ranked(found)))
    about = {"bands": area.bands, "cells": counts["cells"], "worst": worst, "warnings": warnings}
    return AreaMap(request=area.request, sources=sources(layers), **about)
