"""What a reader should know of the data behind a result: its layers, and the planned buildings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from geodata.arrays import Bounds
from geodata.coordinates import crs
from geodata.coordinates.frame import Frame
from geodata.fetch.datasets import DATASETS, GEDTM30, Dataset
from geodata.fetch.lacking import is_covered, is_fetched
from geodata.files.text import naming
from geodata.findings import Finding, finding
from geodata.ground.seams import seam_of
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer, LayerInfo, merged
from pipelines.core.surroundings import Changes
from pipelines.thresholds import THRESHOLDS
from windcodes.gb55001.site import fetch_m

LASTING_NOTES = ("placeholder_height", "old_datum", "layer_in_sea", "dem_scale_doubtful", "heights_like_storeys")
LISTED = 10


def needed_box(dataset: Dataset, frame: Frame, height_m: float) -> Bounds:
    """Terrain is needed as far as the profiles run, and the rest over the fetch."""
    return frame.box(THRESHOLDS.profile_length_m if dataset.kind == "dem" else fetch_m(height_m))


def of_downloads(catalog: Catalog, frame: Frame, height_m: float) -> Iterator[Finding]:
    """What could not be fetched, and the datasets that were fetched for only part of what a site needs."""
    yield from (note.finding() for note in catalog.notes)
    for dataset in DATASETS.values() if catalog.pieces else ():
        box = needed_box(dataset, frame, height_m)
        absent = {piece: not is_fetched(catalog, dataset, piece) for piece in dataset.pieces(box)}
        if not all(absent.values()) and any(
            absent[piece] and not is_covered(catalog, dataset, piece, box) for piece in absent
        ):
            name = next((one.info.name for one in catalog.layers(box, dataset.kind) if one.info.piece), dataset.name)
            yield finding("download_incomplete", name=name)


def _weaknesses(info: LayerInfo) -> Iterator[Finding]:
    if info.surface_model:
        yield finding("dem_surface_model", name=info.name)
    if info.piece and info.name == GEDTM30.name:
        yield finding("dem_machine_learnt", name=info.name)
    if info.kind == "dem" and (info.resolution_m or 0) > THRESHOLDS.coarse_dem_m:
        yield finding("dem_coarse", name=info.name, resolution=info.resolution_m)
    if (info.estimated_height_share or 0) > 1 - THRESHOLDS.full_coverage:
        yield finding("heights_estimated", name=info.name, share=info.estimated_height_share)
    # The import's doubts would otherwise be seen once and forgotten.
    for note in (note.finding() for note in info.notes if note.code in LASTING_NOTES):
        yield replace(note, values={**note.values, "culprit": info.name})


@lru_cache(maxsize=64)
def of_layers(catalog: Catalog, layers: tuple[Layer, ...]) -> tuple[Finding, ...]:
    """Their weaknesses, and what was done to join each survey to the DEM around it."""
    seams = ((layer.info.name, seam_of(catalog, layer)) for layer in layers if layer.info.kind == "dem")
    weaknesses = (one for info in merged(layer.info for layer in layers) for one in _weaknesses(info))
    return (*weaknesses, *(seam.note(name) for name, seam in seams if seam))


@lru_cache(maxsize=8)
def of_changes(changes: Changes) -> tuple[Finding, ...]:
    """The same for every site among them."""
    add, remove, lost = changes.given.add, changes.given.remove, changes.built_over
    missed = (f"({remove[number].lon:.12g}, {remove[number].lat:.12g})" for number in changes.missed)
    towers = (
        f"{name or '({:.5f}, {:.5f})'.format(*centre)} {height_m:.0f} m"
        for name, centre, height_m in zip(lost.name, lost.centre, lost.height_m, strict=True)
    )
    unturned = (one.name or f"add.{n}" for n, one in enumerate(add) if one.width_m and one.orientation_deg is None)
    return (
        finding("surroundings_changed", added=len(add), removed=len(changes.pulled_down.id)),
        *naming("nothing_to_remove", missed, LISTED),
        *naming("tower_built_over", towers, LISTED),
        *naming("planned_faces_north", unturned, LISTED),
        *([finding("old_datum")] if crs.system(changes.crs).old_datum else []),
    )
