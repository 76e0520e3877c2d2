"""The datasets that can be fetched, and the fixed pieces that they are cut into."""

import math
import os
import re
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


_GLO30_TILE = "Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM"
_GEDTM30_FILE = "gedtm_rf_m_30m_s_20060101_20151231_go_epsg.4326.3855_v1.2.tif"
_WORLDCOVER_TILE = "v200/2021/map/ESA_WorldCover_10m_2021_v200_{lat}{lon}_Map.tif"
_OPENTOPOGRAPHY = "https://opentopography.s3.sdsc.edu"

GLO30 = Dataset(
    "Copernicus GLO-30",
    "dem",
    4,
    "European Space Agency",
    "produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved",
    "GLO30",
    (
        Host("https://copernicus-dem-30m.s3.amazonaws.com", f"{_GLO30_TILE}/{_GLO30_TILE}.tif"),
        Host(_OPENTOPOGRAPHY, "raster/COP30/COP30_hh/Copernicus_DSM_10_{lat}_00_{lon}_00_DEM.tif"),
    ),
)
GEDTM30 = Dataset(
    "GEDTM30 v1.2",
    "dem",
    4,
    "OpenGeoHub",
    "CC BY 4.0, Ho et al. 2025, OpenGeoHub, doi:10.7717/peerj.19673; data doi:10.5281/zenodo.18887460",
    "GEDTM30",
    (
        Host("https://s3.opengeohub.org/global/dtm/v1.2", _GEDTM30_FILE),
        Host(_OPENTOPOGRAPHY, f"raster/GEDTM30/GEDTM30_be/{_GEDTM30_FILE}"),
    ),
)
WORLDCOVER = Dataset(
    "ESA WorldCover 2021",
    "landcover",
    8,
    "European Space Agency",
    "CC BY 4.0, © ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) "
    "processed by ESA WorldCover consortium",
    "WORLDCOVER",
    (
        Host("https://esa-worldcover.s3.eu-central-1.amazonaws.com", _WORLDCOVER_TILE),
        Host(
            "https://ai4edataeuwest.blob.core.windows.net/esa-worldcover",
            _WORLDCOVER_TILE,
            "https://planetarycomputer.microsoft.com/api/sas/v1/token/esa-worldcover",
        ),
    ),
)
BUILT_H = Dataset(
    "GHS-BUILT-H 2018",
    "heights",
    4,
    "European Commission",
    "© European Union, Joint Research Centre, GHS-BUILT-H R2023A",
    "GHSL",
    (Host("https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL"),),
)
OVERTURE = Dataset(
    "Overture buildings",
    "buildings",
    20,
    "Overture Maps Foundation",
    "ODbL 1.0, © OpenStreetMap contributors, Overture Maps Foundation, Microsoft; with data under CC BY 4.0 from "
    "Qian Shi et al. 2023 (doi:10.5281/zenodo.8174931), Google Open Buildings and Esri Community Maps contributors",
    "OVERTURE",
    (
        Host("https://overturemaps-us-west-2.s3.us-west-2.amazonaws.com"),
        Host("https://overturemapswestus2.blob.core.windows.net"),
    ),
)
OVERTURE_INDEX = (Host("https://stac.overturemaps.org"),)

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
