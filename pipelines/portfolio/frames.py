"""Portfolios as data frames."""

import os
import warnings
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from geodata.errors import InputError
from pipelines.assessment import chosen_data
from pipelines.portfolio.job import Job, run_job, scheme_effects
from pipelines.runs.task import make_task
from pipelines.sheets.columns import Layout, read_header
from pipelines.sheets.features import frame_table
from pipelines.sheets.reading import reading_of, sampled
from pipelines.sheets.tables import INPUT_PREFIX, RESULT_COLUMNS, Table, at, kept_columns

if TYPE_CHECKING:
    import pandas as pd

    from pipelines.portfolio.files import Source

Sites = TypeVar("Sites", bound="pd.DataFrame")

_NULLABLE: dict[type, Any] = {int: "Int64", bool: "boolean"}


def read_frame(sites: object, source: "Source") -> tuple[Table, Layout]:
    """A data frame as a table of sites, read by the flags of `source`, and what its columns hold."""
    import pandas as pd

    if not isinstance(sites, pd.DataFrame):
        raise InputError.of("bad_value.not_a_frame", "sites")
    if source.layer:
        raise InputError.of("unused_flag.layer_of_frame", "layer")
    table = frame_table(source.path, sites, source.crs)
    if source.scheme:
        from pipelines.scheme.rows import as_scheme

        return as_scheme(table, source.columns, source.crs, source.height_m)
    layout = read_header(table, source.columns, source.crs, source.height_m)
    return sampled(table, layout), layout


def _read_masterplan(source: "Source") -> tuple["pd.DataFrame", Table, Layout]:
    import pandas as pd

    from pipelines.portfolio.files import open_source

    with open_source(source) as (table, layout):
        cells = [[at(row.cells, index) for index in range(len(table.header))] for row in table.rows]
    return pd.DataFrame(cells, columns=table.header), table, layout


def _with_results(frame: Any, rows: list[dict[str, Any]]) -> Any:
    """All columns are joined at once, since pandas takes longer to add one than to fill it."""
    import pandas as pd

    def column(name: str, kind: type) -> Any:
        values = [row[name] for row in rows]
        if kind in _NULLABLE:
            return pd.array(values, _NULLABLE[kind])
        return np.array(values, float if kind is float else object)

    columns = {name: column(name, kind) for name, kind in RESULT_COLUMNS.items()}
    kept = frame.iloc[:, list(kept_columns(list(map(str, frame.columns))))]
    kept = kept.rename(columns={name: INPUT_PREFIX + name for name in RESULT_COLUMNS})
    if frame.columns.nlevels > 1:
        return kept.assign(**columns)
    results = pd.DataFrame(columns, frame.index)
    results.columns.name = frame.columns.name
    joined: Any = pd.concat([kept, results], axis=1)
    # A subclass keeps its metadata.
    return joined.__finalize__(frame)


def batch(
    sites: Sites | str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    crs: str | int | None = None,
    height_m: float | None = None,
    directions: int = 16,
    columns: Mapping[str, str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    scheme: bool = False,
    layer: str | None = None,
) -> Sites:
    """Assess every row of a DataFrame or GeoDataFrame, and return a copy with the result columns added.

    A bad row gets `status` "error" and its cause. The arguments are the flags of `windsite batch`
    (docs/portfolios.md). Raises `InputError` only for what concerns the whole table. `attrs` of the result has the
    `columns` that were read and the `unused_columns`; one that looks like a field draws a `UserWarning`.

    With `scheme` the buildings stand together (docs/schemes.md), and `sites` may be the path of a masterplan.
    `attrs["affected"]` then lists the existing buildings that they affect, or is None if that was not assessed.
    """
    from pipelines.portfolio.files import Source

    source = Source(Path("sites"), None if crs is None else str(crs), height_m, layer, columns or {}, scheme=scheme)
    frame: Any = sites
    if scheme and isinstance(sites, str | os.PathLike):
        frame, table, layout = _read_masterplan(replace(source, path=Path(sites)))
    else:
        table, layout = read_frame(sites, source)
    task, reading = make_task(chosen_data(data), directions, "none"), reading_of(table, layout, source.columns)
    for note in reading.warnings:
        warnings.warn(note.message, stacklevel=2)
    with closing(Job(None, "")) as job:
        job.load(table, layout)
        run_job(job, task, workers, scheduler)
        job.finish()
        effects = scheme_effects(job, task) if scheme else None
        joined: Sites = _with_results(frame, [one.values for one in job.results()])
    joined.attrs = {**frame.attrs, "columns": reading.columns, "unused_columns": reading.unused_columns}
    if effects:
        for warning in effects.warnings:
            warnings.warn(warning.message, stacklevel=2)
        joined.attrs["affected"] = effects.rows() if effects.status == "assessed" or effects.affected else None
    return joined
