"""The buildings of a site plan, with an account of every label of a height that went to none of them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely

from geodata.arrays import Ints
from geodata.errors import InputError
from geodata.files.drawings import TAG_END, read_plan
from geodata.files.text import first_few, naming
from geodata.files.vector_files import named_layers
from geodata.findings import Finding, finding
from geodata.ingest.buildings.labels import Label, read_label
from geodata.ingest.buildings.outlines import closed_shapes
from geodata.ingest.buildings.parts import SAME_HEIGHT_RATIO
from geodata.ingest.names import layer_words, theme_of
from geodata.store.cover import STOREY_HEIGHT_M
from pipelines.judge.layers import LISTED
from pipelines.models.request import LARGEST_PLAN_M
from pipelines.scheme.drawn.nesting import NOTICED_M2, PLOT_AREA_RATIO, Outline, buildings_among

Role: TypeAlias = Literal["planned", "buildings", "unnamed", "existing", "other"]
PREFERENCE: tuple[Role, ...] = ("planned", "buildings", "unnamed")
NEAR_M = 50.0
ANCHOR_AREA_RATIO = 3.0
"""A label that runs from a tower out onto a podium so many times as large is the tower's."""
LONGEST_QUOTE = 24
_LEGEND = re.compile(r"(?i)图\s*例[:：]?|legend:?")
_CAPTION = re.compile(r"(?i)(?:新建|拟建|规划|设计).{0,2}建筑.{0,8}|(?:proposed|new) buildings?")


_PLANNED = layer_words("prop|proposed|planned|design|new|neww", "规划|拟建|新建|设计")
_EXISTING = layer_words("JMD|RESA|exst|demo", "exist|demolish|现状|现有|原有|既有|已建|保留|拆|周边|相邻|地形")
# Many of these have the word for a building in their names: 建筑控制线, 地下建筑, 住宅用地.
_OTHER = layer_words(
    "anno|dims?|text|axis|redl|prkg|plnt",
    "setback|basement|shadow|legend|boundar|parking|landscap|[红绿蓝界退]线|控制线|退[让界]|范围|用地|地块|地下|地库|人防"
    "|阴影|日照|标注|注记|文字|尺寸|坐标|图例|轴线|道路|绿化|景观|停车场|车位|场地|广场|围墙",
)


@lru_cache(maxsize=1024)
def role_of(layer: str) -> Role:
    """`buildings` may be planned or not, and `unnamed` may be anything."""
    theme = theme_of(_PLANNED.sub(" ", layer))
    if theme == "terrain" or _EXISTING.search(layer):
        return "existing"
    if _OTHER.search(layer) or theme not in ("buildings", None):
        return "other"
    return "planned" if _PLANNED.search(layer) else "buildings" if theme else "unnamed"


def _labels(drawing: Any, layers: list[str]) -> Any:
    """The texts that say something, as `label`. Those of a survey under the plan are not the plan's."""
    texts = drawing[drawing["text"].notna()]
    own = texts["layer"].isin(layers)
    texts = texts[own | (texts["shown"] & (texts["layer"].map(role_of) != "existing"))]
    pairs = zip(texts["text"], texts["layer"], strict=True)
    read = [read_label(text, on_buildings_layer=layer in layers) for text, layer in pairs]
    texts = texts.assign(label=read, is_height=np.array([bool(one.height_m or one.storeys) for one in read], bool))
    return texts[np.array([one != Label() for one in read], bool)]


def _smallest(shapes: Any, labels: Any) -> Ints:
    """For each label, the position of the smallest shape that holds it, or -1. Its middle outweighs its anchor."""
    points, label = shapely.get_parts(labels.geometry.to_numpy(), return_index=True)
    point, shape = shapely.STRtree(shapes.geometry.to_numpy()).query(points, predicate="within")
    weights = np.where(np.diff(label, prepend=-1) == 0, ANCHOR_AREA_RATIO, 1)
    order = np.argsort(-shapes.area.to_numpy()[shape] * weights[point], kind="stable")
    found = np.full(len(labels), -1)
    found[label[point[order]]] = shape[order]
    return found


def _holders(shapes: Any, labels: Any, layers: list[str]) -> Ints:
    """As `_smallest`. A shape of `layers` comes first, unless it is as large as a plot beside one of another."""
    own, areas_m2 = shapes["layer"].isin(layers).to_numpy(), np.append(shapes.area.to_numpy(), np.inf)
    near, other = (np.append(np.flatnonzero(some), -1)[_smallest(shapes[some], labels)] for some in (own, ~own))
    is_plot = (areas_m2[other] >= NOTICED_M2) & (areas_m2[near] > PLOT_AREA_RATIO * areas_m2[other])
    return np.where((near < 0) | is_plot, other, near)


def _likeliest_layers(shapes: Any, labels: Any) -> list[str]:
    """Those of the first role that has a labelled outline, or else any outline."""
    present = shapes["layer"].unique().tolist()
    choices = [layers for role in PREFERENCE if (layers := [name for name in present if role_of(name) == role])]
    for layers in choices:
        held = _holders(shapes, labels[labels["is_height"]], layers)
        if shapes["layer"].iloc[held[held >= 0]].isin(layers).any():
            return layers
    return choices[0] if choices else []


