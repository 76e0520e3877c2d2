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
    from windsite._area import area
    from windsite._documents import export, report
else:
    _NEEDING_SERVICE = {"area": "windsite._area", "export": "windsite._documents", "report": "windsite._documents"}

    def __getattr__(name: str) -> object:
        if name not in _NEEDING_SERVICE:
            raise AttributeError(f"module 'windsite' has no attribute {name!r}")
        return _own_packages.needing_service(_NEEDING_SERVICE[name], name)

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
