"""Where in the user's model the storey forces go."""

import re
from typing import NamedTuple

from geodata.errors import InputError
from geodata.files.quantities import tidy

_NUMBERED = r"(\D*)([0-9]{1,4})(\D*)"
_COORDINATE = r"([+-]?[0-9]{1,9}(?:\.[0-9]*)?(?:e-[0-9]+)?)"


class Placement(NamedTuple):
    """As it is typed."""

    nodes: str | None = None
    storey_names: str | None = None
    centre: str | None = None


def parse_nodes(text: str | None, count: int) -> list[int]:
    """A model's node for each storey, from the lowest up: a list, or FIRST..LAST in equal steps."""
    plain, nodes = tidy(text or ""), []
    if ends := re.fullmatch(r"([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})", plain):
        step, rest = divmod(int(ends[2]) - int(ends[1]), max(count - 1, 1))
        nodes = [] if rest else [int(ends[1]) + step * storey for storey in range(count)]
    elif re.fullmatch(r"[0-9]{1,9}(?:[,\s]+[0-9]{1,9})*", plain):
        nodes = [int(number) for number in re.findall("[0-9]+", plain)]
    if len(nodes) != count or len(set(nodes)) != count or min(nodes) < 1:
        raise InputError.of("bad_nodes", "nodes", count=count)
    return nodes


def parse_storey_names(text: str | None, count: int) -> list[str]:
    """A model's name for each storey, from the lowest up: a list, or FIRST..LAST. Default: Story1 upwards."""
    names = [name.strip() for name in re.split("[,，、]", text or f"Story1..Story{count}")]
    first, dots, last = names[0].partition("..")
    if dots and len(names) == 1:
        names = _counted(first.strip(), last.strip())
    if len(names) != count or len(set(names)) != count or not all(name and name.isprintable() for name in names):
        raise InputError.of("bad_storey_names", "storey_names", count=count, last=count + 2)
    return names


def _counted(first: str, last: str) -> list[str]:
    """Empty unless the two names differ only in a number. Leading zeros are kept."""
    low, high = re.fullmatch(_NUMBERED, first), re.fullmatch(_NUMBERED, last)
    if not (low and high and low.group(1, 3) == high.group(1, 3)):
        return []
    return [f"{low[1]}{number:0{len(low[2])}}{low[3]}" for number in range(int(low[2]), int(high[2]) + 1)]


def parse_centre(text: str) -> tuple[float, float]:
    """The centre of the plan in the model's X and Y, in metres."""
    if found := re.fullmatch(rf"{_COORDINATE}\s*,\s*{_COORDINATE}", tidy(text)):
        return float(found[1]), float(found[2])
    raise InputError.of("bad_value.plan_centre", "centre")
