"""Building heights from attribute tables."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geodata.arrays import Floats
from geodata.files import quantities
from geodata.files.shapefiles import companions
from geodata.findings import Finding, finding
from geodata.ingest.buildings.labels import STOREY_UNITS, storey_count
from geodata.ingest.buildings.tally import Tally
from geodata.ingest.legends import LARGEST_HEIGHT_M
from geodata.ingest.names import HEIGHT_FIELDS, STOREY_FIELDS
from geodata.ingest.options import Options
from geodata.ingest.vectors import Polygons
from geodata.store.cover import STOREY_HEIGHT_M

# No building is this low, and many have so few storeys.
LOWEST_BUILDING_M = 2.0
LOW_SHARE = 0.1
PLACEHOLDER_SHARE = 0.5
PLACEHOLDER_LEAST_COUNT = 100
# With less or more height to a storey than this, the two fields disagree.
POSSIBLE_STOREY_M = (2.0, 12.0)
_FEET_AND_INCHES = re.compile(r"(\d+)['’]\s*(?:(\d+(?:\.\d+)?)(?:\"|”|''))?")


class _Values(NamedTuple):
    """The heights that a column states, and those that it gives as storeys. NaN where it does not."""

    stated_m: Floats
    counted_m: Floats


def _length_m(text: str, metres_per_unit: float) -> float:
    if feet := _FEET_AND_INCHES.fullmatch(text):
        return (int(feet[1]) + float(feet[2] or 0) / 12) * quantities.FOOT_M
    if (length_m := quantities.quantity(text, quantities.METRES, metres_per_unit)) >= LOWEST_BUILDING_M:
        return length_m
    # As in a portfolio, 120 mm is a slip and no height.
    return quantities.quantity(text, quantities.METRES_OR_FEET, metres_per_unit)


def _parsed(texts: list[str], parse: Callable[[str], float]) -> Floats:
    """NaN for what cannot be read. Of a list such as 3;4 the greatest counts, as the building's top."""

    def greatest(text: str) -> float:
        try:
            return max(parse(part.strip()) for part in quantities.tidy(text).split(";"))
        except ValueError:
            return np.nan

    return np.array([*map(greatest, texts)], float)


@dataclass
class _Field:
    """A column of heights or storeys, if there is one, and what could not be read in it so far."""

    column: str | None
    counts: bool
    """Whether a bare number is a count of storeys."""
    unknown: float | None
    unreadable: int = 0
    example: str = ""

    def read(self, table: pd.DataFrame) -> _Values:
        if self.column is None:
            return _Values(*np.full((2, len(table)), np.nan))
        cells = table[self.column]
        codes, distinct = pd.factorize(cells.astype(str).where(cells.notna()))
        # An empty cell has the code -1.
        texts = [*distinct, ""]
        name, unit = quantities.split_header(self.column)
        metres_per_unit = quantities.metres_per("ft" if name == "heightft" else unit) or 1.0
        lengths_m = _parsed(texts, lambda text: np.nan if self.counts else _length_m(text, metres_per_unit))
        counted_m = STOREY_HEIGHT_M * _parsed(texts, lambda text: storey_count(text, bare=self.counts))
        numbers = _parsed(texts, quantities.number)
        blank = np.array([not text.strip() for text in texts]) | (numbers == 0) | np.isclose(numbers, self.unknown or 0)
        lengths_m, counted_m = (
            np.where(~blank & (metres > 0) & (metres <= LARGEST_HEIGHT_M), metres, np.nan)
            for metres in (lengths_m, counted_m)
        )
        if (bad := (~blank & np.isnan(lengths_m) & np.isnan(counted_m))[codes]).any():
            self.example = self.example or str(cells[bad].iloc[0])[:40]
            self.unreadable += int(bad.sum())
        return _Values(lengths_m[codes], counted_m[codes])

    def notes(self) -> list[Finding]:
        note = finding("unreadable_heights", count=self.unreadable, column=self.column, example=self.example)
        return [note] if self.unreadable else []


def _placeholder_notes(heights_m: Tally, metres_per_value: float) -> list[Finding]:
    values, counts = heights_m.values, heights_m.counts
    if counts.sum() < PLACEHOLDER_LEAST_COUNT or counts.max() < PLACEHOLDER_SHARE * counts.sum():
        return []
    height_m, share = values[counts.argmax()], counts.max() / counts.sum()
    return [finding("placeholder_height", share=share, height_m=height_m, value=height_m / metres_per_value)]


