"""The pictures have fixed margins, which must hold their lettering."""

import json

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from geodata.store.catalog import EMPTY, open_catalog
from pipelines.demo import FRAME
from pipelines.explain.study import parse_any
from service.figures import canvas
from service.figures.basemap import _bilinear
from service.language import Language, Words
from service.report.book import calculation_book

SHED = {"height_m": 8, "width_m": 160.5, "depth_m": 124.5}
TOWER = {"width_m": 112.5, "depth_m": 100.5, "period_s": 9, "damping": 0.04}
REQUESTS = {
    "the longest numbers": {"site": {"lon": FRAME.lon, "lat": FRAME.lat, "height_m": 550}, "structure": TOWER},
    "walls and roof": {"parameters": {"w0_kpa": 0.6, "roughness": "B"}, "cladding": SHED, "envelope": SHED},
}


@pytest.mark.parametrize("name", REQUESTS)
def test_no_lettering_is_cut_off_or_overprinted(name, demo_data, monkeypatch):
    checked = []

    def check(figure, *_, **__):
        renderer = FigureCanvasAgg(figure).get_renderer()
        used, axes = figure.get_tightbbox(renderer), figure.axes[0]
        assert min(used.min) > -0.01
        assert max(used.max - figure.get_size_inches()) < 0.01
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            ticks = [one.get_window_extent(renderer) for one in axis.get_ticklabels()]
            assert axis.label.get_window_extent(renderer).count_overlaps(ticks) == 0
        checked.append(figure)
        return b""

    monkeypatch.setattr(canvas, "_drawn", check)
    catalog = open_catalog(demo_data) if "site" in REQUESTS[name] else EMPTY
    calculation_book(parse_any(json.dumps(REQUESTS[name])), Words(Language.EN), catalog)
    assert len(checked) >= 2


def test_a_plane_is_stretched_exactly_and_stays_level_beyond_its_edges():
    plane = (10 * np.arange(6)[:, None] + np.arange(4))[..., None].astype(np.uint8)
    rows, cols = np.array([5.5, 3.75, 3.0, 9.0]), np.array([-2.0, 0.5, 1.25, 4.0])
    expected = np.array([50, 32.5, 25, 50])[:, None] + np.array([0, 0, 0.75, 3])
    assert _bilinear(plane, rows, cols)[..., 0] == pytest.approx(expected)
