"""A request that is refused costs a batch only itself."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from geodata.errors import DataError, InputError

Result = TypeVar("Result")


class Refusals(dict[int, InputError]):
    """The errors of a batch, by the numbers of their requests."""

    def attempt(self, step: Callable[[int], Result], numbers: Iterable[int]) -> dict[int, Result]:
        """The result of a step for each number that it does not refuse. Damaged data stops them all."""
        results = {}
        for number in numbers:
            try:
                results[number] = step(number)
            except DataError:
                raise
            except InputError as error:
                self[number] = error
        return results
