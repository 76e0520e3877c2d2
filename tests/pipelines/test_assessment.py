import doctest
import hashlib
import re

import numpy as np
import prcoords
import pydantic
import pyproj
import pytest

import windsite
from benchmarks.sweep import national_sites, sweep
from pipelines.judge.directions import about_directions
from pipelines.thresholds import Thresholds
from tests.made_up import categories, codes, facing
from tests.paths import ROOT

SHANGHAI = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}


def test_the_example_in_the_package_docstring():
    assert doctest.testmod(windsite) == (0, 2)


def test_built_in_data_alone_says_what_it_is():
    result = windsite.assess(**SHANGHAI)
    assert result.warnings[0].code == "screening"
    assert "need a DEM and buildings" in result.warnings[0].message
    assert result.design.eta_10m is None
    assert result.design.eta_top is None
    assert result.interference.status == "not_assessed"
    assert {one.topography.status for one in result.directions} == {"not_assessed"}


def test_results_are_frozen_and_survive_json():
    result = windsite.assess(
        **SHANGHAI, overrides={"topography": {"feature": "hill", "height_m": 50, "tan_alpha": 0.2}}
    )
    assert windsite.Assessment.model_validate_json(result.model_dump_json()) == result
    assert windsite.assess(**result.request.model_dump()) == result
    with pytest.raises(pydantic.ValidationError):
        result.design.roughness = "D"


def test_sources_are_the_layers_used(region, monkeypatch):
    used = region.dem(lambda x, y: 50)
    region.dem(lambda x, y: 60, box_m=(50_000, 0, 51_000, 1000))
    digest = hashlib.sha256((region.folder / used.files[0]).read_bytes()).hexdigest()
    monkeypatch.setenv("WINDSITE_DATA", str(region.data))
    region.data = None
    assert [(one.name, one.checksum) for one in region.assess().sources if one.kind != "builtin"] == [
        (used.name, f"sha256:{digest}")
    ]


@pytest.mark.parametrize(
    ("crs", "convert"),
    [
        ("cgcs2000", lambda lon, lat: (lon, lat)),
        ("gcj02", lambda lon, lat: prcoords.wgs_gcj((lat, lon))[::-1]),
        ("bd09", lambda lon, lat: prcoords.wgs_bd((lat, lon))[::-1]),
        *(
            (epsg, pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform)
            for epsg in ("EPSG:4549", 4528, "3857", 4490)
        ),
    ],
)
def test_coordinate_systems(crs, convert):
    lon, lat = convert(SHANGHAI["lon"], SHANGHAI["lat"])
    site = windsite.assess(lon=lon, lat=lat, height_m=100, crs=crs).site
    assert (site.lon, site.lat) == pytest.approx((SHANGHAI["lon"], SHANGHAI["lat"]), abs=2e-7)


@pytest.mark.parametrize(
    ("change", "field", "says"),
    [
        ({"lon": 31.2355, "lat": 121.5013}, "lon", "swapped"),
        ({"lon": 39.47, "lat": 75.99, "overrides": {"w0_kpa": 0.5}}, "lon", "swapped"),
        ({"lon": 3457500, "lat": 357000, "crs": "EPSG:32651"}, "lon", "swapped"),
        ({"lon": 643000, "lat": 3457500}, "lon", "EPSG"),
        ({"crs": "EPSG:4549"}, "crs", "degrees"),
        ({"lat": 95}, "lat", "80"),
        ({"lat": np.nan}, "lat", "finite"),
        ({"lon": np.inf}, "lon", "finite"),
        ({"height_m": 0}, "height_m", "more than 0"),
        ({"height_m": 100_000}, "height_m", "unit"),
        ({"height_m": True}, "height_m", "number"),
        ({"height_m": "tall"}, "height_m", "number"),
        ({"directions": 10}, "directions", "8, 12"),
        ({"building": {"width_m": 30}}, "building", "depth_m"),
        ({"overrides": {"w0": 0.5}}, "overrides.w0", "w0_kpa"),
        ({"overrides": {"w0_kpa": 0}}, "overrides.w0_kpa", "at least"),
        ({"overrides": {"w0_kpa": 550}}, "overrides.w0_kpa", "unit"),
        ({"overrides": {"w10_kpa": 0.9}}, "overrides", "exceed"),
        ({"overrides": {"w0_kpa": 0.5, "station": "上海"}}, "overrides", "not both"),
        ({"overrides": {"roughness": "E"}}, "overrides.roughness", "'D'"),
        (
            {"overrides": {"directions": [{"wind_from_deg": 10, "eta": 1.2}]}},
            "overrides.directions.0.wind_from_deg",
            "22.5",
        ),
        (
            {"overrides": {"directions": [{"wind_from_deg": 0}, {"wind_from_deg": 360}]}},
            "overrides.directions.1.wind_from_deg",
            "once",
        ),
    ],
)
def test_bad_input_names_the_field_and_the_cure(change, field, says):
    with pytest.raises(windsite.InputError, match=says) as error:
        windsite.assess(**SHANGHAI | change)
    assert error.value.field == field
    assert re.search("[一-鿿]", error.value.message_zh)


