"""What an import is told, and what it hands back."""

from dataclasses import dataclass, field
from typing import Any

from geodata.arrays import Bounds
from geodata.findings import Finding
from geodata.store.layers import LayerKind


@dataclass(frozen=True)
class Options:
    """The flags of `windsite data add`."""

    kind: LayerKind
    surface: bool = False
    legend: str | None = None
    class_field: str | None = None
    height_field: str | None = None
    unknown_height: float | None = None
    crs: str | None = None
    layer: str | None = None
    match: str | None = None
    nodata: float | None = None
    storeys_field: str | None = None
    elevation_field: str | None = None
    scale: float | None = None


@dataclass
class Imported:
    """The part of a catalog entry that comes from the files' contents."""

    bounds: Bounds
    level: int
    facts: dict[str, Any] = field(default_factory=dict)
    reading: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
