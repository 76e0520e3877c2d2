"""Adding a layer to a data directory."""

from collections.abc import Callable
from dataclasses import asdict
from itertools import count
from pathlib import Path

from geodata import catalog
from geodata.errors import InputError
from geodata.ingest import files
from geodata.ingest.dem import import_dem
from geodata.ingest.footprints import import_footprints
from geodata.ingest.landcover import import_cover, import_heights
from geodata.ingest.options import Imported, Options
from geodata.layers import LayerInfo, LayerKind, Tiles

NO_LICENCE = "not stated"
# Kind: its importer, the flags that it takes besides --crs, and whether it reads rasters, polygons or both.
_KINDS: dict[LayerKind, tuple[Callable[[list[Path], Options, Tiles], Imported], set[str], set[bool]]] = {
    "dem": (import_dem, {"surface"}, {False}),
    "heights": (import_heights, {"unknown_height"}, {False}),
    "landcover": (import_cover, {"legend", "class_field", "layer"}, {False, True}),
    "water": (import_cover, {"legend", "class_field", "layer"}, {False, True}),
    "buildings": (import_footprints, {"height_field", "unknown_height", "layer"}, {True}),
}


def _checked_flags(paths: list[Path], options: Options) -> dict[str, str]:
    _, allowed, takes_vectors = _KINDS[options.kind]
    flags = {name: str(value) for name, value in asdict(options).items() if value is not None and value is not False}
    del flags["kind"]
    for name in sorted(flags.keys() - allowed - {"crs"}):
        flag = name.replace("_", "-")
        raise InputError(
            "unused_flag", flag, f"--kind {options.kind} takes no --{flag}.", f"--kind {options.kind} 不使用 --{flag}。"
        )
    forms = {files.is_vector(path) for path in paths}
    if len(forms) != 1 or not forms <= takes_vectors:
        raise InputError(
            "wrong_file_type",
            "files",
            "dem and heights take rasters, buildings takes polygons, and landcover and water take either, "
            "but not both at once.",
            "dem 和 heights 须为栅格，buildings 须为多边形；landcover 和 water 两者皆可，但不能混合。",
        )
    if "legend" in flags:
        flags["legend"] = Path(flags["legend"]).name
    return flags


def _free_name(stem: str, taken: set[str]) -> str:
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}") not in taken)


def add_layer(
    directory: Path,
    paths: list[Path],
    options: Options,
    *,
    name: str | None = None,
    licence: str | None = None,
    made_up: bool = False,
) -> LayerInfo:
    """Import files as one layer. It replaces an earlier import of the same files as the same kind."""
    flags = _checked_flags(paths, options)
    checksum = files.checksum(paths)
    with catalog.edit(directory) as editor:
        identity = options.kind, checksum, options.layer
        kept = [info for info in editor.infos if (info.kind, info.checksum, info.options.get("layer")) != identity]
        taken = {info.name for info in kept}
        if name in taken:
            raise InputError(
                "name_taken",
                "name",
                f"A layer is already called {name!r}. Remove it first, or choose another --name.",
                f"已有名为 {name!r} 的图层。请先删除，或另选 --name。",
            )
        earlier = next((info for info in editor.infos if info not in kept), None)
        stem = earlier.name if earlier else "-".join(filter(None, (paths[0].stem, options.layer)))

        tiles = editor.new_tiles()
        imported = _KINDS[options.kind][0](paths, options, tiles)
        tiles.finish()
        info = LayerInfo(
            id=tiles.folder.name,
            name=name or _free_name(stem, taken),
            kind=options.kind,
            files=tuple(path.name for path in paths),
            checksum=checksum,
            licence=licence or (earlier.licence if earlier else NO_LICENCE),
            options=flags,
            bounds=imported.bounds,
            level=imported.level,
            made_up=made_up,
            notes=tuple(imported.notes),
            **imported.facts,
        )
        editor.commit([*kept, info])
    return info
