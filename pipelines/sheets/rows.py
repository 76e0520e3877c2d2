"""From a row of cells to the values of an assess request, by what their headers and their neighbours say."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import shapely

from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.quantities import METRES, is_blank, tidy
from pipelines.sheets.columns import Layout
from pipelines.sheets.fields import DESIGN_FIELDS, KILOPASCALS, LENGTH_FIELDS, PLAN_FIELDS, UNITS
from pipelines.sheets.headers import is_note
from pipelines.sheets.tables import Row, Table, at
from pipelines.sheets.titles import check_remarks
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS

LEAST_SCALED_LENGTH_M = 2.0
"""A length in mm or cm that comes to less was in metres after all."""
_DIGITS_AFTER_DEGREES = {"dd.mmss": 0, "ddmmss": 4, "ddmm.mm": 2}
_EXAMPLES = {"lon": "114.1602, 114°09′37″E", "lat": "22.3034, 22°18′12″N", "height_m": "120, 120.5 m"}
_EXAMPLES |= {"lonlat": "114.1602, 22.3034", "central_meridian": "114"}
_CAUSES = {
    "unreadable_cell.formula": re.compile("=.*", re.DOTALL),
    "unreadable_cell.error": re.compile(r"#(?:n/a|\w+(?:/0)?[!?]|err:\d+)"),
    "unreadable_cell.storeys": re.compile(r"(?:地上)?\d+\s*(?:[层層f]|floors|storeys|stories)"),
}
OVERRIDE_FIELDS = ("w0_kpa", "station", "roughness", "eta", "along_wind", "across_wind", "reason")
TEXT_FIELDS = ("id", "lonlat", "crs", "station", "roughness", "reason", "edition")
BESIDES_REQUEST = ("design", "old_datum", "warnings")
"""What a site was designed to, whether its geometry came from Beijing 1954 or Xi'an 1980, and its scheme's doubts."""
# About 150 m, in degrees and in metres.
PLACE_STEP_DEG, PLACE_STEP_M = 1 / 750, 150.0


def _year(value: object) -> object:
    """From a year or a date. Anything else stays text, and costs the row only its comparison."""
    found = re.fullmatch(r"([0-9])[,. ]?([0-9]{3})(?:\.0|年|[-/.年][0-9]{1,2}(?:[-/.月].*)?)?", tidy(value))
    return int(found[1] + found[2]) if found else str(value)


_PARSERS: dict[str, Callable[[object], object]] = {
    "crs": lambda value: crs.system(str(value)).name,
    "central_meridian": lambda value: quantities.coordinate(value, "lon"),
    "orientation_deg": lambda value: quantities.quantity(value, {"°": 1, "度": 1}),
    "return_period_years": lambda value: quantities.quantity(value, dict.fromkeys(("年", "年一遇", "years", "a"), 1)),
    "station": str,
    "roughness": lambda value: tidy(value).removesuffix("类"),
    "reason": str,
    "design_year": _year,
    "edition": lambda value: "".join(tidy(value).upper().split()),
}


def _angle(value: object, axis: str, notation: str | None) -> float:
    if notation in (None, "degrees") or not (plain := re.fullmatch(r"\D*?(\d+(?:[.,]\d+)?)\s*[ensw°]?", tidy(value))):
        return quantities.coordinate(value, axis)
    # Read for its sign, and to refuse the other axis's hemisphere.
    signed = quantities.coordinate(value, axis)
    if notation == "dms" and abs(signed) <= 180 and not signed.is_integer():
        raise InputError.of("unreadable_cell.notation", axis, text=plain[1])
    return quantities.packed_angle(signed, _DIGITS_AFTER_DEGREES.get(str(notation), 4 if abs(signed) > 180 else 0))


def _coordinate(axis: str, value: object, cells: Sequence[object], layout: Layout) -> float:
    parts = [at(cells, index) for index in layout.angle_parts.get(axis, ())]
    if parts.count(None) == len(parts):
        whole = _angle(value, axis, layout.said[axis].one("notation"))
        if parts and whole.is_integer() and abs(whole) <= 180:
            raise InputError.of("unreadable_cell.minutes", axis)
        return whole
    degrees, *rest = (tidy(0 if one is None else one).rstrip("°度'′’分\"”秒") for one in (value, *parts))
    if parts[0] is None or not quantities.coordinate(degrees, axis).is_integer():
        raise ValueError(value)
    return quantities.coordinate(":".join([degrees, *rest[: 1 if parts[-1] is None else 2]]), axis)


def _measure(field: str, value: object, cells: Sequence[object], layout: Layout) -> float:
    units, said = UNITS[field], layout.said[field]
    stated = {said.one("length") or said.one("pressure")} - {None}
    if (column := layout.unit_columns.get(field)) and (beside := at(cells, column.position)) is not None:
        unit = tidy(beside).replace(" ", "")
        # 单位 is also the firm that a site belongs to.
        if column.own:
            like_a_unit = is_note(unit) or "/" in unit or len(unit) <= (4 if unit.isascii() else 1)
        else:
            like_a_unit = is_note(unit) and unit not in METRES | KILOPASCALS
        if unit in units or like_a_unit:
            stated.add(unit)
    sizes = {units.get(str(unit), 0.0) for unit in stated} or {1.0}
    if len(sizes) > 1 or 0 in sizes:
        known = "m" if field in LENGTH_FIELDS else "kPa"
        raise InputError.of("unreadable_cell.unit", field, names=tuple(sorted(map(str, stated))), known=known)
    size = sizes.pop()
    found = quantities.quantity(value, units, size)
    if field in LENGTH_FIELDS and size <= METRES["dm"] and 0 < found < LEAST_SCALED_LENGTH_M:
        raise InputError.of("unreadable_cell.too_short", field, text=str(value), unit=stated.pop(), length_m=found)
    return found if size == 1 else float(f"{found:.12g}")


def _value(field: str, value: object, cells: Sequence[object], layout: Layout) -> object:
    if field in UNITS:
        return _measure(field, value, cells, layout)
    # One cell may be merged over the columns of both coordinates.
    other = {"lon": "lat", "lat": "lon"}.get(field)
    if other and not (isinstance(value, str) and value == at(cells, layout.positions[other])):
        return _coordinate(field, value, cells, layout)
    if other or field == "lonlat":
        notation = layout.said[field].one("notation")
        pair = quantities.coordinate_pair(value, lambda text, axis: _angle(text, axis, notation))
        return pair[("lon", "lat").index(field)] if other else pair
    return _PARSERS.get(field, quantities.number)(value)


def read_cell(field: str, value: object, cells: Sequence[object], layout: Layout) -> object:
    """The value of a cell that is not blank. Raises `InputError` for one that cannot be read for sure."""
    try:
        return _value(field, value, cells, layout)
    except ValueError as error:
        shown = f"{value!r:.40}"
        for key, pattern in _CAUSES.items():
            if pattern.fullmatch(tidy(value)):
                raise InputError.of(key, field, shown=shown) from None
        if isinstance(error, InputError):
            raise
        raise InputError.of("unreadable_cell.other", field, shown=shown, example=_EXAMPLES.get(field, "1.2")) from None


def period_may_be_of_w0(table: Table, layout: Layout) -> bool:
    """Whether a column of return periods may say what the pressures are for, and not what is wanted."""
    if not {"w0_kpa", "return_period_years"} <= layout.positions.keys() or "period" in layout.said["w0_kpa"].of:
        return False
    return tidy(table.header[layout.positions["return_period_years"]]) != "return_period_years"


def check_count(row: Row, table: Table) -> None:
    """Refuse a row whose cells may have shifted."""
    if not all(map(is_blank, row.cells[len(table.header) :])):
        raise InputError.of("extra_cells", "row")
    if table.split_by_spaces and len(row.cells) < len(table.header):
        raise InputError.of("missing_cells", "row")


def _check_period(found: dict[str, Any], table: Table, layout: Layout) -> None:
    """Taking the pressure of a shorter period for w0 would lower the load twice."""
    years = found.get("return_period_years", BASIC_RETURN_PERIOD_YEARS)
    if "w0_kpa" in found and years < BASIC_RETURN_PERIOD_YEARS and period_may_be_of_w0(table, layout):
        raise InputError.of("other_period.row", "w0_kpa", years=years)


def _place(found: dict[str, Any], row: Row, table: Table, layout: Layout) -> None:
    """Settles lon, lat and crs in `found`."""
    meridian = found.pop("central_meridian", None)
    if table.has_geometry:
        found |= _from_geometry(row.geometry)
    elif "lonlat" in found:
        found["lon"], found["lat"] = found.pop("lonlat")
    if not {"lon", "lat"} <= found.keys():
        return
    if layout.either_order and quantities.latitude_comes_first(found["lon"], found["lat"]):
        found["lon"], found["lat"] = found["lat"], found["lon"]
    in_degrees, name = max(abs(found["lon"]), abs(found["lat"])) <= 180, found.get("crs")
    moved = table.is_output or (name and name != layout.crs and not crs.system(name).in_degrees)
    if table.has_geometry and in_degrees and moved:
        # The attribute names the system that the geometry has been brought out of.
        found.pop("crs", None)
    elif name and meridian is not None and not in_degrees:
        found["crs"] = crs.system(f"{name} cm {meridian:.9g}").name
    if in_degrees and "lon" in layout.said and all("length" in layout.said[axis].of for axis in ("lon", "lat")):
        raise InputError.of("degrees_for_metres", "lon")


def _from_geometry(geometry: Any) -> dict[str, Any]:
    parts = shapely.get_parts(geometry)
    part = parts[shapely.area(parts).argmax()] if len(parts) else None
    if part and part.geom_type == "Point" and len(parts) == 1:
        return {"lon": part.x, "lat": part.y}
    if not part or part.geom_type != "Polygon":
        raise InputError.of("bad_geometry.row", "geometry")
    lon, lat = (part if part.is_valid else part.envelope).centroid.coords[0]
    return {"lon": lon, "lat": lat, "building": {"footprint": shapely.get_coordinates(part.exterior).tolist()}}


def request_values(row: Row, layout: Layout, table: Table) -> dict[str, Any]:
    """The request of a row, with any of `BESIDES_REQUEST`. Raises `InputError` for a cell that cannot be read."""
    if isinstance(row.read, InputError):
        raise row.read
    if row.read:
        return row.read
    check_count(row, table)
    found: dict[str, Any] = {
        name: value for name, value in (("crs", layout.crs), ("height_m", layout.height_m)) if value is not None
    }
    for name, index in layout.positions.items():
        if name != "id" and (cell := at(row.cells, index)) is not None:
            found[name] = read_cell(name, cell, row.cells, layout)
    _check_period(found, table, layout)
    check_remarks(row.cells, table.header, layout, found)
    for name, fields in (("building", PLAN_FIELDS), ("overrides", OVERRIDE_FIELDS), ("design", DESIGN_FIELDS)):
        if group := {one: found.pop(one) for one in fields if one in found}:
            found[name] = group
    _place(found, row, table, layout)
    return found | ({"old_datum": True} if any(note.code == "old_datum" for note in table.notes) else {})


def row_label(row: Row, layout: Layout) -> str:
    """A row's id, or else its number."""
    name = at(row.cells, layout.positions.get("id"))
    return f"#{row.number}" if name is None else str(name).encode(errors="replace").decode()


def only_request(values: dict[str, Any]) -> dict[str, Any]:
    """The values of a row, less `BESIDES_REQUEST`."""
    return {name: value for name, value in values.items() if name not in BESIDES_REQUEST}


def place_key(values: dict[str, Any]) -> int:
    """A number that is close for sites that are close, along a Z-order curve."""
    x, y = values.get("lon", 0.0), values.get("lat", 0.0)
    if not math.isfinite(x + y):
        return 0
    step = PLACE_STEP_DEG if abs(x) <= 180 else PLACE_STEP_M
    # Binary digits read in base 4 leave a free bit after each.
    east, south = (int(f"{int(min(abs(along), 1e9) / step):b}", 4) for along in (x + 180, 90 - y))
    return 2 * south + east


def too_many_rows(limit: int) -> InputError:
    """The error for a portfolio past a limit."""
    return InputError.of("too_large.rows", "sites", limit=limit)
