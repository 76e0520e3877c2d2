"""DXF drawings as a table of features. External references are never opened."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geodata.causes import BadFileError
from geodata.errors import InputError
from geodata.files.text import too_large
from geodata.findings import finding

LARGEST_DRAWING_BYTES = 300_000_000
LARGEST_ENTITY_COUNT = 3_000_000
"""With those in blocks counted each time that they are inserted."""
DEEPEST_BLOCK = 8
SYMBOL_SIZE = 20.0
"""A block that is no larger, in the drawing's units, is the symbol of a point."""
LABEL_ENTITIES = 20
LATIN_WIDTH, LINE_SPACING = 0.7, 5 / 3
"""In heights of the text."""
TAG_END = "\t"
CHORD_SHARE = 0.002
MILLIMETRE_COORDINATES = 1e8
HIGHEST_GROUND_M = 9000.0
COLUMNS = ("layer", "shown", "text", "thickness", "geometry")
_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "SPLINE", "ARC", "CIRCLE", "ELLIPSE")


def refuse_dwg(path: Path) -> InputError:
    """DWG is a closed format."""
    return InputError.of("dwg", "files", file=path.name)


def is_dwg(start: bytes) -> bool:
    """By a file's first bytes."""
    return start.startswith(b"AC10")


def _document(path: Path) -> Any:
    from ezdxf import filemanagement, recover
    from ezdxf.lldxf.const import DXFError

    if path.stat().st_size > LARGEST_DRAWING_BYTES:
        raise too_large("files", LARGEST_DRAWING_BYTES)
    with path.open("rb") as file:
        start = file.read(32)
    if is_dwg(start):
        raise refuse_dwg(path)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        with suppress(DXFError, OSError, ValueError, StopIteration):
            return filemanagement.readfile(path)
        return recover.readfile(path)[0]
    except (DXFError, StopIteration, LookupError) as error:
        raise BadFileError(finding("file_cause.dxf", cause=str(error))) from error


