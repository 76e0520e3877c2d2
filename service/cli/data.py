"""`windsite data add`, `list` and `remove`."""

import json
from dataclasses import fields
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from geodata.errors import InputError
from service.cli.common import Data, Json, Lang, directory, print_json, reporting_errors, say
from service.cli.fetching import fetch
from service.file_names import check_suffix, save

app = typer.Typer(help="Manage the layers of a data directory.", no_args_is_help=True, rich_markup_mode=None)
app.command()(fetch)


class Kind(StrEnum):
    DEM = "dem"
    LANDCOVER = "landcover"
    BUILDINGS = "buildings"
    WATER = "water"
    HEIGHTS = "heights"
    PRESSURE = "pressure"


@app.command()
def add(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips that make one layer.")],
    kind: Annotated[Kind, typer.Option(help="What the files hold.")],
    data: Data = None,
    surface: Annotated[bool, typer.Option("--surface", help="The DEM includes buildings and trees.")] = False,
    legend: Annotated[
        str | None, typer.Option(help="worldcover, globeland30, from-glc, clcd, esri, lcz, osm, or a CSV file.")
    ] = None,
    class_field: Annotated[str | None, typer.Option(help="The field that the legend reads, in polygons.")] = None,
    height_field: Annotated[str | None, typer.Option(help="The field of heights in metres.")] = None,
    storeys_field: Annotated[str | None, typer.Option(help="The field that counts storeys.")] = None,
    elevation_field: Annotated[str | None, typer.Option(help="The field of contours' or spots' elevations.")] = None,
    scale: Annotated[
        float | None, typer.Option(help="Metres to one unit of the values, whatever the file says: 0.1 for decimetres.")
    ] = None,
    unknown_height: Annotated[float | None, typer.Option(help="A height that stands for unknown.")] = None,
    crs: Annotated[str | None, typer.Option(help="The true coordinate system, if not the file's own.")] = None,
    layer: Annotated[str | None, typer.Option(help="Which layer or sheet, or layers of a drawing.")] = None,
    match: Annotated[str | None, typer.Option(metavar="PATTERN", help="Which files of a folder or a zip.")] = None,
    nodata: Annotated[float | None, typer.Option(help="A raster's value for no data, if it declares none.")] = None,
    preview: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Save a picture of the layer.")] = None,
    name: Annotated[str | None, typer.Option(help="Default: the file's name.")] = None,
    licence: Annotated[str | None, typer.Option(help="Licence and credit, repeated in every result.")] = None,
    lang: Lang = None,
) -> None:
    """Import files as one layer. The files are not needed afterwards."""
    from rich.console import Console

    from geodata.ingest.options import Options
    from geodata.store.catalog import open_catalog
    from pipelines.layers import add_layer
    from service.cli.data_view import show_layers

    # Each of the options is the flag of the same name.
    flags: dict[str, Any] = context.params | {"kind": kind.value}
    options = Options(**{one.name: flags[one.name] for one in fields(Options)})
    with reporting_errors(context, lang) as words:
        if preview and kind == Kind.PRESSURE:
            raise InputError.of("unused_flag.preview", "preview")
        if preview:
            check_suffix(preview, "preview", [".png"])
        with Console(stderr=True).status(words("importing")):
            info = add_layer(directory(data), files, options, name=name, licence=licence)
        say(words("added", name=info.name), err=False)
        show_layers([info], words, in_full=True)
        if preview:
            from service.figures.preview import preview_png

            added = next(one for one in open_catalog(directory(data)) if one.info.id == info.id)
            save(preview, "preview", preview_png(added, words))


@app.command("list")
def list_(context: typer.Context, data: Data = None, as_json: Json = False, lang: Lang = None) -> None:
    """List the layers."""
    from geodata.store.catalog import list_layers
    from geodata.store.layers import merged
    from service.cli.data_view import show_layers

    with reporting_errors(context, lang) as words:
        infos = list_layers(directory(data))
    if as_json:
        shown = {"name", "kind", "files", "checksum", "licence", "options", "bounds", "notes"}
        print_json(json.dumps([info.model_dump(include=shown) for info in merged(infos)], ensure_ascii=False, indent=2))
    else:
        say(words("data_directory", path=directory(data)), err=False)
        show_layers(infos, words)


@app.command()
def remove(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(help="Names from `windsite data list`.")],
    data: Data = None,
    lang: Lang = None,
) -> None:
    """Remove layers. The files that they came from are not touched."""
    from geodata.store.catalog import remove_layers

    with reporting_errors(context, lang) as words:
        for info in remove_layers(directory(data), names):
            say(words("removed", name=info.name), err=False)
