"""Source files of every kind: their formats, unpacking them, and their checksum."""

import hashlib
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import numpy as np

from geodata.arrays import Bounds
from geodata.causes import BadFileError
from geodata.errors import InputError
from geodata.files.kml import KML_SUFFIXES
from geodata.files.text import unreadable
from geodata.files.vector_files import PARQUET_SUFFIXES
from geodata.findings import finding
from geodata.store.layers import LayerKind, joint_checksum

VECTOR_SUFFIXES = {".geojson", ".json", ".gpkg", ".shp", ".fgb", ".pbf", ".gdb", ".tab", ".mif", ".dxf"}
VECTOR_SUFFIXES |= {*PARQUET_SUFFIXES, *KML_SUFFIXES}
RASTER_SUFFIXES = {".tif", ".tiff", ".hgt", ".img", ".asc", ".bil", ".flt", ".dem"}
SIDECAR_SUFFIXES = (".dbf", ".prj", ".cpg", ".tfw", ".hdr")
_MAPINFO_SUFFIXES = (".dat", ".map", ".mid")
LARGEST_UNPACKED_BYTES = 50_000_000_000
DEEPEST_ZIP = 2
LONGEST_STEM = 60
START_BYTES = 4096
_UTF8_NAME = 0x800
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HGT_BYTES = (2 * 1201**2, 2 * 1801 * 3601, 2 * 3601**2)


def start_of(path: Path) -> bytes:
    """The first bytes of a file, or none if it cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(START_BYTES)
    except OSError:
        return b""


def raster_driver(path: Path) -> str | None:
    """The GDAL driver of a format that is known by its first bytes or its size. No other may claim such a file."""
    start = start_of(path)
    if start.startswith(_TIFF_MARKS):
        return "GTiff"
    if start.lower().startswith((b"ncols", b"nrows")):
        return "AAIGrid"
    return "SRTMHGT" if path.suffix.lower() == ".hgt" and start and path.stat().st_size in _HGT_BYTES else None


def is_vector(path: Path) -> bool:
    """Whether a file holds features, not a raster."""
    return path.suffix.lower() in VECTOR_SUFFIXES


def safe_name(name: str) -> str:
    """A file's name with nothing that a path, GDAL or Windows would take for syntax."""
    stem, dot, suffix = re.sub(r"[^\w.()（）-]", "_", re.split(r"[/\\]", name)[-1]).strip(".").rpartition(".")
    stem = (stem if dot else suffix)[:LONGEST_STEM] or "file"
    return re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)\b", r"\1_", stem) + dot + (suffix[:12] if dot else "")


def member_path(member: zipfile.ZipInfo) -> Path:
    """The name of a member, decoded, and with nothing that leads out of the folder that it is unpacked into."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # Chinese Windows writes names in GBK and does not say so.
        for encoding in ("gb18030", "utf-8"):
            with suppress(UnicodeError):
                name = member.filename.encode("cp437").decode(encoding)
    parts = PurePosixPath(name.replace("\\", "/").replace(":", "_")).parts
    return Path(*(part for part in parts if part.strip("/.")))


def _unpack(path: Path, scratch: Path) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch), safe_name(path.stem))
    folder.mkdir()
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if sum(member.file_size for member in members) > LARGEST_UNPACKED_BYTES:
                raise BadFileError(finding("file_cause.large_zip", largest_bytes=LARGEST_UNPACKED_BYTES))
            for member in members:
                (target := folder / member_path(member)).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    except (OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise unreadable(path, error) from error
    return folder


def contents(path: Path, scratch: Path, depth: int = 0) -> Iterator[Path]:
    """The files in a folder or a zip, which is unpacked into `scratch`. A geodatabase counts as one."""
    if path.is_dir() and (path / "gdb").is_file() and path.suffix.lower() != ".gdb":
        # It was zipped without its folder, or renamed.
        yield Path(shutil.copytree(path, Path(tempfile.mkdtemp(dir=scratch)) / f"{path.name}.gdb"))
    elif path.is_dir() and not any(path.glob("*.gdbtable")):
        for member in sorted(path.iterdir()):
            if not member.name.startswith((".", "__MACOSX", "~$")):
                yield from contents(member, scratch, depth)
    elif path.suffix.lower() == ".zip" and depth < DEEPEST_ZIP:
        yield from contents(_unpack(path, scratch), scratch, depth + 1)
    else:
        yield path


def _with_companions(path: Path) -> list[Path]:
    if path.suffix.lower() == ".vrt" and path.exists():
        import rasterio

        with suppress(rasterio.errors.RasterioError), rasterio.open(path.absolute()) as raster:
            return [Path(name) for name in raster.files]
    if path.is_dir() or path.suffix.lower() == ".adf":
        folder = path if path.is_dir() else path.parent
        return [one for one in folder.iterdir() if one.is_file() and one.suffix != ".lock"]
    if path.suffix.lower() not in {".shp", ".tab", ".mif", *RASTER_SUFFIXES}:
        return [path]
    suffixes = _MAPINFO_SUFFIXES if is_vector(path) and path.suffix.lower() != ".shp" else SIDECAR_SUFFIXES
    beside = (path.with_suffix(case(suffix)) for suffix in suffixes for case in (str.lower, str.upper))
    return [path, *{one.suffix.lower(): one for one in beside if one.exists()}.values()]


def checksum(paths: Iterable[Path]) -> str:
    """The SHA-256 of one file. For several, or one with companions, the SHA-256 of their sorted digests."""
    digests = []
    for part in (part for path in paths for part in _with_companions(path)):
        try:
            with part.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        except OSError as error:
            raise unreadable(part, error.strerror) from error
    return joint_checksum(digests)


def wrong_type(path: Path, kind: LayerKind) -> InputError:
    """The error for a file that is not of a form that a kind takes."""
    case = kind if kind in ("dem", "heights", "buildings") else "cover"
    return InputError.of(f"wrong_file_type.{case}", "files", file=path.name, kind=kind)


def union(boxes: Iterable[Bounds]) -> Bounds:
    """The least box around several."""
    west, south, east, north = np.array(list(boxes)).T
    return float(west.min()), float(south.min()), float(east.max()), float(north.max())