def _decoded(text: str, encoding: str) -> str:
    """Drawings before 2007 are in a code page, and Chinese ones often name the Western one."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

    if not text.isascii():
        for true_encoding in ("utf-8", "gb18030"):
            with suppress(UnicodeError):
                raw = text.encode(encoding, "surrogateescape")
                if true_encoding == "utf-8" or encoding in ("cp1252", "utf-8"):
                    text = raw.decode(true_encoding)
                    break
    text = text.encode("utf-8", "replace").decode()
    return str(decode_mif_to_unicode(decode_dxf_unicode(text))).strip() if "\\" in text else text.strip()


def _line(points: Iterable[Any]) -> Any:
    xyz = np.array([tuple(point) for point in points])
    return shapely.LineString(xyz) if len(xyz) > 1 else None


def _curve(entity: Any) -> Any:
    from ezdxf.path import make_path

    if entity.dxftype() == "LWPOLYLINE" and not entity.has_arc and entity.dxf.extrusion.z == 1:
        # By far the commonest, and many times quicker this way.
        xy = np.array(entity.lwpoints.values).reshape(-1, 5)[:, :2]
        xy = np.vstack([xy, xy[:1]]) if entity.closed else xy
        return shapely.LineString(np.insert(xy, 2, entity.dxf.elevation, axis=1)) if len(xy) > 1 else None
    if entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        corners = [tuple(one.dxf.location) for one in entity.vertices if not one.is_face_record]
        return shapely.MultiPoint(corners) if corners else None
    path = make_path(entity)
    controls = np.array([tuple(point) for point in path.control_vertices()]).reshape(-1, 3)
    size = float(np.ptp(controls, axis=0).max()) if len(controls) else 0
    return _line(path.flattening(CHORD_SHARE * size)) if size > 0 else None


def _property(entity: Any, name: str, default: Any) -> Any:
    return entity.dxf.get(name, default) if entity.dxf.is_supported(name) else default


def _scale(insert: Any) -> float:
    return float(max(abs(insert.dxf.xscale), abs(insert.dxf.yscale)))


def _middle_and_anchor(label: Any) -> Any:
    """Either may be outside what a text names. The middle is rough, since fonts differ."""
    from ezdxf.math import Vec3

    lines = label.plain_text().splitlines() or [""]
    ems = max(sum(LATIN_WIDTH if letter.isascii() else 1 for letter in line) for line in lines)
    if label.dxftype() == "MTEXT":
        row, column = divmod(label.dxf.attachment_point - 1, 3)
        offset = Vec3(ems * (1 - column), (1 + LINE_SPACING * (len(lines) - 1)) * (row - 1)) * label.dxf.char_height / 2
        return shapely.MultiPoint([tuple(label.ucs().to_wcs(offset)), tuple(label.dxf.insert)])
    _, start, end = label.get_placement()
    # Ends are given only of text that is fitted between them.
    along = ems * label.dxf.width * {0: 0.5, 2: -0.5}.get(label.dxf.halign, 0)
    offset = Vec3(along, {2: 0, 3: -0.5}.get(label.dxf.valign, 0.5)).rotate_deg(label.dxf.rotation) * label.dxf.height
    middle = start + offset if end is None else start.lerp(end)
    return shapely.MultiPoint([tuple(label.ocs().to_wcs(point)) for point in (middle, start)])


class _Reader:
    """Walks the model space, and the blocks that are not mere symbols."""

    def __init__(self, document: Any) -> None:
        self._document, self._count = document, 0
        self._encoding = "utf-8" if document.loaded_dxfversion >= "AC1021" else document.encoding
        self._hidden = {one.dxf.name.lower() for one in document.layers if one.is_off() or one.is_frozen()}
        self._frozen = {one.dxf.name.lower() for one in document.layers if one.is_frozen()}
        self._sizes: dict[str, tuple[int, float]] = {}

    def _size(self, name: str, depth: int) -> tuple[int, float]:
        """How many entities a block comes to, and roughly how far it reaches from its base point."""
        from ezdxf import bbox

        if depth > DEEPEST_BLOCK:
            raise BadFileError(finding("file_cause.deep_blocks", limit=DEEPEST_BLOCK))
        if name not in self._sizes:
            block = self._document.blocks.get(name)
            members = list(block) if block is not None else []
            count, reach = len(members), 0.0
            for one in (one for one in members if one.dxftype() == "INSERT"):
                inner_count, inner_reach = self._size(one.dxf.name, depth + 1)
                count += inner_count * one.mcount
                reach = max(reach, (one.dxf.insert - block.base_point).magnitude + inner_reach * _scale(one))
            box = bbox.extents((one for one in members if one.dxftype() in (*_CURVES, "POINT", "3DFACE")), fast=True)
            if box.has_data:
                reach = max(reach, *((corner - block.base_point).magnitude for corner in (box.extmin, box.extmax)))
            self._sizes[name] = count, reach
        return self._sizes[name]

    def _row(self, layer: str, shape: Any, text: str | None, thickness: float = 0.0) -> tuple[Any, ...]:
        words = None if text is None else _decoded(text, self._encoding)
        return _decoded(layer, self._encoding), layer.lower() not in self._hidden, words, thickness, shape

    def _is_symbol(self, insert: Any, layer: str) -> bool:
        return self._size(insert.dxf.name, 0)[1] * _scale(insert) <= SYMBOL_SIZE / 2

    def _attribute(self, attribute: Any) -> tuple[Any, str]:
        return shapely.Point(tuple(attribute.ocs().to_wcs(attribute.dxf.insert))), attribute.plain_text()

    def _shapes(self, entity: Any) -> Iterable[tuple[Any, str | None]]:
        """Each with its text, if it is a label."""
        kind = entity.dxftype()
        if kind in _CURVES:
            yield _curve(entity), None
        elif kind == "POINT":
            yield shapely.Point(tuple(entity.dxf.location)), None
        elif kind == "3DFACE":
            yield shapely.MultiPoint([tuple(corner) for corner in entity.wcs_vertices()]), None
        elif kind == "TEXT":
            yield shapely.Point(tuple(entity.ocs().to_wcs(entity.get_placement()[1]))), entity.plain_text()
        elif kind == "MTEXT":
            yield shapely.Point(tuple(entity.dxf.insert)), entity.plain_text()
        elif kind == "HATCH":
            from ezdxf.path import from_hatch

            for path in from_hatch(entity):
                if len(path):
                    yield _line(path.flattening(CHORD_SHARE * path.bbox().size.magnitude or 1)), None

    def _inserted(self, insert: Any, layer: str, depth: int) -> Iterator[tuple[Any, ...]]:
        if self._is_symbol(insert, layer):
            point = shapely.Point(tuple(insert.ocs().to_wcs(insert.dxf.insert)))
            yield self._row(layer, point, None)
            if text := " ".join(one.plain_text() for one in insert.attribs):
                yield self._row(layer, point, text)
            return
        self._count += self._size(insert.dxf.name, 0)[0] * insert.mcount if depth == 0 else 0
        if self._count > LARGEST_ENTITY_COUNT:
            raise BadFileError(finding("file_cause.large_blocks", limit=LARGEST_ENTITY_COUNT))
        # Freezing a block's layer hides all of it, and turning that off only what is on layer 0.
        shown = layer.lower() not in self._frozen
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            for name, is_on, *rest in self.rows(copy.virtual_entities(), layer, depth + 1):
                yield name, is_on and shown, *rest
            yield from (self._row(layer, *self._attribute(one)) for one in copy.attribs)

    def rows(self, entities: Iterable[Any], outer_layer: str = "0", depth: int = 0) -> Iterator[tuple[Any, ...]]:
        for entity in entities:
            # A dynamic block keeps its other states in this way.
            if _property(entity, "invisible", 0):
                continue
            layer = _property(entity, "layer", "0")
            # In a block, layer 0 stands for the layer that the block is inserted on.
            layer = outer_layer if layer == "0" else layer
            if entity.dxftype() == "INSERT":
                yield from self._inserted(entity, layer, depth)
                continue
            thickness = _property(entity, "thickness", 0.0)
            yield from (self._row(layer, shape, text, thickness) for shape, text in self._shapes(entity) if shape)


class _PlanReader(_Reader):
    """Labels are where they are seen, and a small block may be a house or a label."""

    def __init__(self, document: Any, has_buildings: Callable[[str], bool]) -> None:
        super().__init__(document)
        self._has_buildings = has_buildings
        self._layers: dict[str, set[str]] = {}
        self.references: set[str] = set()

    def _inner_layers(self, block: Any) -> set[str]:
        if block.name not in self._layers:
            self._layers[block.name] = {_decoded(_property(one, "layer", "0"), self._encoding) for one in block}
        return self._layers[block.name]

    def _is_symbol(self, insert: Any, layer: str) -> bool:
        if (block := insert.block()) is None:
            return True
        if block.block.is_xref and layer.lower() not in self._hidden:
            self.references.add(_decoded(block.name, self._encoding))
        is_label = len(block) <= LABEL_ENTITIES and (insert.attribs or block.query("TEXT MTEXT"))
        layers = _decoded(layer, self._encoding), *self._inner_layers(block)
        return super()._is_symbol(insert, layer) and not (is_label or any(map(self._has_buildings, layers)))

    def _attribute(self, attribute: Any) -> tuple[Any, str]:
        return _middle_and_anchor(attribute), f"{attribute.dxf.tag}{TAG_END}{attribute.plain_text()}"

    def _shapes(self, entity: Any) -> Iterable[tuple[Any, str | None]]:
        from ezdxf.tools.text import plain_mtext

        if entity.dxftype() in ("TEXT", "MTEXT"):
            return [(_middle_and_anchor(entity), entity.plain_text())]
        if entity.dxftype() in ("MULTILEADER", "MLEADER") and entity.context.mtext:
            tips = (line.vertices[0] for leader in entity.context.leaders for line in leader.lines if line.vertices)
            return [(shapely.Point(tuple(tip)), str(plain_mtext(entity.context.mtext.default_content))) for tip in tips]
        return super()._shapes(entity)


def read_drawing(path: Path) -> Any:
    """A GeoDataFrame of `COLUMNS`, in metres and with no coordinate system. A label is a point that has a `text`."""
    document = _document(path)
    return _table(_Reader(document).rows(document.modelspace()))


def read_plan(path: Path, has_buildings: Callable[[str], bool]) -> tuple[Any, list[str]]:
    """As `read_drawing`, for a site plan; and the names of its external references.

    No block is a symbol on a layer that `has_buildings`. A label has two points, its middle and its anchor, or
    else that of its arrow. An attribute's text is its tag, `TAG_END` and its value.
    """
    document = _document(path)
    reader = _PlanReader(document, has_buildings)
    return _table(reader.rows(document.modelspace())), sorted(reader.references)


def _table(rows: Iterable[tuple[Any, ...]]) -> Any:
    import geopandas

    table = geopandas.GeoDataFrame(list(rows), columns=list(COLUMNS))
    xyz = shapely.get_coordinates(table.geometry.to_numpy(), include_z=True)
    # The header's unit is seldom set with care, but no survey in metres has coordinates of this size.
    if len(xyz) and np.median(np.abs(xyz[:, :2]).max(axis=1)) > MILLIMETRE_COORDINATES:
        z_per_m = 1000 if np.abs(xyz[:, 2]).max() > HIGHEST_GROUND_M else 1
        table.geometry = table.geometry.transform(lambda points: points / (1000, 1000, z_per_m), include_z=True)
        table["thickness"] /= 1000
    return table
