"""Base maps from other hosts, described for Leaflet. Browsers fetch them, and only when one is chosen."""

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from geodata.errors import InputError
from service.settings import Settings

IMAGE_HOSTS = "https://tile.openstreetmap.org https://*.tianditu.gov.cn"
TIANDITU_CREDIT = "© 天地图 Tianditu"
_TIANDITU = (
    "https://t{s}.tianditu.gov.cn/LAYER_NAME_w/wmts?SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&LAYER=LAYER_NAME"
    "&STYLE=default&TILEMATRIXSET=w&FORMAT=tiles&TILEMATRIX={z}&TILEROW={y}&TILECOL={x}&tk={key}"
)
# Tianditu draws the names of each map in a layer of their own.
_TIANDITU_NAMES = {"vec": "cva", "img": "cia", "ter": "cta"}
_TIANDITU_LAYER = re.compile(r"(?<=[/=])(vec|img|ter)(?=_w|&|$)")
_TIANDITU_TERRAIN_ZOOM, _USUAL_ZOOM, _OSM_ZOOM = 14, 18, 19
_TIANDITU_HOSTS, _AMAP_HOSTS = (".tianditu.gov.cn", ".tianditu.com"), (".autonavi.com",)
_SUBDOMAINS = re.compile(r"\{(?:([0-9a-z])-([0-9a-z])|switch:([\w,]+))\}")
_KEY = re.compile(r"\{(key|tk|token|api_?key|access_?token)\}", re.IGNORECASE)
_BLANKS = ("x", "y", "-y", "z", "s", "r", "key")


@dataclass(frozen=True)
class BaseMap:
    name: str
    urls: tuple[str, ...]
    """The map, and any layer of names over it. The page fills {key} if `key` is None."""
    subdomains: tuple[str, ...]
    credit: str
    largest_zoom: int = _USUAL_ZOOM
    shifted: bool = False
    key: str | None = None


def _with_names(url: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys((url, _TIANDITU_LAYER.sub(lambda found: _TIANDITU_NAMES[found[0]], url))))


def _subdomains(url: str, given: str | None, usual: str) -> tuple[str, ...]:
    if found := _SUBDOMAINS.search(url):
        given = found[3] or "".join(map(chr, range(ord(found[1]), ord(found[2]) + 1)))
    given = given or usual
    return tuple(given.split(",") if "," in given else given)


def _configured(template: str, settings: Settings) -> BaseMap:
    """A template as its provider, QGIS or JOSM writes it."""
    url = _KEY.sub("{key}", _SUBDOMAINS.sub("{s}", template))
    url = re.sub(r"\{([xyzs]|zoom)\}", lambda found: f"{{{found[1][0].lower()}}}", url, flags=re.IGNORECASE)
    if unknown := [blank for blank in re.findall(r"\{(.*?)\}", url) if blank not in _BLANKS]:
        raise InputError.of("bad_setting.tile_blank", "WINDSITE_TILE_URL", blank=unknown[0])
    host = urlsplit(url).hostname or ""
    tianditu, amap = host.endswith(_TIANDITU_HOSTS), host.endswith(_AMAP_HOSTS)
    key = settings.tile_key or (settings.tianditu_key if tianditu else None)
    if "{key}" in url and not (key or tianditu):
        raise InputError.of("bad_setting.tile_key", "WINDSITE_TILE_URL")
    urls = (
        _with_names(url)
        if tianditu
        else (url, url.replace("style=6", "style=8"))
        if amap and "style=6" in url
        else (url,)
    )
    return BaseMap(
        "outside",
        urls,
        _subdomains(template, settings.tile_subdomains, "01234567" if tianditu else "1234" if amap else "abc"),
        settings.tile_credit
        or (TIANDITU_CREDIT if tianditu else "© 高德地图 Amap" if amap else host.replace("{s}", "")),
        _TIANDITU_TERRAIN_ZOOM if tianditu and "ter" in _TIANDITU_LAYER.findall(url) else _USUAL_ZOOM,
        settings.tile_crs == "gcj02" or (amap and "tile_crs" not in settings.model_fields_set),
        key,
    )


def base_maps(settings: Settings) -> list[BaseMap]:
    """The server's own choice, if it has one, and then those that are always offered."""
    osm = BaseMap(
        "osm", ("https://tile.openstreetmap.org/{z}/{x}/{y}.png",), ("a",), "© OpenStreetMap contributors", _OSM_ZOOM
    )
    tianditu = [
        BaseMap(
            name,
            _with_names(_TIANDITU.replace("LAYER_NAME", layer)),
            tuple("01234567"),
            TIANDITU_CREDIT,
            key=settings.tianditu_key,
        )
        for name, layer in (("tianditu_streets", "vec"), ("tianditu_imagery", "img"))
    ]
    return [*([_configured(settings.tile_url, settings)] if settings.tile_url else []), osm, *tianditu]
