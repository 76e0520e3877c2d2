"""What the tasks do, each in its own process. Heavy libraries are imported there, not in the server."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from geodata.errors import InputError
from geodata.fetch.datasets import Dataset, chosen_dem, host_name, sources_for
from geodata.ingest.options import Options
from geodata.store.catalog import Catalog, open_catalog
from pipelines import online
from pipelines.models.request import AssessRequest
from service.language import Words
from service.tasks import Report

LARGEST_EXPANSION = 10
"""Zips may unpack to this many times the limit on uploads."""
LARGEST_LAYER_COUNT = 20


class Preview(NamedTuple):
    layer: dict[str, Any]
    png: bytes


def _offered(dataset: Dataset, count: int, dem: Dataset | None) -> dict[str, Any]:
    first, *others = sources_for(dataset, dem)
    hosts = [host_name(host.url) for source in (first, *others) for host in source.hosts]
    about = {"name": first.name, "kind": first.kind, "publisher": first.publisher, "credit": first.credit}
    return about | {"pieces": count, "hosts": list(dict.fromkeys(hosts)), "fallbacks": [one.name for one in others]}


def offer(site: AssessRequest, dem: str | None, catalog: Catalog) -> list[dict[str, Any]]:
    """What would be fetched for a site, and from whom. It touches no network."""
    wanted = online.lacking(catalog, online.site_needs([site]), dem=dem)
    return [_offered(dataset, len(pieces), chosen_dem(dem)) for dataset, pieces in wanted.items()]


def fetch(directory: Path, site: AssessRequest, dem: str | None, report: Report) -> list[dict[str, Any]]:
    """Gives what could not be fetched."""
    notes = online.fetch(directory, online.site_needs([site]), (), lambda progress: report(asdict(progress)), dem)
    return [note.model_dump() for note in notes]


def inspect(folder: Path, paths: list[Path], largest_bytes: int, _report: Report) -> dict[str, Any]:
    """The layers that uploaded files would make, the legends among them, and notes on the rest."""
    from geodata.ingest.add import kinds_of
    from geodata.ingest.choosing import form_of
    from geodata.ingest.legends import LEGENDS
    from geodata.ingest.uploads.suggest import suggest
    from geodata.ingest.uploads.vetting import vet

    vetted = vet(paths, folder, LARGEST_EXPANSION * largest_bytes)
    candidates, notes = suggest(vetted)
    for path in paths:
        path.unlink()
    if len(candidates) > LARGEST_LAYER_COUNT:
        raise InputError.of("too_large.layers", "files", count=len(candidates), limit=LARGEST_LAYER_COUNT)
    return {
        "candidates": [vars(one) | {"kinds": kinds_of(form_of(one.paths[0]))} for one in candidates],
        "legends": {name: name for name in LEGENDS} | {path.name: os.fspath(path) for path in vetted.legends},
        "notes": [note.model_dump() for note in (*vetted.notes, *notes)],
    }


def preview(draft: Path, paths: list[Path], options: Options, words: Words, _report: Report) -> Preview:
    """Import files into a data directory of their own, and draw the layer."""
    from geodata.ingest.add import add_layer
    from service.figures.preview import preview_png

    info = add_layer(draft, paths, options)
    (layer,) = open_catalog(draft)
    return Preview(info.model_dump(include={"id", "name", "bounds", "reading", "notes"}), preview_png(layer, words))
