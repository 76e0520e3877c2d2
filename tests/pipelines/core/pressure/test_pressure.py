import numpy as np
import pytest

import windsite
from benchmarks.validation.pressure import map_and_table_kpa
from pipelines.core.pressure.contour_map import isolines, read_map
from tests.made_up import codes
from windcodes.gb50009.pressure import stations


def assess(lon, lat, **request):
    return windsite.assess(lon=lon, lat=lat, height_m=30, **request)


def test_every_station_returns_its_own_table_values():
    for station in stations():
        found = assess(station.lon, station.lat).basic_pressure
        expected = "table", station.name, station.w10_kpa, station.w50_kpa, station.w100_kpa
        assert (found.method, found.station, found.w10_kpa, found.w0_kpa, found.w100_kpa) == expected


def test_the_map_agrees_with_the_plain_stations():
    errors = np.subtract(*map_and_table_kpa("plain"))
    assert len(errors) == 548
    assert np.abs(errors).mean() <= 0.035


def test_the_map_reproduces_its_lines():
    for line in isolines():
        lon, lat = line.lonlat[len(line.lonlat) // 2]
        if not assess(lon, lat, overrides={"w0_kpa": 1}).site.offshore_km:
            assert read_map(lon, lat).w0_kpa == pytest.approx(line.w0_kpa, abs=0.02), (lon, lat)


@pytest.mark.parametrize(
    ("lon", "lat", "station", "w0_kpa"),
    [
        pytest.param(117.087, 36.2, "泰安市", 0.40, id="Tai'an, under Mount Tai"),
        pytest.param(117.12, 36.215, "泰安市", 0.40, id="Tai'an, nearer to the mountain's station"),
        pytest.param(114.03, 22.445, "香港", 0.90, id="Yuen Long, nearer to Shenzhen"),
        pytest.param(113.925, 22.52, "深圳市", 0.75, id="Nanshan"),
        pytest.param(113.94, 22.29, "香港", 0.90, id="Lantau, in Waglan's district"),
        pytest.param(109.12, 21.48, "北海市", 0.75, id="Beihai, in Weizhou's district"),
        pytest.param(122.3, 29.96, "舟山市", 0.85, id="Putuo, on Zhoushan's island"),
        pytest.param(116.46, 39.92, "北京市", 0.45, id="Chaoyang"),
        pytest.param(117.7, 39.03, "塘沽", 0.55, id="Binhai, which has its own station"),
    ],
)
def test_the_table_applies_by_jurisdiction(lon, lat, station, w0_kpa):
    found = assess(lon, lat).basic_pressure
    assert found.method == "table"
    assert found.station == station
    assert found.w0_kpa == w0_kpa


@pytest.mark.parametrize(
    ("lon", "lat"), [(113.75, 23.02), (113.57, 22.27), (84, 39), (85, 33)], ids=["Dongguan", "Zhuhai", "Tarim", "Tibet"]
)
def test_elsewhere_the_map_is_rounded_up(lon, lat):
    result = assess(lon, lat)
    found = result.basic_pressure
    assert found.method == "contour_map"
    assert found.station is None
    assert found.map_kpa <= found.w0_kpa < found.map_kpa + 0.05
    assert round(found.w0_kpa * 100) % 5 == 0
    assert found.w10_kpa < found.w0_kpa < found.w100_kpa
    assert found.other_periods_estimated
    assert "w0_from_map" in codes(result)


@pytest.mark.parametrize(
    ("lon", "lat", "warning", "least_kpa"),
    [
        pytest.param(122.68, 30.19, "w0_island", 1.1, id="Dongji"),
        pytest.param(121.3, 24.99, "w0_no_map", 0.75, id="Taoyuan"),
    ],
)
def test_islands_and_taiwan_use_the_stations(lon, lat, warning, least_kpa):
    result = assess(lon, lat)
    assert result.basic_pressure.method == "stations"
    assert result.basic_pressure.w0_kpa >= least_kpa
    assert warning in codes(result)


def test_doubts_and_higher_sources_are_passed_on():
    by_name = {
        station.name: codes(assess(station.lon, station.lat))
        for station in stations()
        if station.name in ("儋县", "泰安市", "泰安市泰山", "深圳市", "武汉市")
    }
    assert "station_value_unconfirmed" in by_name["儋县"]
    assert "w0_station_higher" in by_name["泰安市"]
    assert "station_includes_terrain" in by_name["泰安市泰山"]
    assert "w0_map_higher" in by_name["深圳市"]
    assert not [code for code in by_name["武汉市"] if code.startswith(("w0", "station"))]


def warning(result, code):
    return next((one for one in result.warnings if one.code == code), None)


@pytest.mark.parametrize(
    ("lon", "lat", "station"),
    [
        pytest.param(121.48, 22.67, "台东", id="Green Island"),
        pytest.param(121.95, 24.843, "宜兰", id="Guishan, where the stations around are lower"),
        pytest.param(113.803, 22.413, "深圳市", id="Neilingding"),
        pytest.param(120.81, 40.498, "兴城市", id="Juehua"),
        pytest.param(119.699, 25.651, "平潭", id="Dalian, off an island with a station"),
    ],
)
def test_no_station_reaches_across_the_sea_and_none_is_undercut(lon, lat, station):
    result, row = assess(lon, lat), next(one for one in stations() if one.name == station)
    found = result.basic_pressure
    assert found.station is None
    assert station in warning(result, "w0_island").message
    assert np.all([found.w10_kpa, found.w0_kpa, found.w100_kpa] >= np.array([row.w10_kpa, row.w50_kpa, row.w100_kpa]))


@pytest.mark.parametrize(
    ("lon", "lat", "code", "severity", "words"),
    [
        (113.40, 22.80, "w0_map_higher", "high", "another district. 0.58 would make every load 16% higher"),
        (113.925, 22.52, "w0_map_higher", "medium", "深圳市"),
        (114.12, 22.21, "w0_station_higher", "high", "1.25 would make every load 25% higher"),
        (114.03, 22.445, "w0_station_higher", "info", "横澜岛"),
        (109.58, 19.52, "station_value_unconfirmed", "high", "0.75 would make every load 7% higher"),
        (113.59, 23.55, "local_code", "high", "0.45 would make every load 29% higher"),
        (121.48, 22.67, "local_code", "high", "2.64 would make every load 193% higher"),
        (121.55, 25.04, "local_code", "high", "1.13 would make every load 61% higher"),
        (121.15, 22.76, "local_code", "medium", "26 of 77"),
        (113.32, 23.13, "local_code", "medium", "0.45 to 0.60"),
        (119.30, 26.08, "local_code", "medium", "Fujian"),
        (114.17, 22.32, "local_code", "medium", "Hong Kong"),
        (113.55, 22.195, "local_code", "medium", "Macao"),
    ],
)
def test_a_doubt_is_judged_for_its_site(lon, lat, code, severity, words):
    found = warning(assess(lon, lat), code)
    assert found.severity == severity, found.message
    assert words in found.message, found.message


def test_a_local_code_is_set_against_a_given_w0_too():
    low, enough = (assess(121.55, 25.04, overrides={"w0_kpa": w0_kpa}) for w0_kpa in (1.0, 1.2))
    assert [warning(one, "local_code").severity for one in (low, enough)] == ["high", "info"]
    assert not codes(assess(121.5, 31.23)) & {"local_code", "w0_map_higher"}


def test_a_named_station_applies_anywhere():
    result = assess(117.087, 36.2, overrides={"station": "泰安市泰山", "reason": "summit hotel"})
    assert result.basic_pressure.w0_kpa == 0.85
    assert result.overrides[0].model_dump(exclude_none=True) == {
        "field": "station",
        "derived": 0.4,
        "value": "泰安市泰山",
        "reason": "summit hotel",
    }
    assert assess(113.75, 23.02, overrides={"station": "深圳"}).basic_pressure.station == "深圳市"
    with pytest.raises(windsite.InputError, match="泰安市泰山"):
        assess(117.087, 36.2, overrides={"station": "泰山"})


def test_a_given_w0_is_kept_beside_the_derived_one():
    result = assess(121.5, 31.23, overrides={"w0_kpa": 0.47})
    assert result.basic_pressure.w0_kpa == 0.47
    assert result.basic_pressure.method == "user"
    assert result.overrides[0].derived == 0.55
    assert "w0_below_derived" in codes(result)


@pytest.mark.parametrize(("lon", "lat", "code"), [(139.7, 35.7, "outside_china"), (112.89, 9.55, "no_station_near")])
def test_without_a_source_w0_must_be_given(lon, lat, code):
    with pytest.raises(windsite.InputError, match="w0_kpa") as error:
        assess(lon, lat)
    assert error.value.code == code
    assert assess(lon, lat, overrides={"w0_kpa": 0.8}).basic_pressure.w0_kpa == 0.8


@pytest.mark.parametrize(("years", "w_kpa"), [(10, 0.40), (25, 0.48), (50, 0.55), (51, 0.55), (100, 0.60)])
def test_return_periods_in_shanghai(years, w_kpa):
    found = assess(121.5, 31.23, return_period_years=years).basic_pressure
    assert found.w0_kpa == 0.55
    assert found.return_period_kpa == w_kpa


def test_abroad_other_periods_are_not_invented():
    assert assess(139.7, 35.7, overrides={"w0_kpa": 0.8}).basic_pressure.w100_kpa is None
    with pytest.raises(windsite.InputError, match="w100_kpa"):
        assess(139.7, 35.7, overrides={"w0_kpa": 0.8}, return_period_years=100)
    given = {"w0_kpa": 0.8, "w10_kpa": 0.5, "w100_kpa": 0.9}
    assert assess(139.7, 35.7, overrides=given, return_period_years=100).basic_pressure.return_period_kpa == 0.9
