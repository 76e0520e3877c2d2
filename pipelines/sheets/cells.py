"""The value of a field, from its cell and from what its header and its neighbours say."""

import re
from collections.abc import Callable, Sequence

from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.files import quantities
from geodata.files.quantities import is_blank, tidy
from pipelines.sheets.columns import Layout
from pipelines.sheets.fields import KILOPASCALS, LENGTH_FIELDS, METRES, UNITS
from pipelines.sheets.notes import is_note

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


def at(cells: Sequence[object], index: int | None) -> object:
    """A cell, or None if it is blank or not there."""
    return None if index is None or index >= len(cells) or is_blank(cells[index]) else cells[index]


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
        like_a_unit = is_note(unit) or (column.own and len(unit) <= (4 if unit.isascii() else 1))
        if (
            unit in units
            or (like_a_unit and (column.own or unit not in METRES | KILOPASCALS))
            or (column.own and "/" in unit)
        ):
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
