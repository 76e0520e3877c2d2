"""`windsite report` and `windsite export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import Data, Lang, Online, reporting_errors, say
from service.cli.fetching import catalog_for
from service.exports.formats import FORMATS, REPORT_FORMATS, Target, export_file, form_of, read_request, report_file
from service.file_names import save

RequestFile = Annotated[Path, typer.Argument(metavar="REQUEST.json", help="An assess request or a loads request.")]


def report(
    context: typer.Context,
    request_file: RequestFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .html or .docx file.")],
    data: Data = None,
    online: Online = False,
    lang: Lang = None,
) -> None:
    """Write the calculation book."""
    with reporting_errors(context, lang) as words:
        form = form_of(output, "output", REPORT_FORMATS)
        request = read_request(request_file, output)
        catalog = catalog_for(request, data, words, online=online)
        save(output, "output", report_file(request, form, words, catalog))
        say(words("wrote", path=output))


def export(
    context: typer.Context,
    request_file: RequestFile,
    to: Annotated[Target, typer.Option(case_sensitive=False, help="What the file is for.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Default: standard output. Ends in .csv, .xlsx, .s2k or .mgt.")
    ] = None,
    nodes: Annotated[
        str | None, typer.Option(help="For midas and sap2000: each storey's node, as 101,201,305 or 101..1201.")
    ] = None,
    storey_names: Annotated[
        str | None, typer.Option(help="For etabs: as L1,L2,Roof or Story3..Story14. Default: Story1 upwards.")
    ] = None,
    centre: Annotated[
        str | None, typer.Option(metavar="X,Y", help="For etabs: the centre of the plan in the model, in metres.")
    ] = None,
    data: Data = None,
    online: Online = False,
    lang: Lang = None,
) -> None:
    """Write the site parameters or the loads for another program."""
    from service.exports.placement import Placement

    with reporting_errors(context, lang) as words:
        # A workbook is nothing to print.
        output = output or (Path(f"{request_file.stem}-windsite.xlsx") if to == Target.XLSX else None)
        form = form_of(output, "output", FORMATS[to]) if output else FORMATS[to][0]
        request = read_request(request_file, output)
        catalog = catalog_for(request, data, words, online=online)
        placement = Placement(nodes, storey_names, centre)
        contents = export_file(request, to, form, placement, words.of_files("terms", "terminal"), catalog)
        if output:
            save(output, "output", contents)
            say(words("wrote", path=output))
        else:
            sys.stdout.buffer.write(contents)
