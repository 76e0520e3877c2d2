"""Adding a layer to a data directory."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from geodata.errors import InputError
from geodata.findings import Finding, Message, Reference
from geodata.ground.seams import seam_of
from geodata.ingest import files
from geodata.ingest.buildings.footprints import import_footprints
from geodata.ingest.choosing import Form, choose
from geodata.ingest.landcover import import_cover, import_heights
from geodata.ingest.options import Imported, Options
from geodata.ingest.plausibility import scale_doubts, whereabouts
from geodata.ingest.terrain.dem import import_dem
from geodata.store import catalog
from geodata.store.catalog import new_entry
from geodata.store.layers import Layer, LayerInfo, LayerKind, Tiles

Importer: TypeAlias = Callable[[list[Path], Options, Tiles], Imported]


class _Kind(NamedTuple):
    importer: Importer
    flags: set[str]
    """Besides --crs and --match."""
    forms: tuple[Form, ...]


_KINDS: dict[LayerKind, _Kind] = {
    "dem": _Kind(
        import_dem, {"surface", "nodata", "scale", "elevation_field", "layer"}, ("raster", "vector", "points")
    ),
    "heights": _Kind(import_heights, {"unknown_height", "nodata", "scale"}, ("raster",)),
    "landcover": _Kind(import_cover, {"legend", "class_field", "layer", "nodata"}, ("raster", "vector")),
    "water": _Kind(import_cover, {"legend", "class_field", "layer", "nodata"}, ("raster", "vector")),
    "buildings": _Kind(import_footprints, {"height_field", "storeys_field", "unknown_height", "layer"}, ("vector",)),
}


def _checked_flags(options: Options) -> dict[str, str]:
    flags = {name: str(value) for name, value in asdict(options).items() if value is not None and value is not False}
    del flags["kind"]
    taken = _KINDS[options.kind].flags | {"match"} if options.kind in _KINDS else {"layer"}
    for name in sorted(flags.keys() - taken - {"crs"}):
        flag = name.replace("_", "-")
        raise InputError.of("unused_flag.of_kind", flag, kind=options.kind, option=Reference("flag", flag))
    if options.scale is not None and not 0 < options.scale < math.inf:
        raise InputError.of("bad_value.scale", "scale")
    if "legend" in flags:
        flags["legend"] = Path(flags["legend"]).name
    return flags


def _told(findings: Iterable[Finding]) -> tuple[Message, ...]:
    """Several files of a layer often give the same note, or notes that differ by less than their texts show."""
    return tuple({(one.code, one.message): one for one in map(Finding.told, findings)}.values())


def import_files(tiles: Tiles, paths: list[Path], options: Options, **entry: Any) -> LayerInfo:
    """Fill a new layer's folder and describe it. `entry` has the fields that the files cannot tell."""
    return _import(_KINDS[options.kind].importer, tiles, paths, options, **entry)


def _import(importer: Importer, tiles: Tiles, paths: list[Path], options: Options, **entry: Any) -> LayerInfo:
    imported = importer(paths, options, tiles)
    tiles.finish()
    found = {
        "id": tiles.folder.name,
        "kind": options.kind,
        "files": [path.name for path in paths],
        "options": _checked_flags(options),
        "bounds": imported.bounds,
        "level": imported.level,
        "reading": _told(imported.reading),
        "notes": _told(imported.notes),
    }
    return LayerInfo.model_validate(found | imported.facts | entry)


def _with_seam(directory: Path, info: LayerInfo) -> LayerInfo:
    """How a survey meets the other DEMs changes with them, so it is shown and not stored."""
    now = catalog.open_catalog(directory)
    layer = next((one for one in now if one.info.id == info.id and info.kind == "dem"), None)
    seam = layer and seam_of(now, layer)
    return info.model_copy(update={"reading": (*info.reading, seam.note(info.name).told())}) if seam else info


def _stem(paths: list[Path], options: Options) -> str:
    return "-".join(filter(None, (paths[0].absolute().stem, options.layer)))


def add_layer(
    directory: Path,
    paths: list[Path],
    options: Options,
    *,
    name: str | None = None,
    licence: str | None = None,
    made_up: bool = False,
) -> LayerInfo:
    """Import files, folders or zips of the ground as one layer, in place of an earlier import of the same."""
    if options.kind not in _KINDS:
        raise InputError.of("bad_value.layer_kind", "kind", kind=options.kind)
    _checked_flags(options)
    with choose(paths, options.kind, _KINDS[options.kind].forms, options.match) as (members, passed_over):
        checksum, stem = files.checksum(members), _stem(paths, options)
        with catalog.edit(directory) as editor:
            kept, entry = new_entry(editor.infos, (options.kind, checksum, options.layer), stem, name, licence)
            tiles = editor.new_tiles()
            info = import_files(tiles, members, options, checksum=checksum, made_up=made_up, **entry)
            layer = Layer(info, tiles.folder)
            place, doubts = whereabouts(layer)
            # Whoever says that the values are metres as they stand has checked.
            if options.kind == "dem" and not made_up and options.scale != 1:
                doubts += scale_doubts(layer)
            reading = (*_told(place), *info.reading, *_told(passed_over))
            info = info.model_copy(update={"reading": reading, "notes": (*info.notes, *_told(doubts))})
            editor.commit([*kept, info])
    return _with_seam(directory, info)


def add_table(
    directory: Path, paths: list[Path], options: Options, importer: Importer, *, name: str | None, licence: str | None
) -> LayerInfo:
    """The same for a layer that is not on the grid, and that the caller's `importer` understands."""
    _checked_flags(options)
    checksum, stem = files.checksum(paths), _stem(paths, options)
    with catalog.edit(directory) as editor:
        kept, entry = new_entry(editor.infos, (options.kind, checksum, options.layer), stem, name, licence)
        info = _import(importer, editor.new_tiles(), paths, options, checksum=checksum, **entry)
        editor.commit([*kept, info])
    return info


def kinds_of(form: Form) -> dict[LayerKind, list[str]]:
    """The kinds that a file of some form can be, each with the options that it takes."""
    return {kind: sorted(about.flags) for kind, about in _KINDS.items() if form in about.forms}
