"""Clause 4.5.4 and its commentary: which internal pressure a roof takes, from the building's openings."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

Enclosure: TypeAlias = Literal["closed", "dominant_opening", "open"]

DOMINANT_AREA_M2, DOMINANT_SHARE = 0.4, 0.01
"""An opening is dominant above the smaller of this area and this share of its wall."""
DOMINANCE, LARGEST_OTHER_SHARE = 1.1, 0.2
OPEN_WALL_SHARE = 0.8


class Face(NamedTuple):
    area_m2: float
    open_m2: float


def _dominates(face: Face, others: Sequence[Face]) -> bool:
    other_open_m2, other_area_m2 = sum(one.open_m2 for one in others), sum(one.area_m2 for one in others)
    least_m2 = max(min(DOMINANT_AREA_M2, DOMINANT_SHARE * face.area_m2), DOMINANCE * other_open_m2)
    return face.open_m2 > least_m2 and other_open_m2 < LARGEST_OTHER_SHARE * other_area_m2


def enclosure(walls: Sequence[Face], roof: Face) -> Enclosure:
    """Commentary to 4.5.4, from every wall and the roof, with areas over 0. Each is tried as the dominant one.

    A building that is neither half-closed nor open takes the values of a closed one.
    """
    if all(wall.open_m2 > OPEN_WALL_SHARE * wall.area_m2 for wall in walls):
        return "open"
    faces = [*walls, roof]
    is_half_closed = any(_dominates(face, faces[:index] + faces[index + 1 :]) for index, face in enumerate(faces))
    return "dominant_opening" if is_half_closed else "closed"
