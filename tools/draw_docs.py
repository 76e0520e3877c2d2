"""Redraw the pictures of the manual from made-up and built-in data: `python -m tools.draw_docs`."""

import tempfile
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from geodata.catalog import open_catalog
from pipelines import demo
from pipelines.assessment import assess_request
from pipelines.pressure.contour_map import isolines
from tools import plot_site
from windcodes.gb50009.pressure import stations

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def _new(width_in: float, height_in: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width_in, height_in), dpi=90, layout="constrained")
    return figure, figure.add_subplot()


def _draw_pressure() -> None:
    figure, axes = _new(9, 5.8)
    scale = Normalize(0.3, 1.0)
    colours = ScalarMappable(scale, "turbo")
    for line in isolines():
        axes.plot(*line.lonlat.T, color=colours.cmap(scale(line.w0_kpa)), linewidth=1.2)
    lons, lats, values = zip(*((one.lon, one.lat, one.w50_kpa) for one in stations()), strict=True)
    axes.scatter(lons, lats, 12, values, norm=scale, cmap=colours.cmap, linewidths=0)
    axes.set(aspect=1.2, xlabel="°E", ylabel="°N", title="Stations of table E.5 and isolines of figure E.6.3")
    figure.colorbar(colours, ax=axes, label="w0, kPa", extend="max", shrink=0.8)
    figure.savefig(IMAGES / "basic-pressure.png")


def main() -> None:
    """Draw all four."""
    _draw_pressure()
    with tempfile.TemporaryDirectory() as scratch:
        demo.build_region(Path(scratch))
        catalog = open_catalog(scratch)
        result = assess_request(demo.REQUEST, catalog)
        figure, axes = _new(6.5, 6.3)
        plot_site.draw_rose(axes, result, catalog)
        figure.savefig(IMAGES / "roughness.png")
        figure, axes = _new(8, 3)
        plot_site.draw_profile(axes, result, catalog, result.directions[11])
        figure.savefig(IMAGES / "topography.png")
        figure, axes = _new(6.5, 6.3)
        plot_site.draw_neighbours(axes, result, catalog, 380)
        plot_site.draw_chart(axes, result, wind_from_deg=0)
        figure.savefig(IMAGES / "interference.png")


if __name__ == "__main__":
    main()
