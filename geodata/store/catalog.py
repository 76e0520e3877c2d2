"""A data directory: a versioned list of layers, changed only by atomic renames."""

import copy
import json
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import count
from pathlib import Path

import shapely
from pydantic import TypeAdapter

from geodata.arrays import Bounds
from geodata.coordinates.frame import overlap
from geodata.errors import DataError, InputError
from geodata.fetch.datasets import credited
from geodata.findings import Message
from geodata.store.cover import COARSE_DEM_M
from geodata.store.layers import Layer, LayerInfo, LayerKind, Tiles, merged

FORMAT_VERSION = 2
"""Version 2 adds layers of pressures."""
CATALOG_FILE = "catalog.json"
DRAFT_FILE = "catalog.json.new"
LAYERS_FOLDER = "windsite-layers"
LOCK_FILE = "catalog.lock"
# A plain scan is quicker than the index for this many.
SCANNED_LAYERS = 40
RENAME_ATTEMPTS, RENAME_PAUSE_S = 100, 0.02

_INFOS = TypeAdapter(list[LayerInfo])
NO_LICENCE = "not stated"


class Catalog:
    """The layers of a data directory at one moment, best first."""

    def __init__(self, layers: list[Layer]) -> None:
        # Of two equal layers the later one wins.
        newest_first = layers[::-1]
        self._layers = sorted(newest_first, key=lambda layer: _rank(layer.info))
        self._tree = shapely.STRtree([shapely.box(*layer.info.bounds) for layer in self._layers])
        self.pieces = {(layer.info.name, layer.info.piece) for layer in layers if layer.info.piece}
        """The dataset and the piece of each download."""
        self.notes: tuple[Message, ...] = ()
        """What every result from this catalog is to be warned of."""
        self.identity = ",".join(layer.info.id for layer in self._layers)
        """Equal for two catalogs only if they give the same results."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Catalog) and self._layers is other._layers

    def __hash__(self) -> int:
        return id(self._layers)

    def __iter__(self) -> Iterator[Layer]:
        return iter(self._layers)

    def noting(self, notes: Iterable[Message]) -> "Catalog":
        """The same catalog, sharing its caches, with warnings for its results."""
        noted = copy.copy(self)
        noted.notes = tuple(notes)
        return noted

    def layers(self, bounds: Bounds, *kinds: LayerKind) -> list[Layer]:
        """The layers of these kinds that reach into `bounds`, best first."""
        near = self._layers
        if len(near) > SCANNED_LAYERS:
            near = [near[index] for index in sorted(self._tree.query(shapely.box(*bounds)))]
        return [layer for layer in near if layer.info.kind in kinds and overlap(layer.info.bounds, bounds)]


def _rank(info: LayerInfo) -> tuple[float, ...]:
    coarse = info.kind == "dem" and (info.resolution_m or 0) > COARSE_DEM_M
    # A site's own survey puts its few points where the ground bends.
    cell_m = 0 if info.gridded and info.is_site_sized else round(info.resolution_m or 0)
    return coarse, info.surface_model, info.estimated_height_share or 0, cell_m, bool(info.piece)


EMPTY = Catalog([])


def user_directory() -> Path:
    """The data directory of a user who names none. It is made when something is first put into it."""
    import platformdirs

    # On Windows and macOS the folder above also holds the server's jobs.
    return platformdirs.user_data_path("windsite", appauthor=False) / "data"


def open_catalog(directory: str | os.PathLike[str] | None) -> Catalog:
    """The current state of a data directory. It is read again only when it has changed."""
    if directory is None:
        return EMPTY
    return _open(Path(directory).absolute(), _catalog_bytes(Path(directory)))


@lru_cache(maxsize=4)
def _open(directory: Path, text: bytes | None) -> Catalog:
    return Catalog([Layer(info, directory / LAYERS_FOLDER / info.id) for info in _parse(text)])


@lru_cache(maxsize=4)
def pinned(catalog: Catalog, identity: str) -> Catalog:
    """A catalog as it was when it had an identity, so that a long run ignores layers that are added meanwhile."""
    if catalog.identity == identity:
        return catalog
    by_id = {layer.info.id: layer for layer in catalog}
    try:
        return Catalog([by_id[name] for name in reversed(identity.split(",")) if name])
    except KeyError:
        raise DataError.of("data_changed", "data") from None


def list_layers(directory: Path) -> list[LayerInfo]:
    """The catalog's entries, oldest first."""
    return _parse(_catalog_bytes(directory))


def _is_unused(directory: Path) -> bool:
    """A mistyped path or a folder of source files is no catalog: taking it as empty would silently ignore the data."""
    try:
        return {path.name for path in directory.iterdir()} <= {LOCK_FILE, DRAFT_FILE}
    except OSError:
        return directory == user_directory() and not os.path.exists(directory)  # noqa: PTH110 (it never raises)


