import numpy as np
import pytest

import windsite
from geodata.builtin import land, urban
from geodata.builtin.counties import county_at
from geodata.builtin.packs import DATA
from geodata.builtin.places import Rank, places
from pipelines.core.pressure.contour_map import BANDS_FILE, ISOLINES_FILE
from pipelines.places import find_places
from tests.made_up import categories, codes


def point(lon, lat):
    return np.array([lon]), np.array([lat])


def test_layers_stay_under_12_mb():
    assert 1e6 < sum(file.stat().st_size for file in (*DATA.iterdir(), BANDS_FILE, ISOLINES_FILE)) < 12e6


@pytest.mark.parametrize(
    ("lon", "lat", "sea", "lake"),
    [
        pytest.param(114.16, 22.29, True, False, id="Victoria Harbour"),
        pytest.param(113.92, 22.31, False, False, id="Hong Kong airport, reclaimed"),
        pytest.param(120.2, 31.25, False, True, id="Taihu"),
        pytest.param(120.28, 31.11, False, False, id="an island in Taihu"),
        pytest.param(100.2, 36.9, False, True, id="Qinghai Lake"),
        pytest.param(118.735, 32.11, False, False, id="the Yangtze at Nanjing"),
        pytest.param(-7.4, 57.2, False, False, id="outside the layer"),
    ],
)
def test_water(lon, lat, sea, lake):
    assert land.is_sea(*point(lon, lat))[0] == sea
    assert land.is_lake(*point(lon, lat))[0] == lake


@pytest.mark.parametrize(
    ("lon", "lat"), [(114.3, 30.6), (109.5, 18.3), (121.5, 25.0), (87.6, 43.8), (129.5, 42.4), (126.6, 45.7)]
)
def test_mainland_hainan_and_taiwan_are_not_offshore(lon, lat):
    assert land.offshore_km(lon, lat, land.landmass_at(lon, lat)) == 0


def test_weizhou_island_is_about_21_nautical_miles_out():
    assert land.offshore_km(109.11, 21.05, land.landmass_at(109.11, 21.05)) == pytest.approx(39, abs=4)


def test_urban_centres():
    assert urban.classes(*point(116.4, 39.9)) == urban.URBAN_CORE
    assert urban.classes(*point(114.125, 22.5)) == urban.URBAN_CENTRE
    assert 0 < urban.classes(*point(84, 39)) < urban.URBAN_CENTRE


@pytest.mark.parametrize(
    ("lon", "lat", "name"),
    [
        (116.3, 39.96, "北京市海淀区"),
        (113.75, 23.02, "广东省东莞市"),
        (114.03, 22.445, "香港特别行政区元朗区"),
        (122.81, 30.72, "浙江省舟山市嵊泗县"),
        (121.645, 38.918, "辽宁省大连市中山区"),
        (111.655, 40.79, "内蒙古自治区呼和浩特市玉泉区"),
        (113.94, 22.75, "广东省深圳市光明区"),
        (120.3, 30.42, "浙江省杭州市临平区"),
        (87.81, 47.36, "新疆维吾尔自治区北屯市"),
        (114.19, 22.38, "香港特别行政区沙田区"),
        (113.565, 22.145, "澳门特别行政区"),
        (121.5648, 25.0337, "台湾省台北市"),
        (120.3, 22.62, "台湾省高雄市"),
        (118.32, 24.43, "福建省泉州市金门县"),
    ],
)
def test_counties(lon, lat, name):
    assert county_at(lon, lat).full_name == name


@pytest.mark.parametrize(
    ("lon", "lat"), [(105.85, 21.03), (124.6, 40.05), (127.6, 50.35), (123.0, 24.46), (140, 20), (2.35, 48.85)]
)
def test_abroad_has_no_county(lon, lat):
    assert county_at(lon, lat) is None


