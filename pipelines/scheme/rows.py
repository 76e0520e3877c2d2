"""A table of buildings that stand together: each row's request has them all as its surroundings.

Unlike a portfolio's, their heights may be counts of storeys.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geodata.coordinates.frame import Frame
from geodata.errors import InputError
from geodata.files.text import first_few
from geodata.findings import Finding, finding
from geodata.ingest.buildings.heights import POSSIBLE_STOREY_M, counts_storeys
from geodata.ingest.buildings.labels import storey_count
from geodata.ingest.buildings.parts import group_parts
from geodata.ingest.names import HEIGHT_FIELDS, STOREY_FIELDS
from geodata.ingest.vectors import find_column
from geodata.store.cover import STOREY_HEIGHT_M
from pipelines.core.site import locate
from pipelines.core.surroundings import FARTHEST_M, own_outline, planned_outline
from pipelines.judge.layers import LISTED
from pipelines.models.parsing import parse
from pipelines.models.request import LARGEST_SCHEME, LONGEST_NAME, AssessRequest, Planned, Surroundings
from pipelines.sheets.columns import Layout, missing_column, read_header
from pipelines.sheets.headers import matches
from pipelines.sheets.reading import sampled
from pipelines.sheets.rows import only_request, read_cell, request_values, row_label, too_many_rows
from pipelines.sheets.tables import Row, Table, at

STOREYS = "storeys"
_DASHES = " -–—－/"
"""What a table has where only the storeys are known."""
DECIMALS = 9
"""Of a degree: a tenth of a millimetre."""


def layout_with_storeys(table: Table, given: Mapping[str, str], crs: str | None, height_m: float | None) -> Layout:
    """As `read_header`, with the further field `STOREYS`, and the names of heights that an import knows."""
    header, columns = table.header, {field: name for field, name in given.items() if field != STOREYS}
    names = pd.DataFrame(columns=header)
    wanted = [given[STOREYS]] if STOREYS in given else STOREY_FIELDS
    storeys = find_column(names, *filter(None, wanted))
    if given.get(STOREYS) and not storeys:
        raise missing_column(STOREYS, header)
    has_heights, other = bool(matches(header, "height_m", columns)), find_column(names, *HEIGHT_FIELDS)
    if storeys and STOREYS not in given and not counts_storeys(storeys):
        storeys, other = None, other or storeys
    if other and not has_heights and "height_m" not in columns:
        columns["height_m"], has_heights = other, True
    if storeys and height_m is not None:
        raise InputError.of("conflicting_fields.height_and_storeys", "column", column=storeys)
    if storeys is None:
        return read_header(table, columns, crs, height_m)
    # Any height satisfies the header where the storeys give the real ones.
    layout = read_header(table, columns, crs, None if has_heights else STOREY_HEIGHT_M)
    index = header.index(storeys)
    unused = [one for one in layout.unused if one != index]
    return replace(layout, positions=layout.positions | {STOREYS: index}, unused=unused, height_m=None)


def _storeys(cell: object, *, bare: bool) -> float:
    with suppress(ValueError):
        return 0 if cell is None else max(storey_count(cell, bare=bare), 0)
    return 0


def row_height(row: Row, layout: Layout) -> tuple[float, bool]:
    """In metres, and whether that is from storeys, which count where the height is missing or too low for them."""
    cell, stated_m = at(row.cells, layout.positions.get("height_m")), layout.height_m or 0.0
    worded = _storeys(cell, bare=False)
    if cell is not None and not worded and str(cell).strip(_DASHES):
        stated_m = float(str(read_cell("height_m", cell, row.cells, layout)))
    counted = at(row.cells, layout.positions.get(STOREYS))
    storeys = _storeys(counted, bare=True) or worded
    if storeys and stated_m < POSSIBLE_STOREY_M[0] * storeys:
        return storeys * STOREY_HEIGHT_M, True
    if not stated_m and counted is not None:
        raise InputError.of("bad_value.storeys", STOREYS, text=str(counted)[:40])
    if not stated_m:
        raise InputError.of("missing_field.height_or_storeys", "height_m")
    return stated_m, False


class _Member(NamedTuple):
    """A row that could be read."""

    label: str
    values: dict[str, Any]
    outlines: list[shapely.Geometry]
    """In WGS 84. A feature may have several."""
    from_storeys: bool


def _outlines(row: Row, request: AssessRequest) -> list[shapely.Geometry]:
    polygons = [part for part in shapely.get_parts(row.geometry) if part.geom_type == "Polygon"]
    if len(polygons) < 2:
        return [own_outline(request)]
    rings = (shapely.get_coordinates(part.exterior).tolist() for part in polygons)
    planned = (parse(Planned, {"footprint": ring, "height_m": request.height_m}) for ring in rings)
    return [planned_outline(one, request.crs, "building") for one in planned]


def _member(row: Row, layout: Layout, table: Table) -> _Member:
    if isinstance(row.read, InputError):
        raise row.read
    # Footprints that came from CAD are often closed lines.
    if isinstance(line := row.geometry, shapely.LineString) and line.is_closed and len(line.coords) > 3:
        row = row._replace(geometry=shapely.Polygon(line.coords))
    height_m, from_storeys = row_height(row, layout)
    positions = {field: index for field, index in layout.positions.items() if field not in ("height_m", STOREYS)}
    values = request_values(row, replace(layout, positions=positions, height_m=height_m), table)
    request = parse(AssessRequest, only_request(values))
    locate(request)
    return _Member(row_label(row, layout), values, _outlines(row, request), from_storeys)


def _strays(members: Mapping[int, _Member]) -> dict[int, InputError]:
    """Rows too far from the middle of the others to be of the same scheme."""
    corners = np.array([one.outlines[0].bounds[:2] for one in members.values()])
    middle = np.quantile(corners, 0.5, axis=0, method="lower")
    away_km = np.hypot(*Frame.at(*middle.tolist()).to_metres(corners).T) / 1000
    # Half, so that no two that remain are too far apart.
    limit_km = FARTHEST_M / 2000
    return {
        index: InputError.of("surroundings_elsewhere.row", "lon", distance_km=km, limit_km=limit_km)
        for index, km in zip(members, away_km.tolist(), strict=True)
        if km > limit_km
    }


def _surroundings(members: list[_Member]) -> dict[str, Any]:
    add = [
        {
            "footprint": shapely.get_coordinates(outline)[:-1].round(DECIMALS).tolist(),
            "height_m": one.values["height_m"],
            "name": one.label[:LONGEST_NAME],
        }
        for one in members
        for outline in one.outlines
    ]
    parse(Surroundings, {"add": add})
    return {"add": add, "crs": "wgs84"}


def _joined(members: list[_Member]) -> list[list[int]]:
    """The members that an import would make one building of."""
    owners = [index for index, one in enumerate(members) for _ in one.outlines]
    shapes = np.array([outline for one in members for outline in one.outlines], object)
    groups: dict[int, dict[int, None]] = defaultdict(dict)
    heights_m = np.array([members[index].values["height_m"] for index in owners], float)
    for owner, tallest in zip(owners, group_parts(shapes, heights_m).tolist(), strict=True):
        groups[tallest][owner] = None
    return [list(group) for group in groups.values() if len(group) > 1]


def _doubts(members: list[_Member], failed: list[str]) -> list[tuple[Finding, list[_Member]]]:
    """Each warning about the file, with the rows that it bears on."""

    def named(code: str, some: list[_Member], **values: float) -> tuple[Finding, list[_Member]]:
        return finding(code, names=first_few([one.label for one in some], LISTED), **values), some

    found = [
        (finding("scheme_incomplete", names=first_few(failed, LISTED)), members if failed else []),
        named("scheme_heights_from_storeys", [one for one in members if one.from_storeys], storey=STOREY_HEIGHT_M),
        named("scheme_several_outlines", [one for one in members if len(one.outlines) > 1]),
        named("scheme_parts_joined", [members[index] for group in _joined(members) for index in group]),
    ]
    unturned = [one for one in members if not {"footprint", "orientation_deg"} & one.values["building"].keys()]
    found.append((named("planned_faces_north", unturned)[0], members if unturned else []))
    return [(warning, some) for warning, some in found if some]


def as_scheme(
    table: Table, given: Mapping[str, str], crs: str | None, height_m: float | None, doubts: Sequence[Finding] = ()
) -> tuple[Table, Layout]:
    """The table with every row read, and how. `doubts` bear on all. Raises `InputError` if no row gives a building."""
    layout = layout_with_storeys(table, given, crs, height_m)
    for field in () if table.has_geometry else ("width_m", "depth_m"):
        if not matches(table.header, field, given):
            raise missing_column(field, table.header)
    table = sampled(table, layout)
    if len(rows := list(islice(table.rows, LARGEST_SCHEME + 1))) > LARGEST_SCHEME:
        raise too_many_rows(LARGEST_SCHEME)
    if not rows:
        raise InputError.of("no_sites.empty_scheme", "sites")
    members, errors = dict[int, _Member](), dict[int, InputError]()
    for index, row in enumerate(rows):
        try:
            members[index] = _member(row, layout, table)
        except InputError as error:
            errors[index] = error
    if not members:
        raise InputError.of("no_sites.no_building", "sites", at_fault=errors[0].field, why=errors[0].finding)
    errors |= _strays(members)
    standing = [one for index, one in members.items() if index not in errors]

    surroundings = _surroundings(standing)
    failed = [row_label(rows[index], layout) for index in sorted(errors)]
    for warning, some in (*((one, standing) for one in doubts), *_doubts(standing, failed)):
        table.notes.append(warning)
        published = warning.told().model_dump()
        for one in some:
            one.values.setdefault("warnings", []).append(published)
    read = (errors.get(index) or members[index].values | {"surroundings": surroundings} for index in range(len(rows)))
    return replace(table, rows=[row._replace(read=one) for row, one in zip(rows, read, strict=True)]), layout
