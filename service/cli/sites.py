"""`windsite assess` and `windsite loads`, which print the result for one site."""

from pathlib import Path
from typing import Annotated

import typer

from geodata.errors import InputError
from service.cli.common import AllWarnings, Data, Json, Lang, Online, print_json, reporting_errors
from service.cli.fetching import catalog_for


def _is_pair(text: str) -> bool:
    from geodata.files.quantities import coordinate_pair

    try:
        return bool(coordinate_pair(text))
    except ValueError:
        return False


def assess(
    context: typer.Context,
    request_file: Annotated[
        Path | None, typer.Argument(metavar="[REQUEST.json]", help="A whole request, in place of the site flags.")
    ] = None,
    lon: Annotated[
        str | None, typer.Option(help="Longitude, the easting in a projected --crs, or both coordinates.")
    ] = None,
    lat: Annotated[str | None, typer.Option(help="Latitude, or the northing in a projected --crs.")] = None,
    place: Annotated[
        str | None, typer.Option(metavar="NAME", help="A town or county, in place of --lon and --lat.")
    ] = None,
    height: Annotated[float | None, typer.Option(help="Building height in metres.")] = None,
    crs: Annotated[
        str | None, typer.Option(help="wgs84 (default), cgcs2000, gcj02, bd09, bd09mc, cgcs2000:114 or an EPSG code.")
    ] = None,
    directions: Annotated[int | None, typer.Option(help="8, 12, 16 (default), 24 or 36.")] = None,
    w0: Annotated[float | None, typer.Option("--w0", help="Use this basic pressure, in kPa.")] = None,
    flow_check: Annotated[bool, typer.Option("--flow-check", help="Set a flow model's factor beside eta.")] = False,
    data: Data = None,
    online: Online = False,
    all_warnings: AllWarnings = False,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Derive the basic pressure, roughness, topography factor and interference of a site."""
    from pipelines.assessment import assess_request
    from pipelines.models.parsing import parse, parse_file
    from pipelines.models.request import AssessRequest

    if place is not None and (lon, lat) == (None, None) and _is_pair(place):
        lon, place = place, None
    flags = {"lon": lon, "lat": lat, "height_m": height, "crs": crs, "directions": directions}
    given: dict[str, object] = {name: value for name, value in flags.items() if value is not None}
    if w0 is not None:
        given["overrides"] = {"w0_kpa": w0}
    with reporting_errors(context, lang) as words:
        has_point = lon is not None and (lat is not None or _is_pair(lon))
        located = has_point if place is None else (lon, lat, crs) == (None, None, None)
        if (given or place is not None) if request_file else not located or height is None:
            raise InputError.of("bad_arguments.assess", "lon, lat, height")
        notes = []
        if place is not None:
            from pipelines.places import place_named

            found, warning = place_named(place)
            given |= {"lon": found.lon, "lat": found.lat}
            notes.append(warning)
        request = parse_file(AssessRequest, request_file) if request_file else parse(AssessRequest, given)
        if flow_check:
            request = request.model_copy(update={"flow_check": True})
        catalog = catalog_for(request, data, words, online=online)
        result = assess_request(request, catalog.noting([*notes, *catalog.notes]))
    if as_json:
        print_json(result.model_dump_json(indent=2))
    else:
        from service.cli.assessment_view import show_assessment

        show_assessment(result, words, all_warnings=all_warnings)


def loads(
    context: typer.Context,
    request_file: Annotated[Path, typer.Argument(metavar="REQUEST.json", help="A site or parameters, and a building.")],
    data: Data = None,
    online: Online = False,
    all_warnings: AllWarnings = False,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Calculate the loads on structures, cladding and roofs."""
    from pipelines.loads.calculate import loads_request
    from pipelines.models.loads_request import LoadsRequest
    from pipelines.models.parsing import LARGEST_LOADS_FILE_BYTES, parse_file

    with reporting_errors(context, lang) as words:
        request = parse_file(LoadsRequest, request_file, LARGEST_LOADS_FILE_BYTES)
        catalog = catalog_for(request, data, words, online=online)
        result = loads_request(request, catalog)
    if as_json:
        print_json(result.model_dump_json(indent=2))
    else:
        from service.cli.loads_view import show_loads

        show_loads(result, catalog, words, all_warnings=all_warnings)