def _catalog_bytes(directory: Path) -> bytes | None:
    try:
        return (directory / CATALOG_FILE).read_bytes()
    except OSError as error:
        if _is_unused(directory):
            return None
        # The first catalog may have been written this moment.
        with suppress(OSError):
            return (directory / CATALOG_FILE).read_bytes()
        raise DataError.of(
            "no_catalog", "data", directory=str(directory), file=CATALOG_FILE, cause=error.strerror
        ) from error


def _parse(text: bytes | None) -> list[LayerInfo]:
    if text is None:
        return []
    try:
        document = json.loads(text)
        version = document["format_version"]
        if version <= FORMAT_VERSION:
            return [credited(info) for info in _INFOS.validate_python(document["layers"])]
    except (ValueError, KeyError, TypeError) as error:
        raise DataError.of("damaged_catalog", "data", file=CATALOG_FILE) from error
    raise DataError.of("newer_catalog", "data", version=version, newest=FORMAT_VERSION)


class Editor:
    """Changes a data directory. Get one from `edit`."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._root = directory / LAYERS_FOLDER
        self.infos = list_layers(directory)

    def new_tiles(self) -> Tiles:
        """An empty folder for a layer. Readers do not see it until `commit` lists it."""
        folder = self._root / secrets.token_hex(8)
        folder.mkdir(parents=True)
        return Tiles(folder, set())

    def commit(self, infos: list[LayerInfo]) -> None:
        """Replace the list of layers in one step."""
        _write_catalog(self._directory, infos)
        self.infos = infos

    def sweep(self) -> None:
        """Delete what the catalog does not list: removed layers, and imports that were cut short."""
        listed = {info.id for info in list_layers(self._directory)}
        for folder in self._root.glob("[0-9a-f]" * 16):
            if folder.name not in listed:
                shutil.rmtree(folder, ignore_errors=True)


def _write_catalog(directory: Path, infos: list[LayerInfo]) -> None:
    # Without pressures the catalog stays open to windsite 0.1, which would call a layer of them damage.
    version = FORMAT_VERSION if any(info.kind == "pressure" for info in infos) else 1
    document = {"format_version": version, "layers": _INFOS.dump_python(infos, mode="json")}
    draft = directory / DRAFT_FILE
    with draft.open("w", encoding="utf-8") as file:
        json.dump(document, file, ensure_ascii=False, indent=1)
        file.flush()
        os.fsync(file.fileno())
    # Windows will not replace a file that is open, and a running server opens this one for a moment at each request.
    for _ in range(RENAME_ATTEMPTS - 1):
        with suppress(PermissionError):
            draft.replace(directory / CATALOG_FILE)
            return
        time.sleep(RENAME_PAUSE_S)
    draft.replace(directory / CATALOG_FILE)


@contextmanager
def edit(directory: Path) -> Iterator[Editor]:
    """Lock a data directory against other writers, creating it if need be. Readers are never blocked."""
    from filelock import FileLock

    try:
        directory.mkdir(parents=True, exist_ok=True)
        with FileLock(directory / LOCK_FILE):
            # With layers but no list, a fresh list would have the sweep delete them.
            if not (directory / CATALOG_FILE).exists() and not (directory / LAYERS_FOLDER).exists():
                _write_catalog(directory, [])
            editor = Editor(directory)
            try:
                yield editor
            finally:
                editor.sweep()
    except OSError as error:
        raise DataError.of(
            "cannot_write.catalog", "data", directory=str(directory), cause=str(error.strerror or error)
        ) from error


def create(directory: Path) -> None:
    """Make a data directory if there is none. One that is there is not locked, and may be read-only."""
    if not (directory / CATALOG_FILE).exists():
        with edit(directory):
            pass


def remove_layers(directory: Path, names: list[str]) -> list[LayerInfo]:
    """Remove layers by name or id, all or none, and return them."""
    list_layers(directory)  # refuses a wrong path before `edit` would create it
    with edit(directory) as editor:
        for name in names:
            if not any(name in (info.name, info.id) for info in editor.infos):
                known = ", ".join(dict.fromkeys(info.name for info in editor.infos)) or "-"
                raise InputError.of("unknown_layer", "name", name=name, known=known)
        removed = [info for info in editor.infos if info.name in names or info.id in names]
        gone = {info.id for info in removed}
        editor.commit([info for info in editor.infos if info.id not in gone])
    return merged(removed)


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
    (layer,) = open_catalog(draft)
    info = layer.info
    identity = info.kind, info.checksum, info.options.get("layer")
    with edit(directory) as editor:
        kept, entry = new_entry(editor.infos, identity, info.name, name, licence)
        folder = editor.new_tiles().folder
        shutil.copytree(layer.tiles.folder, folder, dirs_exist_ok=True)
        info = info.model_copy(update=entry | {"id": folder.name})
        editor.commit([*kept, info])
    return info
