"""Warnings by their stable codes. The texts are in messages.toml."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import NamedTuple

from geodata.errors import InputError
from geodata.findings import Message, Severity, texts

GAP_CODES = (
    *(
        "made_up_data",
        "place_point",
        "screening",
        "outside_china",
        "site_on_water",
        "site_in_lake",
        "fetch_failed",
        "download_incomplete",
    ),
    *("roughness_no_data", "eta_not_assessed", "eta_partly_assessed", "offshore_beyond_table", "eta_taken_as_one"),
    *("interference_not_assessed", "interference_taken_as_one", "across_wind_not_assessed", "torsion_not_assessed"),
    *("interference_planned_only", "affected_not_assessed"),
    *("earlier_edition", "draft_standard", "w30_estimated", "too_few_winds"),
    *("part_not_assessed", "higher_modes_not_assessed", "depth_unknown", "comfort_not_assessed"),
    *("along_acceleration_not_assessed", "across_acceleration_not_assessed"),
    *("structure_not_compared", "cladding_not_compared"),
)
"""The warnings that say what is missing from a result. Pages and documents put them next after the high ones."""
_SAID_BY = {"eta_not_assessed": "eta_taken_as_one", "interference_not_assessed": "interference_taken_as_one"}


class Ranked(NamedTuple):
    """Warnings in the order in which they are shown."""

    high: list[Message]
    gaps: list[Message]
    medium: list[Message]
    info: list[Message]


def ranked(warnings: Iterable[Message]) -> Ranked:
    """By severity, less any that another says already. Wind tunnel advice is shown by itself."""
    found, distinct = Ranked([], [], [], []), dict.fromkeys(warnings)
    codes = {one.code for one in distinct}
    for one in distinct:
        if one.code != "wind_tunnel_advised" and _SAID_BY.get(one.code) not in codes:
            is_gap = one.severity == "medium" and one.code in GAP_CODES
            getattr(found, "gaps" if is_gap else one.severity).append(one)
    return found


@lru_cache(maxsize=4096, typed=True)
def message(code: str, **values: Hashable) -> Message:
    """A message with its blanks filled. A blank that is itself a message is filled in the same language."""
    english = {name: value.message if isinstance(value, Message) else value for name, value in values.items()}
    chinese = {name: value.message_zh if isinstance(value, Message) else value for name, value in values.items()}
    text = texts()[code]
    filled = {"message": text["en"].format(**english), "message_zh": text["zh"].format(**chinese)}
    return Message.model_validate({"code": code, "severity": text.get("severity", "medium"), **filled})


def judged(warning: Message, severity: Severity, stake: Message | None = None) -> Message:
    """A warning with the severity that it has at this site, followed by what is at stake there."""
    if stake is None:
        return warning.model_copy(update={"severity": severity})
    english, chinese = f"{warning.message.rstrip()} {stake.message}", warning.message_zh + stake.message_zh
    return Message(code=warning.code, message=english, message_zh=chinese, severity=severity)


def as_message(error: InputError) -> Message:
    """An error with its field, in both languages."""
    return error.told()


def in_ranges(bearings_deg: Iterable[float], flags: Iterable[object]) -> str:
    """The flagged directions, with neighbours joined into ranges."""
    runs: list[list[float]] = []
    previous = False
    for bearing_deg, flag in zip(bearings_deg, flags, strict=True):
        if flag and previous:
            runs[-1][1:] = [bearing_deg]
        elif flag:
            runs.append([bearing_deg])
        previous = bool(flag)
    return ", ".join("-".join(f"{end:g}" for end in run) + "°" for run in runs)


def for_directions(
    code: str, bearings_deg: Iterable[float], flags: Iterable[object], **values: Hashable
) -> list[Message]:
    """One message that names the flagged directions. Empty if none is flagged."""
    directions = in_ranges(bearings_deg, flags)
    return [message(code, directions=directions, **values)] if directions else []
