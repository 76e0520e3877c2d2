"""Build the built-in gazetteer of cities, counties and towns: `python -m tools.build_places`."""

import gzip
import json
import re
from collections import defaultdict
from statistics import median
from typing import Any

import shapely

from geodata.builtin import counties, places
from geodata.builtin.counties import county_at
from geodata.builtin.packs import DATA, read_polygons
from geodata.builtin.places import Place, Rank, plain
from pipelines.places import SPELLINGS, latin_name, pinyin
from tools import sources
from tools.build_counties import HONG_KONG, table

CHINESE = re.compile("[\u4e00-\u9fff]{2,}")
PEOPLES = re.compile("(?<=..)(朝鲜|土家|布依|哈尼|傈僳|[傣藏彝回苗白壮])族.*|(?<=..)(蒙古|哈萨克|柯尔克孜).*|盟$")
SEAT_CODES = ("PPLC", "PPLA", "PPLA2", "PPLA3")
# A county's seat may stand in the urban district beside it.
SEAT_REACH_DEG = 0.05


def stem(name: str) -> str:
    """Without its rank, be that of a city, a league or a town."""
    return places.stem(re.sub("(?<=..)(街道|镇|乡|盟)$", "", name))


def _keys(*names: str) -> set[str]:
    """What people type for these names: with or without the rank, and without the peoples of an autonomous area."""
    forms = {form for name in names for form in (name, stem(name))}
    forms |= {name[:end] for name in names if "自治" in name for end in range(2, name.index("自治") + 1)}
    return {plain(key) for form in forms for key in (form, pinyin(form))} - {""}


def _simplified(name: str) -> bool:
    return name.encode("gb2312", "ignore").decode("gb2312") == name


def _town(town: dict[str, Any]) -> Place | None:
    county, latin = county_at(town["longitude"], town["latitude"]), town["name"].replace("’", "'").removesuffix(" City")
    if county is None:
        return None
    names = [name for name in town["alternatenames"] if CHINESE.fullmatch(name)]
    # The other names are older ones, nicknames and other scripts.
    name = min(
        names,
        key=lambda one: (plain(latin) not in (pinyin(one), pinyin(stem(one))), not _simplified(one), len(one)),
        default=latin,
    )
    within = tuple(dict.fromkeys((county.province, county.city, county.name)))
    keys = tuple(sorted(_keys(*names) | {plain(latin)}))
    return Place(name, latin, within, town["longitude"], town["latitude"], Rank.TOWN, town["population"], keys)


def _unit(name: str, within: tuple[str, ...], rank: Rank, point: tuple[float, float], *other_names: str) -> Place:
    latin = next(filter(str.isascii, other_names), None) or latin_name(PEOPLES.sub("", name))
    keys = _keys(name, latin, *other_names)
    return Place(name, latin, within, round(point[0], 5), round(point[1], 5), rank, 0, tuple(sorted(keys)))


def _at_seat(unit: Place, near: list[Place], seats: set[Place], merged: set[Place]) -> Place:
    """A unit becomes one with the town of its name. Failing that, it stands at a seat or at its largest town."""
    # The same sounds catch a name in traditional characters.
    same = (
        one
        for one in near
        if {one.name, stem(one.name)} & {*unit.keys} or (unit.name in one.keys and pinyin(one.name) in unit.keys)
    )
    if seat := next(same, None):
        merged.add(seat)
        # Its other Chinese names may be those of a town or a district inside it.
        keys = {*unit.keys, plain(seat.latin), *(key for key in seat.keys if pinyin(key) in unit.keys)}
        latin = SPELLINGS.get(stem(unit.name), seat.latin)
        return unit._replace(
            latin=latin, lon=seat.lon, lat=seat.lat, population=seat.population, keys=tuple(sorted(keys))
        )
    inside = [town for town in near if town.within == (*unit.within, unit.name)]
    seat = next(iter([town for town in inside if town in seats] or inside), None)
    return unit._replace(lon=seat.lon, lat=seat.lat) if seat and not unit.name.endswith("区") else unit


def gazetteer() -> list[Place]:
    """Cities, then counties, then towns; of each, the most populous first."""
    codes = sources.feature_codes()
    chinese = (one for one in sources.towns() if one["countrycode"] in sources.CHINESE_CODES)
    by_town = {place: codes.get(one["geonameid"]) for one in chinese if (place := _town(one))}
    towns, seats = list(by_town), {place for place, code in by_town.items() if code in SEAT_CODES}
    tree = shapely.STRtree(shapely.points([(town.lon, town.lat) for town in towns]))
    english = defaultdict(list)
    for named, row in table("county_names"):
        if row["name_confirmed"] == "True" or named.province == HONG_KONG:
            english[named.code].append(re.sub(r" (County|City|District|Banner)$", "", row["name_en"]))

    outlines, columns = read_polygons(DATA / counties.COUNTIES_FILE)
    units, merged, members = [], set[Place](), defaultdict(list)
    for outline, code, name, city, province in zip(
        outlines, *(columns[key].tolist() for key in counties.COLUMNS), strict=True
    ):
        within = tuple(one for one in dict.fromkeys((province, city)) if one != name)
        largest = max(shapely.get_parts(outline), key=shapely.area)
        unit = _unit(
            name,
            within,
            Rank.CITY if name == city else Rank.COUNTY,
            largest.point_on_surface().coords[0],
            *english[code],
        )
        near = [towns[index] for index in sorted(tree.query(outline, "dwithin", SEAT_REACH_DEG))]
        units.append(_at_seat(unit, near, seats, merged))
        if name != city and not city.endswith("省"):
            members[within].append(units[-1])
    for within, own in members.items():
        urban = [one for one in own if one.name.endswith("区")] or [max(own, key=lambda one: one.population)]
        point = median(one.lon for one in urban), median(one.lat for one in urban)
        near = [town for town in towns if town.within[: len(within)] == within and town.population]
        units.append(_at_seat(_unit(within[-1], within[:-1], Rank.CITY, point), near, set(), merged))
    ranked = sorted(
        [*units, *(town for town in towns if town not in merged)], key=lambda one: (one.rank, -one.population)
    )
    # Namesakes in one county could not be told apart, so the first stays.
    return list({place.full_name: place for place in reversed(ranked)}.values())[::-1]


def main() -> None:
    rows = json.dumps(gazetteer(), ensure_ascii=False, separators=(",", ":"))
    (DATA / places.FILE).write_bytes(gzip.compress(rows.encode(), mtime=0))


if __name__ == "__main__":
    main()
