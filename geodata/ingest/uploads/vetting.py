"""Files from someone who may not be trusted. Each is judged by its contents, and only what points nowhere is kept."""

import re
import shutil
import sqlite3
import zipfile
import zlib
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow.parquet

from geodata.errors import InputError
from geodata.files import shapefiles
from geodata.files.drawings import is_dwg
from geodata.files.text import first_few, read_text
from geodata.findings import Message, finding
from geodata.ingest import files
from geodata.ingest.legends import load_legend
from geodata.ingest.placing import LARGEST_PRJ_BYTES
from geodata.ingest.rasters import open_raster
from geodata.ingest.terrain.dem import as_raster
from geodata.ingest.terrain.exchange_grid import is_exchange_grid
from geodata.ingest.terrain.survey.point_lists import LIST_SUFFIXES, looks_like_points

LARGEST_FILE_COUNT = 2000
_ZIP_MARK = b"PK\x03\x04"
_VECTOR_MARKS = {b"SQLite format 3\0": ".gpkg", b"PAR1": ".parquet", b"fgb\x03fgb": ".fgb", b"\0\0\x27\x0a": ".shp"}
_RASTER_SUFFIXES = {"GTiff": ".tif", "AAIGrid": ".asc", "SRTMHGT": ".hgt"}
# Tables, numbers and coordinate systems. Other sidecars, such as .aux.xml, .ovr and .msk, can name further files.
_COMPANIONS = {".shp": (".shx", ".dbf", ".cpg", ".prj"), ".tif": (".tfw", ".prj")}
_COMPANIONS |= dict.fromkeys((".asc", ".dem", ".dxf", ".dat"), (".prj",))
_DXF_START = re.compile(rb"AutoCAD Binary DXF|(999\s*\n.*\n\s*)*0\s*\nSECTION")
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|(nad|geoid|\+|PROJ4_)grids|\+init|\+file", re.IGNORECASE)


@dataclass
class Vetted:
    """Copies that are safe to open, each named for its true format and in a folder of its own."""

    datasets: list[Path] = field(default_factory=list)
    legends: list[Path] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    """What was left out, and why."""


def _check_system(definition: object) -> None:
    """A coordinate system may name a file of shifts, which PROJ would open."""
    # Web Mercator is often written with this, which is no file.
    if _NAMES_A_FILE.search(re.sub(r"\+nadgrids=@null(?![^\s\"'\\])", "", str(definition))):
        raise InputError.of("left_out_as.points_elsewhere", "files")


class _Unpacker:
    """All zips together, and those within them, keep to one size and one count."""

    def __init__(self, scratch: Path, largest_bytes: int) -> None:
        self._scratch, self._largest_bytes, self._bytes, self._count = scratch, largest_bytes, 0, 0

    def _admit(self, members: list[zipfile.ZipInfo]) -> None:
        self._bytes += sum(member.file_size for member in members)
        self._count += len(members)
        if self._bytes > self._largest_bytes or self._count > LARGEST_FILE_COUNT:
            megabytes = self._largest_bytes / 1e6
            raise InputError.of("too_large.zips", "files", megabytes=megabytes, limit=LARGEST_FILE_COUNT)

    def contents(self, path: Path, depth: int = 0) -> list[Path]:
        """The file itself, or what it holds. A zip that cannot be unpacked counts as a file."""
        if depth >= files.DEEPEST_ZIP or not files.start_of(path).startswith(_ZIP_MARK):
            return [path]
        found = []
        try:
            with zipfile.ZipFile(path) as archive:
                members = [one for one in archive.infolist() if not one.is_dir() and "__MACOSX" not in one.filename]
                self._admit(members)
                folders: dict[Path, Path] = {}
                first = self._count
                for member in members:
                    name = files.member_path(member)
                    folder = folders.setdefault(name.parent, self._scratch / f"{first}-{len(folders)}")
                    folder.mkdir(parents=True, exist_ok=True)
                    # Every KMZ calls its KML the same.
                    found.append(folder / files.safe_name(f"{path.stem}.kml" if name.match("doc.*kml") else name.name))
                    with archive.open(member) as source, found[-1].open("wb") as copy:
                        shutil.copyfileobj(source, copy)
        except (RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
            return [path]
        return [inner for one in dict.fromkeys(found) for inner in self.contents(one, depth + 1)]


def _check_geopackage(path: Path) -> None:
    """Views and virtual tables run code, and some of GDAL's opens other files."""
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)) as database:
        # What has no page of its own is not an ordinary table.
        query = "SELECT sql FROM sqlite_master WHERE lower(type) IN ('table', 'view') AND NOT coalesce(rootpage, 0)"
        index = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)', re.IGNORECASE)
        if not all(index.fullmatch(str(sql)) for (sql,) in database.execute(query)):
            raise InputError.of("left_out_as.views", "files")
        _check_system(database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall())


