"""Portfolios as data frames."""

import os
from collections.abc import Mapping
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from geodata.errors import InputError
from pipelines.assessment import chosen_data
from pipelines.portfolio.columns import read_header
from pipelines.portfolio.job import Job
from pipelines.portfolio.outcomes import RESULT_COLUMNS
from pipelines.portfolio.rows import Row
from pipelines.portfolio.run import make_task, run_job
from pipelines.portfolio.tables import INPUT_PREFIX, geometry_mover, kept_columns, make_table

if TYPE_CHECKING:
    import pandas as pd

Sites = TypeVar("Sites", bound="pd.DataFrame")

_DTYPES: dict[type, str] = {str: "object", float: "float64", int: "Int64", bool: "boolean"}


def batch(
    sites: Sites,
    *,
    data: str | os.PathLike[str] | None = None,
    crs: str | int | None = None,
    height_m: float | None = None,
    directions: int = 16,
    columns: Mapping[str, str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Sites:
    """Assess every row of a DataFrame or GeoDataFrame, and return a copy with the result columns added.

    A bad row gets `status` "error" and its cause. The arguments are the flags of `windsite batch`
    (docs/portfolios.md). Raises `InputError` only for what concerns the whole table.
    """
    import pandas as pd

    if not isinstance(sites, pd.DataFrame):
        raise InputError(
            "bad_value", "sites", "Give a DataFrame or a GeoDataFrame.", "应为 DataFrame 或 GeoDataFrame。"
        )
    crs_name, geometry = None if crs is None else str(crs), getattr(sites, "active_geometry_name", None)
    attributes = pd.DataFrame(sites).drop(columns=[geometry] if geometry else [])
    shapes = geometry_mover(sites.crs, crs_name)(sites[geometry].to_numpy()) if geometry else [None] * len(sites)
    cells = attributes.astype(object).where(attributes.notna(), None).to_numpy().tolist()
    rows = (Row(number, *pair) for number, pair in enumerate(zip(cells, shapes, strict=True), 1))
    table, task = make_table(attributes.columns, rows, bool(geometry)), make_task(chosen_data(data), directions, "none")
    with closing(Job(None, "")) as job:
        job.load(table, read_header(table.header, columns or {}, crs_name, height_m, table.has_geometry))
        run_job(job, task, workers, scheduler)
        job.finish()
        results = pd.DataFrame([one.values for one in job.results()], columns=list(RESULT_COLUMNS))

    kept = kept_columns(list(map(str, sites.columns)))
    clashes = {name: INPUT_PREFIX + name for name in RESULT_COLUMNS}
    typed = results.astype({name: _DTYPES[kind] for name, kind in RESULT_COLUMNS.items()})
    joined: Sites = (
        sites.iloc[:, list(kept)].rename(columns=clashes).assign(**{name: typed[name].array for name in RESULT_COLUMNS})
    )
    return joined
