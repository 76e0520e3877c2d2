"""`windsite data add`, `list` and `remove`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.common import Json, Lang, RequiredData, print_json, printable, reporting_errors
from service.language import Words

if TYPE_CHECKING:
    from geodata.layers import LayerInfo

app = typer.Typer(help="Manage the layers of a data directory.", no_args_is_help=True, rich_markup_mode=None)


class Kind(StrEnum):
    DEM = "dem"
    LANDCOVER = "landcover"
    BUILDINGS = "buildings"
    WATER = "water"
    HEIGHTS = "heights"


def _contents(info: "LayerInfo", words: Words) -> str:
    if info.kind == "buildings":
        return words("footprints", count=info.building_count, share=info.estimated_height_share)
    parts = (
        words("cells", size=info.resolution_m),
        info.options.get("legend"),
        words("surface_model") * info.surface_model,
    )
    return ", ".join(filter(None, parts))


def _show(infos: list["LayerInfo"], words: Words) -> None:
    from service.cli.display import Page, columns, text

    table = columns(map(words, ("name", "kind", "extent", "contents", "licence")))
    for info in infos:
        extent = ", ".join(f"{edge:.3f}" for edge in info.bounds)
        table.add_row(*map(text, (info.name, info.kind, extent, _contents(info, words), info.licence)))
    page = Page()
    page.print(table)
    for info in infos:
        for note in info.notes:
            page.print(text(f"! {info.name}: {words.of(note)}", "yellow"))


@app.command()
def add(
    files: Annotated[list[Path], typer.Argument(help="One file, or the tiles of one layer.")],
    data: RequiredData,
    kind: Annotated[Kind, typer.Option(help="What the files hold.")],
    surface: Annotated[bool, typer.Option("--surface", help="The DEM includes buildings and trees.")] = False,
    legend: Annotated[str | None, typer.Option(help="worldcover, lcz, osm, or a CSV file.")] = None,
    class_field: Annotated[str | None, typer.Option(help="The field that the legend reads, in polygons.")] = None,
    height_field: Annotated[str | None, typer.Option(help="The field of heights in metres, or of storeys.")] = None,
    unknown_height: Annotated[float | None, typer.Option(help="A height that stands for unknown.")] = None,
    crs: Annotated[str | None, typer.Option(help="The true coordinate system, if not the file's own.")] = None,
    layer: Annotated[str | None, typer.Option(help="Which layer of a GeoPackage.")] = None,
    name: Annotated[str | None, typer.Option(help="Default: the file's name.")] = None,
    licence: Annotated[str | None, typer.Option(help="Licence and credit, repeated in every result.")] = None,
    lang: Lang = None,
) -> None:
    """Import files as one layer. The files are not needed afterwards."""
    from rich.console import Console

    from geodata.ingest.add import add_layer
    from geodata.ingest.options import Options

    options = Options(kind.value, surface, legend, class_field, height_field, unknown_height, crs, layer)
    with reporting_errors(lang) as words, Console(stderr=True).status(words("importing")):
        info = add_layer(data, files, options, name=name, licence=licence)
    typer.echo(printable(words("added", name=info.name)))
    _show([info], words)


@app.command("list")
def list_(data: RequiredData, as_json: Json = False, lang: Lang = None) -> None:
    """List the layers."""
    from geodata.catalog import list_layers

    with reporting_errors(lang) as words:
        infos = list_layers(data)
    if as_json:
        shown = {"name", "kind", "files", "checksum", "licence", "options", "bounds", "notes"}
        print_json(json.dumps([info.model_dump(include=shown) for info in infos], ensure_ascii=False, indent=2))
    elif infos:
        _show(infos, words)
    else:
        typer.echo(words("no_layers"))


@app.command()
def remove(
    names: Annotated[list[str], typer.Argument(help="Names from `windsite data list`.")],
    data: RequiredData,
    lang: Lang = None,
) -> None:
    """Remove layers. The files that they came from are not touched."""
    from geodata.catalog import remove_layers

    with reporting_errors(lang) as words:
        for info in remove_layers(data, names):
            typer.echo(printable(words("removed", name=info.name)))
