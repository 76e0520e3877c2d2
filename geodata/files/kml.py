"""KML as Google Earth, ArcGIS and Ovital write it. Links, styles and overlays are never followed."""

import html
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely

from geodata.arrays import Floats
from geodata.causes import BadFileError
from geodata.errors import InputError
from geodata.files.text import decode, read_text, too_large
from geodata.files.vector_files import choose_layer, reading
from geodata.findings import finding

KML_SUFFIXES = (".kml", ".kmz", ".ovkml", ".ovkmz")
LARGEST_KML_BYTES = 1 << 30
EXTRUDED_FIELD = "extruded_height"
"""How far above the ground a polygon is drawn, in metres."""
_CONTAINERS = ("Document", "Folder")
_CELL = r"<t[dh][^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*"
_ROW_OF_TWO = re.compile(rf"<tr[^>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE | re.DOTALL)
_LINE_END = re.compile(r"\n|<br\s*/?>|</p>|</div>|</li>", re.IGNORECASE)
_NAME_AND_VALUE = re.compile(r"([^=:：]{1,40})[=:：](?!//)(.*)")


def _texts(path: Path) -> Iterator[str]:
    if path.stat().st_size > LARGEST_KML_BYTES:
        raise too_large("files", LARGEST_KML_BYTES)
    if not zipfile.is_zipfile(path):
        yield read_text(path, "files")
        return
    try:
        with zipfile.ZipFile(path) as archive:
            named = (one for one in archive.infolist() if one.filename.lower().endswith("kml"))
            members = [one for one in named if "__MACOSX" not in one.filename]
            if sum(member.file_size for member in members) > LARGEST_KML_BYTES:
                raise too_large("files", LARGEST_KML_BYTES)
            for member in members:
                yield decode(archive.read(member), "files")
    except (RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(error) from error


def _parse(text: str, take: Callable[[Element, list[str]], None]) -> None:
    """Hand over each placemark or link with the names of the folders around it, and then forget it."""
    # Namespaces are ignored, since many files use prefixes that they never declare.
    builder, parser, ancestors = TreeBuilder(), expat.ParserCreate(), []

    def start(tag: str, attributes: dict[str, str]) -> None:
        ancestors.append(builder.start(tag.rpartition(":")[2], attributes))

    def end(_tag: str) -> None:
        element = builder.end(ancestors.pop().tag)
        if element.tag in ("Placemark", "NetworkLink") and ancestors:
            del ancestors[-1][-1]
            take(element, [one.findtext("name", "").strip() for one in ancestors if one.tag in _CONTAINERS])

    def refuse_entities(*_: object) -> None:
        raise BadFileError(finding("file_cause.entities"))

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise BadFileError(finding("file_cause.kml", cause=str(error))) from error


def _points(shape: Element) -> Floats:
    tuples = re.sub(r"\s*,\s*", ",", shape.findtext(".//coordinates", "")).split()
    return np.array([[*map(float, one.strip(",").split(",")), 0.0, 0.0][:3] for one in tuples]).reshape(-1, 3)


def _shape(element: Element) -> Any:
    if element.tag == "Polygon":
        rings = [_points(ring) for ring in element.iter("LinearRing")]
        if not rings or len(rings[0]) < 3:
            return None
        return shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3])
    points = _points(element)
    if element.tag == "Point":
        return shapely.Point(points[0]) if len(points) else None
    return shapely.LineString(points) if len(points) > 1 else None


def _simple_shapes(parent: Element) -> Iterator[Element]:
    for element in parent:
        if element.tag == "MultiGeometry":
            yield from _simple_shapes(element)
        elif element.tag in ("Point", "LineString", "LinearRing", "Polygon"):
            yield element


