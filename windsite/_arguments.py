"""Arguments that the command line would have checked, or taken as text."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec, TypeAlias, TypeVar

from geodata.errors import InputError
from geodata.findings import Terms, keyword_terms

if TYPE_CHECKING:
    from service.language import Words

AnyPath: TypeAlias = str | os.PathLike[str]
Choice = TypeVar("Choice", bound=str)
Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")


def terms_of(function: Callable[..., object]) -> Terms:
    """A function's keywords, in place of the command line's flags."""
    return keyword_terms(inspect.signature(function).parameters)


def naming_keywords(function: Callable[Keywords, Result]) -> Callable[Keywords, Result]:
    """A public function whose errors name its own keywords."""

    @wraps(function)
    def public(*args: Keywords.args, **kwargs: Keywords.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except InputError as error:
            error.reword(terms_of(function))
            raise

    # Where pickle looks for it, when a user hands it to a pool of processes.
    public.__module__ = "windsite"
    return public


def one_of(choices: Collection[Choice], value: str, field: str) -> Choice:
    """The choice that a value names, in any case."""
    for choice in choices:
        if choice == str(value).lower():
            return choice
    raise InputError.of("bad_value.keyword", field, choices=tuple(map(str, choices)), given=f"{value!r:.40}")


def words_of(lang: str | None) -> "Words":
    """The texts of a language, or else of the locale's."""
    # Late, since `import windsite` must work beside a user's own `service`.
    from service.language import Language, Words

    return Words(None if lang is None else one_of(list(Language), lang, "lang"))


def as_typed(values: str | Iterable[object] | None) -> str | None:
    """Several values as a flag takes them."""
    if values is None:
        return None
    return ",".join(map(str, values)) if isinstance(values, Iterable) and not isinstance(values, str) else str(values)
