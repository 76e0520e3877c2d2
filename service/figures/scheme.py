"""The plan of a scheme."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Patch

from geodata.arrays import Floats
from geodata.coordinates.frame import Frame
from pipelines.models.scheme import Outline, SchemeEffects
from service.figures.site import INK
from service.language import Words

NUMBERED_AFFECTED = 12
MARGIN_M, WIDEST_MARGIN_M = 60.0, 300.0
LONGEST_LABEL = 8
_STYLES: dict[str, dict[str, Any]] = {
    "existing": {"facecolor": "#d8d5d0", "edgecolor": "white", "linewidth": 0.3},
    "affected": {"facecolor": "#9cc3e4", "edgecolor": "#1f5f99", "linewidth": 0.5},
    "pulled_down": {"facecolor": "none", "edgecolor": INK, "linewidth": 0.7, "linestyle": "--"},
}


class Coloured(NamedTuple):
    """A planned building, with the result that it is coloured by."""

    name: str
    outline: Outline
    value: float


def draw_scheme(
    axes: Axes, effects: SchemeEffects, planned: Sequence[Coloured], quantity: str, span: Sequence[float], words: Words
) -> None:
    """The planned buildings among the mapped ones. The colours cover their values of the `quantity`, and `span`."""
    corners = np.concatenate([one.outline for one in planned])
    frame = Frame.at(*((corners.min(axis=0) + corners.max(axis=0)) / 2).tolist())

    def in_metres(outlines: Iterable[Outline]) -> list[Floats]:
        return [frame.to_metres(np.array(outline)) for outline in outlines]

    affected = [one.outline for one in effects.affected]
    mapped = {"existing": effects.nearby, "affected": affected, "pulled_down": effects.pulled_down}
    for key, outlines in mapped.items():
        # What is built over lies under the planned buildings, and must still show.
        axes.add_collection(
            PolyCollection(in_metres(outlines), zorder=3 if key == "pulled_down" else 1, **_STYLES[key])
        )
    if keys := [Patch(label=words(key), **_STYLES[key]) for key in mapped if mapped[key]]:
        axes.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(keys))

    # Towers are drawn after the podiums that carry them.
    planned = sorted(planned, key=lambda one: -shapely.Polygon(one.outline).area)
    values, outlines_m = [one.value for one in planned], in_metres(one.outline for one in planned)
    scale = Normalize(min([*values, *span]), max([*values, *span]))
    coloured = PolyCollection(outlines_m, array=values, norm=scale, cmap="YlOrRd", edgecolor=INK, lw=0.6, zorder=2)
    axes.figure.colorbar(axes.add_collection(coloured), ax=axes, label=quantity, shrink=0.7)

    scheme_m = np.abs(frame.to_metres(corners)).max()
    numbered_m = in_metres(affected[:NUMBERED_AFFECTED])
    edge_m = min(max([scheme_m, *(np.abs(one).max() for one in numbered_m)]) + MARGIN_M, scheme_m + WIDEST_MARGIN_M)
    style: dict[str, Any] = {"ha": "center", "size": 7, "clip_on": True, "zorder": 4}
    for one, outline_m in zip(planned, outlines_m, strict=True):
        name = one.name if len(one.name) <= LONGEST_LABEL else f"…{one.name[1 - LONGEST_LABEL :]}"
        axes.text(outline_m[:-1, 0].mean(), outline_m[:, 1].max(), name, va="bottom", color=INK, **style)
    for number, outline_m in enumerate(numbered_m, 1):
        east_m, north_m = outline_m[:-1].mean(axis=0)
        axes.text(east_m, north_m, str(number), va="center", color="#0c3a63", **style)
    axes.set(xlim=(-edge_m, edge_m), ylim=(-edge_m, edge_m), aspect=1)
    axes.set(xlabel=words("east", unit="m"), ylabel=words("north", unit="m"))
