"""What becomes of a case that a clause does not cover: a cautious value, or a refusal of that part alone."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from geodata.errors import InputError
from geodata.findings import Message
from pipelines.loads.climate import Climate
from pipelines.messages import as_message, message
from pipelines.models.loads_result import Refusal
from windcodes.ranges import OutOfRangeError, Ranges
from windcodes.tables import IllegibleCellError, Sizes

UNANSWERABLE = ("out_of_range", "missing_field", "vibration_factor_needed", "not_in_standard")
"""Any other error is a slip in the request, and refuses all of it."""

Answer = TypeVar("Answer")


def out_of_range(clause: str, error: OutOfRangeError, way: Message | None = None) -> Message:
    """`way` names what can answer instead."""
    advice = message("way_or_test", way=way) if way else message("way_test")
    return message("out_of_range", clause=clause, cause=str(error), advice=advice)


@contextmanager
def covered_by(clause: str, field: str, way: Message | None = None) -> Iterator[None]:
    """Refuses the case if the clause does not cover it."""
    try:
        yield
    except OutOfRangeError as error:
        text = out_of_range(clause, error, way)
        raise InputError(text.code, field, text.message, text.message_zh) from None


def beyond(clause: str, stated: Ranges, sizes: Sizes, code: str = "beyond_table") -> list[Message]:
    """A warning for each variable outside what the clause states, where its function goes on cautiously."""
    return [
        message(code, clause=clause, cause=str(OutOfRangeError(name, sizes(name), low, high)))
        for name, (low, high) in stated.items()
        if not low <= round(sizes(name), 9) <= high
    ]


def at_nearest(
    read: Callable[[Sizes], Answer], sizes: Sizes, reach: Mapping[str, float]
) -> tuple[Answer, list[OutOfRangeError]]:
    """Read a table at the nearest end of its range, for variables that miss it by no more than their ratio in `reach`.

    Also gives what was missed.
    """
    moved: dict[str, float] = {}
    missed: list[OutOfRangeError] = []
    while True:
        try:
            return read(lambda name: moved[name] if name in moved else sizes(name)), missed
        except OutOfRangeError as error:
            edge = min(max(error.value, error.low), error.high)
            is_near = max(edge, error.value) <= reach.get(error.name, 0) * min(edge, error.value)
            if not is_near or error.name in moved or isinstance(error, IllegibleCellError):
                raise
            moved[error.name] = edge
            missed.append(error)


def attempt(part: str, climate: Climate, calculate: Callable[[], Answer]) -> Answer | None:
    """The answer, or None with a refusal on record. What was assumed on the way to no answer is dropped."""
    counts = len(climate.warnings), len(climate.floors), len(climate.refused)
    try:
        return calculate()
    except InputError as error:
        if error.code not in UNANSWERABLE:
            raise
        del climate.warnings[counts[0] :], climate.floors[counts[1] :], climate.refused[counts[2] :]
        texts = {"code": error.code, "message": error.message, "message_zh": error.message_zh}
        climate.refused.append(Refusal(part=part, field=error.field, **texts))
        return None


def as_error(refusal: Refusal) -> InputError:
    """For when nothing else is answered either."""
    return InputError(refusal.code, refusal.field, refusal.message, refusal.message_zh)


def as_warning(refusal: Refusal) -> Message:
    """For the head of a result's warnings."""
    why = refusal if refusal.field == refusal.part else as_message(as_error(refusal))
    return message("part_not_assessed", part=refusal.part, why=why)
