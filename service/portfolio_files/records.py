"""A finished job as a table: the input's columns, then the results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pipelines.models.scheme import AFFECTED_COLUMNS, SchemeEffects
from pipelines.portfolio.job import Finished, Job
from pipelines.sheets.tables import RESULT_COLUMNS, output_names
from service.language import Words

AFFECTED_HEADER = AFFECTED_COLUMNS | {"warning": str}
_TYPES: dict[str, type] = {"str": str, "int": int, "float": float, "bool": bool}


@dataclass(frozen=True)
class Records:
    job: Job
    words: Words
    effects: SchemeEffects | None = None
    """Of a scheme."""

    @property
    def columns(self) -> dict[str, type]:
        """Each column's name and type."""
        own = self.job.columns or {}
        return dict(zip(output_names(own), (_TYPES[kind] for kind in own.values()), strict=True)) | RESULT_COLUMNS

    def finished(self, *, ranked: bool = False) -> Iterator[Finished]:
        return self.job.results(chinese=self.words.chinese, ranked=ranked)

    def affected(self) -> Iterator[list[Any]]:
        """A scheme's second table, by `AFFECTED_HEADER`. Warnings have rows, lest an empty table read as no harm."""
        if self.effects:
            for warning in self.effects.warnings:
                yield [*[None] * len(AFFECTED_COLUMNS), self.words.of(warning)]
            yield from ([*row.values(), None] for row in self.effects.rows())

    def typed(self) -> Iterator[tuple[Finished, list[Any]]]:
        """Each site with its row, in the columns' types."""
        kinds = list(self.columns.values())
        for one in self.finished():
            cells = zip((*one.cells, *one.values.values()), kinds, strict=True)
            yield one, [None if value is None or value == "" else kind(value) for value, kind in cells]
