"""Results as Python shows them: an HTML summary, a plot and a GeoDataFrame. What is heavy is imported late."""

from typing import TYPE_CHECKING

from geodata.store.catalog import EMPTY, Catalog
from pipelines.explain.study import Study
from pipelines.models.result import Assessment
from pipelines.tell.ranking import ranked
from service.language import Words

if TYPE_CHECKING:
    import geopandas
    from matplotlib.axes import Axes

PLOT_INCHES = (6.5, 6.5)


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
    summary = words("other_warnings", count=len(others))
    rest = f"<details><summary>{summary}</summary>{folded}</details>" if others else ""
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
