"""Results as Python shows them: a line, an HTML summary, a plot and a GeoDataFrame. What is heavy is imported late."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from geodata.store.catalog import EMPTY, Catalog
from pipelines.explain.study import Study
from pipelines.messages import ranked
from pipelines.models.loads_request import BLOCKS
from pipelines.models.loads_result import Loads
from pipelines.models.result import Assessment, Message
from service.language import Words

if TYPE_CHECKING:
    import geopandas
    from matplotlib.axes import Axes

MOST_CODES = 4
PLOT_INCHES = (6.5, 6.5)


def _line(name: str, values: Iterable[str], warnings: tuple[Message, ...]) -> str:
    found = ranked(warnings)
    codes = list(dict.fromkeys([*(f"{one.code} (high)" for one in found.high), *(one.code for one in found.gaps)]))
    named = ", ".join([*codes[:MOST_CODES], *["..."] * (len(codes) > MOST_CODES)])
    return f"<{name}: {', '.join(values)}; warnings: {len(warnings)}{f', led by {named}' * bool(named)}>"


def _factor(value: float | None) -> str:
    return "not assessed" if value is None else f"{value:g}"


def assessment_line(result: Assessment) -> str:
    """The design values, and the codes of the leading warnings."""
    site, design, interference = result.site, result.design, result.interference
    values = (
        f"w0 {result.basic_pressure.w0_kpa:g} kPa",
        f"roughness {design.roughness}",
        f"eta at 10 m {_factor(design.eta_10m)}",
        f"along-wind interference {_factor(interference.along_wind if interference.status == 'assessed' else None)}",
    )
    return _line(f"Assessment of {site.height_m:g} m at {site.lon}, {site.lat}", values, result.warnings)


def loads_line(result: Loads) -> str:
    """The pressure, the parts that have loads and those that have none, and the codes of the leading warnings."""
    parts = {name: name for name in BLOCKS if getattr(result, name)}
    if on_width := result.structure:
        shears = " and ".join(f"{one.base_shear_kn:g}" for one in (on_width, on_width.second_axis) if one)
        parts["structure"] = f"along-wind base shear {shears} kN"
    refused = (f"{one.part} not assessed" for one in result.refused)
    return _line(
        f"Loads by {result.edition}", (f"{result.pressure_kpa:g} kPa", *parts.values(), *refused), result.warnings
    )


def summary_html(study: Study) -> str:
    """High warnings and what is missing, the tables of the book's first page, and the other warnings folded away."""
    from service.documents.model import Paragraph
    from service.documents.web import block_html
    from service.report.parts import Report
    from service.report.summary import summary_tables

    words = Words(None, ("terms", "report"))
    found = ranked(study.warnings)
    first = [*(words("high_line", text=words.of(one)) for one in found.high), *map(words.of, found.gaps)]
    others = [words.of(one) for one in (*found.medium, *study.wind_tunnel, *found.info)]
    alerts, folded = ("".join(block_html(Paragraph(text)) for text in texts) for texts in (first, others))
    tables = "".join(map(block_html, summary_tables(Report(study, EMPTY, words))))
    rest = f"<details><summary>{words('other_warnings', count=len(others))}</summary>{folded}</details>" * bool(others)
    # Without these classes, a notebook typesets whatever a user wrote between two dollar signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width:50em">'
        f'<div style="border-left:3px solid #c0392b;padding-left:.7em">{alerts}</div>{tables}{rest}</div>'
    )


def plot_site(result: Assessment, catalog: Catalog, axes: "Axes | None") -> "Axes":
    """The book's site plan, on these axes or on a new figure of pyplot."""
    from matplotlib import pyplot, rc_context

    from service.figures.canvas import lettering
    from service.figures.site import draw_rose

    # Made outside the block, which would undo the settings that a notebook chooses at its first figure.
    axes = axes or pyplot.figure(figsize=PLOT_INCHES, layout="constrained").add_subplot()
    with rc_context(lettering()):
        draw_rose(axes, result, catalog, Words(None, ("terms", "report")))
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set_fontfamily(lettering()["font.family"])
    return axes


def site_frame(result: Assessment, catalog: Catalog) -> "geopandas.GeoDataFrame":
    """The features of the GeoJSON export."""
    import geopandas

    from service.geojson import assessment_geojson

    return geopandas.GeoDataFrame.from_features(assessment_geojson(result, catalog), crs=4326)