def test_overrides_for_all_directions_and_for_one():
    east = {
        "wind_from_deg": 90,
        "roughness": "A",
        "topography": {"feature": "hill", "height_m": 100, "tan_alpha": 0.2},
        "across_wind": 1.3,
        "reason": "river",
    }
    overrides = {
        "roughness": "b",
        "eta": 1.05,
        "along_wind": 1.1,
        "across_wind": 1.15,
        "reason": "site visit",
        "directions": [east],
    }
    result = windsite.assess(**SHANGHAI, overrides=overrides)
    assert categories(result) == "BBBBABBBBBBBBBBB"
    assert {(one.roughness.basis, one.topography.basis) for one in result.directions} == {("user", "user")}
    assert facing(result, 0).topography.eta_top == 1.05
    assert facing(result, 0).interference.across_wind == 1.15
    # (1 + 2.2 x 0.2 x (1 - z / 250))^2 at 10 m and 100 m.
    assert result.design.model_dump() == {"roughness": "A", "eta_10m": 2.023, "eta_top": 1.598, "wind_from_deg": 90}
    assert result.interference.status == "assessed"
    assert result.interference.along_wind == 1.1
    assert result.interference.across_wind == 1.3
    kept = {
        (one.wind_from_deg, one.derived, one.value, one.reason) for one in result.overrides if one.field == "roughness"
    }
    assert {(0, "C", "B", "site visit"), (90, "C", "A", "river")} <= kept
    assert not {"eta_not_assessed", "interference_not_assessed"} & codes(result)


def test_the_worst_wind_weighs_roughness_against_eta():
    # Table 8.2.1 at 100 m: A 2.23, C 1.50.
    for eta, worst_deg in ((1.45, 90), (1.55, 180)):
        directions = [{"wind_from_deg": 90, "roughness": "A"}, {"wind_from_deg": 180, "eta": eta}]
        assert windsite.assess(**SHANGHAI, overrides={"directions": directions}).design.wind_from_deg == worst_deg


def test_a_seeded_sweep_of_china_always_answers_or_refuses_clearly():
    counts, faults = sweep(national_sites(300), None)
    assert faults == []
    assert counts["answered"] > 150


def test_directions_are_named_in_ranges():
    found = about_directions("roughness_borderline", np.array([1, 1, 1, 0, 1, 0, 0, 0], bool)).told()
    assert found.message.startswith("Wind from 0-90°, 180°:")


def test_the_manual_gives_every_threshold_with_its_value():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name, value in Thresholds().model_dump().items():
        shown = ", ".join(f"{number:.5g}" for number in np.ravel(value))
        assert f"| `{name}` | {shown} |" in manual


@pytest.mark.parametrize(("lon", "lat"), [(105, 35.5), (105, 26), (120, 42.5), (127, 42)])
def test_a_round_coordinate_on_the_edge_of_the_coast_layer_is_inland(lon, lat):
    on_edge, beside = (windsite.assess(lon=lon + step, lat=lat + step, height_m=30) for step in (0, -1e-4))
    assert on_edge.site.offshore_km == 0
    assert on_edge.basic_pressure.w0_kpa == beside.basic_pressure.w0_kpa
