"""The pipelines' results, with what a prompt and a notebook need. They know which data they came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from pydantic import PrivateAttr

from geodata.errors import InputError
from geodata.files.text import first_few
from geodata.findings import Message
from geodata.store.catalog import Catalog, open_catalog, pinned
from pipelines import assessment
from pipelines.explain.study import Study
from pipelines.loads import calculate
from pipelines.models import loads_result, result
from pipelines.models.loads_request import BLOCKS
from pipelines.tell.ranking import ranked
from windsite._arguments import AnyPath
from windsite._own_packages import claim

if TYPE_CHECKING:
    import geopandas
    from matplotlib.axes import Axes

MOST_CODES = 4
Keywords = ParamSpec("Keywords")
Plain = TypeVar("Plain")
Shown = TypeVar("Shown")


def _line(name: str, values: Iterable[str], warnings: tuple[Message, ...]) -> str:
    found = ranked(warnings)
    codes = list(dict.fromkeys([*(f"{one.code} (high)" for one in found.high), *(one.code for one in found.gaps)]))
    named = first_few(codes, MOST_CODES)
    return f"<{name}: {', '.join(values)}; warnings: {len(warnings)}{f', led by {named}' if named else ''}>"


def _factor(value: float | None) -> str:
    return "not assessed" if value is None else f"{value:g}"


@dataclass(frozen=True)
class _Origin:
    """Equal results stay equal, wherever they came from."""

    directory: Path | None = field(default=None, compare=False)
    identity: str = field(default="", compare=False)


def _html(study: Study) -> str | None:
    """None makes a notebook show the repr."""
    try:
        claim("service")
    except ImportError:
        return None
    from service.notebook import summary_html

    return summary_html(study)


class Assessment(result.Assessment):
    """The wind parameters of a site, with their evidence."""

    _origin: _Origin = PrivateAttr(_Origin())

    def __repr__(self) -> str:
        """The design values, and the codes of the leading warnings."""
        site, design, interference = self.site, self.design, self.interference
        along_wind = interference.along_wind if interference.status == "assessed" else None
        values = (
            f"w0 {self.basic_pressure.w0_kpa:g} kPa",
            f"roughness {design.roughness}",
            f"eta at 10 m {_factor(design.eta_10m)}",
            f"along-wind interference {_factor(along_wind)}",
        )
        return _line(f"Assessment of {site.height_m:g} m at {site.lon}, {site.lat}", values, self.warnings)

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        return _html(Study(self.request, self, None))

    def plot(self, ax: "Axes | None" = None, *, data: AnyPath | None = None) -> "Axes":
        """Draw the ground, each direction's category and the crests. Only a result read from JSON needs `data`."""
        claim("service")
        from service.notebook import plot_site

        return plot_site(self, catalog_of(self, data), ax)

    def to_geodataframe(self, *, data: AnyPath | None = None) -> "geopandas.GeoDataFrame":
        """The site, sectors, crests and buildings in WGS 84, told apart by `kind`. `data` is as for `plot`."""
        claim("service")
        from service.notebook import site_frame

        return site_frame(self, catalog_of(self, data))


class Loads(loads_result.Loads):
    """Wind loads, with every intermediate value and its clause."""

    assessment: Assessment | None

    def __repr__(self) -> str:
        """The pressure, the parts that have loads and those that have none, and the codes of the leading warnings."""
        parts = {name: name for name in BLOCKS if getattr(self, name)}
        if on_width := self.structure:
            shears = " and ".join(f"{one.base_shear_kn:g}" for one in (on_width, on_width.second_axis) if one)
            parts["structure"] = f"along-wind base shear {shears} kN"
        refused = (f"{one.part} not assessed" for one in self.refused)
        values = f"{self.pressure_kpa:g} kPa", *parts.values(), *refused
        return _line(f"Loads by {self.edition}", values, self.warnings)

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        return _html(Study(self.request, self.assessment, self))


def catalog_of(site: Assessment, data: AnyPath | None) -> Catalog:
    """The layers that gave a result, without any added since. Others must be shown to give the same result."""
    if data is None and site._origin.directory:
        return pinned(open_catalog(site._origin.directory), site._origin.identity)
    catalog = open_catalog(assessment.chosen_data(data))
    if assessment.assess_request(site.request, catalog).model_dump() != site.model_dump():
        raise InputError.of("other_data", "data")
    return catalog


def _assessment(plain: result.Assessment, data: Any) -> Assessment:
    shown, directory = Assessment.model_construct(plain.model_fields_set, **vars(plain)), assessment.chosen_data(data)
    shown._origin = _Origin(directory.absolute(), open_catalog(directory).identity)
    return shown


def _loads(plain: loads_result.Loads, data: Any) -> Loads:
    fields: dict[str, Any] = vars(plain) | {"assessment": plain.assessment and _assessment(plain.assessment, data)}
    return Loads.model_construct(plain.model_fields_set, **fields)


def _giving(show: Callable[[Plain, Any], Shown], function: Callable[Keywords, Plain]) -> Callable[Keywords, Shown]:
    """A pipeline's function with the same keywords, whose result goes through `show`."""

    @wraps(function)
    def public(*args: Keywords.args, **kwargs: Keywords.kwargs) -> Shown:
        return show(function(*args, **kwargs), kwargs.get("data"))

    # Where pickle looks for it, when a user hands it to a pool of processes.
    public.__module__ = "windsite"
    return public


assess = _giving(_assessment, assessment.assess)
loads = _giving(_loads, calculate.loads)
