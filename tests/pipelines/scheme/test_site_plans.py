"""Site plans as architects draw them give the right buildings, or say what is amiss."""

import math

import ezdxf
import pyproj
import pytest
import shapely
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide

from geodata.errors import InputError
from geodata.ingest.buildings.labels import Label, read_label
from pipelines.scheme.masterplans import read_masterplan
from tests.made_up import block

ORIGIN, LAYER = (583_900, 3_687_600), "规划建筑"
TO_GRID = pyproj.Transformer.from_crs(4326, 4547, always_xy=True).transform
TOWER, OTHER, PODIUM, PLOT = block(0, 0, 30, 20), block(100, 0, 30, 20), block(0, 0, 80, 60), block(50, 0, 300, 200)
CORNERS = TOWER.exterior.coords[:-1]
RIGHT = {"1#": (600, 99)}
"""By name, the area and the height."""


class Plan:
    """A drawing that has building 2# already."""

    def __init__(self, version="R2010", per_m=1, origin=ORIGIN, layer=LAYER):
        self.document, self.per_m, self.origin, self.layer = ezdxf.new(version), per_m, origin, layer
        self.document.encoding, self.space = "gbk", self.document.modelspace()
        self.draw(OTHER, "2# 20层")

    def at(self, x, y):
        return (x + self.origin[0]) * self.per_m, (y + self.origin[1]) * self.per_m

    def line(self, corners, layer=None, **more):
        add = self.space.add_polyline2d if self.document.dxfversion == "AC1009" else self.space.add_lwpolyline
        add([self.at(*corner) for corner in corners], dxfattribs={"layer": layer or self.layer}, **more)
        return self

    def write(self, text, x=0, y=0, layer="注记"):
        self.space.add_text(text, height=2.5 * self.per_m, dxfattribs={"layer": layer, "insert": self.at(x, y)})
        return self

    def draw(self, shape, label=None, layer=None):
        """The label is in the upper left corner."""
        self.line(shape.exterior.coords[:-1], layer, close=True)
        return self.write(label, shape.bounds[0] + 1, shape.bounds[3] - 4) if label else self

    def tower(self):
        return self.draw(TOWER, "1# 33F")

    def insert(self, shape, attributes, layer=LAYER, **more):
        self.document.blocks.new("B").add_lwpolyline(shape.exterior.coords)
        insert = self.space.add_blockref("B", self.at(0, 0), dxfattribs={"layer": layer, **more})
        for tag, value in attributes.items():
            insert.add_attrib(tag, value, self.at(0, 0))
        return self


@pytest.fixture
def read(tmp_path):
    """The buildings but 2#, the codes of the failed rows, and the severities of the warnings that 2# has."""

    def reading(plan, layer=None):
        plan.document.saveas(tmp_path / "a.dxf")
        rows = read_masterplan(tmp_path / "a.dxf", {}, layer, "cgcs2000:114", 0, None)[0].rows
        good = {row.cells[0]: row for row in rows if isinstance(row.read, dict)}
        shapes = {name: shapely.transform(row.geometry, TO_GRID, interleaved=False) for name, row in good.items()}
        assert shapes.pop("2#").centroid.coords[0] == pytest.approx((ORIGIN[0] + 100, ORIGIN[1]), abs=0.01)
        said = {one["code"]: one["severity"] for one in good["2#"].read["warnings"]}
        del said["scheme_heights_from_storeys"]
        found = {name: (round(shape.area, -1), good[name].read["height_m"]) for name, shape in shapes.items()}
        return found, [row.read.code for row in rows if isinstance(row.read, InputError)], said

    return reading


