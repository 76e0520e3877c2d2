import numpy as np
import pytest

import windsite
from geodata.findings import finding
from pipelines.tell.ranking import ranked
from tests.made_up import at, block, said, severities

HILLS, PLAIN = {"lon": 114.1245, "lat": 22.4102}, at()
TOWN = {"lon": 121.47, "lat": 31.23}


@pytest.mark.parametrize(("place", "severity"), [(HILLS, "high"), (PLAIN, "medium")], ids=["hills", "plain"])
def test_a_missing_dem_is_high_in_hills_alone(place, severity):
    loads = windsite.loads(site=place | {"height_m": 50}, cladding={"width_m": 20, "depth_m": 20})
    assert severities(loads)["eta_not_assessed"] == severities(loads)["eta_taken_as_one"] == severity
    # (1 + 2.2 x 0.3 x (1 - z / 250))^2 is 2.67 at 10 m and 2.33 at 50 m.
    assert ("167% higher at 10 m and 133% at the top" in said(loads, "eta_not_assessed")) == (severity == "high")
    shown = [one.code for group in ranked(loads.warnings) for one in group]
    assert "eta_taken_as_one" in shown
    assert "eta_not_assessed" not in shown


@pytest.mark.parametrize(
    ("place", "height_m", "severity"), [(TOWN, 100, "high"), (PLAIN, 100, "medium"), (TOWN, 20, "info")]
)
def test_unmapped_neighbours_are_high_for_a_tall_building_in_a_town(place, height_m, severity):
    assert severities(windsite.assess(**place, height_m=height_m))["interference_not_assessed"] == severity


@pytest.mark.parametrize(
    ("height_m", "stake"), [(100, "at the top is 33% higher"), (500, "near the ground is 54% higher")]
)
def test_a_guessed_category_says_what_the_smoother_one_would_add(height_m, stake):
    """Table 8.2.1: B over C is 2.00 / 1.50 at 100 m, and 1.00 / 0.65 at the ground. At 500 m they tie."""
    sides = [{"wind_from_deg": wind, "roughness": "D"} for wind in range(45, 360, 45)]
    result = windsite.assess(**TOWN, height_m=height_m, directions=8, overrides={"directions": sides})
    assert result.design.roughness == "C"
    assert severities(result)["roughness_from_population"] == "high"
    assert f"With B, the pressure {stake}" in said(result, "roughness_from_population")


@pytest.mark.parametrize(
    ("town_m", "open_side", "severity"),
    [(9.5, False, "high"), (9.5, True, "info"), (17, False, "info")],
    ids=["could be B", "B governs already", "could only be rougher"],
)
def test_a_borderline_direction_matters_only_if_it_could_change_the_design(region, town_m, open_side, severity):
    region.buildings(
        [(block(x, y, 498), town_m) for x in np.arange(-2250, 2500, 500) for y in np.arange(-2250, 2500, 500)]
    )
    overrides = {"directions": [{"wind_from_deg": 0, "roughness": "B"}]} if open_side else None
    result = region.assess(height_m=100, building={"width_m": 20, "depth_m": 20}, overrides=overrides)
    assert severities(result)["roughness_borderline"] == severity
    assert ("33% higher" in said(result, "roughness_borderline")) == (severity == "high")


def test_the_high_come_first_then_what_is_missing_and_nothing_is_lost():
    warnings = [finding("valley_reduction_offered"), finding("old_datum"), finding("screening")]
    warnings.append(finding("eta_taken_as_one").judged("high"))
    told = [one.told() for one in warnings]
    assert [one for group in ranked(told) for one in group] == told[::-1]


@pytest.mark.parametrize(
    ("lon", "lat", "warned"), [(120.2, 31.2, True), (120.62, 31.3, False)], ids=["Taihu", "Suzhou"]
)
def test_a_site_in_a_built_in_lake_is_told_so(lon, lat, warned):
    assert ("site_in_lake" in severities(windsite.assess(lon=lon, lat=lat, height_m=20))) == warned


def test_a_warning_publishes_its_figures_and_its_rise():
    result = windsite.assess(lon=121.5013, lat=31.2355, height_m=100, overrides={"w0_kpa": 0.44})
    (warning,) = (one for one in result.warnings if one.code == "w0_below_derived")
    # Table E.5 has 0.55 for Shanghai.
    assert warning.values["w0"] == 0.44
    assert warning.values["derived"] == 0.55
    assert warning.rise == pytest.approx(0.25)


def test_the_loads_give_the_rise_of_what_they_take_as_one():
    site = {"lon": 121.5013, "lat": 31.2355, "height_m": 100}
    result = windsite.loads(site=site, structure={"width_m": 30, "depth_m": 30, "period_s": 2})
    # Clause 8.3.2 allows up to 1.20 across the wind.
    assert {one.code: one.rise for one in result.warnings}["interference_taken_as_one"] == pytest.approx(0.2)
