"""What the codes of a land-cover file mean. A legend is never guessed: 80 is water in one, built in another."""

import csv
import math
import unicodedata
from pathlib import Path
from typing import NamedTuple, TypeAlias

from geodata.errors import InputError
from geodata.files.quantities import split_header
from geodata.files.text import read_text
from geodata.store.cover import Cover

LARGEST_LEGEND_BYTES = 1_000_000
LARGEST_HEIGHT_M = 1000.0


class Entry(NamedTuple):
    """A class: its surface, and its mean widened building height if the legend knows one."""

    cover: Cover
    height_m: float | None = None


Legend: TypeAlias = dict[str, Entry]

# Local climate zone: roof height, roof width and street width in metres, and urban fraction,
# from the WRF model's URBPARM_LCZ.TBL.
_LCZ_FORM = {
    1: (37.5, 22.2, 20.0, 0.95),
    2: (17.5, 22.0, 14.0, 0.90),
    3: (6.5, 9.6, 5.2, 0.85),
    4: (37.5, 42.86, 50.0, 0.65),
    5: (17.5, 26.25, 35.0, 0.70),
    6: (6.5, 13.0, 13.0, 0.60),
    7: (3.0, 25.0, 3.33, 0.85),
    8: (6.5, 28.9, 32.5, 0.85),
    9: (6.5, 43.33, 43.3, 0.30),
    10: (10.0, 23.8, 28.6, 0.55),
}
_LCZ_NATURAL = (Cover.FOREST, Cover.FOREST, Cover.OPEN, Cover.OPEN, Cover.OPEN, Cover.BARE, Cover.WATER)


def _widened_mean_m(height_m: float, width_m: float, street_m: float, urban_fraction: float) -> float:
    """The mean height of square blocks, each widened by its height, with the green land spread between them."""
    return height_m * min(urban_fraction * ((width_m + 2 * height_m) / (width_m + street_m)) ** 2, 1)


def _legend(**codes: str) -> Legend:
    return {code: Entry(Cover[cover.upper()]) for cover, listed in codes.items() for code in listed.split()}


LEGENDS: dict[str, Legend] = {
    "worldcover": _legend(forest="10 95", open="20 30 40 70 90 100", built="50", bare="60", water="80"),
    # The code of the sea is not confirmed, so the coastline decides there.
    "globeland30": _legend(forest="20", open="10 30 40 50 70 100", built="80", bare="90", water="60", unknown="255"),
    "from-glc": _legend(forest="20", open="10 30 40 50 70 100", built="80", bare="90", water="60", unknown="120"),
    "clcd": _legend(forest="2", open="1 3 4 6 9", built="8", bare="7", water="5"),
    "esri": _legend(forest="2", open="3 4 5 6 9 11", built="7", bare="8", water="1", unknown="10"),
    "lcz": {str(zone): Entry(Cover.BUILT, _widened_mean_m(*form)) for zone, form in _LCZ_FORM.items()}
    | {str(first + index): Entry(cover, 0.0) for first in (11, 101) for index, cover in enumerate(_LCZ_NATURAL)}
    | {letter: Entry(cover, 0.0) for letter, cover in zip("abcdefg", _LCZ_NATURAL, strict=True)},
    "osm": _legend(
        forest="wood forest tree tree_row mangrove",
        open="grass farmland wetland rock ice meadow orchard scrub park pitch playground cemetery grassland heath "
        "garden flowerbed plant_nursery vineyard allotments recreation_ground golf_course bare_rock glacier "
        "shrub shrubbery tundra fell scree stone farmyard greenhouse_horticulture village_green animal_keeping "
        "airfield brownfield greenfield construction landfill quarry logging peat_cutting grave_yard camp_site "
        "dog_park driving_range driving_school fairway green rough tee track schoolyard plaza pedestrian "
        "highway railway traffic_island static_caravan",
        bare="sand beach desert dune shingle",
        water="water ocean lake river pond reservoir dock basin sea bay lagoon strait oxbow canal fishpond salt_pond "
        "aquaculture stream ditch drain moat tidal_channel fish_pass reflecting_pool swimming_pool water_storage "
        "wastewater sewage water_hazard lateral_water_hazard marina shoal",
        built="residential commercial industrial retail school university college kindergarten hospital library clinic "
        "institutional religious works education doctors garages barracks military_hospital military_school "
        "music_school stadium",
    )
    # These name an area, a line or a point, and say nothing of its surface.
    | _legend(
        unknown="land island islet archipelago peninsula cape hill peak ridge saddle valley volcano plateau cliff "
        "mountain_range cave_entrance reef spring hot_spring geyser blowhole waterfall aboriginal_land national_park "
        "state_park natural_monument nature_reserve strict_nature_reserve protected protected_landscape_seascape "
        "species_management_area wilderness_area environmental military base naval_base bunker danger_area range "
        "training_area trench obstacle_course nuclear_explosion_site resort beach_resort theme_park water_park zoo "
        "winter_sports connection downhill nordic fatbike hike ice_skate ski_jump skitour sled sleigh snow_park"
    ),
}
_COLUMNS = {
    **dict.fromkeys(("code", "代码"), "code"),
    **dict.fromkeys(("cover", "类别"), "cover"),
    **dict.fromkeys(("heightm", "height", "高度", "高度m"), "height_m"),
}
COVER_NAMES = {
    Cover.OPEN: ("open", "开阔地"),
    Cover.FOREST: ("forest", "林地"),
    Cover.BUILT: ("built", "建成区"),
    Cover.WATER: ("water", "水体"),
    Cover.BARE: ("bare", "裸地"),
    Cover.UNKNOWN: ("unknown", "未知"),
}


