"""What there is to say of planned and demolished buildings."""

from collections.abc import Iterable
from functools import lru_cache

from geodata.coordinates import crs
from geodata.files.text import first_few
from geodata.findings import Finding, finding
from pipelines.core.surroundings import Changes

LISTED = 10


def listing(code: str, names: Iterable[str]) -> list[Finding]:
    """One finding that gives the first few names. Empty if there are none."""
    return [finding(code, names=first_few(listed, LISTED))] if (listed := list(names)) else []


@lru_cache(maxsize=8)
def of_changes(changes: Changes) -> tuple[Finding, ...]:
    """The same for every site among them."""
    add, remove, lost = changes.given.add, changes.given.remove, changes.built_over
    missed = (f"({remove[number].lon:.12g}, {remove[number].lat:.12g})" for number in changes.missed)
    towers = (
        f"{name or '({:.5f}, {:.5f})'.format(*centre)} {height_m:.0f} m"
        for name, centre, height_m in zip(lost.name, lost.centre, lost.height_m, strict=True)
    )
    unturned = (one.name or f"add.{n}" for n, one in enumerate(add) if one.width_m and one.orientation_deg is None)
    return (
        finding("surroundings_changed", added=len(add), removed=len(changes.pulled_down.id)),
        *listing("nothing_to_remove", missed),
        *listing("tower_built_over", towers),
        *listing("planned_faces_north", unturned),
        *([finding("old_datum")] if crs.system(changes.crs).old_datum else []),
    )
