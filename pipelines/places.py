"""Finding a station, a city, a county or a town by name, in Chinese or in pinyin."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

from geodata.builtin.places import Place, Rank, places, plain, stem
from geodata.errors import InputError
from geodata.findings import Message, finding
from pipelines.core.pressure import table
from windcodes.gb50009.pressure import Station, stations

SPELLINGS: dict[str, str] = tomllib.loads(Path(__file__).with_name("spellings.toml").read_text(encoding="utf-8"))
LISTED_CANDIDATES = 12
LONGEST_QUERY = 200
_RANK_WORDS = ("province", "prefecture", "county", "district", "city", "town", "china", "中国")


@cache
def pinyin(name: str) -> str:
    """A name in plain letters, with no spaces."""
    from pypinyin import lazy_pinyin

    return name if name.isascii() else "".join(lazy_pinyin(name)).replace("v", "u")


def latin_name(name: str) -> str:
    """A place's name for readers of English, without its rank."""
    return SPELLINGS.get(stem(name)) or pinyin(stem(name)).title()


@cache
def _by_key() -> dict[str, list[Place]]:
    index = defaultdict(list)
    for place in places():
        for key in place.keys:
            index[key].append(place)
    return dict(index)


def lies_in(place: Place, region: str) -> bool:
    """Whether `region` names only what a place lies in, such as 辽宁, 北京市 or changchunjilin."""
    forms = {name[:end] for name in place.within for end in range(2, len(name) + 1)}
    if region.isascii():
        forms = {*map(pinyin, forms), *(plain(latin_name(name)) for name in place.within)}
    longest_first = sorted((*forms, *_RANK_WORDS), key=len, reverse=True)
    return not re.sub("|".join(longest_first), "", region)


def places_named(query: str) -> list[Place]:
    """The places of exactly this name, which may follow or precede the names of what they lie in."""
    wanted, index = plain(query[:LONGEST_QUERY]), _by_key()
    found = index.get(wanted) or [
        place
        for cut in range(1, len(wanted))
        for name, region in ((wanted[cut:], wanted[:cut]), (wanted[:cut], wanted[cut:]))
        for place in index.get(name, ())
        if lies_in(place, region)
    ]
    # A full name means one place, though 北京市 alone might also be read as 北京 in it.
    return sorted({*([one for one in found if plain(one.full_name) == wanted] or found)}, key=_importance)


def _importance(place: Place) -> tuple[int, int, str]:
    return place.rank, -place.population, place.full_name


def _meant(found: list[Place]) -> Place | None:
    """A city or county outranks towns of its name, and a city the counties of its name inside it."""
    first, *others = found
    rivals = [
        one for one in others if first.rank == Rank.TOWN or (one.rank != Rank.TOWN and first.name not in one.within)
    ]
    return None if rivals else first


def find_places(query: str) -> tuple[Place | None, list[Place]]:
    """The place that is meant, if that is clear; and all of that name, or else those whose names start so."""
    if found := places_named(query):
        return _meant(found), found
    wanted = plain(query)
    return None, [one for one in places() if wanted and any(key.startswith(wanted) for key in one.keys)]


def place_named(query: str) -> tuple[Place, Message]:
    """The one place of a name, and the warning that its point is no site. Raises `InputError` with the candidates."""
    place, found = find_places(query)
    if place:
        namesakes = finding("place_namesakes", count=len(found) - 1, example=found[1].full_name) if found[1:] else ""
        warning = finding("place_point", name=place.full_name, lon=place.lon, lat=place.lat, namesakes=namesakes)
        return place, warning.told()
    if not found:
        raise InputError.of("unknown_place", "place", query=query)
    listed = [f"{one.full_name} ({one.latin}, {one.lon:.3f}, {one.lat:.3f})" for one in found[:LISTED_CANDIDATES]]
    names = "; ".join([*listed, "..."] if len(found) > len(listed) else listed)
    raise InputError.of("ambiguous_place", "place", query=query, count=len(found), names=names)


def _closeness(wanted: str, station: Station) -> int | None:
    """0 for the name itself, 1 for its start, 2 for a part of the full name, and None for no match."""
    forms = [station.name, stem(station.name), station.province + station.name]
    own, short, full = map(pinyin, forms) if wanted.isascii() else forms
    tests = wanted in (own, short), own.startswith(wanted), wanted in full or wanted in re.sub("[省市]", "", full)
    return tests.index(True) if wanted and any(tests) else None


def find_stations(query: str | None, near: tuple[float, float] | None) -> list[tuple[Station, float | None]]:
    """The stations that match, each with its distance in km from `near`: the nearest first, else the closest name."""
    found: list[tuple[Station, float | None]] = [(station, None) for station in stations()]
    if near:
        found = list(table.by_distance(*near, len(found)))
    if not query:
        return found
    spelt = {plain(latin): name for name, latin in SPELLINGS.items()} | {"macau": "澳门"}
    wanted = spelt.get(plain(query), plain(query))
    ranks = {one: _closeness(wanted, one) for one, _ in found}
    matching = [pair for pair in found if ranks[pair[0]] is not None]
    return matching if near else sorted(matching, key=lambda pair: ranks[pair[0]] or 0)
