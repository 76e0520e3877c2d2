"""Items 13, 20 to 25 and 27 of table 8.3.1, with the factors as its sketches print them."""

import pytest

from tests.made_up import codes
from tests.typed_loads import loads, refusal, step

AT_THE_FOOT = {"hill_height_ratio": 2, "spacing_ratio": 0.3}


def faces(form, **sizes):
    return [face.shape_factor for face in loads(surfaces={"form": form, "height_m": 10} | sizes).surfaces.faces]


def numbers(text):
    return [float(one) for one in text.split()]


@pytest.mark.parametrize(
    ("form", "sizes", "printed"),
    [
        (
            "three_spans_with_monitor",
            {"slope_deg": 45, "rise_ratio": 0.25},
            ".8 .4 -.6 .3 -.3 .3 -.6 -.6 -.6 -.5 -.5 -.4 -.4",
        ),
        ("monitor_with_baffles", {}, ".8 .3 1.4 -.8 -.8 -.7 -.6 -.6 0 -.6 -.5"),
        ("two_monitors_with_baffles", {}, ".8 .3 1.4 -.8 -.8 -.7 -.6 -.6 0 -.6 -.6 -.1 -.5 -.5 -.6 -.4 -.4 0 -.4 -.4"),
        ("sawtooth_gentle_first", {"slope_deg": 60}, ".8 .8 -.6 -.5 -.4 -.4"),
        ("sawtooth_steep_first", {}, ".8 -.6 -.5 -.4 -.4"),
        (
            "many_spans",
            {"spacing_ratio": 4},
            ".8 -.2 .6 -.7 -.6 -.6 .2 -.6 -.6 -.5 .2 -.2 .6 -.7 -.5 -.5 -.5 -.5 .2 -.6 -.5 -.4 .2 -.5 -.4 -.4 -.4",
        ),
        (
            "many_spans",
            {"spacing_ratio": 4.01},
            ".8 -.2 .6 -.7 -.6 -.6 .6 -.6 -.6 -.5 .6 -.2 .6 -.7 -.5 -.5 -.5 -.5 .2 -.6 -.5 -.4 .6 -.5 -.4 -.4 -.4",
        ),
        ("hillside_gable_along_ridge", AT_THE_FOOT, ".9 -.9 -.2 -.2"),
        ("hillside_monitor", AT_THE_FOOT | {"hill_slope_deg": 30}, ".9 .2 -.6 -.4 -.3 -.3 -.3 -.2 -.5"),
        ("hillside_monitor", AT_THE_FOOT | {"hill_slope_deg": 60}, ".9 .6 .1 .1 .2 .2 .2 .4 .1"),
        ("hillside_monitor", AT_THE_FOOT | {"hill_slope_deg": 90}, "1 .8 .6 .2 .6 .6 .6 .8 .6"),
    ],
)
def test_each_face_has_the_printed_factor(form, sizes, printed):
    assert faces(form, **sizes) == numbers(printed)


def test_item_24_at_its_rows_and_between_them():
    printed = {
        30: (".9 -.4 0 .2 -.2", ".9 .2 -.2 -.2 -.3", "1 .7 -.4 -.2 -.5"),
        60: ("1 .3 .4 .5 .4", "1 .4 .3 .4 .2", "1 .8 -.3 0 -.5"),
        90: ("1 .5 .7 .8 .6", "1 .6 .8 .9 .7", "1 .9 -.1 .2 -.4"),
    }
    for hill_deg, rows in printed.items():
        for slope_deg, row in zip((15, 30, 60), rows, strict=True):
            assert faces("hillside_gable", hill_slope_deg=hill_deg, slope_deg=slope_deg, **AT_THE_FOOT) == numbers(row)
    assert faces("hillside_gable", hill_slope_deg=75, slope_deg=45, **AT_THE_FOOT)[1] == (0.4 + 0.8 + 0.6 + 0.9) / 4


@pytest.mark.parametrize(
    "change", [{"hill_height_ratio": 1.9}, {"spacing_ratio": 0.5}, {"hill_slope_deg": 20}, {"slope_deg": 6}]
)
def test_a_hillside_outside_the_items_range_is_refused(change):
    given = {"form": "hillside_gable", "height_m": 10, "hill_slope_deg": 60, "slope_deg": 30} | AT_THE_FOOT
    text = refusal(surfaces=given | change)
    assert next(iter(change)) in text
    assert "no hillside" in text


def test_the_longitudinal_force_of_item_27_takes_the_plan_that_is_known():
    shed = {"form": "open_gable", "height_m": 10, "slope_deg": 10}
    given = loads(surfaces=shed | {"plan_area_m2": 500})
    described = loads(surfaces=shed | {"slope_deg": 30}, structure={"height_m": 10, "width_m": 40, "depth_m": 20})
    found = step(given.surfaces, "F_ridge"), step(described.surfaces, "F_ridge")
    assert found == (0.10 * 500 * 1.2 * 0.5, 0.05 * 800 * 1.2 * 0.5)
    assert "not_used" not in codes(given)
    assert "F_ridge" not in [one.symbol for one in loads(surfaces=shed).surfaces.steps]
