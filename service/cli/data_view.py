"""Layers at a glance."""

from geodata.files.text import first_few
from geodata.store.layers import LayerInfo, merged
from service.cli.display import Page, columns, text
from service.language import Words

LISTED_FILES = 6


def _contents(info: LayerInfo, words: Words) -> str:
    if info.kind == "buildings":
        return words("footprints", count=info.building_count or 0, share=info.estimated_height_share or 0)
    if info.kind == "pressure":
        return words("pressure_zones", count=info.zone_count or 0)
    parts = (
        words("cells", size=info.resolution_m) if info.resolution_m else None,
        info.options.get("legend"),
        words("surface_model") if info.surface_model else None,
    )
    return ", ".join(filter(None, parts))


def show_layers(infos: list[LayerInfo], words: Words, *, in_full: bool = False) -> None:
    """A table, with what is doubtful under it. `in_full` adds how the files were read."""
    table, page, whole = columns(map(words, ("name", "kind", "extent", "contents", "licence"))), Page(), merged(infos)
    for info in whole:
        extent = ", ".join(f"{edge:.3f}" for edge in info.bounds)
        table.add_row(*map(text, (info.name, info.kind, extent, _contents(info, words), info.licence)))
    page.print(table if whole else words("no_layers"))
    for info in whole if in_full else ():
        files = words("files", count=len(info.files), names=first_few(info.files, LISTED_FILES))
        page.bullets(words("understood"), [files, *map(words.of, info.reading)])
    for info in whole:
        for note in info.notes:
            page.print(text(f"! {info.name}: {words.of(note)}", "yellow"))
