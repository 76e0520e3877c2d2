"""Which public data sites need, and fetching what a data directory lacks of it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from geodata.arrays import Bounds
from geodata.errors import InputError
from geodata.fetch.datasets import DATASETS, Dataset, Piece, chosen_dem
from geodata.fetch.lacking import is_covered, is_fetched
from geodata.files.quantities import tidy
from geodata.findings import Message
from geodata.store import catalog
from geodata.store.layers import LayerKind
from pipelines.core.site import LARGEST_LATITUDE, locate
from pipelines.judge.layers import needed_box
from pipelines.models.request import AssessRequest

if TYPE_CHECKING:
    from geodata.fetch.pieces import Progress

LARGEST_PIECE_COUNT = 20_000


class Need(NamedTuple):
    """A piece of a default dataset, and the box that it is wanted for if that is not all of it."""

    dataset: Dataset
    piece: Piece
    box: Bounds | None = None


Needs = Iterable[Need]


def site_needs(requests: Iterable[AssessRequest]) -> Iterator[Need]:
    """A site that cannot be assessed needs nothing. Its error is for the assessment to give."""
    for request in requests:
        with suppress(InputError):
            site, overrides = locate(request), request.overrides
            if site.county or overrides.w0_kpa or overrides.station or overrides.records:
                for dataset in DATASETS.values():
                    box = needed_box(dataset, site.frame, request.height_m)
                    yield from (Need(dataset, piece, box) for piece in dataset.pieces(box))


def read_box(box: str | Iterable[float]) -> Bounds:
    """West, south, east and north in WGS 84, from four numbers or from a text that lists them."""
    try:
        west, south, east, north = map(float, tidy(box).replace(",", " ").split() if isinstance(box, str) else box)
    except (ValueError, TypeError, OverflowError):
        west = south = east = north = 0
    if not (-180 <= west < east <= 180 and -LARGEST_LATITUDE <= south < north <= LARGEST_LATITUDE):
        raise InputError.of("bad_box", "box")
    return west, south, east, north


def box_needs(box: str | Bounds) -> Iterator[Need]:
    """Every piece that a WGS 84 box reaches into."""
    bounds = read_box(box)
    return (Need(dataset, piece, bounds) for dataset in DATASETS.values() for piece in dataset.pieces(bounds))


def lacking(
    held: catalog.Catalog, needs: Needs, kinds: Collection[LayerKind] = (), dem: str | None = None
) -> dict[Dataset, list[Piece]]:
    """The needed pieces, of some kinds or of all, that a catalog neither holds nor has better layers for."""
    chosen, found = chosen_dem(dem), set[tuple[Dataset, Piece]]()
    for dataset, piece, box in (Need(*need) for need in needs):
        if (kinds and dataset.kind not in kinds) or (dataset, piece) in found:
            continue
        if not is_fetched(held, dataset, piece, chosen) and not is_covered(held, dataset, piece, box or piece.bounds):
            found.add((dataset, piece))
        if len(found) > LARGEST_PIECE_COUNT:
            raise InputError.of("too_large.pieces", "fetch", limit=LARGEST_PIECE_COUNT)
    wanted = {dataset: sorted(piece for owner, piece in found if owner == dataset) for dataset in DATASETS.values()}
    return {dataset: pieces for dataset, pieces in wanted.items() if pieces}


def fetch(
    directory: Path,
    needs: Needs,
    kinds: Collection[LayerKind] = (),
    report: Callable[["Progress"], object] = lambda _: None,
    dem: str | None = None,
) -> list[Message]:
    """Fetch what is lacking, and say what could not be. With nothing lacking, the network is not touched."""
    catalog.create(directory)
    if not (wanted := lacking(catalog.open_catalog(directory), needs, kinds, dem)):
        return []
    from geodata.fetch.pieces import fetch_pieces

    return fetch_pieces(directory, wanted, report, chosen_dem(dem))
