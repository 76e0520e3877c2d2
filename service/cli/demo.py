"""`windsite demo`."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import Json, Lang, print_json, reporting_errors


def demo(
    data: Annotated[Path, typer.Option(help="Where to build the region.")] = Path("windsite-demo"),
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Build a made-up region and assess a site in it. Needs no download."""
    from geodata.catalog import open_catalog
    from pipelines.assessment import assess_request
    from pipelines.demo import FRAME, REQUEST, build_region
    from service.cli.assessment_view import show_assessment

    with reporting_errors(lang) as words:
        typer.echo(words("demo_start", directory=data), err=True)
        build_region(data)
        result = assess_request(REQUEST, open_catalog(data))
    if as_json:
        print_json(result.model_dump_json(indent=2))
        return
    show_assessment(result, words)
    typer.echo(f"\n{words('demo_next')}")
    typer.echo(
        f'  windsite assess --lon {FRAME.lon - 0.01:.3f} --lat {FRAME.lat + 0.005:.3f} --height 60 --data "{data}"'
    )