def _geometry(placemark: Element) -> dict[str, Any]:
    """An altitude above the ground is a height, and no elevation, so it leaves the geometry."""
    shapes, heights_m = [], []
    for element in _simple_shapes(placemark):
        if (shape := _shape(element)) is None:
            continue
        if element.findtext("altitudeMode", "").strip() == "relativeToGround":
            if element.tag != "Point":
                heights_m.append(shapely.get_coordinates(shape, include_z=True)[:, 2].max())
            shape = shapely.force_2d(shape)
        shapes.append(shape)
    # Some programs put the pin of a label beside each polygon.
    shapes = [shape for shape in shapes if shape.geom_type != "Point"] or shapes
    if len(shapes) > 1:
        polygons = all(shape.geom_type == "Polygon" for shape in shapes)
        shapes = [shapely.MultiPolygon(shapes) if polygons else shapely.GeometryCollection(shapes)]
    extruded = {EXTRUDED_FIELD: float(max(heights_m))} if any(heights_m) else {}
    return extruded | {"geometry": shapes[0] if shapes else None}


def _plain(markup: str) -> str:
    text = html.unescape(re.sub(r"<[^<>]*>", "", markup)).strip()
    return "" if text.lower() == "<null>" else text


def _described(description: str) -> dict[str, str]:
    """ArcGIS writes the attributes as a table in the description, and others as lines of name = value."""
    if rows := _ROW_OF_TWO.findall(description):
        return {_plain(name): _plain(value) for name, value in rows}
    lines = (_NAME_AND_VALUE.fullmatch(_plain(line)) for line in _LINE_END.split(description))
    found = {line[1].strip(): line[2].strip() for line in lines if line}
    return found | ({"description": _plain(description)} if description else {})


def _attributes(placemark: Element) -> dict[str, Any]:
    description = placemark.find("description")
    found = _described("" if description is None else _markup(description))
    found |= {one.get("name", ""): one.findtext("value", "").strip() for one in placemark.iter("Data")}
    found |= {one.get("name", ""): (one.text or "").strip() for one in placemark.iter("SimpleData")}
    found = {"name": placemark.findtext("name", "").strip()} | {name: text for name, text in found.items() if text}
    return {name: text or None for name, text in found.items() if name}


def _markup(element: Element) -> str:
    """Its contents as text, whether or not the HTML in it was escaped."""
    children = (f"<{child.tag}>{_markup(child)}</{child.tag}>{child.tail or ''}" for child in element)
    return (element.text or "") + "".join(children)


def _declared_system(path: Path, marks: set[str]) -> str | None:
    """Ovital marks each placemark. CGCS2000 and WGS 84 are alike here, and are what KML means anyway."""
    systems = {re.sub(r"[\W_]", "", mark).lower().replace("cgcs2000", "wgs84") for mark in marks if mark.strip()}
    if len(systems) > 1:
        raise InputError.of("mixed_systems", "files", file=path.name, names=tuple(sorted(filter(None, marks))))
    return next(iter(systems - {"wgs84"}), None)


def read_kml(path: Path, layer: str | None = None) -> Any:
    """A GeoDataFrame of the placemarks, or of those in the folder `layer`.

    `attrs["declared_crs"]` names the system that the file states, if that is not WGS 84.
    """
    import geopandas
    import pandas as pd

    rows: list[dict[str, Any]] = []
    folders: dict[str, None] = {}
    marks: set[str] = set()
    links: list[Element] = []

    def take(element: Element, around: list[str]) -> None:
        folders.update(dict.fromkeys(filter(None, around)))
        if element.tag == "NetworkLink":
            links.append(element)
        elif layer is None or layer in (*around, path.stem):
            marks.add(element.findtext("OvCoordType", ""))
            rows.append(_attributes(element) | _geometry(element))

    with reading(path, "files"):
        for text in _texts(path):
            _parse(text, take)
        if links and not rows:
            raise BadFileError(finding("file_cause.only_links"))
    if layer is not None and not rows:
        choose_layer(path, list(folders), layer)
    table = pd.DataFrame(rows, columns=None if rows else ["name", "geometry"])
    table = geopandas.GeoDataFrame(table, geometry="geometry", crs="EPSG:4326")
    table.attrs["declared_crs"] = _declared_system(path, marks)
    return table
