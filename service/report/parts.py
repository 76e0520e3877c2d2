"""What the sections of a report share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from geodata.store.catalog import Catalog
from pipelines.core.site import locate
from pipelines.core.surroundings import standing_at
from pipelines.explain.evidence import gather_evidence
from pipelines.explain.study import Study
from pipelines.models.evidence import Evidence
from service.documents.model import Block, Cell, Formula, Paragraph, Picture, Section, Symbols, Table
from service.language import Words
from service.wording import compass_point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MM_PER_INCH = 25.4
Drawer: TypeAlias = Callable[["Axes"], object]


class Margins(NamedTuple):
    """Round the axes, in millimetres. They are fixed, since fitting them would take as long as drawing."""

    left: float = 17.5
    bottom: float = 10.5
    right: float = 4
    top: float = 1.5


USUAL_MARGINS = Margins()


def picture(caption: str, size_mm: tuple[float, float], draw: Drawer, margins: Margins = USUAL_MARGINS) -> Picture:
    """What `draw` puts on some axes."""
    from service.figures.canvas import drawing, jpeg, png, with_margins
    from service.figures.site import Ground

    with drawing(size_mm[0] / MM_PER_INCH, size_mm[1] / MM_PER_INCH, fitted=False) as figure:
        draw(axes := with_margins(figure, *(side_mm / MM_PER_INCH for side_mm in margins)))
        if any(isinstance(one, Ground) for one in axes.artists):
            return Picture(jpeg(figure), "jpeg", caption, size_mm[0])
        return Picture(png(figure), "png", caption, size_mm[0])


def numbered(parts: Iterable[tuple[str, Iterable[Block]]], words: Words) -> Iterator[Section]:
    """A book's sections, from the key of each title and its blocks. Formulas cite their clauses in its language."""
    for number, (key, blocks) in enumerate(parts, 1):
        in_words = [
            replace(one, clause=words.term("clause", one.clause)) if isinstance(one, Formula) else one for one in blocks
        ]
        yield Section(Symbols(f"{number}  {words(key)}"), in_words, starts_page=key == "brief")


@dataclass(frozen=True)
class Report:
    """A study, and how it is to be told."""

    study: Study
    catalog: Catalog
    words: Words
    with_pictures: bool = True

    @cached_property
    def evidence(self) -> Evidence:
        return gather_evidence(self.study.site(), self.catalog)

    @cached_property
    def standing(self) -> Catalog:
        """The catalog with the planned buildings, and without those that are to go."""
        return standing_at(locate(self.study.site().request), self.catalog)

    def label(self, key: str, **numbers: float) -> Symbols:
        """One of our own texts, with its subscripts. Users' text must not go through here."""
        return Symbols(self.words(key, **numbers))

    def labels(self, *keys: str) -> list[str]:
        return [self.label(key) for key in keys]

    def table(self, rows: Sequence[Mapping[str, Cell]], shares: Sequence[float]) -> Table:
        """Each cell stands under the key of its header."""
        return Table(self.labels(*rows[0]), [list(row.values()) for row in rows], shares)

    def note(self, key: str, **numbers: float) -> Paragraph:
        return Paragraph(self.label(key, **numbers), "note")

    def citation(self, clause: str) -> Paragraph:
        return Paragraph(self.words.term("clause", clause), "note")

    def heading(self, key: str, **numbers: float) -> Paragraph:
        return Paragraph(self.label(key, **numbers), "heading")

    def zone(self, name: str) -> str:
        """The standards' symbols, such as Sa, need no translation."""
        key = f"zone_{name}"
        return self.words(key) if key in self.words else name

    def bearing(self, degrees: float) -> str:
        point = compass_point(degrees)
        return f"{degrees:g}°" + (f" {self.words(f'compass_{point}')}" if point else "")

    def picture(
        self, caption: str, size_mm: tuple[float, float], draw: Drawer, margins: Margins = USUAL_MARGINS
    ) -> list[Picture]:
        return [picture(caption, size_mm, draw, margins)] if self.with_pictures else []
