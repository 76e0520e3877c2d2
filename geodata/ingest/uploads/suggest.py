"""How some files are probably to be read. A person confirms it, so nothing here is taken on trust."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.files.drawings import read_drawing
from geodata.files.vector_files import check_geopackage, reading
from geodata.findings import Message, finding
from geodata.ingest import files
from geodata.ingest.buildings.heights import PLACEHOLDER_LEAST_COUNT, PLACEHOLDER_SHARE
from geodata.ingest.choosing import form_of
from geodata.ingest.landcover import CLASS_FIELDS, UNDECLARED_NODATA
from geodata.ingest.legends import LEGENDS, Legend, code_key, load_legend
from geodata.ingest.names import ELEVATION_FIELDS, HEIGHT_FIELDS, STOREY_FIELDS, THEMES, theme_of
from geodata.ingest.options import Options
from geodata.ingest.placing import own_system
from geodata.ingest.rasters import open_raster
from geodata.ingest.terrain.survey.features import has_z
from geodata.ingest.terrain.survey.point_lists import read_points
from geodata.ingest.uploads.vetting import Vetted
from geodata.ingest.vectors import find_column, read_table
from geodata.store.cover import Cover
from geodata.store.layers import LayerKind

SAMPLE_CELLS = 512
LARGEST_CLASS_COUNT = 40
FITTING_SHARE = 0.9
LARGEST_PLACEHOLDER_M = 5.0
LEAST_ZONED_EASTING_M = 13e6
# What the names of files usually hold.
_RASTER_WORDS = {"dem": r"(?<![a-z])(g?dem|dtm|dsm|srtm|elev)|高程|地形", "heights": "height|built_h|cnbh|高度"}
_VECTOR_WORDS = {
    "buildings": "build|footprint|建筑|房屋",
    "water": "water|lake|river|水",
    "landcover": "land|cover|lcz|clcd|lulc|glc|土地|覆盖",
}
_SURFACE_WORDS = r"dsm|srtm|aster|astgtm|gdem|copernicus|cop30|glo.?30|alps|aw3d|nasadem|\.hgt"
_SHIFT_WORDS = {"gcj02": "gcj|amap|gaode|高德|腾讯|火星", "bd09": "bd.?09|baidu|百度"}


@dataclass(frozen=True)
class Candidate:
    """Files that would make one layer."""

    paths: tuple[Path, ...]
    options: Options
    """A legend of the user's is given by its file's name."""
    own_system: str | None
    fields: tuple[str, ...] = ()
    found_height_field: str | None = None
    """What the importer takes if it is given none."""


def _named(path: Path, words: dict[str, str]) -> Any:
    return next((key for key, pattern in words.items() if re.search(pattern, path.stem.lower())), None)


def _system(path: Path, own: Any, bounds: Bounds) -> tuple[str | None, str | None]:
    """The name of a file's own system, and the one to suggest in its place."""
    own, suggested = own_system(path, own), _named(path, _SHIFT_WORDS)
    if not own and not suggested:
        largest = float(np.abs(bounds).max())
        suggested = "wgs84" if largest <= 180 else "cgcs2000" if largest > LEAST_ZONED_EASTING_M else None
    return pyproj.CRS.from_user_input(own).name if own else None, suggested


def _legend(path: Path, counts: "pd.Series[Any]", legends: dict[str, Legend]) -> tuple[bool, str | None]:
    """Whether any legend has these codes, and the one to suggest: the user's, the one in the name, or the only one."""
    codes = counts.groupby(code_key).sum().drop([UNDECLARED_NODATA, "nan", "none"], errors="ignore")
    fitting = [
        name for name, one in legends.items() if codes[codes.index.isin(one)].sum() > FITTING_SHARE * codes.sum()
    ]
    letters = re.sub(r"[\W_]", "", path.stem.lower())
    named = [name for name in fitting if name not in LEGENDS or re.sub(r"\W|\d", "", name) in letters]
    return bool(fitting), next(iter(named or (fitting if len(fitting) == 1 else ())), None)


def _raster(path: Path, legends: dict[str, Legend]) -> Candidate:
    with open_raster(path) as raster:
        shape = min(raster.height, SAMPLE_CELLS), min(raster.width, SAMPLE_CELLS)
        counts = pd.Series(raster.read(1, out_shape=shape, masked=True).compressed()).value_counts()
        system_name, crs = _system(path, raster.crs and raster.crs.to_wkt(), raster.bounds)
    classes = len(counts) <= LARGEST_CLASS_COUNT and bool((counts.index % 1 == 0).all())
    kind = _named(path, _RASTER_WORDS)
    if kind or not classes or path.suffix == ".hgt":
        surface = kind != "heights" and bool(re.search(_SURFACE_WORDS, path.name.lower()))
        options = Options(kind or "dem", surface=surface, crs=crs)
    elif {*counts.index} <= {0, 1}:
        options = Options("water", crs=crs)
    else:
        options = Options("landcover", legend=_legend(path, counts, legends)[1], crs=crs)
    return Candidate((path,), options, system_name)


def _placeholder_m(cells: "pd.Series[Any]") -> float | None:
    counts = pd.to_numeric(cells, errors="coerce").loc[lambda heights: heights > 0].value_counts()
    common = counts.sum() >= PLACEHOLDER_LEAST_COUNT and counts.iloc[0] >= PLACEHOLDER_SHARE * counts.sum()
    return round(float(counts.index[0]), 3) if common and counts.index[0] <= LARGEST_PLACEHOLDER_M else None


