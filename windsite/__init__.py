"""Wind site parameters and loads of GB 50009 and GB 55001, from a coordinate in China.

>>> import windsite
>>> windsite.assess(lon=121.5013, lat=31.2355, height_m=100).basic_pressure.w0_kpa
0.55
"""

from geodata.errors import InputError
from pipelines.assessment import assess
from pipelines.loads.calculate import loads
from pipelines.models.loads_result import Loads
from pipelines.models.result import Assessment
from pipelines.portfolio.frames import batch
from windsite._area import area

__all__ = ["Assessment", "InputError", "Loads", "area", "assess", "batch", "loads"]
