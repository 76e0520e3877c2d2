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
_CAUSES = (
    (
        re.compile("=.*", re.DOTALL),
        "{shown} is a formula with no stored value. Open the file in Excel or WPS and save it, or type the value.",
        "{shown} 是未保存计算结果的公式。请用 Excel 或 WPS 打开后保存，或直接填写数值。",
    ),
    (
        re.compile(r"#(?:n/a|\w+(?:/0)?[!?]|err:\d+)"),
        "The cell shows the error {shown}. Mend its formula, or type the value.",
        "单元格显示错误值 {shown}。请修正公式，或直接填写数值。",
    ),
    (
        re.compile(r"(?:地上)?\d+\s*(?:[层層f]|floors|storeys|stories)"),
        "{shown} is a number of storeys. Give the height in metres.",
        "{shown} 是层数。请给出以米计的高度。",
    ),
)


def _unsure(field: str, text: str, text_zh: str) -> InputError:
    return InputError("unreadable_cell", field, text, text_zh)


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
        raise _unsure(
            axis,
            f"The header says degrees, minutes and seconds, but {plain[1]} may be decimal. Head the column (DD.MMSS) "
            "if 113.5400 means 113°54′00″, or (deg) if it means 113.54°.",
            f"表头注明度分秒，但 {plain[1]} 也可能是十进制度。若 113.5400 表示 113°54′00″，请在表头注明（度.分秒）；"
            "若表示 113.54°，请注明（度）。",
        )
    return quantities.packed_angle(signed, _DIGITS_AFTER_DEGREES.get(str(notation), 4 * (abs(signed) > 180)))


def _coordinate(axis: str, value: object, cells: Sequence[object], layout: Layout) -> float:
    parts = [at(cells, index) for index in layout.angle_parts.get(axis, ())]
    if parts.count(None) == len(parts):
        whole = _angle(value, axis, layout.said[axis].one("notation"))
        if parts and whole.is_integer() and abs(whole) <= 180:
            raise _unsure(axis, "The minutes are empty. Write 0 if that is meant.", "“分”为空。若为 0，请填写 0。")
        return whole
    degrees, *rest = (tidy(0 if one is None else one).rstrip("°度'′’分\"”秒") for one in (value, *parts))
    if parts[0] is None or not quantities.coordinate(degrees, axis).is_integer():
        raise ValueError(value)
    return quantities.coordinate(":".join([degrees, *rest[: 1 + (parts[-1] is not None)]]), axis)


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
        names = ", ".join(sorted(map(str, stated)))
        known = "m" if field in LENGTH_FIELDS else "kPa"
        raise _unsure(
            field, f"Its unit is given as {names}. Give it in {known}.", f"其单位为 {names}。请换算为 {known}。"
        )
    size = sizes.pop()
    found = quantities.quantity(value, units, size)
    if field in LENGTH_FIELDS and size <= METRES["dm"] and 0 < found < LEAST_SCALED_LENGTH_M:
        raise _unsure(
            field,
            f"{value} in {stated.pop()} is only {found:g} m. If it is in metres, put (m) in the header.",
            f"{value} 按所注单位仅为 {found:g} m。若单位是米，请在表头注明（m）。",
        )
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
        return pair[field == "lat"] if other else pair
    return _PARSERS.get(field, quantities.number)(value)


def read_cell(field: str, value: object, cells: Sequence[object], layout: Layout) -> object:
    """The value of a cell that is not blank. Raises `InputError` for one that cannot be read for sure."""
    try:
        return _value(field, value, cells, layout)
    except ValueError as error:
        shown, example = f"{value!r:.40}", _EXAMPLES.get(field, "1.2")
        for pattern, *texts in _CAUSES:
            if pattern.fullmatch(tidy(value)):
                raise _unsure(field, *(text.format(shown=shown) for text in texts)) from None
        if isinstance(error, InputError):
            raise
        raise _unsure(
            field,
            f"Cannot read {shown} for sure. Write it like {example}.",
            f"无法确定 {shown} 的含义。请写成 {example} 的形式。",
        ) from None
