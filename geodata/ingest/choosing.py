"""Which of the files that were named, and of those in folders and zips, make the layer."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal, TypeAlias

import pyogrio

from geodata.errors import InputError
from geodata.files.drawings import LARGEST_DRAWING_BYTES, is_dwg, refuse_dwg
from geodata.files.kml import KML_SUFFIXES, LARGEST_KML_BYTES
from geodata.files.shapefiles import companions
from geodata.files.text import first_few, naming, unreadable
from geodata.findings import Finding, finding
from geodata.ingest import files
from geodata.ingest.names import THEMES, is_mask, theme_of
from geodata.ingest.rasters import holds_values, open_raster
from geodata.ingest.terrain.exchange_grid import LARGEST_GRID_BYTES, is_exchange_grid
from geodata.ingest.terrain.survey.point_lists import LARGEST_LIST_BYTES, LIST_SUFFIXES, looks_like_points
from geodata.store.layers import LayerKind

Form: TypeAlias = Literal["raster", "vector", "points"]

_SIDECARS = {*files.SIDECAR_SUFFIXES, ".shx", ".sbn", ".sbx", ".qix", ".qmd", ".xml", ".ovr", ".msk", ".rrd", ".aux"}
_SIDECARS |= {".tifw", ".wld", ".stx", ".map", ".id", ".ind", ".mid"}
_ARCHIVES = (".rar", ".7z")
_SHOWN_NAMES = 8


def _is_lattice(path: Path, start: str) -> bool:
    """Whether columns of x, y and z fill a regular grid, which GDAL reads as a raster."""
    lines = start.splitlines()[1:-1]
    if not lines or len(lines[-1].replace(",", " ").replace(";", " ").split()) != 3:
        return False
    with suppress(InputError), open_raster(path) as raster:
        return bool(raster.width * raster.height < 2 * path.stat().st_size / len(start) * (len(lines) + 2))
    return False


def form_of(path: Path) -> Form:
    """Whatever is not known to be features or a list of points is left to the drivers of rasters."""
    if files.is_vector(path):
        return "vector"
    if path.suffix.lower() not in LIST_SUFFIXES or files.raster_driver(path) or is_exchange_grid(files.start_of(path)):
        return "raster"
    is_envi = path.exists() and ".hdr" in companions(path.absolute())
    is_lattice = path.suffix.lower() != ".dat" and _is_lattice(path, _start_as_text(path))
    return "raster" if is_envi or is_lattice else "points"


def _start_as_text(path: Path) -> str:
    return files.start_of(path).replace(b"\0", b"").decode("ascii", "ignore")


def _known_form(path: Path) -> Form | None:
    """In a folder, only what its name or its first bytes vouch for."""
    suffix = path.suffix.lower()
    if suffix in LIST_SUFFIXES and ".tab" not in companions(path):
        form = form_of(path)
        return form if form == "raster" or looks_like_points(_start_as_text(path)) else None
    is_raster = suffix in files.RASTER_SUFFIXES or path.name.lower() == "hdr.adf"
    return "raster" if is_raster else "vector" if files.is_vector(path) else None


def _is_picture(path: Path) -> bool:
    with suppress(InputError), open_raster(path) as raster:
        return not holds_values(raster)
    return False


def _has_no_areas(path: Path) -> bool:
    """By a shapefile's header. Lines count, since they may be closed."""
    with suppress(pyogrio.errors.DataSourceError, ValueError):
        return path.suffix.lower() == ".shp" and "Point" in str(pyogrio.list_layers(path)[0][1])
    return False


def _is_for(path: Path, form: Form, kind: LayerKind) -> bool:
    if form == "raster":
        is_cover = kind in ("dem", "heights") and theme_of(path.stem) in ("water", "landcover")
        is_own_mask = kind == "water" and theme_of(path.stem) == "water"
        return not (is_cover or (is_mask(path.stem) and not is_own_mask) or _is_picture(path))
    fitting = (None, THEMES[kind], *(("water", "buildings") if kind == "landcover" else ()))
    return theme_of(path.stem) in fitting and (kind == "dem" or not _has_no_areas(path))


