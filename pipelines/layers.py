"""Adding a layer of any kind to a data directory."""

from pathlib import Path

from geodata.ingest import add
from geodata.ingest.options import Options
from geodata.store.layers import LayerInfo


def add_layer(
    directory: Path, paths: list[Path], options: Options, *, name: str | None = None, licence: str | None = None
) -> LayerInfo:
    """Import files as one layer. It replaces an earlier import of the same files as the same kind."""
    if options.kind == "pressure":
        # The table readers bring the whole site chain with them, which the other kinds can do without.
        from pipelines.pressure_tables.importer import import_pressures

        return add.add_table(directory, paths, options, import_pressures, name=name, licence=licence)
    return add.add_layer(directory, paths, options, name=name, licence=licence)
