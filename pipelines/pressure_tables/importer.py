"""From a table of local pressures to the zones of a layer. What is not clear is reported, and never guessed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from geodata.builtin.counties import county_at, county_bounds
from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.text import first_few
from geodata.findings import Finding, finding
from geodata.ingest.files import union
from geodata.ingest.options import Imported, Options
from geodata.store.layers import Tiles
from pipelines.core.pressure.zones import Pressures, Standing, Zone, write_zones
from pipelines.models.request import LARGEST_W0_KPA
from pipelines.pressure_tables import names
from pipelines.pressure_tables.columns import PERIODS, PRESSURES, Columns, limited, read_columns
from pipelines.sheets.fields import KILOPASCALS, TOPICS
from pipelines.sheets.headers import read_notes
from pipelines.sheets.readers import open_file
from pipelines.sheets.rows import check_count
from pipelines.sheets.tables import Row, Table, at

LEAST_PLAUSIBLE_KPA = 0.1
LISTED_ROWS = 40
LONGEST_LABEL = 60
_NO_VALUE = re.compile(r"[-—–―/\\]+|无|nan?|n/a")
# Not inside brackets, where a list only explains the name before it.
_SEPARATORS = re.compile(r"[、,，;；/\n](?![^(（]*[)）])")
_HEADED = re.compile(r"([^(（:：]+)[(（:：]([^()（）]+)[)）]?")
_EXCEPTS = re.compile(r"除|不含|不包[括含]|[以之]外|except|exclud", re.IGNORECASE)
_TOWN_SUFFIXES = ("镇", "乡", "街道")
_WARNINGS = ("unmatched", "ambiguous", "conflicting", "repeated", "empty")
_READINGS = ("columns", "unused", "renamed", "by_code", "above", "cities", "regions_unused")

_Placed: TypeAlias = list[tuple[names.Area, Standing]]


@dataclass
class _Findings:
    zones: list[Zone] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    listed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """By each of `_WARNINGS` and `_READINGS`, what it is said of."""
    above: dict[int, str] = field(default_factory=dict)
    """By column, the last place that it named."""

    def of_kinds(self, kinds: tuple[str, ...]) -> Iterator[Finding]:
        for kind in kinds:
            if items := list(dict.fromkeys(self.listed[kind])):
                yield finding(f"pressure_{kind}", count=len(items), items=first_few(items, LISTED_ROWS))


def _pressure_kpa(cell: object, unit_kpa: float) -> float | None:
    if cell is None or _NO_VALUE.fullmatch(quantities.tidy(cell)):
        return None
    shown = f"{cell!r:.40}"
    try:
        w_kpa = round(quantities.quantity(cell, KILOPASCALS, unit_kpa), 4)
    except ValueError:
        raise InputError.of("unreadable_cell.pressure", "files", shown=shown) from None
    if not LEAST_PLAUSIBLE_KPA <= w_kpa <= LARGEST_W0_KPA:
        raise InputError.of("unreadable_cell.pressure_size", "files", shown=shown, w_kpa=w_kpa)
    return w_kpa


def _check_period(row: Row, table: Table, columns: Columns) -> None:
    """A column that is not used may still say that the row is for another period."""
    for index in () if columns.period_is_stated else columns.unused:
        text = quantities.tidy(at(row.cells, index) or "")[:LONGEST_LABEL].removesuffix(".0")
        is_of_periods = TOPICS["return_period_years"].search(quantities.tidy(table.header[index]))
        if (is_of_periods or not text.isdecimal()) and read_notes(text).of.get("period", {"50"}) != {"50"}:
            raise InputError.of("unreadable_cell.pressure_period", "files", text=text)


def _pressures(row: Row, table: Table, columns: Columns) -> Pressures | None:
    check_count(row, table)
    given = {period: _pressure_kpa(at(row.cells, index), unit) for period, (index, unit) in columns.pressures.items()}
    w10_kpa, w0_kpa, w100_kpa = map(given.get, PERIODS)
    if w0_kpa is None:
        return None
    _check_period(row, table, columns)
    if not (w10_kpa or 0) <= w0_kpa <= (w100_kpa or LARGEST_W0_KPA):
        raise InputError.of("unreadable_cell.pressure_order", "files")
    return Pressures(w10_kpa, w0_kpa, w100_kpa)


def _polygon(geometry: shapely.Geometry, system: crs.System) -> shapely.Geometry:
    moved = shapely.transform(geometry, crs.zoned(system, shapely.get_coordinates(geometry)).to_wgs84)
    is_finite = np.isfinite(moved.bounds).all()
    polygon = shapely.make_valid(moved, method="structure", keep_collapsed=False) if is_finite else None
    if not polygon or not any(county_at(*point) for point in _some_points(polygon)):
        raise InputError.of("unreadable_cell.polygon_abroad", "files")
    return polygon


def _some_points(polygon: shapely.Geometry) -> list[list[float]]:
    points = shapely.get_coordinates([polygon.point_on_surface(), polygon])
    return list(points[:: len(points) // 20 + 1].tolist()) if np.abs(points).max() <= 180 else []


class _Named(NamedTuple):
    """One place of a row."""

    name: str
    regions: list[str]
    code: str
    is_town: bool
    above: list[str]
    """The regions in the rows above its empty cells, as a merged cell leaves them in CSV."""


def _match(place: _Named, label: str, found: _Findings) -> names.Match:
    if not place.name or place.is_town:
        return names.Match([])
    own = names.match(place.name, place.regions)
    if len(own.areas) != 1 and place.above:
        narrowed = names.match(place.name, [*place.above, *place.regions])
        if len(narrowed.areas) == 1:
            found.listed["above"].append(f"{label} = {narrowed.areas[0].full_name}")
            return narrowed
    return own


def _unmatched(place: _Named, coded: names.Area | None, label: str, found: _Findings) -> _Placed:
    """A county's code stands in for a name that has lapsed, but not for a part of that county."""
    around = names.around(place.name, place.regions)
    if coded and not coded.is_city:
        if not (place.is_town or place.name.endswith(_TOWN_SUFFIXES) or coded in around):
            found.listed["by_code"].append(f"{label} = {coded.full_name}")
            return [(coded, Standing.OWN)]
        around = [coded]
    found.listed["unmatched"].append(label)
    return [(area, Standing.AMBIGUOUS if area.is_city else Standing.PART) for area in around]


