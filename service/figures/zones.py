"""Sketches of cladding zones with their pressures. They are not to scale, since an edge zone would hold no text."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from service.figures.site import INK
from service.language import Words

NARROW, BROAD, WALL_BAND, GAP = 1.0, 2.2, 0.75, 0.12
ROOF_ROWS = ("Ra", "Rb", "Ra")
ROW_SIZE = 1.15
DEEPEST_SHADE = 0.5
"""Of the colour maps, so that text stays legible."""

Span = tuple[float, float]


class Patch(NamedTuple):
    """A zone as it is drawn, with its size in metres along the wind and across it."""

    label: str
    pressures_kpa: tuple[float, ...]
    along_m: float
    across_m: float


def _spans(sizes: Sequence[float]) -> list[Span]:
    return list(pairwise(accumulate(sizes, initial=0.0)))


def _box(axes: Axes, x: Span, y: Span, text: str, colour: object = "white") -> None:
    axes.add_artist(Rectangle((x[0], y[0]), x[1] - x[0], y[1] - y[0], facecolor=colour, edgecolor=INK, linewidth=0.6))
    # add_patch would take far longer to find these corners.
    axes.update_datalim(list(zip(x, y, strict=True)))
    axes.text(sum(x) / 2, sum(y) / 2, text, ha="center", va="center", size=8, linespacing=1.1)


def _zone(axes: Axes, x: Span, y: Span, patch: Patch, largest_kpa: float) -> None:
    """Suction is blue and pressure red, by whichever is the larger."""
    worst_kpa = max(patch.pressures_kpa, key=abs)
    colour = colormaps["Blues" if worst_kpa < 0 else "Reds"](DEEPEST_SHADE * abs(worst_kpa) / largest_kpa)
    values = (f"{one:+.2f}".replace("-", "−") for one in patch.pressures_kpa)
    _box(axes, x, y, "\n".join((patch.label, *values)), colour)


def _dimension(axes: Axes, x: Span, y: Span, size_m: float) -> None:
    """Level if both `y` are the same, and else upright."""
    is_upright = y[0] < y[1]
    axes.add_artist(Line2D(x, y, color="black", linewidth=0.5, marker="_" if is_upright else "|", ms=3.4, mew=0.5))
    axes.update_datalim(list(zip(x, y, strict=True)))
    text = f"{size_m:.2f}".rstrip("0").rstrip(".") + " m"
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.8}
    axes.text(
        sum(x) / 2, sum(y) / 2, text, ha="center", va="center", size=7, bbox=backing, rotation=90 if is_upright else 0
    )


def _roof(axes: Axes, roof: Mapping[str, Patch], largest_kpa: float, words: Words) -> tuple[float, float]:
    """The strip of Ra and Rb, and the zones behind it. Gives the size of the sketch."""
    rows = _spans([ROW_SIZE] * len(ROOF_ROWS))
    behind = [name for name in roof if name not in ROOF_ROWS]
    strip, *columns = _spans([NARROW, *(NARROW if name == "Rd" else BROAD for name in behind)])
    whole, below = (0.0, rows[-1][1]), (-0.25, -0.25)
    for name, row in zip(ROOF_ROWS, rows, strict=True):
        _zone(axes, strip, row, roof[name], largest_kpa)
        _dimension(axes, (-0.25, -0.25), row, roof[name].across_m)
    _dimension(axes, strip, below, roof["Ra"].along_m)
    for name, column in zip(behind, columns, strict=True):
        _zone(axes, column, whole, roof[name], largest_kpa)
        _dimension(axes, column, below, roof[name].along_m)
    if not behind:
        columns = [(NARROW, 2 * (NARROW + BROAD))]
        _box(axes, columns[0], whole, words("zone_not_given"))
    return columns[-1][1], whole[1]


def _walls(axes: Axes, walls: Mapping[str, Patch], length: float, breadth: float, largest_kpa: float) -> None:
    """Folded out round the roof, beyond its dimensions."""
    _zone(axes, (-0.5 - 1.3, -0.5), (0, breadth), walls["windward"], largest_kpa)
    _zone(axes, (length + GAP, length + GAP + 1.3), (0, breadth), walls["leeward"], largest_kpa)
    corner = 1.6 if "Sb" in walls else length
    top = breadth + GAP + WALL_BAND
    for name, x in {"Sa": (0.0, corner), "Sb": (corner, length)}.items():
        if name in walls:
            _zone(axes, x, (top - WALL_BAND, top), walls[name], largest_kpa)
            _zone(axes, x, (-0.5 - WALL_BAND, -0.5), walls[name], largest_kpa)
            _dimension(axes, x, (top + 0.25, top + 0.25), walls[name].along_m)


def _finish(axes: Axes) -> None:
    axes.autoscale_view()
    axes.set_axis_off()


def draw_plan(axes: Axes, zones: Mapping[str, Patch], largest_kpa: float, words: Words) -> None:
    """Table 8.3.3 for one wind, which blows from the left: the roof in plan, and any walls."""
    roof = {name: patch for name, patch in zones.items() if name.startswith("R")}
    length, breadth = _roof(axes, roof, largest_kpa, words)
    if "Sa" in zones:
        _walls(axes, zones, length, breadth, largest_kpa)
    axes.text(-2.0 if "Sa" in zones else -0.6, breadth / 2, f"{words('wind')} →", ha="right", va="center")
    _finish(axes)


def draw_low_walls(axes: Axes, walls: Mapping[str, tuple[Patch, Patch]]) -> None:
    """Table 4.3.2 item 2 of the draft: each named wall in elevation, from its zones Sa and Sb."""
    largest_kpa = max(abs(one) for patches in walls.values() for patch in patches for one in patch.pressures_kpa)
    for number, (name, (corner, middle)) in enumerate(walls.items()):
        start = number * (2 * NARROW + BROAD + 0.5)
        for patch, (left, right) in zip((corner, middle, corner), _spans((NARROW, BROAD, NARROW)), strict=True):
            _zone(axes, (start + left, start + right), (0, 1), patch, largest_kpa)
            if patch is corner:
                _dimension(axes, (start + left, start + right), (-0.15, -0.15), patch.along_m)
        axes.text(start + NARROW + BROAD / 2, 1.05, name, ha="center", va="bottom")
    _finish(axes)