def code_key(code: object) -> str:
    """One spelling for 7, 7.0 and ' 07 ', and for words in any case."""
    text = unicodedata.normalize("NFKC", str(code)).strip().casefold()
    try:
        return f"{float(text):.10g}"
    except ValueError:
        return text


def load_legend(name: str | None) -> Legend:
    """A legend by name, or from a CSV file with the columns code, cover and optionally height_m."""
    for known, legend in LEGENDS.items():
        if split_header(name or "")[0] == split_header(known)[0]:
            return legend
    if not name or not Path(name).is_file():
        raise InputError.of("no_legend", "legend", names=tuple(LEGENDS))
    return _parse(read_text(Path(name), "legend", LARGEST_LEGEND_BYTES).splitlines())


def _rows(lines: list[str]) -> list[tuple[int, dict[str, str]]]:
    """The numbered rows under the header, which may follow a title and use any common separator."""
    for header_line, line in enumerate(lines, 1):
        for delimiter in ",;\t|，":
            header = [
                _COLUMNS.get(split_header(cell)[0], "") for cell in next(csv.reader([line], delimiter=delimiter), [])
            ]
            if {"code", "cover"} <= set(header):
                rows = csv.reader(lines[header_line:], delimiter=delimiter, skipinitialspace=True)
                return [
                    (number, dict(zip(header, map(code_key, row), strict=False)))
                    for number, row in enumerate(rows, header_line + 1)
                    if "".join(row).strip()
                ]
    raise InputError.of("bad_legend.no_header", "legend")


def _parse(lines: list[str]) -> Legend:
    covers = {word: cover for cover, words in COVER_NAMES.items() for word in words}
    legend: Legend = {}
    for number, row in _rows(lines):
        code, cover, height = row.get("code", ""), row.get("cover", ""), row.get("height_m", "")
        try:
            height_m = float(height.replace(",", ".")) if height else None
        except ValueError:
            height_m = math.nan
        if not code or cover not in covers or not 0 <= (height_m or 0) <= LARGEST_HEIGHT_M:
            known = tuple(words[0] for words in COVER_NAMES.values())
            raise InputError.of(
                "bad_legend.line", "legend", line=number, code=code, cover=cover, height=height, covers=known
            )
        entry = Entry(covers[cover], height_m)
        if legend.setdefault(code, entry) != entry:
            raise InputError.of("bad_legend.repeated", "legend", line=number, code=code)
    return legend
