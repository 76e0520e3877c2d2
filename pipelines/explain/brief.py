"""What a wind tunnel test of this building must cover, by appendix A of the envelope draft."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from pipelines.explain.study import Study
from pipelines.loads.calculate import greatest_height_m
from pipelines.loads.climate import from_parameters
from pipelines.loads.coverage import required
from pipelines.models.envelope import DRAFT_TITLE
from pipelines.models.loads_result import Loads
from pipelines.models.result import Assessment, Neighbour
from windcodes.envelope import tunnel
from windcodes.envelope.facade import LEAST_TUNNEL_SHARE
from windcodes.envelope.members import CABLES
from windcodes.gb50009.exposure import Category

Method = Literal["rigid", "terrain", "section", "aeroelastic"]

_CURVED = ("circle", "drum", "arc", "dome", "barrel", "saddle", "rounded_eaves")


class LeastLoad(NamedTuple):
    """Clause A.0.19, in the worst zone of those that were calculated by the draft."""

    place: Literal["walls", "roof"]
    z_m: float
    wk_kpa: float


class Setting(NamedTuple):
    """The wind to simulate, and what stands in it."""

    pressures_kpa: dict[float, float]
    """By return period, in years."""
    winds_deg: dict[Category, list[float]]
    """The directions of each category. Typed parameters have none."""
    eta: float | None
    """The largest at 10 m. None if any direction was not assessed, or none was given."""
    neighbours: tuple[Neighbour, ...] | None
    """The listed ones within the radius. None if they were not assessed."""


@dataclass(frozen=True)
class Brief:
    height_m: float
    methods: tuple[Method, ...]
    radius_m: float
    setting: Setting
    is_curved: bool
    least_loads: tuple[LeastLoad, ...]


def _methods(study: Study) -> tuple[Method, ...]:
    """Table A.0.3."""
    codes, loads = {one.code for one in study.wind_tunnel}, study.loads
    parts = loads.request.envelope.parts if loads and loads.request.envelope else ()
    beyond = {one.part for one in loads.refused if one.code == "out_of_range"} if loads else set()
    has_long_cables = any(one.kind in CABLES and f"envelope.parts.{n}" in beyond for n, one in enumerate(parts))
    needed: dict[Method, bool] = {
        "rigid": True,
        "terrain": "tunnel_above_gradient" in codes,
        "section": any(one.kind in tunnel.INTRICATE_KINDS for one in parts),
        "aeroelastic": has_long_cables or "tunnel_span" in codes,
    }
    return tuple(method for method, holds in needed.items() if holds)


def _least_loads(loads: Loads) -> Iterator[LeastLoad]:
    if loads.envelope:
        level = max(loads.envelope.levels, key=lambda one: abs(one.wk_kpa))
        yield LeastLoad("walls", level.z_m, LEAST_TUNNEL_SHARE * level.wk_kpa)
    if loads.roof and loads.roof.zones and loads.roof.standard == DRAFT_TITLE:
        zone = max(loads.roof.zones, key=lambda one: abs(one.wk_kpa))
        yield LeastLoad("roof", zone.z_m, LEAST_TUNNEL_SHARE * zone.wk_kpa)


def _of_site(site: Assessment, radius_m: float) -> Setting:
    basic, winds_deg = site.basic_pressure, dict[Category, list[float]]()
    for one in site.directions:
        winds_deg.setdefault(one.roughness.category, []).append(one.wind_from_deg)
    pressures_kpa: dict[float, float | None] = {10: basic.w10_kpa, 50: basic.w0_kpa, 100: basic.w100_kpa}
    pressures_kpa[basic.return_period_years] = basic.return_period_kpa
    near = tuple(one for one in site.interference.neighbours if one.gap_m <= radius_m)
    return Setting(
        {years: w_kpa for years, w_kpa in sorted(pressures_kpa.items()) if w_kpa},
        dict(sorted(winds_deg.items())),
        site.design.eta_10m if all(one.topography.eta_10m for one in site.directions) else None,
        near if site.interference.status == "assessed" else None,
    )


def _as_typed(loads: Loads) -> Setting:
    given = required(loads.request.parameters, "parameters")
    eta = float(from_parameters(loads.request, given).plain[0].eta(np.array([10.0]))[0])
    pressures_kpa = {loads.return_period_years: loads.pressure_kpa}
    return Setting(pressures_kpa, {given.roughness: []}, eta if given.eta or given.topography else None, None)


def tunnel_brief(study: Study) -> Brief:
    """From the site's result or the typed parameters, and from any loads."""
    site, loads = study.assessment, study.loads
    subject, roof = (loads.description, loads.request.roof) if loads else (None, None)
    own_m = greatest_height_m(loads.request, subject) if loads and subject else 0
    height_m = max(own_m, site.site.height_m if site else 0)
    radius_m = tunnel.surroundings_radius_m(height_m)
    return Brief(
        height_m=height_m,
        methods=_methods(study),
        radius_m=radius_m,
        setting=_as_typed(loads) if loads and not site else _of_site(study.site(), radius_m),
        is_curved=bool((subject and subject.shape in _CURVED) or (roof and roof.form in _CURVED)),
        least_loads=tuple(_least_loads(loads)) if loads else (),
    )
