"""The map of the flow model's speed-up."""

import numpy as np
from matplotlib.axes import Axes

from geodata.coordinates.frame import unit_vectors
from geodata.store.catalog import Catalog
from pipelines.core.flow.linear import SpeedUp
from pipelines.models.evidence import Flow
from pipelines.models.result import Site
from service.figures.site import INK, SITE, draw_base
from service.language import Words

# As on the map page. Factors near 1 are left clear.
LIMITS = (0.7, 0.9, 1.1, 1.5, 2, 3)
COLOURS = ("#2b7bbaa0", "#9cc7e6a0", "#ffffff00", "#fbe08aa0", "#f5a742a0", "#dd5130a0", "#8c1548a0")


def draw_flow(axes: Axes, flow: Flow, wind_from_deg: float, site: Site, catalog: Catalog, words: Words) -> None:
    """The factor at 10 m for one wind, with ground that is too steep hatched."""
    radius_m = flow.cell_m * (len(flow.known) // 2)
    across_m = np.linspace(-radius_m, radius_m, len(flow.known))
    factors = np.where(flow.known, SpeedUp(*np.array(flow.terms)).factor(np.array(wind_from_deg)), np.nan)
    draw_base(axes, site, catalog, radius_m, words)
    bands = axes.contourf(across_m, across_m, factors, LIMITS, colors=COLOURS, extend="both")
    steep = axes.contourf(across_m, across_m, np.array(flow.steep, float), (0.5, 1), colors="none", hatches=["////"])
    steep.set(edgecolor="#1d2b3a70", linewidth=0)
    axes.figure.colorbar(bands, ax=axes, label=words("flow_factor"), format="%g", shrink=0.8)
    upwind_m = unit_vectors(np.array(wind_from_deg)) * radius_m
    arrow = {"facecolor": INK, "edgecolor": "white", "width": 3.5, "headwidth": 10}
    axes.annotate("", tuple(0.65 * upwind_m), tuple(0.95 * upwind_m), arrowprops=arrow)
    axes.plot(0, 0, "o", color=SITE, markeredgecolor="white")
