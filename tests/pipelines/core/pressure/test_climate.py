import pandas as pd
import pytest
from typer.testing import CliRunner

import windsite
from pipelines.models.result import ClimateValues
from service.cli import app
from tests.made_up import codes
from windcodes.gb50009.climate import climate_stations
from windcodes.gb50009.pressure import stations

HARBIN, XINGSHAN = (126.63, 45.75), (110.9, 31.5)


def assess(lon, lat, **request):
    return windsite.assess(lon=lon, lat=lat, height_m=30, **request)


def at_station(name):
    return next(assess(one.lon, one.lat) for one in climate_stations() if one.name == name)


def values(climate):
    return tuple(getattr(climate, name) for name in ClimateValues.model_fields)


@pytest.mark.parametrize(
    ("point", "station", "row"),
    [
        ((116.46, 39.92), "北京市", (0.40, 0.25, 0.45, "II", -13, 36)),
        ((121.5, 31.23), "上海市", (0.20, 0.10, 0.25, "III", -4, 36)),
        (HARBIN, "哈尔滨市", (0.45, 0.30, 0.50, "I", -31, 32)),
    ],
)
def test_a_site_gets_its_row_of_the_table_whatever_gave_w0(point, station, row):
    for overrides in {}, {"w0_kpa": 0.8}:
        climate = assess(*point, overrides=overrides).climate
        assert climate.station == station
        assert values(climate) == row
        assert climate.nearest_stations == ()


def test_an_empty_cell_is_null_and_no_pressure_is_out_of_order():
    climate = assess(114.17, 22.32).climate
    assert climate.station == "香港"
    assert climate.snow_kpa is None
    assert climate.snow_zone is None
    with_snow = [one for one in climate_stations() if one.snow_kpa is not None]
    assert len(climate_stations()) == 667
    assert len(with_snow) == 543
    assert all(0 < one.snow_10_kpa <= one.snow_kpa <= one.snow_100_kpa and one.snow_zone for one in with_snow)


def test_a_station_without_wind_pressures_still_gives_its_snow():
    windy = {one.name for one in stations()}
    station = next(one for one in climate_stations() if one.name not in windy and one.snow_kpa)
    result = at_station(station.name)
    assert result.climate.station == station.name
    assert result.basic_pressure.station is None


@pytest.mark.parametrize("point", [XINGSHAN, (120.81, 40.498)], ids=["no station", "across the sea"])
def test_elsewhere_the_nearest_stations_are_shown_and_nothing_is_interpolated(point):
    climate = assess(*point).climate
    assert climate.station is None
    assert set(values(climate)) == {None}
    distances_km = [one.distance_km for one in climate.nearest_stations]
    assert len(distances_km) == 3
    assert distances_km == sorted(distances_km)


def test_a_named_station_gives_its_whole_row_and_abroad_there_is_none():
    assert assess(*XINGSHAN, overrides={"station": "宜昌"}).climate.station == "宜昌市"
    assert assess(139.7, 35.7, overrides={"w0_kpa": 0.8}).climate is None


def test_mountains_and_doubtful_rows_are_mentioned():
    under_mount_tai = assess(117.1, 36.23)
    (warning,) = (one for one in under_mount_tai.warnings if one.code == "snow_in_mountains")
    assert under_mount_tai.climate.snow_kpa == 0.35
    assert "0.42 kPa" in warning.message
    for result in at_station("泰安市泰山"), assess(121.5, 31.23), assess(114.15, 22.27):
        assert "snow_in_mountains" not in codes(result)
    assert "snow_below_2001" in codes(at_station("库尔勒"))
    assert "snow_unconfirmed" in codes(at_station("修水"))
    withheld = at_station("加格达奇")
    assert withheld.climate.min_temperature_c is None
    assert "temperature_withheld" in codes(withheld)


def test_it_reaches_the_terminal_and_the_portfolio():
    def shown(lon, lat):
        return CliRunner().invoke(app, f"assess --lon {lon} --lat {lat} --height 30 --lang en").output

    assert "snow 0.45 kPa, zone I; -31 to 32 °C" in shown(*HARBIN)
    assert "房县 at 434 m" in shown(*XINGSHAN)
    rows = windsite.batch(pd.DataFrame([HARBIN, XINGSHAN], columns=["lon", "lat"]).assign(height_m=30))
    assert rows.loc[0, ["snow_kpa", "min_temperature_c", "climate_station"]].tolist() == [0.45, -31, "哈尔滨市"]
    assert rows.loc[1, ["snow_kpa", "min_temperature_c", "climate_station"]].isna().all()
