"""Coordinate systems as they are typed."""

from pathlib import Path

import numpy as np
import prcoords
import pytest

from geodata.coordinates.crs import system
from geodata.errors import InputError
from geodata.ingest.placing import place


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("2000国家大地坐标系|国家2000|2000|天地图|GCS_China_Geodetic_Coordinate_System_2000", "cgcs2000"),
        ("高德地图|火星坐标系|AMap|GCJ-02（国测局）", "gcj02"),
        ("bd09ll|百度坐标|BD-09", "bd09"),
        ("BD09MC|百度墨卡托", "bd09mc"),
        (
            "CGCS2000 3度带 中央经线114|CGCS2000_3_Degree_GK_CM_114E|国家2000 38带|"
            "CGCS2000 / 3-degree Gauss-Kruger zone 38",
            "cgcs2000:114",
        ),
        ("1980西安坐标系 6度带 20带|西安80（中央子午线117°）", "xian80:117"),
        ("深圳2000坐标系|西安80 3度带 20带|gcj02 wgs84|高德 114|CGCS2000 中央经线14|非高德", None),
    ],
)
def test_everyday_names(names, found):
    for name in names.split("|"):
        try:
            assert system(name).name == found, name
        except InputError:
            assert found is None, name


def test_baidus_mercator():
    # Baidu's own script changes its formula at this northing, which is 30° N.
    xy, (lat, lon) = (114 * 111_320.702, 3_481_989.83), prcoords.bd_wgs((30, 114))
    placing = place(Path("a.shp"), "EPSG:3857", "bd09mc", xy * 2)
    for found in placing.to_wgs84(np.array(xy)), system("bd09mc").to_wgs84(np.array(xy)):
        assert found == pytest.approx([lon, lat], abs=2e-5)
    doubtful = place(Path("a.shp"), "EPSG:3857", "bd09", xy * 2)
    assert placing.notes() == []
    assert [note.code for note in doubtful.notes()] == ["baidu_mercator"]


@pytest.mark.parametrize(
    ("own", "flag"), [(None, None), (None, "cgcs2000:114"), ("EPSG:4547", None), ("EPSG:4326", None)]
)
@pytest.mark.parametrize("corner", [(110_000, 20_000), (500_000, 300_000), (490e6, 3797e6)])
def test_a_local_grid_is_not_placed(own, flag, corner):
    with pytest.raises(InputError, match="control points"):
        place(Path("a.dxf"), own, flag, (*corner, corner[0] + 500, corner[1] + 500))
