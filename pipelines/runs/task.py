"""What every worker of a run needs to know besides its items."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from geodata.findings import Message
from geodata.store.catalog import Catalog, open_catalog, pinned
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest

Detail: TypeAlias = Literal["none", "tables", "full"]


@dataclass(frozen=True)
class Task:
    """Its text is part of a job's fingerprint, so a job does not resume if these fields change."""

    data: str | None
    catalog_identity: str
    directions: int
    detail: Detail
    notes: tuple[Message, ...] = field(default=(), repr=False)
    """Warnings for every item."""

    def catalog(self) -> Catalog:
        """The data as it was when the run began."""
        return pinned(open_catalog(self.data), self.catalog_identity)


def make_task(
    data: str | os.PathLike[str] | None, directions: int, detail: Detail, notes: Sequence[Message] = ()
) -> Task:
    """Refuses at once what would fail every item."""
    parse(AssessRequest, {"lon": 0, "lat": 0, "height_m": 1, "directions": directions})
    identity = open_catalog(data).identity
    # With no layers, workers on other machines need not see the directory.
    return Task(str(Path(data).absolute()) if data and identity else None, identity, directions, detail, tuple(notes))
