"""A new layer's place in a catalog: what it replaces, and what it is called."""

import shutil
from itertools import count
from pathlib import Path

from geodata.errors import InputError
from geodata.store import catalog
from geodata.store.layers import LayerInfo, LayerKind

NO_LICENCE = "not stated"


def _free_name(stem: str, taken: set[str]) -> str:
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}") not in taken)


def new_entry(
    infos: list[LayerInfo],
    identity: tuple[LayerKind, str, str | None],
    stem: str,
    name: str | None,
    licence: str | None,
) -> tuple[list[LayerInfo], dict[str, str]]:
    """The layers that stay beside a new one of this kind, checksum and inner layer; and its name and licence."""
    kept = [info for info in infos if (info.kind, info.checksum, info.options.get("layer")) != identity]
    taken = {info.name for info in kept}
    if name in taken:
        raise InputError.of("name_taken", "name", name=name)
    earlier = next((info for info in infos if info not in kept), None)
    return kept, {
        "name": name or _free_name(earlier.name if earlier else stem, taken),
        "licence": licence or (earlier.licence if earlier else NO_LICENCE),
    }


def adopt_layer(directory: Path, draft: Path, name: str | None, licence: str | None) -> LayerInfo:
    """Copy the one layer of the data directory `draft`, as if its files had been added here."""
    (layer,) = catalog.open_catalog(draft)
    info = layer.info
    with catalog.edit(directory) as editor:
        kept, entry = new_entry(
            editor.infos, (info.kind, info.checksum, info.options.get("layer")), info.name, name, licence
        )
        folder = editor.new_tiles().folder
        shutil.copytree(layer.tiles.folder, folder, dirs_exist_ok=True)
        info = info.model_copy(update=entry | {"id": folder.name})
        editor.commit([*kept, info])
    return info
