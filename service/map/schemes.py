"""What the page asks of planned buildings. It edits them as WGS 84 footprints."""

from typing import Any

from geodata.errors import InputError
from geodata.findings import Message
from geodata.store.catalog import EMPTY, Catalog
from pipelines.core.surroundings import changes_of
from pipelines.explain.evidence import outline_of
from pipelines.judge.surroundings import LISTED
from pipelines.models.parsing import parse
from pipelines.models.request import Surroundings
from pipelines.portfolio.files import Source, open_source


def drawn(surroundings: Surroundings, catalog: Catalog) -> dict[str, Any]:
    """The same surroundings as WGS 84 footprints and points, and the outlines of the mapped buildings that go."""
    changes = changes_of(surroundings, "wgs84", catalog)
    return {
        "add": [
            {"footprint": outline_of(outline)[:-1], **one.model_dump(include={"height_m", "name"}, exclude_none=True)}
            for one, outline in zip(surroundings.add, changes.outlines, strict=True)
        ],
        "remove": [{"lon": lon, "lat": lat} for lon, lat in changes.points.round(7).tolist()],
        "pulled_down": [outline_of(plan) for plan in changes.pulled_down.plan],
    }


def planned_in(source: Source) -> tuple[Any, list[Message]]:
    """The `add` of a masterplan that has been found readable, and why any of its buildings could not be read."""
    with open_source(source) as (table, _):
        rows = [row.read for row in table.rows]
    values = next(one for one in rows if isinstance(one, dict))
    causes = dict.fromkeys(one.told() for one in rows if isinstance(one, InputError))
    return drawn(parse(Surroundings, values["surroundings"]), EMPTY)["add"], list(causes)[:LISTED]
