"""The datasets that can be fetched, and the fixed pieces that they are cut into."""

import math
import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.store.layers import LayerInfo, LayerKind

MIRROR_PREFIX = "WINDSITE_MIRROR_"
DEM_VARIABLE = "WINDSITE_FETCH_DEM"
_RELEASE = ", release "
_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


class Host(NamedTuple):
    """Where files are. A tile's `path` has blanks for the latitude and the longitude of its south-west corner."""

    url: str
    path: str = ""
    token_url: str | None = None
    """Gives anyone the query that the files must be asked with."""


def hosts(setting: str, public: tuple[Host, ...]) -> tuple[Host, ...]:
    """In the order to try them. Mirrors that the environment names replace them all, and have the first one's paths."""
    named = os.environ.get(MIRROR_PREFIX + setting, "").split()
    return tuple(Host(url.rstrip("/"), public[0].path) for url in named) or public


def host_name(url: str) -> str:
    """Without any user name or password."""
    return re.sub(r"^\w*://|[^/]*@", "", url).partition("/")[0]


class Piece(NamedTuple):
    """A square of longitude and latitude, counted from 0° 0°."""

    per_deg: int
    col: int
    row: int

    @property
    def key(self) -> str:
        return f"{self.per_deg}/{self.col}/{self.row}"

    @property
    def bounds(self) -> Bounds:
        size = self.per_deg
        return self.col / size, self.row / size, (self.col + 1) / size, (self.row + 1) / size


@dataclass(frozen=True)
class Dataset:
    name: str
    """The name of its layers. With a piece's key it is stored in catalogs, so it never changes."""
    kind: LayerKind
    pieces_per_deg: int
    publisher: str
    credit: str
    setting: str
    public_hosts: tuple[Host, ...]

    @property
    def hosts(self) -> tuple[Host, ...]:
        return hosts(self.setting, self.public_hosts)

    def licence(self, release: str) -> str:
        return self.credit + (release and _RELEASE + release)

    def pieces(self, bounds: Bounds) -> Iterator[Piece]:
        """The pieces that a box reaches into."""
        west, south, east, north = (edge * self.pieces_per_deg for edge in bounds)
        for row in range(math.floor(south + 1e-9), math.ceil(north - 1e-9)):
            for col in range(math.floor(west + 1e-9), math.ceil(east - 1e-9)):
                yield Piece(self.pieces_per_deg, col, row)


def _dataset(setting: str) -> Dataset:
    about = dict(_TABLES[setting])
    public_hosts = tuple(Host(**host) for host in about.pop("hosts"))
    return Dataset(**about, setting=setting, public_hosts=public_hosts)


GLO30 = _dataset("GLO30")
GEDTM30 = _dataset("GEDTM30")
WORLDCOVER = _dataset("WORLDCOVER")
BUILT_H = _dataset("GHSL")
OVERTURE = _dataset("OVERTURE")
OVERTURE_INDEX = tuple(Host(**host) for host in _TABLES["OVERTURE_INDEX"]["hosts"])

DATASETS: dict[LayerKind, Dataset] = {dataset.kind: dataset for dataset in (GLO30, WORLDCOVER, BUILT_H, OVERTURE)}
"""What is fetched unless another DEM is chosen."""
DEMS = {"glo30": GLO30, "gedtm30": GEDTM30}
_BY_NAME = {dataset.name: dataset for dataset in (*DATASETS.values(), *DEMS.values())}


def chosen_dem(name: str | None) -> Dataset | None:
    """The DEM of this name, or else that of the environment. None if neither names one."""
    if not (name := name or os.environ.get(DEM_VARIABLE)):
        return None
    if found := DEMS.get(re.sub(r"\W", "", name.lower())):
        return found
    raise InputError.of("unknown_dem", "dem", name=name, names=tuple(DEMS))


def sources_for(dataset: Dataset, dem: Dataset | None) -> tuple[Dataset, ...]:
    """The datasets to try in turn for what a default one gives. Who mirrors GLO-30 wants no public host for terrain."""
    if dataset != GLO30:
        return (dataset,)
    if dem:
        return (dem,)
    only_mirrored = GLO30.hosts != GLO30.public_hosts and GEDTM30.hosts == GEDTM30.public_hosts
    return (GLO30,) if only_mirrored else (GLO30, GEDTM30)


def credited(info: LayerInfo) -> LayerInfo:
    """A layer with the credit that its licence asks for, which may be fuller than when it was fetched."""
    if not (info.piece and info.name in _BY_NAME):
        return info
    return info.model_copy(update={"licence": _BY_NAME[info.name].licence(info.licence.partition(_RELEASE)[2])})


class Extract(NamedTuple):
    """Local files for one piece. There are none if the publisher has nothing there."""

    paths: list[Path]
    release: str = ""
