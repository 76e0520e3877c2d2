"""A made-up estate of six towers, and its drawing."""

import ezdxf
import pyproj
import shapely

from tests.made_up import LOCAL, block

CRS = "cgcs2000:114"
TO_GRID = pyproj.Transformer.from_crs(LOCAL, 4547, always_xy=True)
# Name, outline in metres, label, and the height that the label stands for.
TOWERS = (
    ("1#", block(0, 0, 30, 20), "33F", 99),
    ("2#", block(95, 25, 30, 20), "H=99.5", 99.5),
    ("3#", shapely.affinity.rotate(block(-80, 70, 40, 18), 25), "28F", 84),
    ("4#", block(20, 150, 24), "H=120", 120),
    ("5#", block(130, -85, 30) - block(140, -75, 14), "18层", 54),
    ("6#", block(-60, -110, 50, 16), "H=36m", 36),
)


def draw(space, shape_m, layer, *labels):
    corners = shapely.get_coordinates(shapely.transform(shape_m, TO_GRID.transform, interleaved=False))
    space.add_lwpolyline(corners[:-1].tolist(), close=True, dxfattribs={"layer": layer})
    inside = shape_m.point_on_surface()
    for line, label in enumerate(labels):
        space.add_text(label, dxfattribs={"layer": "注记", "insert": TO_GRID.transform(inside.x, inside.y + line)})


def masterplan(path, *more):
    """The towers within a boundary, each with a core. `more` are the arguments of `draw`."""
    drawing = ezdxf.new()
    space = drawing.modelspace()
    draw(space, block(0, 0, 420), "用地红线")
    for name, shape_m, label, _ in TOWERS:
        draw(space, shape_m, "规划建筑", name, label)
    draw(space, block(9, 0, 5), "规划建筑")
    for arguments in more:
        draw(space, *arguments)
    drawing.saveas(path)
    return path