def _outlines(shapes: Any, labels: Any, holders: Ints, layers: list[str]) -> list[Outline]:
    own = np.flatnonzero(shapes["layer"].isin(layers)).tolist()
    outlines = {index: Outline(shapes.geometry.iloc[index], []) for index in own}
    for label, holder in zip(labels["label"], holders.tolist(), strict=True):
        if holder in outlines:
            outlines[holder].labels.append(label)
    for index, one in outlines.items():
        if not one.top_m and (thickness_m := float(shapes["thickness"].iloc[index])) >= STOREY_HEIGHT_M:
            one.labels.append(Label(height_m=thickness_m))
    return list(outlines.values())


def _legend_samples(drawing: Any, buildings: list[Outline]) -> list[Outline]:
    """A legend shows a building with a label, and says beside it what that is."""
    texts = drawing[drawing["text"].notna() & drawing["shown"]]
    headings, captions = (
        shapely.union_all(texts.geometry.to_numpy()[[bool(words.fullmatch(text)) for text in texts["text"]]])
        for words in (_LEGEND, _CAPTION)
    )
    return [
        one
        for one in buildings
        if not one.name and 0 < one.shape.distance(captions) < NEAR_M and one.shape.distance(headings) < 2 * NEAR_M
    ]


def place_of(shape: shapely.Geometry) -> str:
    """Its middle, by which to find it in the drawing."""
    return "({:.0f}, {:.0f})".format(*shape.envelope.centroid.coords[0])


def _unused_labels(labels: Any, lines: Any) -> Iterator[Finding]:
    """Among the buildings' lines, a label is of one that is missing. Elsewhere it is more likely a note or a table."""
    _, near = shapely.STRtree(labels.geometry.to_numpy()).query(lines.geometry.to_numpy(), "dwithin", NEAR_M)
    is_near = np.isin(np.arange(len(labels)), near)
    quotes = [
        f"{' '.join(one.text.replace(TAG_END, '=').split())[:LONGEST_QUOTE]} {place_of(one.geometry)}"
        for one in labels.iloc[np.argsort(~is_near, kind="stable")].itertuples()
    ]
    yield from (one.judged("high") if is_near.any() else one for one in naming("scheme_labels_unused", quotes, LISTED))


def drawn_buildings(path: Path, layer: str | None) -> tuple[list[Outline], list[Finding]]:
    """In the drawing's order and coordinates, with doubts. Raises `InputError` if there are none.

    They are of the layers that `layer` lists, or else of the likeliest visible ones.
    """
    wanted = {layer, *(name.strip() for name in re.split("[,，]", layer or ""))}
    drawing, references = read_plan(path, lambda name: name in wanted or role_of(name) in ("planned", "buildings"))
    lines = drawing[drawing.geom_type == "LineString"]
    present = lines["layer"].unique().tolist()
    layers = named_layers(path, present, layer) if layer else []
    # A layer that is asked for is read though it is turned off, but not the hidden blocks of one that shows.
    asked = lines["layer"].isin(set(layers) - set(lines["layer"][lines["shown"]]))
    lines = lines[asked | (lines["shown"] & (lines["layer"].isin(layers) | (lines["layer"].map(role_of) != "other")))]
    shapes = closed_shapes(lines)
    layers = layers or _likeliest_layers(shapes, _labels(drawing, []))
    labels = _labels(drawing, layers)
    holders = _holders(shapes, labels, layers)
    buildings, left_out = buildings_among(_outlines(shapes, labels, holders, layers))
    samples = _legend_samples(drawing, buildings)
    if not (buildings := [one for one in buildings if one not in samples]):
        names = first_few(present, 4 * LISTED) or "-"
        raise InputError.of("no_sites.drawing", "sites", why=finding("drawn_nothing", file=path.name, names=names))
    if np.median([np.sqrt(one.shape.area) for one in buildings]) > LARGEST_PLAN_M:
        why = finding("drawn_in_millimetres", file=path.name)
        raise InputError.of("impossible_extent.drawing", "crs", why=why)

    heights, held = labels[labels["is_height"]], holders[labels["is_height"]]
    others = sorted(set(shapes["layer"].iloc[held[held >= 0]]) - set(layers))
    unread = [] if layer else naming("layers_not_read", others, LISTED)
    is_existing = all(role_of(name) == "existing" for name in others)
    stepped = [one for one in buildings if not one.fault and one.tops_m]
    stepped = [one for one in stepped if min(one.tops_m) < SAME_HEIGHT_RATIO * max(one.tops_m)]
    doubts = [
        *(one.judged("info" if is_existing else "high") for one in unread),
        *_unused_labels(heights[held < 0], lines[lines["layer"].isin(layers)]),
        *naming("scheme_outlines_left_out", (place_of(one.shape) for one in (*left_out, *samples)), LISTED),
        *naming("scheme_tallest_label", (one.name or place_of(one.shape) for one in stepped), LISTED),
        *naming("scheme_references_unread", references, LISTED),
    ]
    return buildings, doubts
