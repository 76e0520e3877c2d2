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
        raise InputError(
            "bad_nodes",
            "nodes",
            f"Give your model's node for each of the {count} storeys, from the lowest up, with --nodes: "
            "such as 101,201,305, or 101..1201 for equal steps.",
            f"请用 --nodes 自下而上给出 {count} 个楼层在模型中的节点号，如 101,201,305；等差时可写作 101..1201。",
        )
    return nodes


def parse_storey_names(text: str | None, count: int) -> list[str]:
    """A model's name for each storey, from the lowest up: a list, or FIRST..LAST. Default: Story1 upwards."""
    names = [name.strip() for name in re.split("[,，、]", text or f"Story1..Story{count}")]
    first, dots, last = names[0].partition("..")
    if dots and len(names) == 1:
        names = _counted(first.strip(), last.strip())
    if len(names) != count or len(set(names)) != count or not all(name and name.isprintable() for name in names):
        raise InputError(
            "bad_storey_names",
            "storey_names",
            f"Give a different name for each of the {count} storeys, from the lowest up: "
            f"such as L1,L2,Roof, or Story3..Story{count + 2}.",
            f"请自下而上给出 {count} 个互不相同的楼层名，如 L1,L2,Roof；连续编号可写作 Story3..Story{count + 2}。",
        )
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
    raise InputError(
        "bad_value",
        "centre",
        "Give the centre of the plan as your model's X,Y in metres, such as 15,12.5.",
        "请按 X,Y 给出平面中心在模型中的坐标（m），如 15,12.5。",
    )