@pytest.mark.parametrize(
    ("label", "texts"),
    [
        (
            Label(storeys=33),
            ["33F/2D", "33F/-2F", "-2F/33F", "B2F 33F", "地上33层/地下2层", "三十三层", "３３Ｆ", "32+1F"],
        ),
        (Label(storeys=33), ["3F商业+30F住宅", "26~33F", "33/F", "33 storeys", "层数：33", "33F 层高2.9m 限高150m"]),
        (Label(height_m=99.5), ["H=99.50m", "H＝99.5M", "H1=99.5", "H=99500mm", "建筑高度：99.50米", "HEIGHT\t99.5"]),
        (Label(height_m=99.5), ["H=99.5 ±0.000=145.30m", "H=99.5(±0.000=145.3)", "屋面标高 H=145.3\nH=99.5"]),
        (Label("1#", 99.5, 33), ["1#-33F H=99.50m ±0.000=45.30", "住宅1#\n33F/2D\n±0.000=45.30\nH=99.5"]),
        (Label(storeys=18, length_m=65), ["18F 65.0m", "18F(65m)"]),
        (Label("12"), ["楼号\t12"]),
        (Label(), ["12", "A12", "H1", "2T4", "砼6", "负2层", "地下室 -2F", "首层层高4.5m", "建筑限高100m", "退线15m"]),
        (Label(), ["+145.30m", "H=145.30(屋面标高)", "580m²", "20m×10m", "标高\t145.3m", "地下层数\t2", "机房H=4.5"]),
    ],
)
def test_labels(label, texts):
    assert {text: read_label(text, on_buildings_layer=False) for text in texts} == dict.fromkeys(texts, label)


def formatted(plan):
    text = r"{\fSimSun|b0|c134;1#}\P{\H0.7x;\C1;33F/2D}\P%%p0.000=145.30m"
    plan.draw(TOWER).space.add_mtext(text, dxfattribs={"insert": plan.at(-14, 11), "char_height": 2.5})
    return plan


def led(plan):
    leader = plan.draw(TOWER).space.add_multileader_mtext("Standard")
    leader.set_content("1# 33F")
    leader.add_leader_line(ConnectionSide.left, [Vec2(plan.at(0, 0))])
    leader.build(insert=Vec2(plan.at(30, 30)))
    return plan


def mirrored(plan):
    below = {"layer": LAYER, "extrusion": (0, 0, -1)}
    plan.space.add_lwpolyline([(-x, y) for x, y in (plan.at(*one) for one in CORNERS)], close=True, dxfattribs=below)
    plan.space.add_text("1# 33F", dxfattribs=below | {"insert": (-ORIGIN[0], ORIGIN[1])})
    return plan


def in_pieces(plan):
    for (x, y), end in zip(CORNERS, [*CORNERS[1:], CORNERS[0]], strict=True):
        plan.line([(x + 0.02, y + 0.02), end])
    return plan.write("1# 33F")


def frozen(plan):
    plan.document.layers.add("方案二").freeze()
    plan.insert(block(0, 50, 30), {}, "方案二").document.blocks["B"][0].dxf.layer = LAYER
    return plan.tower()


CLEAN = {
    "millimetres with a zone": lambda: Plan(per_m=1000, origin=(38e6 + ORIGIN[0], ORIGIN[1])).tower(),
    "R12 in GBK": lambda: Plan("R12").tower(),
    "formatted": lambda: formatted(Plan()),
    "leader": lambda: led(Plan()),
    "mirrored": lambda: mirrored(Plan()),
    "lines that all but meet": lambda: in_pieces(Plan()),
    "overshoot": lambda: Plan().line([*CORNERS, (15.01, -10.01)]).write("1# 33F"),
    "label from outside": lambda: Plan().draw(TOWER).write("1#住宅 33F", -16),
    "label to outside": lambda: Plan().draw(TOWER).write("1#住宅 33F ±0.000=45.30", 10),
    "parapet, copy and core": lambda: Plan().tower().draw(TOWER).draw(block(0, 0, 29, 19)).draw(block(5, 0, 8)),
    "attributes": lambda: Plan().insert(TOWER, {"楼号": "1#", "层数": "33", "地下层数": "2"}, xscale=-1, rotation=30),
    "small block": lambda: Plan().insert(block(0, 0, 1), {"NO": "1#", "FLOORS": "33"}, xscale=12, yscale=50),
    "tag": lambda: Plan().draw(TOWER).insert(block(0, 0, 3), {"NO": "1#", "HEIGHT": "99"}, "注记"),
    "frozen option": lambda: frozen(Plan()),
    "setback": lambda: Plan().tower().draw(PLOT, "退线15m", "规划建筑控制线").draw(PODIUM, "-2F", "新建地下建筑"),
    "survey beneath": lambda: Plan().tower().draw(block(5, 0, 12), None, "JMD").write("40F", 5, 0, "JMD"),
    "two planned layers": lambda: Plan().draw(TOWER, "1# 33F", "规划商业"),
    "bare number": lambda: Plan().tower().write("88", 0, 0, LAYER),
}


