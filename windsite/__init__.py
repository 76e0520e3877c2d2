"""Wind site parameters and loads of GB 50009 and GB 55001, from a coordinate in China.

>>> import windsite
>>> windsite.assess(lon=121.5013, lat=31.2355, height_m=100).basic_pressure.w0_kpa
0.55
"""

from windsite import _own_packages  # noqa: F401 (it checks that the imports below will find our packages)

# isort: split
from importlib.metadata import version as _version

from geodata.errors import InputError
from pipelines.portfolio.frames import batch
from windsite._area import area
from windsite._data import add_data, fetch
from windsite._documents import export, report
from windsite._results import Assessment, Loads, assess, loads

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
