"""The style that QGIS loads from beside a raster of the same name."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pipelines.area.cells import BANDS
from service.figures.area import RAMP, category_keys, ramp_keys
from service.language import Words


def qgis_style(ranges: Mapping[str, tuple[float, float]], words: Words) -> bytes:
    """Of the peak pressure, or of the roughness if no cell has one. `ranges` are those of the bands."""
    if "peak_pressure_kpa" in ranges:
        band, kind = "peak_pressure_kpa", "INTERPOLATED"
        keys = zip(ramp_keys(ranges[band]), RAMP, strict=False)
        stops = [(kpa, colour, f"{label} kPa") for (kpa, label), colour in keys]
    else:
        band, kind = "roughness", "EXACT"
        stops = [(number, *key) for number, key in enumerate(category_keys(words), 1)]
    low, high = str(stops[0][0]), str(stops[-1][0])
    root = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(SubElement(root, "pipe"), "rasterrenderer", type="singlebandpseudocolor", opacity="1")
    renderer.attrib |= {"band": str(BANDS.index(band) + 1), "classificationMin": low, "classificationMax": high}
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType=kind, clip="0")
    shader.attrib |= {"minimumValue": low, "maximumValue": high}
    for value, colour, label in stops:
        SubElement(shader, "item", value=str(value), color=colour, alpha="255", label=label)
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    indent(root)
    return f"<!DOCTYPE qgis>\n{tostring(root, 'unicode')}\n".encode()
