"""Figures that look the same on every machine."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy
from PIL import Image
from pylopdf_fonts_zh_cn import sans_path

DPI = 170
LABEL_IN = 0.17


@cache
def _font_name() -> str:
    font_manager.fontManager.addfont(sans_path())
    return font_manager.FontProperties(fname=sans_path()).get_name()


def lettering() -> Any:
    """Settings under which Chinese can be drawn, and text is never read as a formula."""
    return {"font.family": [_font_name(), "DejaVu Sans"], "text.parse_math": False}


@contextmanager
def drawing(width_in: float, height_in: float, *, fitted: bool = True) -> Iterator[Figure]:
    """A figure, to be drawn and saved inside the block. Its margins are fitted to its lettering, or left alone."""
    style = lettering() | {
        "font.size": 8.5,
        "axes.formatter.useoffset": False,
        "axes.titlesize": 9,
        "axes.titley": 1,
        "axes.edgecolor": "#8794a1",
        "axes.linewidth": 0.6,
        "hatch.linewidth": 0.4,
        "legend.frameon": False,
    }
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width_in, height_in), dpi=DPI, layout="constrained" if fitted else None)


def with_margins(figure: Figure, left_in: float, bottom_in: float, right_in: float, top_in: float) -> Axes:
    """Axes whose labels stand at the outer edge of their margins, so that no tick need be measured."""
    width_in, height_in = figure.get_size_inches()
    figure.subplots_adjust(left_in / width_in, bottom_in / height_in, 1 - right_in / width_in, 1 - top_in / height_in)
    axes = figure.add_subplot()
    axes.xaxis.set_label_coords(0.5, 0, offset_copy(axes.transAxes, figure, y=LABEL_IN - bottom_in))
    axes.yaxis.set_label_coords(0, 0.5, offset_copy(axes.transAxes, figure, x=LABEL_IN - left_in))
    return axes


def _drawn(figure: Figure, form: str, **options: Any) -> bytes:
    canvas: Any = FigureCanvasAgg(figure)
    file = io.BytesIO()
    canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(file, form, dpi=(DPI, DPI), **options)
    # A figure is full of cycles, so its pixels would stay until the collector comes.
    del canvas.renderer
    return file.getvalue()


def png(figure: Figure) -> bytes:
    """Compressed lightly: the usual level takes twice as long, to save a tenth."""
    return _drawn(figure, "PNG", compress_level=1)


def jpeg(figure: Figure) -> bytes:
    """For shaded ground, which is slow to write and large as a PNG. Full colour keeps the lettering sharp."""
    return _drawn(figure, "JPEG", quality=95, subsampling=0)
