"""`windsite loads`."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import AllWarnings, Data, Json, Lang, Online, print_json, reporting_errors
from service.cli.fetching import catalog_for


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
        catalog = catalog_for(request.site, data, online, words)
        result = loads_request(request, catalog)
    if as_json:
        print_json(result.model_dump_json(indent=2))
    else:
        from service.cli.loads_view import show_loads

        show_loads(result, catalog, words, all_warnings=all_warnings)
