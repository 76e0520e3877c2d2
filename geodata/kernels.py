"""Plain Python functions that run as machine code. The compiler is imported only when one is first called."""

import hashlib
import os
import re
import threading
from collections.abc import Callable, Iterator
from enum import EnumMeta
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, NoneType, UnionType
from typing import Any, Generic, ParamSpec, TypeGuard, TypeVar, get_args, get_origin

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

CACHE_VARIABLE = "WINDSITE_CACHE"

_KERNELS: list["Kernel[Any, Any]"] = []
_LOADING = threading.Lock()


class Kernel(Generic[Arguments, Result]):
    """A function that is compiled together with its steps: the plain functions that it calls, however indirectly."""

    def __init__(self, function: Callable[Arguments, Result], argument_types: str) -> None:
        self.function, self.argument_types = function, argument_types
        self.name = f"{function.__module__}.{function.__name__}"
        self.compiled: Callable[Arguments, Result] | None = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if self.compiled is None:
            load_kernels()
            return self(*args, **kwargs)
        return self.compiled(*args, **kwargs)

    def steps(self) -> list[FunctionType]:
        """The function itself, then every one that it reaches."""
        found: list[Any] = [self.function]
        for step in found:
            found += [called for called in _calls(step) if called not in found]
        return found

    def records(self) -> dict[str, type]:
        """The named tuples among its argument types."""
        known = self.function.__globals__
        return {name: known[name] for name in re.findall(r"\w+", self.argument_types) if _is_record(known.get(name))}

    def fingerprint(self) -> str:
        """A digest of all that ends up in the machine code: every step, and every constant that one reads.

        It is taken from memory, since a source file may have changed since it was imported.
        """
        parts = [(step.__code__, step.__defaults__, allocates(step), *_globals(step)) for step in self.steps()]
        return hashlib.sha256(_described((self.argument_types, *self.records().values(), *parts)).encode()).hexdigest()


def kernel(argument_types: str) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Mark a function to be compiled for arguments of these Numba types, such as "float32[:, ::1], int64".

    A named tuple that its module has a name for is written with its fields' types: "Ray(float64[::1], int64)".
    """

    def mark(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
        _KERNELS.append(marked := Kernel(function, argument_types))
        return marked

    return mark


def load_kernels() -> None:
    """Make every imported kernel ready: from the cache, or else by compiling it."""
    from geodata import compiler

    with _LOADING:
        compiler.load([one for one in _KERNELS if one.compiled is None])


def cache_folders() -> list[Path]:
    """Where machine code is sought: the folder that the environment names, then the user's own."""
    import platformdirs

    own = platformdirs.user_cache_path("windsite", appauthor=False) / "kernels"
    return [Path(named), own] if (named := os.environ.get(CACHE_VARIABLE)) else [own]


@cache
def allocates(step: FunctionType) -> bool:
    """Whether a step may make arrays and lists: if it returns more than numbers, or calls a step that does."""
    return not _is_plain(step.__annotations__.get("return", Any)) or any(map(allocates, _calls(step)))


def _is_record(kind: object) -> TypeGuard[type]:
    return isinstance(kind, type) and issubclass(kind, tuple) and kind is not tuple


def _is_plain(kind: object) -> bool:
    """Whether a type holds no reference."""
    if _is_record(kind):
        return all(map(_is_plain, getattr(kind, "__annotations__", {}).values() or [Any]))
    if get_origin(kind) in (tuple, UnionType):
        return all(map(_is_plain, get_args(kind)))
    return kind in (None, NoneType, ..., bool, int, float) or isinstance(kind, EnumMeta)


def _calls(step: FunctionType) -> list[FunctionType]:
    return list({value: None for value in _globals(step) if isinstance(value, FunctionType) and value is not step})


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]


def _named(namespace: dict[str, Any], names: list[str]) -> Iterator[object]:
    for value in (namespace[name] for name in names if name in namespace):
        if not isinstance(value, ModuleType):
            yield value
        elif value is not np:
            yield from _named(vars(value), names)


def _globals(step: FunctionType) -> Iterator[object]:
    """The global values that a function names, and the attributes that it names of any module among them."""
    return _named(step.__globals__, _names(step.__code__))


def _described(value: object) -> str:
    """Text that changes with a value, and is the same in every process and wherever windsite is installed."""
    if isinstance(value, CodeType):
        return _described((value.co_qualname, value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, np.ndarray):
        return _described((value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()))
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({', '.join(map(_described, value))})"
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if _is_record(value):
        return repr((value.__module__, value.__name__, vars(value)["_fields"], vars(value)["_field_defaults"]))
    if isinstance(value, FunctionType):
        return f"{value.__module__}.{value.__qualname__}"
    if value is None or isinstance(value, int | float | str | bytes | np.generic) or callable(value):
        return repr(value)
    raise TypeError(f"A kernel cannot read {value!r}: the cache would not notice a change in it.")