def _no_heights(polygons: Polygons) -> Finding:
    path = polygons.path
    if path.suffix.lower() == ".dxf":
        return finding("no_heights.drawing", file=path.name)
    if path.suffix.lower() == ".shp" and ".dbf" not in companions(path):
        return finding("no_heights.dbf", file=path.name)
    return finding("no_heights.fields", file=path.name, columns=tuple(map(str, polygons.table.columns)) or "-")


def _like_storeys(column: str, stated_m: Tally) -> list[Finding]:
    values, counts = stated_m.values, stated_m.counts
    if not len(values) or (values % 1).any() or counts[values <= LOWEST_BUILDING_M].sum() / counts.sum() < LOW_SHARE:
        return []
    return [finding("heights_like_storeys", column=column)]


def counts_storeys(column: str) -> bool:
    """Whether a column is named for storeys, and not given in a unit of length."""
    name, unit = quantities.split_header(column)
    is_named = any(name in (one, one if one.isascii() else one[:3]) for one in STOREY_FIELDS)
    return not quantities.metres_per(unit) and (is_named or unit in (*STOREY_UNITS, "层数"))


def _columns(polygons: Polygons, options: Options) -> tuple[str | None, str | None]:
    """That of heights and that of storeys. If either is named, no other is used."""
    heights = polygons.needed_column("height-field", options.height_field) if options.height_field else None
    storeys = polygons.needed_column("storeys-field", options.storeys_field) if options.storeys_field else None
    if not (heights or storeys):
        heights, storeys = polygons.column(*HEIGHT_FIELDS), polygons.column(*STOREY_FIELDS)
        if storeys and not counts_storeys(storeys):
            return heights or storeys, None
    if heights and (heights == storeys or counts_storeys(heights)):
        return None, storeys or heights
    return heights, storeys


class HeightReader:
    """Reads the heights of one file a batch at a time, and then says what it found in the whole."""

    def __init__(self, first: Polygons, options: Options) -> None:
        height_column, storey_column = _columns(first, options)
        self._heights = _Field(height_column, counts=False, unknown=options.unknown_height)
        self._storeys = _Field(storey_column, counts=True, unknown=None if height_column else options.unknown_height)
        self._no_heights: Finding | None = _no_heights(first)
        self._given_m = Tally()
        self._too_low = self._too_high = 0
        self.estimated = 0
        """How many are unknown or come from a count of storeys."""

    def read_m(self, polygons: Polygons) -> Floats:
        """Each height from its field, or else from the count of storeys. NaN where unknown."""
        stated_m, worded_m = self._heights.read(polygons.table)
        counted_m = self._storeys.read(polygons.table).counted_m
        counted_m = np.where(np.isnan(counted_m), worded_m, counted_m)
        self._given_m.add(stated_m if self._heights.column else counted_m)
        # A height that is too high for its storeys may be a hall or a chimney, and stands.
        per_storey_m = stated_m / counted_m * STOREY_HEIGHT_M
        too_low = per_storey_m < POSSIBLE_STOREY_M[0]
        self._too_low += int(too_low.sum())
        self._too_high += int((per_storey_m > POSSIBLE_STOREY_M[1]).sum())
        estimated = np.isnan(stated_m) | too_low
        self.estimated += int(estimated.sum())
        metres = np.where(estimated, counted_m, stated_m)
        if not np.isnan(metres).all():
            self._no_heights = None
        return metres

    def reading(self) -> Finding:
        """Which fields were used."""
        return finding("heights", heights=self._heights.column or "-", storeys=self._storeys.column or "-")

    def notes(self) -> list[Finding]:
        """What is doubtful in all that was read."""
        column = self._heights.column
        conflict = finding("heights_in_conflict", low=self._too_low, high=self._too_high)
        return [
            *self._heights.notes(),
            *self._storeys.notes(),
            *([conflict] if self._too_low or self._too_high else []),
            *_placeholder_notes(self._given_m, 1 if column else STOREY_HEIGHT_M),
            *(_like_storeys(column, self._given_m) if column and not self._storeys.column else []),
            *filter(None, [self._no_heights]),
        ]
