"""Which column holds what, and how to read it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from geodata.coordinates import crs
from geodata.errors import InputError
from geodata.files.quantities import METRES, tidy
from geodata.findings import finding
from pipelines.sheets.fields import ALIASES, KILOPASCALS, NOTE_KINDS, PLACE_FIELDS, PLAN_FIELDS, TOPICS, UNITS
from pipelines.sheets.headers import Said, field_of, matches, name_and_notes, place_columns, read_notes, said_by
from pipelines.sheets.tables import Table

_UNIT_HEADER = re.compile(r"(?:(.*?)[\s_]*)(?:单位|單位|units?)")
_UNNAMED = re.compile(r"column_\d+|unnamed: \d+")
_SURVEY_HEADERS = re.compile("点号|点名|[东北纵横]坐标|northing|easting")


class UnitColumn(NamedTuple):
    position: int
    own: bool
    """It names its field or follows it. Any other may hold the units of other fields."""


@dataclass(frozen=True)
class Layout:
    """How to read the rows under a header."""

    positions: dict[str, int]
    said: dict[str, Said]
    """By each field's header."""
    crs: str | None
    """For rows that name none."""
    height_m: float | None
    """For a table with no height column."""
    angle_parts: dict[str, list[int]]
    """The columns of a coordinate's minutes and seconds."""
    unit_columns: dict[str, UnitColumn]
    unused: list[int]
    either_order: bool
    """The coordinates are only called X and Y."""


def missing_column(field: str, header: Sequence[object]) -> InputError:
    """The error for a table that lacks a field."""
    found = ", ".join(map(str, header))[:200] or "-"
    other = finding("or_one_height") if field == "height_m" else ""
    return InputError.of("missing_column.sites", "column", wanted=field, other=other, found=found)


def is_letter_h(header: str) -> bool:
    """H is a building's height to an engineer, and the ground's elevation to a surveyor."""
    return re.match(r"h(?![a-z])", name_and_notes(header)[0]) is not None


def _part(header: str, axis: str) -> str | None:
    said = said_by(header, axis)
    # In lon_d, lon_m and lon_s, the m is no metre.
    part = "minutes" if said.of.get("length") == {"m"} and field_of(header) == axis else said.one("part")
    return None if read_notes(name_and_notes(header)[0]).rest and field_of(header) not in (axis, None) else part


def _angle_parts(header: Sequence[str], index: int, axis: str) -> list[int]:
    following = header[index + 1 : index + 3]
    parts = [_part(name, axis) for name in following]
    unnamed = [bool(_UNNAMED.fullmatch(tidy(name))) for name in following]
    if parts == ["minutes", "seconds"] or unnamed == [True, True]:
        return [index + 1, index + 2]
    return [index + 1] if parts[:1] == ["minutes"] else []


def _candidates(header: Sequence[str], field: str, given: Mapping[str, str]) -> list[int]:
    found = matches(header, field, given)
    if field in ("lon", "lat"):
        return [one for one in found if one not in _angle_parts(header, found[0], field)]
    if field == "w0_kpa":
        # Table E.5 has the pressures of 10, 50 and 100 years side by side.
        return [one for one in found if said_by(header[one], field).one("period") in (None, "50")] or found[:1]
    return found


def _positions(header: Sequence[str], given: Mapping[str, str]) -> dict[str, int]:
    if unknown := sorted(given.keys() - ALIASES.keys()):
        raise InputError.of("unknown_field.column", "column", name=unknown[0], names=tuple(ALIASES))
    positions = {}
    for field in ALIASES:
        found = _candidates(header, field, given)
        if len(found) > 1 and field != "id":
            names = tuple(header[index] for index in found)
            raise InputError.of("ambiguous_column.sites", "column", wanted=field, names=names)
        if found:
            positions[field] = found[0]
        elif given.get(field):
            raise missing_column(field, header)
    if not {"width_m", "depth_m"} <= positions.keys():
        return {field: index for field, index in positions.items() if field not in PLAN_FIELDS}
    return positions


