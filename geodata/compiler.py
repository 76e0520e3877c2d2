"""Compiling kernels with Numba, whose cache keeps each in a folder that is named by all that went into it."""

import hashlib
import logging
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, Self, TypeAlias

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.extending import register_jitable

from geodata.findings import finding
from geodata.kernels import CACHE_VARIABLE, Kernel, allocates, cache_folders

AnyKernel: TypeAlias = Kernel[Any, Any]

KEPT_VERSIONS = 8
CHECKSUM_FILE = "checksum"
# An index past the end of an array must be an error, and never a number.
_OPTIONS = {"boundscheck": True, "no_cfunc_wrapper": True}
_OWN_SOURCE = Path(__file__).read_bytes()
_USUAL_LOCATORS = "UserProvidedCacheLocator,InTreeCacheLocator,UserWideCacheLocator,IPythonCacheLocator"
_FOLDERS: dict[object, Path] = {}

logger = logging.getLogger("windsite")


class Locator:
    """Tells Numba's cache where a kernel is kept.

    Numba's own locators need a folder that can be written, and miss a change in a step or a constant of another file.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @classmethod
    def from_function(cls, function: object, _file: str) -> Self | None:
        return cls(_FOLDERS[function]) if function in _FOLDERS else None

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> str:
        return self.folder.name

    def get_disambiguator(self) -> str:
        return "kernel"


@contextmanager
def _configured(name: str, value: object) -> Iterator[None]:
    """The caller may use Numba too, so a setting is put back."""
    before = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, before)


@cache
def _platform() -> str:
    config = numba.config
    name = llvm.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME
    features = config.CPU_FEATURES
    with suppress(RuntimeError):
        features = (llvm.get_host_cpu_features().flatten(), config.ENABLE_AVX) if features is None else features
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    return repr((llvm.get_process_triple(), name, features, versions, _OWN_SOURCE))


def _folder_name(kernel: AnyKernel) -> str:
    return f"{kernel.name}-{hashlib.sha256((kernel.fingerprint() + _platform()).encode()).hexdigest()[:32]}"


def _checksum(folder: Path) -> bytes:
    """Numba would run a damaged file."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(folder.glob("*.nb?")))).digest()


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / CHECKSUM_FILE).read_bytes() == _checksum(folder)
    except OSError:
        return False


@cache
def _register(step: FunctionType) -> None:
    # Counting the references to its arrays would take longer than a small step itself.
    register_jitable(**_OPTIONS, _nrt=allocates(step), forceinline=not allocates(step))(step)


def _signature(kernel: AnyKernel) -> Any:
    def record(kind: type, *fields: object) -> object:
        return numba.types.BaseTuple.from_types(fields, kind)

    records = {name: partial(record, kind) for name, kind in kernel.records().items()}
    return eval(f"({kernel.argument_types},)", vars(numba.types) | records)


def _ready(kernel: AnyKernel, folder: Path | None) -> None:
    """Numba reads the machine code from the folder, or else compiles it and tries to keep it there."""
    for step in kernel.steps()[1:]:
        _register(step)
    if folder:
        _FOLDERS[kernel.function] = folder
    locators = f"{__name__}.Locator,{numba.config.CACHE_LOCATOR_CLASSES or _USUAL_LOCATORS}"
    with _configured("CACHE_LOCATOR_CLASSES", locators):
        dispatcher = numba.njit(**_OPTIONS, cache=folder is not None)(kernel.function)
    # NUMBA_BOUNDSCHECK would overrule the option. The compiler reads the environment again if that has changed.
    numba.config.reload_config()
    with _configured("BOUNDSCHECK", None), suppress(OSError):
        dispatcher.compile(_signature(kernel))
    dispatcher.disable_compile()
    kernel.compiled = dispatcher


def _read(kernel: AnyKernel) -> bool:
    name = _folder_name(kernel)
    if folder := next(filter(_is_whole, (root / name for root in cache_folders())), None):
        _ready(kernel, folder)
    return folder is not None


def _compile(kernel: AnyKernel, root: Path | None) -> bool:
    """Whether the code was kept."""
    if root is None:
        _ready(kernel, None)
        return False
    # Several versions of windsite may share the cache.
    others = sorted(root.glob(f"{kernel.name}-*/"), key=os.path.getmtime, reverse=True)
    folder = root / _folder_name(kernel)
    for old in (folder, *others[KEPT_VERSIONS - 1 :]):
        shutil.rmtree(old, ignore_errors=True)
    # A damaged folder that could not be deleted must not be read.
    _ready(kernel, target := None if folder.exists() else folder)
    if target is None or not any(folder.glob("*.nbc")):
        return False
    with suppress(OSError):
        (folder / CHECKSUM_FILE).write_bytes(_checksum(folder))
    return _is_whole(folder)


@contextmanager
def _writable_root() -> Iterator[Path | None]:
    """The first cache folder that can be written, locked so that one process compiles while the others wait."""
    from filelock import FileLock

    with ExitStack() as locks:
        for root in cache_folders():
            try:
                root.mkdir(parents=True, exist_ok=True)
                locks.enter_context(FileLock(root / "lock"))
            except OSError:
                continue
            yield root
            return
        yield None


def _say(key: str, **values: Any) -> None:
    # With no handler set up, a warning goes to standard error, from a worker as well.
    found = finding(key, **values)
    logger.warning("%s %s", found.text("en"), found.text("zh"))


def load(kernels: list[AnyKernel]) -> None:
    """Give each kernel its machine code."""
    if numba.config.DISABLE_JIT:
        for one in kernels:
            one.compiled = one.function
        return
    if not (missing := [one for one in kernels if not _read(one)]):
        return
    with _writable_root() as root:
        if not (missing := [one for one in missing if not _read(one)]):
            return
        _say("compiling")
        kept = [_compile(one, root) for one in missing]
        if not all(kept):
            _say("compiled_code_not_kept", variable=CACHE_VARIABLE)
