"""The roughness and the topography of each direction, as a result has them."""

from typing import Any

import numpy as np

from geodata.arrays import known
from pipelines.core.compute import Batch
from pipelines.core.roughness import categories
from pipelines.core.roughness.cells import CAPPED, Channel
from pipelines.core.topography.directions import BASES, FEATURES
from pipelines.core.topography.terrain import Measured
from pipelines.models.result import Roughness, SlopeFound, Topography
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009.exposure import CATEGORIES, HALF_CIRCLE_RADIUS_M, category_numbers

_LETTERS = np.array(CATEGORIES, object)


def records(**columns: list[Any]) -> list[dict[str, Any]]:
    """A mapping for each row of some columns."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def roughness(batch: Batch, row: int) -> list[dict[str, Any]]:
    """The fields of each direction's `Roughness`."""
    found, means = batch.roughness, batch.roughness.means
    category, smoother, half_circle = found.category[row], found.smoother[row], means.half_circle[row].round(2)
    has_footprints, footprint_m = (
        means.half_circle[row, :, Channel.FOOTPRINT_HEIGHT] > 0,
        half_circle[:, Channel.FOOTPRINT_HEIGHT],
    )
    reaches = [
        records(
            radius_m=[radius_m] * len(category),
            category=_LETTERS[found.by_reach[reach, row]].tolist(),
            wedge_height_m=categories.total(means.wedge[reach, row, :, CAPPED]).round(2).tolist(),
            smooth_share=means.smooth_share[reach, row].round(3).tolist(),
        )
        for reach, radius_m in enumerate(dict.fromkeys((HALF_CIRCLE_RADIUS_M, found.radii_m[row])))
    ]
    return records(
        category=_LETTERS[category].tolist(),
        basis=[categories.BASES[basis] for basis in found.basis[row].tolist()],
        coverage=found.coverage[row].tolist(),
        half_circle_height_m=np.where(has_footprints, footprint_m, np.array(None)).tolist(),
        half_circle_category=np.where(has_footprints, _LETTERS[category_numbers(footprint_m)], np.array(None)).tolist(),
        half_circle_all_data_m=half_circle[:, Channel.HEIGHT].tolist(),
        reaches=list(zip(*reaches, strict=True)),
        borderline=found.borderline[row].tolist(),
        could_be=np.where(smoother < category, _LETTERS[smoother], np.array(None)).tolist(),
        clause=[Roughness.model_fields["clause"].default] * len(category),
    )


def _slope(values: list[float]) -> dict[str, Any]:
    slope = Measured(*values)
    return dict(zip(SlopeFound.model_fields, (slope.feature, *slope[1:]), strict=True))


def topography(batch: Batch, row: int) -> list[dict[str, Any]]:
    """The fields of each direction's `Topography`."""
    found, terrain, flow = batch.topography, batch.topography.terrain, batch.flows.get(row)
    bases, (eta_10m, eta_top) = [BASES[basis] for basis in found.basis[row].tolist()], known(found.etas[row].T)
    walls = np.where(terrain.gap_slope[row] > 0, terrain.gap_slope[row], terrain.valley_slope[row]).round(3).tolist()
    # Beyond the offshore table the DEM is not used.
    reaches_m = np.minimum(
        terrain.upwind_data_m[row], 0 if np.isnan(found.table_etas[row]) else THRESHOLDS.profile_length_m
    )
    slopes: list[list[Any]] = [
        [*map(_slope, terrain.slopes[row, direction, :count].tolist())] if count and basis == "dem" else []
        for direction, (basis, count) in enumerate(zip(bases, terrain.slope_counts[row].tolist(), strict=True))
    ]
    for direction, source in batch.sites[row].overriding("eta", "topography").items():
        slopes[direction], reaches_m[direction] = (
            [SlopeFound(**dict(source.topography))] if source.topography else [],
            0,
        )
    return records(
        status=["not_assessed" if basis == "none" else "assessed" for basis in bases],
        feature=[FEATURES[feature] for feature in found.feature[row].tolist()],
        eta_10m=eta_10m,
        eta_top=eta_top,
        basis=bases,
        slopes=slopes,
        uniform_eta=found.uniform_eta[row].tolist(),
        offshore_eta=found.offshore_eta[row].tolist(),
        wall_slope=[wall if wall and basis == "dem" else None for wall, basis in zip(walls, bases, strict=True)],
        upwind_data_m=reaches_m.round().tolist(),
        flow_factor=known(flow.factors[0].round(3)) if flow else [None] * len(bases),
        clause=[Topography.model_fields["clause"].default] * len(bases),
    )
