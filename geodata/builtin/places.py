"""The gazetteer: cities, counties and towns, with the names that people type for them."""

import gzip
import json
import re
import unicodedata
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from geodata.builtin.packs import DATA

FILE = "places.json.gz"
_SUFFIXES = ("特别行政区", "地区", "新区", "市", "县", "区")


class Rank(IntEnum):
    CITY = 0
    COUNTY = 1
    TOWN = 2


class Place(NamedTuple):
    """The point is the town, or the seat of a city or county where that is known, and else somewhere inside it."""

    name: str
    latin: str
    within: tuple[str, ...]
    """The province, the city and the county that it lies in."""
    lon: float
    lat: float
    rank: int
    population: int
    """0 where it is not known."""
    keys: tuple[str, ...]
    """Its names, as `plain` writes them."""

    @property
    def full_name(self) -> str:
        return "".join((*self.within, self.name))


@lru_cache(maxsize=4096)
def stem(name: str) -> str:
    """A place name without its rank: 深圳 for 深圳市."""
    stems = (name.removesuffix(suffix) for suffix in _SUFFIXES if name.endswith(suffix))
    return next((short for short in stems if len(short) > 1), name)


def plain(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


@cache
def places() -> tuple[Place, ...]:
    """Cities, then counties, then towns; of each, the most populous first."""
    rows = json.loads(gzip.decompress((DATA / FILE).read_bytes()))
    return tuple(
        Place(name, latin, tuple(within), lon, lat, rank, count, tuple(keys))
        for name, latin, within, lon, lat, rank, count, keys in rows
    )
