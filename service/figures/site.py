"""Pictures of an assessment. Each draws on axes that it is given."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import Circle, Wedge

from geodata.coordinates.frame import Frame, unit_vectors
from geodata.store.catalog import Catalog
from pipelines.core.flow.linear import SpeedUp
from pipelines.core.pressure.contour_map import isolines
from pipelines.models.evidence import Evidence, Flow, Profile
from pipelines.models.result import Assessment, Site
from service.figures.basemap import View, draw_ground
from service.language import Words
from service.wording import marked_category
from windcodes.gb50009.exposure import HALF_CIRCLE_RADIUS_M

CATEGORY_COLOURS = {"A": "#2b7bba", "B": "#35874b", "C": "#c4820a", "D": "#b93a32"}
INK, CREST, SITE, NEIGHBOUR = "#1d2b3a", "#7b3294", "#e0245e", "#f07f13"
RING_SHARE = 0.11
LABEL_SPACING_SHARE = 0.2
NUMBERED_NEIGHBOURS = 12
_HALO = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
# As on the map page. Factors near 1 are left clear.
FLOW_LIMITS = (0.7, 0.9, 1.1, 1.5, 2, 3)
FLOW_COLOURS = ("#2b7bbaa0", "#9cc7e6a0", "#ffffff00", "#fbe08aa0", "#f5a742a0", "#dd5130a0", "#8c1548a0")


def _frame(site: Site) -> Frame:
    return Frame.at(site.lon, site.lat)


class Ground(Artist):
    """The base map, made for the pixels that it fills. Resampling an image would take longer than making it."""

    def __init__(self, axes: Axes, frame: Frame, catalog: Catalog, unit_m: float) -> None:
        super().__init__()
        self._shown, self._frame, self._catalog, self._unit_m = axes, frame, catalog, unit_m

    def draw(self, renderer: RendererBase) -> None:
        corners_m = self._unit_m * np.transpose([self._shown.get_xbound(), self._shown.get_ybound()])
        west, south, east, north = self._frame.to_lonlat(corners_m).ravel().tolist()
        box = self._shown.bbox
        width, height = (math.ceil(side * renderer.get_image_magnification()) for side in box.size)
        image = draw_ground(View((west, south, east, north), width, height, widest_factor=4), self._catalog)
        rows: Any = np.asarray(image.convert("RGBA"))[::-1]
        context = renderer.new_gc()
        renderer.draw_image(context, box.x0, box.y0, rows)
        context.restore()


def draw_base(axes: Axes, site: Site, catalog: Catalog, radius_m: float, words: Words, unit_m: float = 1) -> None:
    """The base map of a square round the site, in units of `unit_m` east and north of it."""
    edge, unit = radius_m / unit_m, "m" if unit_m == 1 else "km"
    axes.add_artist(Ground(axes, _frame(site), catalog, unit_m))
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge), aspect=1)
    axes.set(xlabel=words("east", unit=unit), ylabel=words("north", unit=unit))


def draw_rose(axes: Axes, result: Assessment, catalog: Catalog, words: Words) -> None:
    """The category of each direction on a ring at the fetch, and the crests found."""
    fetch_m, half_deg = result.site.fetch_m, 180 / len(result.directions)
    draw_base(axes, result.site, catalog, 1.06 * fetch_m, words)
    for one in result.directions:
        span = 90 - one.wind_from_deg - half_deg, 90 - one.wind_from_deg + half_deg
        colour = CATEGORY_COLOURS[one.roughness.category]
        axes.add_artist(Wedge((0, 0), fetch_m, *span, width=RING_SHARE * fetch_m, facecolor=colour, edgecolor="white"))
        east_m, north_m = unit_vectors(np.array(one.wind_from_deg)) * (1 - RING_SHARE / 2) * fetch_m
        name = f"{one.roughness.category}!" if one.roughness.basis == "user" else marked_category(one.roughness)
        axes.text(east_m, north_m, name, color="white", size=10, ha="center", va="center")
        for slope in one.topography.slopes[:1]:
            if slope.crest_upwind_m is not None:
                crest_m = unit_vectors(np.array(slope.profile_from_deg)) * slope.crest_upwind_m
                axes.plot(*crest_m, "^", color=CREST, markersize=4)
    if fetch_m > HALF_CIRCLE_RADIUS_M:
        axes.add_artist(Circle((0, 0), HALF_CIRCLE_RADIUS_M, fill=False, color=INK, linestyle="--", linewidth=0.7))
    axes.plot(0, 0, "o", color=SITE, markeredgecolor="white")


def draw_profile(axes: Axes, profile: Profile, site: Site, words: Words) -> None:
    """The ground along one wind, which blows from the left, with points A, B and C and the building."""
    across_m, ground_m = np.transpose(profile.ground)
    base_m = site.ground_elevation_m or 0
    lowest_m = min([*ground_m, *(level for _, level in profile.marks.values())])
    floor_m = lowest_m - 0.08 * max(ground_m.max() - lowest_m, site.height_m)
    axes.fill_between(across_m, ground_m, floor_m, facecolor="#ddd3b8", edgecolor="#8a7b55", linewidth=0.7)
    axes.vlines(0, base_m, base_m + site.height_m, SITE, linewidth=3.5)
    if profile.marks:
        axes.plot(*np.transpose(list(profile.marks.values())), "o--", color=CREST, markersize=4, linewidth=0.9)
    for name, point in profile.marks.items():
        to_left = name == "A" or (name == "B" and point[0] < 0)
        axes.annotate(name, point, (-7 if to_left else 7, 4), textcoords="offset points", color=CREST, ha="center")
    axes.margins(x=0)
    axes.set(xlabel=words("metres_downwind"), ylabel=words("elevation_m"))
    axes.set_ylim(floor_m, floor_m + 1.12 * (max(ground_m.max(), base_m + site.height_m) - floor_m))
    axes.set_title(f"{words('wind')} →", loc="right")


def draw_neighbours(axes: Axes, result: Assessment, evidence: Evidence, catalog: Catalog, words: Words) -> None:
    """The subject, and the listed neighbours with their numbers."""
    frame, neighbours = _frame(result.site), result.interference.neighbours[:NUMBERED_NEIGHBOURS]
    outlines_m = [frame.to_metres(np.array(ring)) for ring in evidence.neighbour_outlines[: len(neighbours)]]
    draw_base(axes, result.site, catalog, 1.1 * max([150, *(np.abs(ring).max() for ring in outlines_m)]), words)
    for number, (one, outline_m) in enumerate(zip(neighbours, outlines_m, strict=True), 1):
        axes.fill(*outline_m.T, facecolor=NEIGHBOUR, edgecolor="white", linewidth=0.4)
        east_m, north_m = frame.to_metres(np.array([one.lon, one.lat]))
        axes.text(east_m, north_m, str(number), ha="center", va="center", size=7.5, bbox=_HALO)
    if result.interference.subject:
        axes.fill(*frame.to_metres(np.array(result.interference.subject.footprint)).T, color=SITE, zorder=4)


def draw_pressure_sources(axes: Axes, result: Assessment, catalog: Catalog, words: Words) -> None:
    """The nearest stations and the isolines around the site."""
    frame, stations = _frame(result.site), result.basic_pressure.nearest_stations
    radius_km = min(1.3 * max([30, *(one.distance_km for one in stations)]), 500)
    draw_base(axes, result.site, catalog, 1000 * radius_km, words, 1000)
    labelled_km: list[tuple[float, float]] = []
    for line in isolines():
        points_km = frame.to_metres(line.lonlat) / 1000
        axes.plot(*points_km.T, color="#1f5f99", linewidth=0.9)
        steps = np.linspace(0, len(points_km) - 1, 20 * len(points_km))
        dense_km = np.column_stack([np.interp(steps, range(len(points_km)), axis) for axis in points_km.T])
        free = np.abs(dense_km).max(axis=1) < 0.9 * radius_km
        for label_km in labelled_km:
            free &= np.hypot(*(dense_km - label_km).T) > LABEL_SPACING_SHARE * radius_km
        for east_km, north_km in dense_km[free][:1].tolist():
            axes.text(east_km, north_km, f"{line.w0_kpa:.2f}", color="#1f5f99", ha="center", va="center", bbox=_HALO)
            labelled_km.append((east_km, north_km))
    for one in stations:
        place = tuple(frame.to_metres(np.array([one.lon, one.lat])) / 1000)
        if math.hypot(*place) < radius_km:
            axes.plot(*place, "s", color=INK, markersize=4)
            offset = 0, 6 if place[1] > 0 else -13
            axes.annotate(
                f"{one.name} {one.w0_kpa:.2f}", place, offset, textcoords="offset points", ha="center", bbox=_HALO
            )
    axes.plot(0, 0, "o", color=SITE, markeredgecolor="white")


def draw_flow(axes: Axes, flow: Flow, wind_from_deg: float, site: Site, catalog: Catalog, words: Words) -> None:
    """The factor at 10 m for one wind, with ground that is too steep hatched."""
    radius_m = flow.cell_m * (len(flow.known) // 2)
    across_m = np.linspace(-radius_m, radius_m, len(flow.known))
    factors = np.where(flow.known, SpeedUp(*np.array(flow.terms)).factor(np.array(wind_from_deg)), np.nan)
    draw_base(axes, site, catalog, radius_m, words)
    bands = axes.contourf(across_m, across_m, factors, FLOW_LIMITS, colors=FLOW_COLOURS, extend="both")
    steep = axes.contourf(across_m, across_m, np.array(flow.steep, float), (0.5, 1), colors="none", hatches=["////"])
    steep.set(edgecolor="#1d2b3a70", linewidth=0)
    axes.figure.colorbar(bands, ax=axes, label=words("flow_factor"), format="%g", shrink=0.8)
    upwind_m = unit_vectors(np.array(wind_from_deg)) * radius_m
    arrow = {"facecolor": INK, "edgecolor": "white", "width": 3.5, "headwidth": 10}
    axes.annotate("", tuple(0.65 * upwind_m), tuple(0.95 * upwind_m), arrowprops=arrow)
    axes.plot(0, 0, "o", color=SITE, markeredgecolor="white")
