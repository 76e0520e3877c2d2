"""What the page is drawn from."""

import io
import math
import mimetypes
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor

import service
from geodata.errors import InputError
from service.figures import basemap
from service.terms import labels
from tests.made_up import at, block


def pixel(client, lon, lat, zoom):
    across = (lon + 180) / 360 * 2**zoom
    down = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
    image = Image.open(io.BytesIO(client.get(f"/map/tiles/{zoom}/{int(across)}/{int(down)}").content))
    return image.getpixel((int(across % 1 * image.width), int(down % 1 * image.height)))


def colour(text):
    return pytest.approx(ImageColor.getrgb(text), abs=7)


@pytest.mark.parametrize(
    ("lon", "lat", "zoom", "expected"),
    [(124, 30, 6, basemap.SEA), (120.2, 31.2, 9, basemap.SEA), (134, 40, 4, basemap.SEA), (134, 38, 13, basemap.SEA)],
)
def test_the_coast(api, lon, lat, zoom, expected):
    assert pixel(api(), lon, lat, zoom) == colour(expected)


def tile(client, address):
    return np.array(Image.open(io.BytesIO(client.get(f"/map/tiles/{address}").content)).convert("L"), float)


def test_no_border_shows(api):
    # This tile lies across the border with Mongolia, in the Gobi. A line or the end of a layer would be a sudden step.
    assert np.abs(np.diff(tile(api(), "8/202/95"), axis=0)).max() < 8


def test_mountains_are_shaded_with_no_data_at_all(api):
    himalaya, plain = tile(api(), "8/188/106"), tile(api(), "8/186/97")
    assert himalaya.std() > 3 * plain.std()


def test_the_largest_places_in_view_are_named_first(api):
    names = [one["latin"] for one in api().get("/map/towns?west=120&south=30&east=122&north=32").json()]
    assert names[0] == "Shanghai"
    assert "Hangzhou" in names[:5]
    assert "Beijing" not in names


def test_buildings_are_drawn_in_place(api, region):
    region.buildings([(block(0, 0, 30), 250), (block(60, 0, 30), 20)])
    for east_m, expected in ((0, basemap.HEIGHT_COLOURS[200]), (60, basemap.HEIGHT_COLOURS[18])):
        assert pixel(api(data=region.data), *at(east_m).values(), 17) == colour(expected)
    assert min(pixel(api(data=region.data), *at(30).values(), 17)) > 190


TIANDITU = "https://t{}.tianditu.gov.cn/DataServer?T={}_w&X={{x}}&Y={{y}}&L={{z}}&tk={}"


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            {"tile_url": TIANDITU.format("{0-7}", "ter", "{tk}"), "tianditu_key": "k"},
            {
                "urls": [TIANDITU.format("{s}", name, "{key}") for name in ("ter", "cta")],
                "largest_zoom": 14,
                "key": "k",
            },
        ),
        ({"tile_url": TIANDITU.format("{s}", "vec", "k")}, {"subdomains": list("01234567"), "shifted": False}),
        ({"tile_url": "https://webrd0{s}.is.autonavi.com/t?x={x}"}, {"subdomains": list("1234"), "shifted": True}),
        (
            {"tile_url": "https://{switch:a1,b2}.example/{zoom}/{X}/{-y}"},
            {"urls": ["https://{s}.example/{z}/{x}/{-y}"]},
        ),
        ({"tile_url": "https://{s}.example/{z}", "tile_subdomains": "mt0,mt1"}, {"subdomains": ["mt0", "mt1"]}),
    ],
)
def test_tile_templates_are_taken_as_they_are_published(api, settings, expected):
    assert expected.items() <= api(**settings).get("/map/settings").json()["base_maps"][0].items()


@pytest.mark.parametrize(("blank", "says"), [("{L}", "{L} stands for"), ("{apikey}", "WINDSITE_TILE_KEY")])
def test_a_template_that_would_leave_the_map_blank_is_refused(api, blank, says):
    with pytest.raises(InputError, match=re.escape(says)):
        api(tile_url=f"https://tiles.example/{blank}/{{z}}/{{x}}/{{y}}")