def _names(paths: list[Path]) -> str:
    return first_few([path.name for path in paths], _SHOWN_NAMES)


def _refuse_closed(paths: list[Path]) -> None:
    for path in paths:
        if is_dwg(files.start_of(path)) and path.suffix.lower() in (".dwg", ".dxf"):
            raise refuse_dwg(path)
        if path.suffix.lower() in _ARCHIVES:
            raise InputError.of("wrong_file_type.archive", "files", file=path.name)


def _from_folder(
    folder: Path, found: list[Path], kind: LayerKind, forms: tuple[Form, ...], pattern: str | None
) -> tuple[list[Path], list[Path]]:
    """The files that count, and those of a form that could have. Rasters come first, and a .json last."""
    matching = [one for one in found if fnmatch(one.name.lower(), (pattern or "*").lower())]
    known = {one: form for one in matching if (form := _known_form(one)) in forms and form}
    meant = [one for one, form in known.items() if pattern or _is_for(one, form, kind)] or list(known)
    if not meant:
        _refuse_closed(matching)
        matching_too = finding("no_files.matching") if pattern else ""
        names = _names(found) or "-"
        raise InputError.of(
            "no_files.in_folder", "files", folder=folder.name, kind=kind, matching=matching_too, names=names
        )

    def order(path: Path) -> tuple[bool, bool]:
        return known[path] != "raster", path.suffix.lower() == ".json"

    first = min(map(order, meant))
    chosen = dict.fromkeys(one for one in meant if order(one) == first)
    return list(chosen), [one for one in known if one not in chosen]


def _without_sidecars(paths: list[Path]) -> list[Path]:
    """A pattern of the shell also catches the companions of a file."""
    main = [path for path in paths if path.suffix.lower() not in _SIDECARS]
    main = [path for path in main if path.suffix.lower() != ".dat" or path.with_suffix(".tab") not in paths]
    if not main:
        raise InputError.of("wrong_file_type.companion", "files", file=paths[0].name)
    return main


def _check_size(path: Path, form: Form) -> None:
    """Of the formats that are read whole, before any time goes on a checksum."""
    limits = {".dxf": LARGEST_DRAWING_BYTES} | dict.fromkeys(KML_SUFFIXES, LARGEST_KML_BYTES)
    limit = LARGEST_LIST_BYTES if form == "points" else limits.get(path.suffix.lower())
    limit = LARGEST_GRID_BYTES if is_exchange_grid(files.start_of(path)) else limit
    if limit and path.stat().st_size > limit:
        raise InputError.of("too_large.for_format", "files", file=path.name, largest_bytes=limit)


def _check_forms(paths: list[Path], kind: LayerKind, forms: tuple[Form, ...]) -> None:
    for path in paths:
        if not path.exists():
            raise unreadable(path, finding("file_cause.absent"))
    _refuse_closed(paths)
    found = {}
    for path in paths:
        form = form_of(path)
        _check_size(path, form)
        found[form] = path
    for form, path in found.items():
        if form not in forms:
            raise files.wrong_type(path, kind)
    if "raster" in found and len(found) > 1:
        raise InputError.of("wrong_file_type.mixed", "files", names=_names(list(found.values())))


@contextmanager
def choose(
    paths: list[Path], kind: LayerKind, forms: tuple[Form, ...], pattern: str | None
) -> Iterator[tuple[list[Path], list[Finding]]]:
    """The files of the layer, and a note of those that were passed over."""
    with tempfile.TemporaryDirectory() as scratch:
        chosen, passed_over = [], []
        for path in _without_sidecars(paths):
            found = list(files.contents(path, Path(scratch)))
            own, others = (found, []) if found == [path] else _from_folder(path, found, kind, forms, pattern)
            chosen += own
            passed_over += others
        _check_forms(chosen := list(dict.fromkeys(chosen)), kind, forms)
        yield chosen, naming("file_left_out.unrelated", (path.name for path in passed_over), _SHOWN_NAMES)