@pytest.mark.parametrize(("lon", "lat"), [(114.1245, 22.4102), (113.92, 22.31), (114.128, 22.503), (114.37, 22.4)])
def test_all_of_hong_kong_has_its_pressure(lon, lat):
    assert assess(lon, lat).basic_pressure.station == "香港"


def assess(lon, lat, **request):
    return windsite.assess(lon=lon, lat=lat, height_m=10, **request)


@pytest.mark.parametrize(
    ("lon", "lat"),
    [(83.5, 39.0), (94.4, 40.1), (102.3, 39.9), (104.3, 38.6), (93.5, 43.05), (93.5, 37.8), (103.0, 41.75)],
    ids=["Taklamakan", "Dunhuang Gobi", "Badain Jaran's high dunes", "Tengger", "a fan at Hami", "Qaidam", "Alxa Gobi"],
)
def test_deserts_are_a(lon, lat):
    result = assess(lon, lat)
    assert categories(result) == "A" * 16
    assert "desert_unknown" not in codes(result)


@pytest.mark.parametrize(
    ("lon", "lat"),
    [(94.66, 40.14), (79.92, 37.11), (88.166, 39.02), (101.064, 41.965), (80.0, 36.1), (97.0, 39.3), (114.9, 33.3)],
    ids=["Dunhuang", "Hotan", "Ruoqiang", "Ejin", "Kunlun", "Qilian", "Henan"],
)
def test_towns_oases_and_bare_mountains_are_not_desert(lon, lat):
    assert "A" not in categories(assess(lon, lat))


def test_a_desert_that_the_land_cover_takes_for_grass_is_warned_of():
    gurbantunggut, henan, kunlun = assess(87.5, 45.1), assess(114.9, 33.3), assess(80, 36.1)
    assert ["desert_unknown" in codes(one) for one in (gurbantunggut, henan, kunlun)] == [True, False, False]


@pytest.mark.parametrize(
    ("lon", "lat", "relief"),
    [
        pytest.param(121.7, 30.98, "low", id="Pudong"),
        pytest.param(114.3639, 30.5367, "moderate", id="Luojia Hill"),
        pytest.param(117.1, 36.25, "high", id="Mount Tai"),
        pytest.param(114.2859, 22.2957, "high", id="High Junk Peak"),
        pytest.param(114.3033, 22.1822, "moderate", id="Waglan"),
        pytest.param(139.7, 35.7, None, id="Tokyo"),
    ],
)
def test_relief_is_told_but_never_stands_in_for_eta(lon, lat, relief):
    result = assess(lon, lat, overrides={"w0_kpa": 0.5})
    assert result.site.relief == relief
    assert result.design.eta_10m is None


@pytest.mark.parametrize(
    ("query", "full_name"),
    [
        ("Dunhuang", "甘肃省酒泉市敦煌市"),
        ("泰安", "山东省泰安市"),
        (" ÜRÜMQI ", "新疆维吾尔自治区乌鲁木齐市"),
        ("乌镇", "浙江省嘉兴市桐乡市乌镇"),
        ("北京朝阳", "北京市朝阳区"),
        ("Suzhou, Anhui", "安徽省宿州市"),
        ("长沙", "湖南省长沙市"),
        ("长沙县", "湖南省长沙市长沙县"),
        ("西双版纳", "云南省西双版纳傣族自治州"),
        ("臺北", "台湾省台北市"),
        ("Macau", "澳门特别行政区"),
        *((query, None) for query in ("朝阳", "Suzhou", "城关镇", "shenz", "", ".*", "上海朝阳县")),
    ],
)
def test_a_name_gives_its_place_only_if_that_is_clear(query, full_name):
    meant, _ = find_places(query)
    assert (meant and meant.full_name) == full_name


def test_every_place_is_found_by_its_full_name_and_lies_where_that_says():
    assert sum(one.rank == Rank.TOWN for one in places()) > 14_000
    for place in places()[::7]:
        assert find_places(place.full_name)[0] == place
        assert place.rank != Rank.TOWN or place.full_name.startswith(county_at(place.lon, place.lat).full_name)
