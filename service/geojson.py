"""An assessment as GeoJSON, with flat properties that a GIS can style."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from geodata.coordinates.frame import Frame, unit_vectors
from geodata.store.catalog import Catalog
from pipelines.core.site import locate
from pipelines.core.surroundings import standing_at
from pipelines.explain.evidence import neighbour_outline
from pipelines.models.result import Assessment, Direction

MEDIA_TYPE = "application/geo+json"
ARC_POINTS = 9

Feature = dict[str, Any]


def feature(shape: shapely.Geometry, **properties: object) -> Feature:
    """A WGS 84 geometry, to a centimetre and wound as RFC 7946 asks."""
    tidy = shapely.orient_polygons(shapely.transform(shape, lambda xy: xy.round(7)))
    return {"type": "Feature", "geometry": shapely.geometry.mapping(tidy), "properties": properties}


def collection(features: list[Feature]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def _site(result: Assessment) -> Feature:
    return feature(
        shapely.Point(result.site.lon, result.site.lat),
        kind="site",
        project=result.request.project,
        **result.site.model_dump(exclude={"lon", "lat"}),
        w0_kpa=result.basic_pressure.w0_kpa,
        **result.design.model_dump(),
        along_wind=result.interference.along_wind,
        across_wind=result.interference.across_wind,
        warnings="; ".join(dict.fromkeys(one.code for one in result.warnings)),
    )


def _direction(result: Assessment, one: Direction, frame: Frame) -> Iterator[Feature]:
    half_deg, topography = 180 / len(result.directions), one.topography
    arc_m = unit_vectors(one.wind_from_deg + np.linspace(-half_deg, half_deg, ARC_POINTS)) * result.site.fetch_m
    yield feature(
        shapely.Polygon(frame.to_lonlat(np.vstack([[0, 0], arc_m]))),
        kind="sector",
        wind_from_deg=one.wind_from_deg,
        roughness=one.roughness.category,
        **one.roughness.model_dump(include={"basis", "coverage", "half_circle_height_m", "borderline"}),
        feature=topography.feature if topography.status == "assessed" else "not_assessed",
        **topography.model_dump(include={"eta_10m", "eta_top"}),
        **one.interference.model_dump(exclude={"status"}),
    )
    for slope in topography.slopes:
        if slope.crest_upwind_m is not None:
            crest = frame.to_lonlat(unit_vectors(np.array(slope.profile_from_deg)) * slope.crest_upwind_m)
            yield feature(shapely.Point(crest), kind="crest", wind_from_deg=one.wind_from_deg, **slope.model_dump())


def _buildings(result: Assessment, catalog: Catalog) -> Iterator[Feature]:
    if subject := result.interference.subject:
        yield feature(shapely.Polygon(subject.footprint), kind="subject", **subject.model_dump(exclude={"footprint"}))
    for one in result.interference.neighbours:
        yield feature(
            shapely.Polygon(neighbour_outline(one, catalog)),
            kind="neighbour",
            **one.model_dump(exclude={"lon", "lat", "facing_wall_factors"}),
            facing_wall_factor=one.facing_wall_factors[0] if one.facing_wall_factors else None,
        )


def assessment_geojson(result: Assessment, catalog: Catalog) -> dict[str, Any]:
    """The site, its sectors out to the fetch, the crests, the subject and the listed neighbours."""
    frame = Frame.at(result.site.lon, result.site.lat)
    directions = [found for one in result.directions for found in _direction(result, one, frame)]
    about = result.model_dump(mode="json", include={"schema_version", "warnings", "sources"})
    standing = standing_at(locate(result.request), catalog)
    return collection([_site(result), *directions, *_buildings(result, standing)]) | about


def coverage_geojson(catalog: Catalog) -> dict[str, Any]:
    """Where each layer or downloaded dataset has data."""
    outlines = defaultdict(list)
    for layer in catalog:
        outlines[layer.info.name, layer.info.kind].append(layer.coverage())
    joined = {key: shapely.union_all(shapes) for key, shapes in outlines.items()}
    return collection([feature(shape, name=name, kind=kind) for (name, kind), shape in joined.items() if shape])
