"""A clear error where a module of the user's would be taken for one of our packages.

Importing this module claims the three that every call needs. `service` is a common name, and is left to the user until
a call needs ours.
"""

import importlib
import sys
from importlib.util import find_spec
from pathlib import Path

ALWAYS_NEEDED = ("geodata", "pipelines", "windcodes")


def _found_at(name: str) -> str | None:
    """The file or folder that `import name` gives. Nothing of it is run."""
    if module := sys.modules.get(name):
        file, folders = getattr(module, "__file__", None), getattr(module, "__path__", ())
    elif spec := find_spec(name):
        file, folders = spec.origin, spec.submodule_search_locations or ()
    else:
        return None
    return next(iter(folders), file)


def claim(name: str) -> None:
    """Import one of our packages, or raise an `ImportError` that names what hides it."""
    found, ours = _found_at(name), Path(__file__).parents[1] / name
    if found and Path(found).resolve() != ours.resolve():
        raise ImportError(
            f"{found} hides windsite's own package {name!r}. Rename it, for example to my_{Path(found).name}, "
            "change your imports of it, and start Python again.\n"
            f"{found} 与 windsite 自带的 {name} 包同名，将其遮蔽。请改名（如 my_{Path(found).name}），"
            "修改相应的 import 语句，然后重新启动 Python。",
            name=name,
            path=found,
        )
    # Once it is imported, no later change of folder or of sys.path can hide it.
    importlib.import_module(name)


def needing_service(module: str, function: str) -> object:
    """A function of one of our modules that import `service`. If that is hidden, the error waits for the call."""
    try:
        claim("service")
    except ImportError:

        def hidden(*args: object, **keywords: object) -> object:
            claim("service")
            return getattr(importlib.import_module(module), function)(*args, **keywords)

        return hidden
    return getattr(importlib.import_module(module), function)


for _name in ALWAYS_NEEDED:
    claim(_name)
