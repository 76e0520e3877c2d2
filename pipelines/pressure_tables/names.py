"""Which counties the names and the code in a row mean."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from geodata.builtin.counties import County, all_counties
from geodata.builtin.places import Place, Rank, places, plain
from geodata.files.quantities import tidy
from pipelines.places import lies_in, places_named

LONGEST_NAME = 20
_URBAN_PART = re.compile("(?:市辖区|(?:中心|主)?城区|市区|(?<=市)区)$")
_SUFFIX = re.compile("(?<=..)(?:自治县|[县市区])$")
# Six digits, padded to twelve as the statistics bureau does, or after China's 156 as Tianditu does.
_CODE = re.compile(r"(?:156)?([1-8]\d{5})(?:000|000000)?(?:\.0+)?")


class Area(NamedTuple):
    """A county, or the urban districts of a city."""

    full_name: str
    counties: tuple[County, ...]
    is_city: bool

    def is_city_of(self, other: "Area") -> bool:
        return self.is_city and not other.is_city and other.full_name.startswith(self.full_name)


@cache
def _areas() -> dict[str, Area]:
    districts = defaultdict(list)
    for county in all_counties():
        if county.name.endswith("区") and county.name != county.city:
            districts["".join(dict.fromkeys((county.province, county.city)))].append(county)
    cities = {name: Area(name, tuple(own), is_city=True) for name, own in districts.items()}
    return cities | {county.full_name: Area(county.full_name, (county,), is_city=False) for county in all_counties()}


@cache
def _by_code() -> dict[int, Area]:
    found: dict[int, Area] = {}
    for area in _areas().values():
        first = area.counties[0]
        # A municipality has the code of a province too.
        steps = (1,) if not area.is_city else (100, 10_000) if first.city == first.province else (100,)
        found |= {first.code // step * step: area for step in steps}
    return found


def is_code(text: str) -> bool:
    """Whether a cell looks like a code of GB/T 2260."""
    return _CODE.fullmatch(tidy(text)) is not None


def area_of_code(text: str) -> Area | None:
    """The county or city with this code today."""
    code = _CODE.fullmatch(tidy(text))
    return _by_code().get(int(code[1])) if code else None


@lru_cache(maxsize=4096)
def _units(name: str) -> list[Place]:
    return [place for place in places_named(name) if place.rank != Rank.TOWN]


@cache
def _a_city_of_each_province() -> list[Place]:
    cities = (place for place in places() if place.rank != Rank.TOWN and len(place.within) == 1)
    return list({city.within[0]: city for city in cities}.values())


@lru_cache(maxsize=4096)
def _is_province(name: str) -> bool:
    return any(lies_in(place, plain(name)) for place in _a_city_of_each_province())


def is_region(name: str) -> bool:
    """Whether a cell names a province, a city or a county."""
    return bool(_units(name)) or _is_province(name)


def _named(name: str, regions: Sequence[str]) -> list[Place]:
    return [
        place
        for place in _units(name)
        if all(lies_in(place, plain(region)) or place in _units(region) for region in regions)
    ]


class Match(NamedTuple):
    """What a name may mean: one area if it is clear."""

    areas: list[Area]
    is_renamed: bool = False
    """It has another suffix today."""


def _area(place: Place) -> Area:
    return _areas().get(place.full_name, Area(place.full_name, (), is_city=True))


def match(name: str, regions: Sequence[str]) -> Match:
    """The areas of this name that lie in all of `regions`. A town is none, nor a prefecture with no urban district."""
    found, is_renamed, text = _named(name, regions), False, plain(name)
    if not found and _URBAN_PART.search(text):
        city = _URBAN_PART.sub("", text) or "".join(regions[-1:])
        found = [place for place in _named(city, regions) if place.rank == Rank.CITY]
    elif not found and _SUFFIX.search(text):
        found, is_renamed = _named(_SUFFIX.sub("", text), regions), True
    # 河北 alone is no district of Tianjin, and the former 绍兴县 is not the city of that name.
    is_other = (is_renamed and all(one.rank == Rank.CITY for one in found)) or (
        not regions and _is_province(name) and all(one.within for one in found)
    )
    areas = [] if is_other else list(map(_area, found))
    return Match(areas if any(area.counties for area in areas) else [], is_renamed)


def around(name: str, regions: Sequence[str]) -> list[Area]:
    """The areas that a name which `match` does not know may be a part of: by its start, as a town, or by `regions`."""
    text = plain(name)[:LONGEST_NAME]
    starts = (match(text[:end], regions).areas for end in range(len(text) - 1, 1, -1) if not text.isascii())
    if found := next(filter(None, starts), None):
        return found
    if regions and (found := match(regions[-1], regions[:-1]).areas) and not any(one.is_city for one in found):
        return found
    towns = (one for one in places_named(name) if all(lies_in(one, plain(region)) for region in regions))
    homes = dict.fromkeys("".join(one.within) for one in towns if one.rank == Rank.TOWN)
    return [_areas()[home] for home in homes if home in _areas()] or found or []