def _placed(place: _Named, label: str, found: _Findings) -> _Placed:
    """The area that the name and the code leave no doubt of, or else all that they may mean."""
    coded, named = names.area_of_code(place.code), _match(place, label, found)
    areas = named.areas
    if not areas and (place.name or not coded):
        return _unmatched(place, coded, label, found)
    if coded and (inside := [one for one in areas if coded.is_city_of(one)]) and coded not in areas:
        areas = inside
    elif coded and areas and not any(set(coded.counties) <= set(one.counties) for one in areas):
        found.listed["conflicting"].append(f"{label} ({place.code}: {coded.full_name})")
        return [(area, Standing.AMBIGUOUS) for area in (coded, *areas)]
    elif coded:
        areas = [coded]
    if len(areas) > 1:
        found.listed["ambiguous"].append(f"{label} ({' / '.join(area.full_name for area in areas)})")
        return [(area, Standing.AMBIGUOUS) for area in areas]
    if areas[0].is_city:
        found.listed["cities"].append(label)
    elif named.is_renamed and not coded:
        found.listed["renamed"].append(f"{label} = {areas[0].full_name}")
    return [(areas[0], Standing.OF_CITY if areas[0].is_city else Standing.OWN)]


def _listed(cell: str) -> tuple[list[str], list[str]]:
    """The names in a cell, and the region that heads them. One that excepts or explains stays whole."""
    heading = _HEADED.fullmatch(cell)
    if heading and _SEPARATORS.search(heading[2]) and names.is_region(heading[1]) and not _EXCEPTS.search(cell):
        return [heading[1]], _listed(heading[2])[1]
    parts = [cell] if _EXCEPTS.search(cell) else _SEPARATORS.split(cell)
    return [], [part.strip() for part in parts if part.strip()]


