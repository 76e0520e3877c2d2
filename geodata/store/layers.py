"""One imported layer: what the catalog says of it, and its tiles on disk. docs/data.md gives the format."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import shapely
from pydantic import BaseModel, ConfigDict, Field

from geodata.arrays import Array, Bounds
from geodata.errors import DataError
from geodata.findings import Message
from geodata.store import grid
from geodata.store.grid import TileKey, Window

LayerKind: TypeAlias = Literal["dem", "landcover", "buildings", "water", "heights", "pressure"]
INDEX_FILE = "tiles.json"
ELEVATION_BAND = "elevation_m"
LARGEST_SITE_DEG = 0.03


class LayerInfo(BaseModel):
    """A layer's entry in the catalog."""

    model_config = ConfigDict(frozen=True)

    id: str = Field(pattern=r"^[0-9a-f]{16}$")
    name: str
    kind: LayerKind
    files: tuple[str, ...]
    checksum: str
    licence: str
    options: dict[str, str]
    """The flags that it was read with."""
    bounds: Bounds
    level: int
    resolution_m: float | None = None
    has_heights: bool = False
    surface_model: bool = False
    sea_is_zero: bool = False
    gridded: bool = False
    """A DEM that was made from contour lines or spot heights."""
    made_up: bool = False
    building_count: int | None = None
    estimated_height_share: float | None = None
    zone_count: int | None = None
    """Of local pressures: the counties and polygons that have one."""
    piece: str | None = None
    """For a download: which piece of its dataset this is. All the pieces share a name."""
    reading: tuple[Message, ...] = ()
    """How the files were understood."""
    notes: tuple[Message, ...] = ()

    @property
    def is_site_sized(self) -> bool:
        """Whether it is the user's own, and no larger than the survey of a site."""
        west, south, east, north = self.bounds
        return not self.piece and max(east - west, north - south) < LARGEST_SITE_DEG


def joint_checksum(digests: Iterable[str]) -> str:
    """The checksum of one SHA-256 digest, or of several in any order."""
    plain = sorted(digest.removeprefix("sha256:") for digest in digests)
    return f"sha256:{plain[0] if len(plain) == 1 else hashlib.sha256(''.join(plain).encode()).hexdigest()}"


def merged(infos: Iterable[LayerInfo]) -> list[LayerInfo]:
    """The entries, with the pieces of each downloaded dataset described as one."""
    groups: dict[tuple[str, str], list[LayerInfo]] = {}
    for info in infos:
        groups.setdefault((info.name, info.licence), []).append(info)
    return [pieces[0] if len(pieces) == 1 else _whole(pieces) for pieces in groups.values()]


def _whole(pieces: list[LayerInfo]) -> LayerInfo:
    west, south, east, north = zip(*(one.bounds for one in pieces), strict=True)
    whole: dict[str, object] = {
        "checksum": joint_checksum(one.checksum for one in pieces),
        "bounds": (min(west), min(south), max(east), max(north)),
        "resolution_m": max((one.resolution_m for one in pieces if one.resolution_m), default=None),
    }
    if count := sum(one.building_count or 0 for one in pieces):
        estimated = sum((one.building_count or 0) * (one.estimated_height_share or 0) for one in pieces)
        whole |= {"building_count": count, "estimated_height_share": round(estimated / count, 3)}
    return pieces[0].model_copy(update=whole)


def _tile_name(group: int | str, key: TileKey) -> str:
    return f"{group}_{key[0]}_{key[1]}"


# Enough for the DEM of a large city.
@lru_cache(maxsize=416)
def _load(folder: str, name: str) -> dict[str, Array]:
    # A layer's folder never changes once it is in a catalog, so its path identifies the contents.
    with np.load(Path(folder, f"{name}.npz")) as tile:
        return dict(tile)


class Tiles:
    """A folder of compressed tiles, each holding a few named arrays."""

    def __init__(self, folder: Path, names: set[str]) -> None:
        self.folder = folder
        self._names = names

    @classmethod
    def open(cls, folder: Path) -> "Tiles":
        """Open a finished folder. Its index tells a lost tile from ground with no data."""
        try:
            return cls(folder, set(json.loads((folder / INDEX_FILE).read_bytes())))
        except (OSError, ValueError, TypeError) as error:
            raise _damaged(folder) from error

    def write(self, group: int | str, key: TileKey, **arrays: Array) -> None:
        """Store a tile of a level, or of a named group."""
        name = _tile_name(group, key)
        # The same file as `np.savez_compressed` writes, at a level that is several times quicker.
        with zipfile.ZipFile(self.folder / f"{name}.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
            for band, array in arrays.items():
                with archive.open(f"{band}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)
        self._names.add(name)

    def finish(self) -> None:
        """Write the index."""
        (self.folder / INDEX_FILE).write_text(json.dumps(sorted(self._names)), encoding="ascii")
        # The import may have read tiles that it then rewrote.
        _load.cache_clear()

    def get(self, group: int | str, key: TileKey) -> dict[str, Array] | None:
        """The arrays of a tile, or None where the layer has no data. Callers must not change them."""
        name = _tile_name(group, key)
        if name not in self._names:
            return None
        try:
            return _load(str(self.folder), name)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise _damaged(self.folder) from error

    def require(self, group: int | str, key: TileKey) -> dict[str, Array]:
        """The arrays of a tile that every layer of its kind has."""
        if (arrays := self.get(group, key)) is None:
            raise _damaged(self.folder)
        return arrays

    def keys(self, level: int) -> list[TileKey]:
        """The tiles of a level that hold data."""
        names = (name.split("_") for name in sorted(self._names))
        return [(int(row), int(col)) for group, row, col in names if group == str(level)]

    def read(self, band: str, window: Window, fill: np.generic) -> Array:
        """One band over a window of a stored level, with `fill` where there is no tile."""

        def tile(key: TileKey) -> Array | None:
            arrays = self.get(window.level, key)
            return None if arrays is None else arrays[band]

        return grid.mosaic(window, np.empty(window.shape, fill.dtype), tile, fill)


class Layer:
    """A layer that is open for queries."""

    def __init__(self, info: LayerInfo, folder: Path) -> None:
        self.info = info
        self._folder = folder

    @cached_property
    def tiles(self) -> Tiles:
        return Tiles.open(self._folder)

    def read(self, band: str, window: Window, fill: np.generic) -> Array:
        """One band over a window of any level, by nearest cell."""
        stored = window.at_level(self.info.level)
        return grid.resample(self.tiles.read(band, stored, fill), stored, window)

    def coverage(self) -> shapely.Geometry:
        """The outline of the tiles that hold data, cut to the layer's bounds. It may be empty."""
        level = self.info.level
        boxes = [shapely.box(*Window.of_tile(key, level).bounds) for key in self.tiles.keys(level)]
        outline = shapely.simplify(shapely.union_all(boxes), 0)
        return shapely.clip_by_rect(outline, *self.info.bounds)


def _damaged(folder: Path) -> DataError:
    return DataError.of("damaged_layer", "data", layer=folder.name)