def _points(path: Path) -> Candidate:
    xy = read_points(path, None)[0][:, :2]
    system_name, crs = _system(path, None, (*xy.min(axis=0), *xy.max(axis=0)))
    return Candidate((path,), Options("dem", crs=crs), system_name)


def _drawing(path: Path) -> list[Candidate]:
    """A survey drawing often has both the ground and the buildings."""
    with reading(path, "files"):
        table = read_drawing(path)
    if table.empty:
        raise InputError.of("empty_layer.drawing", "files", file=path.name)
    middle = np.median(shapely.get_coordinates(table.geometry.to_numpy()), axis=0)
    system_name, crs = _system(path, None, (*middle, *middle))
    themes = set(map(theme_of, table["layer"].unique()))
    kinds: list[LayerKind] = [kind for kind in ("dem", "buildings") if THEMES[kind] in themes]
    is_raised = has_z(table.geometry.to_numpy()).mean() > 1 / 2
    return [
        Candidate((path,), Options(kind, crs=crs), system_name)
        for kind in kinds or ["dem" if is_raised else "buildings"]
    ]


def _is_terrain(table: Any, name: str) -> bool:
    has_levels = find_column(table, *ELEVATION_FIELDS) or has_z(table.geometry.to_numpy()).any()
    has_areas = table.geometry.geom_type.isin(("Polygon", "MultiPolygon")).any()
    return bool(theme_of(name) == "terrain" or (has_levels and not has_areas and not theme_of(name)))


def _vector(path: Path, layer: str | None, legends: dict[str, Legend]) -> Candidate:
    with reading(path, "files"):
        table = read_table(path, Options("buildings", layer=layer))
        is_terrain = len(table) > 0 and _is_terrain(table, layer or path.stem)
        if not is_terrain and table.geometry.geom_type.isin(("Point", "MultiPoint", None)).all():
            raise InputError.of("empty_layer.polygons", "files", file=path.name)
        system_name, crs = _system(path, table.crs, tuple(table.total_bounds))
    crs = table.attrs.get("declared_crs") or crs
    height, storeys, classes = (find_column(table, *names) for names in (HEIGHT_FIELDS, STOREY_FIELDS, CLASS_FIELDS))
    counts = table[classes].astype(str).value_counts() if classes else pd.Series([], dtype=int)
    fits, legend = _legend(path, counts, legends)
    named = _named(Path(layer) if layer else path, _VECTOR_WORDS)
    entries = legends[legend] if legend else {}
    covers = {entries[code].cover for code in map(code_key, counts.index) if code in entries}
    if is_terrain:
        options = Options("dem")
    elif named == "buildings" or (not named and (height or storeys or not fits)):
        options = Options("buildings", unknown_height=_placeholder_m(table[height]) if height else None)
    elif named == "water" or covers == {Cover.WATER}:
        options = Options("water")
    else:
        options = Options("landcover", legend=legend, class_field=classes)
    fields = tuple(str(name) for name in table.columns if name != table.geometry.name)
    return Candidate((path,), replace(options, crs=crs, layer=layer), system_name, fields, height or storeys)


def _inner_layers(path: Path) -> list[str | None]:
    if path.suffix != ".gpkg":
        return [None]
    with reading(path, "files"):
        check_geopackage(path)
        names = [name for name, geometry_type in pyogrio.list_layers(path) if geometry_type]
    return names if len(names) > 1 else [None]


def _joined(candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """Tiles and sheets that are read alike, and named alike but for their numbers, make one layer."""
    groups: dict[object, list[Candidate]] = {}
    for one in candidates:
        # A year in the name marks another edition of the same ground, not another sheet.
        pattern = re.sub(r"[nsew]?(?<!\d)(?!(19|20)\d\d(?!\d))\d+", "", one.paths[0].name.lower())
        # The contours and the spot heights of a survey belong together.
        is_survey = one.options.kind == "dem" and form_of(one.paths[0]) != "raster"
        key = (one.options, one.own_system) if is_survey else (replace(one, paths=()), pattern)
        groups.setdefault(key, []).append(one)
    for members in groups.values():
        yield replace(members[0], paths=tuple(one.paths[0] for one in members))


@contextmanager
def _noting(name: str, notes: list[Message]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        why = finding("left_out_as.no_polygons") if error.code == "empty_layer" else error.finding
        notes.append(finding("file_left_out", names=name, why=why).told())


def suggest(vetted: Vetted) -> tuple[list[Candidate], list[Message]]:
    """The layers that some files would make, and why any of them make none."""
    legends = {path.name: load_legend(str(path)) for path in vetted.legends} | LEGENDS
    found, notes = [], list[Message]()
    for path in vetted.datasets:
        layers: list[str | None] = []
        with _noting(path.name, notes):
            if path.suffix == ".dxf":
                found += _drawing(path)
            elif path.suffix == ".dat":
                found.append(_points(path))
            elif files.is_vector(path):
                layers = _inner_layers(path)
            else:
                found.append(_raster(path, legends))
        for layer in layers:
            with _noting(f"{path.name} ({layer})" if layer else path.name, notes):
                found.append(_vector(path, layer, legends))
    return list(_joined(found)), notes
