"""Redraw the pictures of the manual from made-up and built-in data: `python -m tools.draw_docs`."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from PIL import Image

import windsite
from benchmarks.serving import chromium, serving
from geodata.store.catalog import open_catalog
from pipelines import demo
from pipelines.assessment import assess_request
from pipelines.core.pressure.contour_map import isolines
from pipelines.explain.evidence import gather_evidence
from pipelines.portfolio.files import Source, load_sites
from pipelines.portfolio.job import Job, run_job, scheme_effects
from pipelines.runs.task import make_task
from service.figures import site as figures
from service.figures.canvas import drawing
from service.figures.scheme import Coloured, draw_scheme
from service.language import Language, Words
from windcodes.gb50009.interference import chart_percents, charts
from windcodes.gb50009.pressure import stations

IMAGES = Path(__file__).parents[1] / "docs" / "images"
EXAMPLES = Path(__file__).parents[1] / "examples"
FADE_MS = 1000
AREA = (119.525, 33.613, 119.565, 33.634)


@contextmanager
def _picture(name: str, width_in: float, height_in: float) -> Iterator[Axes]:
    with drawing(width_in, height_in) as figure:
        yield figure.add_subplot()
        figure.savefig(IMAGES / f"{name}.png", dpi=100)


def _draw_chart(axes: Axes, width_m: float) -> None:
    """The along-wind interference chart for the wind from the north."""
    east_m, north_m = np.meshgrid(np.linspace(*axes.get_xlim(), 400), np.linspace(*axes.get_ylim(), 400))
    along_wind = np.vectorize(lambda upwind_b, sideways_b: chart_percents(charts(), upwind_b, sideways_b).along_wind)
    percents = along_wind(north_m / width_m, east_m / width_m)
    axes.contourf(east_m, north_m, percents, [2.5, 7.5, 100], colors=["#9e9ac8", "#54278f"], alpha=0.35)
    axes.set_title("Wind from the north: along-wind factor 1.05 (light) and 1.10 (dark)")


def _draw_pressure(axes: Axes) -> None:
    scale = Normalize(0.3, 1.0)
    colours = ScalarMappable(scale, "turbo")
    for line in isolines():
        axes.plot(*line.lonlat.T, color=colours.cmap(scale(line.w0_kpa)), linewidth=1.2)
    lons, lats, values = zip(*((one.lon, one.lat, one.w50_kpa) for one in stations()), strict=True)
    axes.scatter(lons, lats, 12, values, norm=scale, cmap=colours.cmap, linewidths=0)
    axes.set(aspect=1.2, xlabel="°E", ylabel="°N", title="Stations of table E.5 and isolines of figure E.6.3")
    axes.figure.colorbar(colours, ax=axes, label="w0, kPa", extend="max", shrink=0.8)


def _draw_page(data: Path) -> None:
    site = demo.REQUEST
    with serving({"WINDSITE_DATA": data}) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1360, "height": 860})
        page.goto(f"{server.url}/#lon={site.lon}&lat={site.lat}&height_m={site.height_m}&wind=247.5&lang=en")
        page.wait_for_selector(".sector")
        page.wait_for_selector(".leaflet-tile:not(.leaflet-tile-loaded)", state="detached")
        page.wait_for_timeout(FADE_MS)
        page.screenshot(path=IMAGES / "map.jpg", quality=85)


def _draw_area(data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "area.tif"
        windsite.area(path=path, box=AREA, height_m=30, cell_m=25, data=data, workers=1, lang="en")
        picture = Image.open(path.with_suffix(".png")).convert("RGB")
    picture.thumbnail((1000, 1000))
    picture.quantize(128).save(IMAGES / "area.png", optimize=True)


def _draw_scheme(data: Path, words: Words) -> None:
    task = make_task(data, demo.REQUEST.directions, "none")
    with closing(Job(None, "")) as job, _picture("scheme", 6.4, 5.4) as axes:
        load_sites(job, Source(EXAMPLES / "scheme.csv", scheme=True))
        run_job(job, task, 1, None)
        job.finish()
        effects, column = scheme_effects(job, task), "peak_pressure_kpa"
        planned = [
            Coloured(one.id, effects.planned[one.source_row].outline, one.values[column]) for one in job.results()
        ]
        draw_scheme(axes, effects, planned, words(column), (), words)


def main() -> None:
    """Draw them all."""
    with _picture("basic-pressure", 8, 5.2) as axes:
        _draw_pressure(axes)
    with tempfile.TemporaryDirectory() as scratch:
        demo.build_region(Path(scratch))
        _draw_page(Path(scratch))
        _draw_area(Path(scratch))
        catalog = open_catalog(scratch)
        result, words = assess_request(demo.REQUEST, catalog), Words(Language.EN, ("terms", "report"))
        _draw_scheme(Path(scratch), words)
        evidence = gather_evidence(result, catalog)
        with _picture("roughness", 6, 5.8) as axes:
            figures.draw_rose(axes, result, catalog, words)
        with _picture("topography", 7.5, 2.8) as axes:
            figures.draw_profile(axes, next(filter(None, evidence.profiles[11:])), result.site, words)
        with _picture("interference", 6, 5.8) as axes:
            figures.draw_neighbours(axes, result, evidence, catalog, words)
            _draw_chart(axes, result.interference.subject.width_m if result.interference.subject else 0)


if __name__ == "__main__":
    main()
