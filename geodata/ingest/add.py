"""Adding a layer to a data directory."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from geodata import catalog
from geodata.errors import InputError
from geodata.ingest import files
from geodata.ingest.dem import import_dem
from geodata.ingest.entries import new_entry
from geodata.ingest.footprints import import_footprints
from geodata.ingest.landcover import import_cover, import_heights
from geodata.ingest.options import Imported, Options
from geodata.ingest.whereabouts import whereabouts
from geodata.layers import Layer, LayerInfo, LayerKind, Tiles


class _Kind(NamedTuple):
    importer: Callable[[list[Path], Options, Tiles], Imported]
    flags: set[str]
    """Besides --crs and --match."""
    forms: tuple[str, ...]


_KINDS: dict[LayerKind, _Kind] = {
    "dem": _Kind(import_dem, {"surface", "nodata"}, ("raster",)),
    "heights": _Kind(import_heights, {"unknown_height", "nodata"}, ("raster",)),
    "landcover": _Kind(import_cover, {"legend", "class_field", "layer", "nodata"}, ("raster", "vector")),
    "water": _Kind(import_cover, {"legend", "class_field", "layer", "nodata"}, ("raster", "vector")),
    "buildings": _Kind(import_footprints, {"height_field", "unknown_height", "layer"}, ("vector",)),
}


def _checked_flags(options: Options) -> dict[str, str]:
    flags = {name: str(value) for name, value in asdict(options).items() if value is not None and value is not False}
    del flags["kind"]
    for name in sorted(flags.keys() - _KINDS[options.kind].flags - {"crs", "match"}):
        flag = name.replace("_", "-")
        raise InputError(
            "unused_flag", flag, f"--kind {options.kind} takes no --{flag}.", f"--kind {options.kind} 不使用 --{flag}。"
        )
    if "legend" in flags:
        flags["legend"] = Path(flags["legend"]).name
    return flags


def _check_forms(paths: list[Path], kind: LayerKind) -> None:
    forms = {"vector" if files.is_vector(path) else "raster" for path in paths}
    if len(forms) != 1 or not forms <= set(_KINDS[kind].forms):
        raise InputError(
            "wrong_file_type",
            "files",
            "dem and heights take rasters, buildings takes polygons, and landcover and water take either, "
            "but not both at once.",
            "dem 和 heights 须为栅格，buildings 须为多边形；landcover 和 water 两者皆可，但不能混合。",
        )


def import_files(tiles: Tiles, paths: list[Path], options: Options, **entry: Any) -> LayerInfo:
    """Fill a new layer's folder and describe it. `entry` has the fields that the files cannot tell."""
    imported = _KINDS[options.kind].importer(paths, options, tiles)
    tiles.finish()
    found = {
        "id": tiles.folder.name,
        "kind": options.kind,
        "files": [path.name for path in paths],
        "options": _checked_flags(options),
        "bounds": imported.bounds,
        "level": imported.level,
        "reading": list(dict.fromkeys(imported.reading)),
        "notes": list(dict.fromkeys(imported.notes)),
    }
    return LayerInfo.model_validate(found | imported.facts | entry)


def add_layer(
    directory: Path,
    paths: list[Path],
    options: Options,
    *,
    name: str | None = None,
    licence: str | None = None,
    made_up: bool = False,
) -> LayerInfo:
    """Import files, folders or zips as one layer. It replaces an earlier import of the same files as the same kind."""
    _checked_flags(options)
    with files.gathered(paths, _KINDS[options.kind].forms, options.match) as members:
        _check_forms(members, options.kind)
        checksum, stem = files.checksum(members), "-".join(filter(None, (paths[0].absolute().stem, options.layer)))
        with catalog.edit(directory) as editor:
            kept, entry = new_entry(editor.infos, (options.kind, checksum, options.layer), stem, name, licence)
            tiles = editor.new_tiles()
            info = import_files(tiles, members, options, checksum=checksum, made_up=made_up, **entry)
            place, doubts = whereabouts(Layer(info, tiles.folder))
            info = info.model_copy(update={"reading": (*place, *info.reading), "notes": (*info.notes, *doubts)})
            editor.commit([*kept, info])
    return info


def kinds_of(form: str) -> dict[LayerKind, list[str]]:
    """The kinds that a raster or a vector file can be, each with the options that it takes."""
    return {kind: sorted(about.flags) for kind, about in _KINDS.items() if form in about.forms}
