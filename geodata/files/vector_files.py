"""Opening files of features as people save them."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow
import pyogrio
import shapely
from pyproj.exceptions import ProjError

from geodata.causes import BadFileError, cause_of, with_texts
from geodata.errors import InputError
from geodata.files.shapefiles import locate_shapefile
from geodata.files.text import read_text, unreadable
from geodata.findings import finding

PARQUET_SUFFIXES = (".parquet", ".geoparquet")
GEOJSON_TYPES = ("featurecollection", "feature", "point", "polygon", "multipolygon", "geometrycollection")

_READ_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyarrow.ArrowException,
    shapely.errors.ShapelyError,
    ProjError,
    ValueError,
    RecursionError,
    OSError,
)


@contextmanager
def reading(path: Path, field: str) -> Iterator[None]:
    """Turn the drivers' failures into an error that names the file."""
    try:
        with warnings.catch_warnings():
            # GDAL reports what it repairs, such as open rings and repeated ids.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except _READ_ERRORS as error:
        cause = with_texts(cause_of(error), lambda text: re.sub(r"/vsimem/\w+", path.name, text))
        raise unreadable(path, cause, field) from error


def choose_layer(path: Path, names: list[str], layer: str | None) -> str:
    """The named layer or sheet, or the only one."""
    if layer in names or (layer is None and len(names) == 1):
        return layer or names[0]
    raise choice_needed(path, names)


def named_layers(path: Path, present: list[str], layer: str) -> list[str]:
    """Those of a drawing that a flag lists, with commas between them."""
    wanted = [layer] if layer in present else re.split("[,，]", layer)
    return [choose_layer(path, present, name.strip()) for name in wanted]


def choice_needed(path: Path, names: list[str]) -> InputError:
    """The error that lists a file's layers."""
    return InputError.of("choose_layer", "layer", file=path.name, names=tuple(names) or "-")


def _no_link(member: dict[str, Any]) -> dict[str, Any]:
    """GDAL would fetch a coordinate system that is given as a link."""
    for key, value in member.items():
        if key.lower() == "crs" and isinstance(value, dict):
            kinds = [str(kind).lower() for name, kind in value.items() if name.lower() == "type"]
            if set(kinds) - {"name", "epsg"}:
                raise BadFileError(finding("file_cause.crs_link"))
    return member


def check_geopackage(path: Path) -> None:
    """GDAL goes by the contents, and some of its formats point to other files and hosts."""
    with path.open("rb") as file:
        header = file.read(72)
    if not header.startswith(b"SQLite format 3\0") or header[68:70] != b"GP":
        raise BadFileError(finding("file_cause.geopackage"))


def _geojson(path: Path) -> bytes:
    """As UTF-8. GDAL drops a member without a word unless its type is exactly Feature, so that is mended."""
    document = json.loads(read_text(path, "files"), object_hook=_no_link)
    if not isinstance(document, dict) or str(document.get("type")).lower() not in GEOJSON_TYPES:
        raise BadFileError(finding("file_cause.geojson"))
    members = document.get("features")
    for member in members if isinstance(members, list) else ():
        if isinstance(member, dict):
            member["type"] = "Feature"
    # With the type first and no angle bracket left, no other driver can take the text for its own.
    ordered = {"type": document["type"]} | document
    return json.dumps(ordered).replace("<", "\\u003c").encode()


def locate_layer(path: Path, layer: str | None) -> tuple[Path | bytes, dict[str, Any]]:
    """What to hand to pyogrio for one layer of a file."""
    suffix = path.suffix.lower()
    options: dict[str, Any] = {}
    source: Path | bytes = path.absolute()
    if suffix in (".geojson", ".json"):
        source, options["DATE_AS_STRING"] = _geojson(path), "YES"
    elif suffix == ".gpkg":
        check_geopackage(path)
    elif suffix == ".shp":
        source, options["encoding"] = locate_shapefile(path.absolute())
    names = {name: index for index, (name, geometry_type) in enumerate(pyogrio.list_layers(source)) if geometry_type}
    if not names:
        raise unreadable(path, finding("file_cause.no_geometries"))
    return source, options | {"layer": names[choose_layer(path, list(names), layer)]}
