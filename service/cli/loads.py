"""`windsite loads`."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import Data, Json, Lang, print_json, reporting_errors


def loads(
    request_file: Annotated[Path, typer.Argument(metavar="REQUEST.json", help="A site or parameters, and a building.")],
    data: Data = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Calculate storey forces and cladding pressures."""
    from geodata.catalog import open_catalog
    from pipelines.loads.calculate import loads_request
    from pipelines.models.loads_request import LoadsRequest
    from pipelines.models.parsing import parse_file

    with reporting_errors(lang) as words:
        result = loads_request(parse_file(LoadsRequest, request_file), open_catalog(data))
    if as_json:
        print_json(result.model_dump_json(indent=2))
    else:
        from service.cli.loads_view import show_loads

        show_loads(result, words)
