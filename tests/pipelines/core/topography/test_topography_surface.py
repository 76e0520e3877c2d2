"""Surface models, on made-up ground whose true shape is known."""

import shutil

import numpy as np
import pytest
from scipy import ndimage

from geodata.ground import bare_earth
from tests.made_up import block, codes
from tests.pipelines.core.topography.test_topography import closed_form, figure_8_2_2

LAYOUT = {"surface": True, "cell_m": 30, "box_m": (-1500, -1500, 1500, 1500)}
WOOD, TOWN = 10, 50


def dome(height_m, radius_m=160):
    return lambda x, y: 40 + height_m * (1 - np.hypot(x, y) / radius_m).clip(0) ** 0.5


def cover(region, code):
    region.landcover(lambda x, y: code, cell_m=50, box_m=LAYOUT["box_m"])


def lowered(result):
    return next((one for one in result.warnings if one.code == "eta_lowered_by_clearing"), None)


def test_a_wooded_knoll_that_the_sensor_blurred_gains_by_clearing(region):
    def blurred(x, y):
        return ndimage.gaussian_filter(figure_8_2_2(270, 45, 180, 180)(x, y), 1)

    region.dem(blurred, **LAYOUT | {"surface": False})
    as_it_came = region.assess().design.eta_10m
    region.data = region.folder / "surface"
    region.dem(blurred, **LAYOUT)
    cover(region, WOOD)
    result = region.assess()
    assert as_it_came < result.design.eta_10m < closed_form(2.2, 45, 0.25, 10)
    assert lowered(result) is None


def test_a_large_hill_keeps_its_closed_form(region):
    region.dem(figure_8_2_2(270, 100, 400, 400), **LAYOUT)
    for east_m, position in ((0, 1), (-200, 0.5)):
        assert 0.99 < region.assess(east_m).design.eta_10m / closed_form(2.2, 100, 0.25, 10, position) < 1.06


def test_a_wood_on_a_plain_is_no_hill(region):
    region.dem(lambda x, y: 40 + 16 * (np.hypot(x, y) < 150), **LAYOUT)
    cover(region, WOOD)
    assert region.assess().design.eta_10m == 1


@pytest.mark.parametrize(("rise_m", "is_hill"), [(14, False), (45, True)])
def test_a_built_in_town_accounts_for_a_low_block_and_not_for_a_knoll(region, monkeypatch, rise_m, is_hill):
    # The hollow makes even the low block a feature of full height.
    region.dem(lambda x, y: dome(rise_m)(x, y) - 6 * (np.hypot(x + 230, y) < 70), **LAYOUT)
    etas = []
    for in_town in (False, True):
        monkeypatch.setattr(bare_earth, "in_urban_core", lambda window, is_in=in_town: np.full(window.shape, is_in))
        region.data = shutil.copytree(region.data, region.folder / f"town-{in_town}")
        etas.append(region.assess().design.eta_10m)
    assert etas[0] > 1.2
    assert (etas[1] > 1.5) == is_hill
    assert (etas[1] == 1) == (not is_hill)


def test_an_estate_of_towers_is_no_hill(region):
    region.dem(lambda x, y: 40 + 55 * (np.maximum(abs(x), abs(y)) < 120), **LAYOUT)
    region.buildings([(block(east_m, north_m, 60), 90) for east_m in (-80, 80) for north_m in (-80, 80)])
    assert region.assess().design.eta_10m == 1


def test_a_tower_on_a_hillside_is_no_knoll(region):
    ridge = figure_8_2_2(270, 150, 1000, 1000)
    region.dem(lambda x, y: ridge(x, y) + 40 * (np.maximum(abs(x + 500), abs(y)) < 30), **LAYOUT)
    cover(region, TOWN)
    # A ledge stays where the tower stood. As a knoll it would give over 2.
    assert region.assess(-500).design.eta_10m == pytest.approx(closed_form(2.2, 150, 0.15, 10, 0.5), rel=0.12)


def test_what_clearing_takes_from_eta_is_given_with_both_values(region):
    region.dem(dome(30), **LAYOUT | {"surface": False})
    as_ground = region.assess().design.eta_10m
    region.data = region.folder / "surface"
    region.dem(dome(30), **LAYOUT)
    cover(region, TOWN)
    result = region.assess()
    warning = lowered(result)
    assert result.design.eta_10m == 1
    assert warning.severity == "high"
    for text in (warning.message, warning.message_zh):
        assert all(figure in text for figure in ("10 m", "1.00", f"{as_ground:.2f}", f"{as_ground - 1:.0%}"))
    assert "high" not in {one.severity for one in result.warnings if one.code == "dem_surface_model"}

    # Further down the rise less is at stake, and beyond it nothing.
    severities = [getattr(lowered(region.assess(east_m)), "severity", None) for east_m in (*range(120, 181, 10), 600)]
    assert list(dict.fromkeys(severities)) == ["high", "medium", None]
    assert "eta_lowered_by_clearing" not in codes(region.assess(overrides={"eta": 1.2}))