@pytest.mark.parametrize(
    "text", ["114.16, 22.3", "114.16，22.3", "114.16 22.3", "114°09′36″E 22°18′N", "22°18′N, 114°09′36″E"]
)
def test_typed_coordinates(api, text):
    assert api().get("/map/search", params={"q": text}).json() == {"point": pytest.approx([114.16, 22.3])}


@pytest.mark.parametrize(
    ("text", "name", "lon", "lat"),
    [
        ("厦门", "福建省厦门市", 118.1, 24.5),
        ("chongqing", "重庆市", 106.6, 29.6),
        ("Hong Kong", "香港特别行政区", 114.17, 22.3),
        ("深圳南山", "广东省深圳市南山区", 113.95, 22.55),
    ],
)
def test_places(api, text, name, lon, lat):
    first = api().get("/map/search", params={"q": text}).json()["places"][0]
    assert first["full_name"] == name
    assert (first["lon"], first["lat"]) == pytest.approx((lon, lat), abs=0.3)


def test_the_overview_shows_the_ground_and_the_surroundings_as_they_were_made(api, region):
    region.dem(lambda x, y: 20 + (100 - 0.25 * abs(x + 100)).clip(0))
    region.landcover(lambda x, y: np.where(x < -1000, 80, 10))
    overrides = {"roughness": "A", "eta": 1.5}
    request = {"site": at() | {"height_m": 10, "overrides": {"w0_kpa": 0.5} | overrides}}
    client = api(data=region.data)
    given = client.post("/map/overview", json=request).json()
    # Tables 8.2.1 and 8.6.1 at 10 m in A, with the gust factor raised to 1 + 0.7 / sqrt(1.28).
    assert given["figures"]["peak_pressures_kpa"][-1] == pytest.approx(1.6187 * 1.28 * 1.5 * 0.5, 1e-3)

    derived = client.post("/map/overview", json={"site": at() | {"height_m": 10}}).json()
    assert given["without_overrides"] == derived["figures"]
    west = derived["evidence"]["profiles"][12]
    assert np.array(list(west["marks"].values())) == pytest.approx(
        np.array([(-500, 20), (-100, 120), (300, 20)]), abs=15
    )
    assert dict(map(tuple, west["ground"]))[0] == pytest.approx(95, abs=0.5)
    shares = derived["evidence"]["upwind"][12]["shares"]
    assert shares["forest"][:9] == [1] * 9
    assert shares["sea"][12:] == [1] * 8


def test_no_base_shear_rests_on_an_assumed_plan(api):
    site = {"lon": 121.5, "lat": 31.2, "height_m": 90}
    assert api().post("/map/overview", json={"site": site}).json()["figures"]["base_shears_kn"] == []
    request = {"site": site | {"building": {"width_m": 30, "depth_m": 20}}}
    shown = api().post("/map/overview", json=request).json()
    in_full = api().post("/v1/loads", json=shown["loads_request"]).json()
    assert shown["figures"]["base_shears_kn"][0] == in_full["structure"]["base_shear_kn"]
    codes = [{one["code"] for one in group} for group in (*shown["warnings"], in_full["warnings"] + in_full["floors"])]
    assert codes.pop() - set().union(*codes) == {"eta_taken_as_one", "interference_taken_as_one", "defaults_taken"}
    assert {one["severity"] for one in shown["warnings"][0]} == {"high"}
    widening = api().post("/map/overview", json=request | {"structure": {"top_width_m": 50}}).json()
    assert widening["structure_refusal"]["code"] == "bad_taper"
    assert widening["figures"]["base_shears_kn"] == []


def test_every_label_of_the_page_exists():
    text = "".join(path.read_text(encoding="utf-8") for path in (Path(service.__file__).parent / "map/page").iterdir())
    used = set(re.findall(r'(?:\bt\(|data-text=|data-hint=)"(\w+)"', text))
    assert len(used) > 50
    assert used <= (labels("terms") | labels("page") | labels("area")).keys()


@pytest.mark.parametrize("script", ["main.js", "leaflet/leaflet.js", "swagger/swagger-ui-bundle.js"])
def test_scripts_are_served_as_such_whatever_the_system_calls_them(api, monkeypatch, script):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    assert api().get(f"/static/{script}").headers["Content-Type"] == "text/javascript; charset=utf-8"