def _places(texts: dict[int, str], code: str, above: list[str], columns: Columns, found: _Findings) -> Iterator[_Named]:
    *wider, cell = texts.values() or [""]
    regions = [text for text in wider if names.is_region(text)]
    found.listed["regions_unused"] += [text for text in wider if text not in regions]
    heading, listed = _listed(cell)
    is_town = any(index in texts for index in columns.towns)
    for name in listed or [""]:
        own, own_code = ("", name) if names.is_code(name) else (name, code if len(listed) <= 1 else "")
        yield _Named(own, regions + heading, own_code, is_town, above)


def _read_row(row: Row, table: Table, columns: Columns, system: crs.System, found: _Findings) -> None:
    texts = {index: str(cell).strip() for index in columns.places if (cell := at(row.cells, index)) is not None}
    code = str(at(row.cells, columns.code) or "").strip()
    label = ("".join([*texts.values()][-1:]) or code or f"#{row.number}")[:LONGEST_LABEL]
    empty = takewhile(lambda index: index not in texts, columns.places)
    found.above = {index: found.above[index] for index in empty if index in found.above} | texts
    above = [text for index, text in found.above.items() if index not in texts and names.is_region(text)]
    if (pressures := _pressures(row, table, columns)) is None:
        found.listed["empty"].append(label)
    elif row.geometry is not None and row.geometry.area:
        found.zones.append(Zone(label, pressures, polygon=_polygon(row.geometry, system)))
    else:
        for place in _places(texts, code, above, columns, found):
            label = (place.name or place.code or f"#{row.number}")[:LONGEST_LABEL]
            for area, standing in _placed(place, label, found):
                found.zones += [Zone(label, pressures, standing, county.code) for county in area.counties]


def _read_file(path: Path, options: Options, found: _Findings) -> None:
    with open_file(path, PRESSURES, options.layer, options.crs) as table:
        columns, system = read_columns(table), crs.system(options.crs or table.crs or "wgs84")
        found.above = {}
        for row in limited(table.rows):
            try:
                _read_row(row, table, columns, system, found)
            except InputError as error:
                where = finding("in_row", file=path.name, row=row.number)
                raise InputError.about(error.field, replace(error.finding, more=(where,))) from None
    found.notes += table.notes
    found.listed["columns"] += [
        f"w{period} = {table.header[index]}" for period, (index, _) in columns.pressures.items()
    ]
    found.listed["unused"] += [table.header[index] for index in columns.unused]


def _repeated(zones: list[Zone]) -> Iterator[str]:
    first: dict[tuple[int, Standing], Pressures] = {}
    for zone in zones:
        if zone.county_code and first.setdefault((zone.county_code, zone.standing), zone.pressures) != zone.pressures:
            yield zone.label


def import_pressures(paths: list[Path], options: Options, tiles: Tiles) -> Imported:
    """Read tables by county or by polygon into `tiles`. Raises `InputError` for a value that is not sure."""
    found = _Findings()
    for path in paths:
        try:
            _read_file(path, options, found)
        except InputError as error:
            at_fault = "files" if error.field in ("sites", "row", "column") else error.field
            raise InputError.about(at_fault, error.finding) from None
    applied = [zone for zone in found.zones if zone.standing.applies]
    found.listed["repeated"] += _repeated(applied)
    warnings = [*found.of_kinds(_WARNINGS), *found.notes]
    if not applied:
        raise InputError.about("files", replace(finding("empty_layer.pressures"), more=tuple(warnings)))
    write_zones(tiles, found.zones)
    boxes = [zone.polygon.bounds if zone.polygon else county_bounds(zone.county_code) for zone in found.zones]
    count = len({zone.county_code or id(zone) for zone in applied})
    reading = list(found.of_kinds(_READINGS))
    return Imported(union(boxes), 0, {"zone_count": count}, reading, warnings)
