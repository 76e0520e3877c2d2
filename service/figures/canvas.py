"""Figures that look the same on every machine."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from pylopdf_fonts_zh_cn import sans_path

DPI = 170


@cache
def _font_name() -> str:
    font_manager.fontManager.addfont(sans_path())
    return font_manager.FontProperties(fname=sans_path()).get_name()


def lettering() -> Any:
    """Settings under which Chinese can be drawn, and text is never read as a formula."""
    return {"font.family": [_font_name(), "DejaVu Sans"], "text.parse_math": False}


@contextmanager
def drawing(width_in: float, height_in: float) -> Iterator[Figure]:
    """A figure, to be drawn and saved inside the block."""
    style = lettering() | {
        "font.size": 8.5,
        "axes.formatter.useoffset": False,
        "axes.titlesize": 9,
        "axes.edgecolor": "#8794a1",
        "axes.linewidth": 0.6,
        "hatch.linewidth": 0.4,
        "legend.frameon": False,
    }
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width_in, height_in), dpi=DPI, layout="constrained")


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", metadata={"Software": None})
    return file.getvalue()