@pytest.mark.parametrize("name", CLEAN)
def test_habits_that_change_nothing(read, name):
    assert read(CLEAN[name]()) == (RIGHT, [], {})


def test_arcs_and_bulges(read):
    plan = Plan().write("1# 33F").write("3# H=50", 0, 60).line([(0, 75), (0, 45)])
    ends = [(*plan.at(*corner), bulge) for corner, bulge in zip(CORNERS, (1, 0, 1, 0), strict=True)]
    plan.space.add_lwpolyline(ends, format="xyb", close=True, dxfattribs={"layer": LAYER})
    plan.space.add_arc(plan.at(0, 60), 15, -90, 90, dxfattribs={"layer": LAYER})
    assert read(plan)[0] == {"1#": (round(600 + 100 * math.pi, -1), 99), "3#": (round(112.5 * math.pi, -1), 50)}


def test_a_podium_keeps_its_own_height(read):
    plan = Plan().draw(PODIUM, "3F").draw(TOWER).write("1#住宅 33F", -16)
    assert read(plan) == (RIGHT | {"?2": (4800, 9)}, [], {})


def with_legend(plan):
    return plan.draw(block(300, 0, 20, 10), "12F/2D").write("新建建筑", 315).write("图例", 300, 20)


def with_reference(plan):
    plan.document.add_xref_def("towers.dwg", "towers")
    plan.space.add_blockref("towers", (0, 0))
    return plan


@pytest.mark.parametrize(
    ("make", "code", "severity"),
    [
        (
            lambda plan: plan.line(block(0, 50, 30).exterior.coords[:-1]).write("9F", 0, 50),
            "scheme_labels_unused",
            "high",
        ),
        (lambda plan: plan.write("建筑高度99m", 400), "scheme_labels_unused", "medium"),
        (lambda plan: plan.draw(block(0, 50, 30), "9F", "WALL"), "layers_not_read", "high"),
        (lambda plan: plan.draw(block(0, 50, 30), "9F", "保留建筑"), "layers_not_read", "info"),
        (lambda plan: plan.draw(PLOT, "建筑限高100m").write("7.0m", 50), "scheme_outlines_left_out", "medium"),
        (lambda plan: plan.write("18F"), "scheme_tallest_label", "medium"),
        (with_legend, "scheme_outlines_left_out", "medium"),
        (with_reference, "scheme_references_unread", "medium"),
    ],
)
def test_what_is_left_out_is_said_in_every_row(read, make, code, severity):
    assert read(make(Plan(layer="建筑").tower())) == (RIGHT, [], {code: severity})


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda plan: plan.draw(PODIUM, "3F").line(CORNERS).write("33F"), "drawn_labels_disagree"),
        (lambda plan: plan.draw(TOWER, "2F H=145.30"), "drawn_labels_disagree"),
        (lambda plan: plan.draw(PLOT, "H=45.30"), "drawn_plot"),
        (lambda plan: plan.draw(TOWER).draw(block(0, 0, 10), "33F"), "drawn_core_or_podium"),
        (lambda plan: plan.draw(block(0, 0, 20, 5), "33F"), "drawn_slender"),
        (lambda plan: plan.draw(TOWER, "层高2.9m"), "missing_field"),
        (lambda plan: plan.draw(block(-ORIGIN[0], -ORIGIN[1], 20)), "missing_field"),
    ],
)
def test_a_doubtful_building_fails_its_row(read, make, code):
    assert read(make(Plan())) == ({}, [code], {"scheme_incomplete": "high"})


def test_a_numbered_tower_on_a_podium_needs_a_height(read):
    assert read(Plan().draw(PODIUM, "3F").draw(TOWER, "1#"))[:2] == ({"?2": (4800, 9)}, ["missing_field"])


def test_a_survey_is_read_only_when_asked_for(read):
    plan = Plan(layer="JMD").draw(TOWER, "1#").write("砼33", 0, 0, "JMD")
    assert read(plan, "JMD") == (RIGHT, [], {})
    with pytest.raises(InputError, match="layer: JMD"):
        read(plan)


@pytest.mark.parametrize(("per_m", "origin"), [(1, (112_000, 23_000)), (1000, (500, 3000))])
def test_a_local_grid_is_refused(read, per_m, origin):
    with pytest.raises(InputError, match="local grid"):
        read(Plan(per_m=per_m, origin=origin).tower())