def _checked(header: str, field: str) -> Said:
    """What a header says, if all of it is understood and can hold for the field."""
    said, sizes = said_by(header, field), METRES | KILOPASCALS
    if field == "w0_kpa" and said.of.get("period", {"50"}) != {"50"}:
        raise InputError.of("other_period.column", "column", header=header)
    wrong = said.of.keys() - NOTE_KINDS[field] or (said.of.get("axis", {field}) != {field} and field != "lonlat")
    twice = any(
        len({sizes.get(one, one) for one in said.of.get(kind, ())}) > 1 for kind in ("length", "pressure", "notation")
    )
    unfit = (field in PLACE_FIELDS and sizes[said.one("length") or "m"] != 1) or (
        field == "orientation_deg" and said.one("notation") not in (None, "degrees")
    )
    if said.rest or wrong or twice or unfit:
        examples = "m, mm, ft" if UNITS.get(field) is METRES else "kPa, Pa, kgf/m2" if field in UNITS else ""
        examples = "GCJ-02, deg, DD.MMSS, m" if field in PLACE_FIELDS else examples
        known = finding("notes_understood", examples=examples) if examples else ""
        raise InputError.of("unknown_unit.column", "column", header=header, wanted=field, known=known)
    return said


def _system(said: Mapping[str, Said], *others: str | None) -> str | None:
    stated = [name for field in PLACE_FIELDS if field in said for name in said[field].of.get("system", ())]
    named = {crs.system(name).name for name in (*stated, *others) if name}
    if named and not crs.agreed(named):
        raise InputError.of("conflicting_crs", "column", names=tuple(sorted(named)))
    return crs.agreed(named)


def _unit_columns(header: Sequence[str], positions: Mapping[str, int]) -> dict[str, UnitColumn]:
    """A column of units is for the field that it names, or the one on its left, or else for any that its unit fits."""
    found: dict[str, UnitColumn] = {}
    measured = [field for field in UNITS if field in positions]
    for index, name in enumerate(header):
        if match := _UNIT_HEADER.fullmatch(re.sub(r"\.\d+$", "", name_and_notes(name)[0])):
            named = [field for field in measured if field in TOPICS and TOPICS[field].search(match[1])]
            beside = [field for field in measured if positions[field] == index - 1]
            own = dict.fromkeys(named if match[1] else beside, UnitColumn(index, own=True))
            found = found | own if own or match[1] else dict.fromkeys(measured, UnitColumn(index, own=False)) | found
    return found


def _settle_height(
    header: Sequence[str], positions: dict[str, int], system: str | None, height_m: float | None
) -> None:
    """Takes an H that may be an elevation out of `positions`."""
    name = header[positions["height_m"]]
    on_a_grid = "lon" in positions and not TOPICS["lon"].search(tidy(header[positions["lon"]]).replace("坐标", ""))
    surveyed = on_a_grid and ("crs" in positions or system not in (None, "wgs84", *crs.SHIFTS))
    if height_m is not None:
        del positions["height_m"]
    elif surveyed or any(_SURVEY_HEADERS.search(tidy(one)) for one in header):
        raise InputError.of("ambiguous_column.letter_h", "column", name=name)


def read_header(table: Table, given: Mapping[str, str], crs_name: str | None, height_m: float | None) -> Layout:
    """Find each field's column. `given` maps fields to headers."""
    header = table.header
    # Features are placed by their geometry, whatever their attributes say.
    places = () if table.has_geometry else ("lonlat",) if len(place_columns(header, given)) == 1 else ("lon", "lat")
    positions = _positions(header, {**given} | {field: "" for field in PLACE_FIELDS if field not in places})
    said = {field: _checked(header[positions[field]], field) for field in places if field in positions}
    system = _system(said, crs_name, table.crs)
    if "height_m" in positions and "height_m" not in given and is_letter_h(header[positions["height_m"]]):
        _settle_height(header, positions, system, height_m)
    for field in (*places, "height_m") if height_m is None else places:
        if field not in positions:
            raise missing_column(field, header)
    if height_m is not None and "height_m" in positions:
        raise InputError.of("conflicting_fields.height_twice", "column", column=header[positions["height_m"]])
    said = {field: _checked(header[index], field) for field, index in positions.items() if field in NOTE_KINDS}
    parts = {axis: _angle_parts(header, positions[axis], axis) for axis in places if axis != "lonlat"}
    parts = parts if all(parts.values()) or not any(_UNNAMED.fullmatch(tidy(one)) for one in header) else {}
    units = _unit_columns(header, positions)
    used = {*positions.values(), *(one.position for one in units.values()), *chain(*parts.values())}
    letters = [re.sub("[^a-z]", "", name_and_notes(header[positions[axis]])[0]) for axis in places]
    either_order = letters == ["x", "y"] and not any("axis" in said[axis].of or axis in given for axis in places)
    unused = [index for index in range(len(header)) if index not in used]
    return Layout(positions, said, system, height_m, parts, units, unused, either_order)
