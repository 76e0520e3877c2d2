"""Wind site parameters and loads of GB 50009 and GB 55001, from a coordinate in China.

>>> import windsite
>>> windsite.assess(lon=121.5013, lat=31.2355, height_m=100).basic_pressure.w0_kpa
0.55
"""

from windsite import _own_packages  # First, since it checks that the imports below will find our packages.

# isort: split
from importlib.metadata import version as _version
from typing import TYPE_CHECKING

from geodata.errors import InputError
from pipelines.portfolio import frames as _frames
from windsite._arguments import naming_keywords as _naming_keywords
from windsite._data import add_data, fetch
from windsite._results import Assessment, Loads, assess, loads

if TYPE_CHECKING:
    from windsite._documents import area, export, report
else:

    def __getattr__(name: str) -> object:
        if name not in ("area", "export", "report"):
            raise AttributeError(f"module 'windsite' has no attribute {name!r}")
        return _own_packages.needing_service("windsite._documents", name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


batch = _naming_keywords(_frames.batch)

__version__ = _version("windsite")
__all__ = [
    "Assessment",
    "InputError",
    "Loads",
    "add_data",
    "area",
    "assess",
    "batch",
    "export",
    "fetch",
    "loads",
    "report",
]