def _check_raster(path: Path) -> None:
    with open_raster(path) as raster:
        if raster.tags(ns="OVERVIEWS"):
            raise InputError.of("left_out_as.points_elsewhere", "files")
        _check_system(raster.crs and raster.crs.to_wkt())


def _true_suffix(path: Path) -> str | None:
    start = files.start_of(path)
    if driver := files.raster_driver(path):
        return _RASTER_SUFFIXES[driver]
    # GDAL looks for the marks of other formats anywhere before the first zero byte.
    if start.startswith(b"fgb") and b"<" in start.partition(b"\0")[0]:
        return None
    if suffix := next((suffix for mark, suffix in _VECTOR_MARKS.items() if start.startswith(mark)), None):
        # The index of a shapefile starts as its shapes do.
        return None if path.suffix.lower() == ".shx" else suffix
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"{"):
        return ".geojson"
    if text.startswith(b"<") and b"<kml" in text:
        return ".kml"
    if _DXF_START.match(text) or is_dwg(start):
        return ".dxf"
    if is_exchange_grid(start):
        return ".dem"
    if not text or text.startswith(b"<") or path.suffix.lower() not in LIST_SUFFIXES:
        return None
    # Under this name a list of points is shown to none of GDAL's drivers.
    if looks_like_points(text.decode("ascii", "ignore")):
        return ".dat"
    return ".csv" if path.suffix.lower() in (".csv", ".txt") else None


def _copy(path: Path, suffix: str, folder: Path) -> tuple[Path, list[Path]]:
    """The safe copy of a file, and the companions that went with it."""
    folder.mkdir(parents=True)
    target = folder / f"{path.stem}{suffix}"
    beside = shapefiles.companions(path)
    companions = [beside[own] for own in _COMPANIONS.get(suffix, ()) if own in beside and beside[own] != path]
    for companion in companions:
        if companion.suffix.lower() == ".prj":
            _check_system(read_text(companion, "files", LARGEST_PRJ_BYTES))
        shutil.copyfile(companion, target.with_suffix(companion.suffix.lower()))
    shutil.copyfile(path, target)
    if suffix in (".dem", ".hgt"):
        target = as_raster(target, folder)
    if suffix == ".gpkg":
        _check_geopackage(target)
    elif suffix == ".parquet":
        _check_system(pyarrow.parquet.read_metadata(target).metadata)
    elif suffix == ".csv":
        load_legend(str(target))
    elif suffix in _RASTER_SUFFIXES.values():
        _check_raster(target)
    return target, companions


def vet(paths: list[Path], scratch: Path, largest_unpacked_bytes: int) -> Vetted:
    """Unpack zips, and copy what is safe to open into `scratch`."""
    unpacker, vetted = _Unpacker(scratch / "unpacked", largest_unpacked_bytes), Vetted()
    found = {one: _true_suffix(one) for path in paths for one in unpacker.contents(path)}
    unused = {path for path, suffix in found.items() if suffix is None and path.stat().st_size}
    left_out = [(path.name, finding("left_out_as.empty")) for path in found if not path.stat().st_size]
    for number, (path, suffix) in enumerate(found.items()):
        try:
            if suffix:
                target, companions = _copy(path, suffix, scratch / "vetted" / str(number))
                (vetted.legends if suffix == ".csv" else vetted.datasets).append(target)
                unused -= {*companions}
        except InputError as error:
            left_out.append((path.name, error.finding))
        except (sqlite3.Error, pyarrow.ArrowException, RecursionError):
            left_out.append((path.name, finding("left_out_as.damaged")))
    if names := first_few(sorted(path.name for path in unused), 12):
        left_out.append((names, finding("left_out_as.other_format")))
    vetted.notes = [finding("file_left_out", names=names, why=why).told() for names, why in left_out]
    shutil.rmtree(scratch / "unpacked", ignore_errors=True)
    return vetted
